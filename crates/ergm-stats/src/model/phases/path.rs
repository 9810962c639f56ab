//! The path from independent ties to one phase.
//!
//! The reference has the model's covariates, and the density of the phase in each [block](super::blocks). So a hub
//! stays where it is all along the path: held at first by its block's coefficient, and at last by its triangles.

use std::f64::consts::TAU;
use std::ops::ControlFlow;
use std::sync::Arc;

use mcmc_core::model::{ReferencePath, dot};
use mcmc_core::{Error, Step, Stream};

use super::blocks::{self, BLOCKS, BlockTies};
use crate::engine::{Group, Layout, Scope, for_each_group, probability, softplus, tilt_for};
use crate::{Ergm, NetworkState, Storage};

pub(super) struct Path {
    /// With the model's statistics, and then those of the blocks.
    start: NetworkState,
    /// The coefficients of the reference, and of the model.
    ends: [Vec<f64>; 2],
    /// The second less the first, with 0 for an infinite one.
    slopes: Vec<f64>,
    /// `log g - log q`, less its part that is linear in the statistics.
    constant: f64,
    tie_limit: u64,
}

/// The dyads of one block, by their log-odds under the covariates.
#[derive(Clone, Default)]
struct Block {
    /// Each with its dyads.
    groups: Vec<(f64, f64)>,
    ties: f64,
    /// The sum of the ties' log-odds.
    tied_log_odds: f64,
}

impl Block {
    /// The best tilt, and the log probability of the ties under it.
    fn fit(&self) -> (f64, f64) {
        let tilt = tilt_for(&self.groups, self.ties);
        let all: f64 = self.groups.iter().map(|(own, dyads)| dyads * softplus(own + tilt)).sum();
        (tilt, self.tied_log_odds + tilt * self.ties - all)
    }

    fn joined(blocks: &[Self]) -> Self {
        Self {
            groups: blocks.iter().flat_map(|block| &block.groups).copied().collect(),
            ties: blocks.iter().map(|block| block.ties).sum(),
            tied_log_odds: blocks.iter().map(|block| block.tied_log_odds).sum(),
        }
    }

    /// The variance of the number of ties.
    fn variance(&self, tilt: f64) -> f64 {
        let term =
            |(own, dyads): &(f64, f64)| dyads * probability(own + tilt) * probability(-own - tilt);
        self.groups.iter().map(term).sum()
    }
}

impl Path {
    pub(super) fn new(model: &Ergm, state: &NetworkState, coefficients: &[f64]) -> Option<Self> {
        let (layout, mut core) = (model.layout(), blocks::core(&*state.chain));
        // In a large network, a covariate that is not tabulated would cost a visit to every dyad.
        let is_kept = |at: usize| {
            !(layout.is_dependent(at) || (layout.is_direct(at) && layout.samples_dyads()))
        };
        let mut reference = vec![0.0; coefficients.len()];
        for (at, &own) in coefficients.iter().enumerate() {
            match is_kept(at) {
                true => reference[at] = own,
                false if own.is_infinite() => return None,
                false => {}
            }
        }
        let start = with_blocks(model, state, &core)?;
        let blocks = tabulate(&start, &reference);
        let (whole, mut fits) = (Block::joined(&blocks), blocks.each_ref().map(Block::fit));
        let (tilt, mut log_reference) = whole.fit();
        let by_block: f64 = fits.iter().map(|fit| fit.1).sum();
        // The covariates may explain the core.
        if by_block - log_reference > blocks::least_gain(layout.node_count(), core.len()) {
            log_reference = by_block;
        } else {
            (core, fits) = (Vec::new(), [(tilt, 0.0); BLOCKS]);
        }
        reference.extend(fits.map(|fit| fit.0));
        let log_share = match layout.space.keeps_tie_count {
            true => {
                let variances = blocks.iter().zip(fits).map(|(block, fit)| block.variance(fit.0));
                -(TAU * variances.sum::<f64>()).ln().max(0.0) / 2.0
            }
            false => 0.0,
        } + layout.space.log_share_within_limits(state.chain.lookup(), &core);

        let finite = |own: &[f64]| {
            own.iter().map(|&x| if x.is_finite() { x } else { 0.0 }).collect::<Vec<_>>()
        };
        let ends = [reference, [coefficients, &[0.0; BLOCKS]].concat()];
        let [from, to] = ends.each_ref().map(|end| finite(end));
        Some(Self {
            constant: dot(&from, &start.statistics()) - log_reference
                + log_share
                + log_copies(layout, &core),
            slopes: to.iter().zip(from).map(|(to, from)| to - from).collect(),
            ends,
            tie_limit: model.tie_limit.max(2 * state.tie_count() as u64),
            start,
        })
    }
}

impl ReferencePath for Path {
    fn run(
        &self,
        t: f64,
        rng: &mut Stream,
        visit: &mut dyn FnMut(Step, f64) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        if !(0.0..=1.0).contains(&t) {
            return Err(Error::invalid("place on the path", format!("{t} is not from 0 to 1")));
        }
        let between = |((from, to), slope): ((&f64, &f64), &f64)| {
            if t == 1.0 { *to } else { from + t * slope }
        };
        let coefficients: Vec<f64> =
            self.ends[0].iter().zip(&self.ends[1]).zip(&self.slopes).map(between).collect();
        let mut state = self.start.clone();
        loop {
            let report = state.sweep(&mut Scope::All, None, &coefficients, self.tie_limit, rng)?;
            if visit(report, self.constant + dot(&self.slopes, &state.statistics())).is_break() {
                return Ok(());
            }
        }
    }
}

/// The same network, which also counts the ties of each block.
fn with_blocks(model: &Ergm, state: &NetworkState, core: &[usize]) -> Option<NetworkState> {
    let (network, outer) = (state.to_network(), &model.layout().numbering.outer);
    let mut codes = vec![0; network.node_count()];
    core.iter().for_each(|&node| codes[outer[node] as usize] = 1);
    let formula = model.formula.clone().with(BlockTies(codes));
    let layout = Layout::new(&network, &formula, &model.constraints, None).ok()?;
    // A term that takes its levels from the ties would have other statistics now.
    let is_alike = layout.names.len() == model.layout().names.len() + BLOCKS;
    NetworkState::new(&Arc::new(layout), &network, Storage::Automatic).ok().filter(|_| is_alike)
}

/// The dyads that these coefficients of the covariates leave open.
fn tabulate(state: &NetworkState, reference: &[f64]) -> [Block; BLOCKS] {
    let used: Vec<usize> = (0..reference.len()).filter(|&at| reference[at] != 0.0).collect();
    let coefficients: Vec<f64> = used.iter().map(|&at| reference[at]).collect();
    let statistics: Vec<usize> = used.into_iter().chain((reference.len()..).take(BLOCKS)).collect();
    let mut blocks: [Block; BLOCKS] = Default::default();
    for_each_group(&*state.chain, &statistics, &mut |Group { values, tied, dyads }| {
        let (covariates, marks) = values.split_at(coefficients.len());
        let (log_odds, block) =
            (dot(&coefficients, covariates), marks.iter().position(|&mark| mark != 0.0));
        if let Some(block) = block.filter(|_| log_odds.is_finite()).map(|at| &mut blocks[at]) {
            block.groups.push((log_odds, dyads));
            block.ties += dyads * f64::from(tied);
            block.tied_log_odds += dyads * f64::from(tied) * log_odds;
        }
    });
    blocks
}

/// The log of the number of cores that the model cannot tell from this one.
fn log_copies(layout: &Layout, core: &[usize]) -> f64 {
    let alike = layout.alike_nodes();
    let members =
        |nodes: &std::ops::Range<usize>| core.iter().filter(|node| nodes.contains(node)).count();
    alike.map(|nodes| blocks::log_binomial(nodes.len(), members(&nodes))).sum()
}
