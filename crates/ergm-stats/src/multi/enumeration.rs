//! The exact constant of small networks, from a list of all their statistics (Vega Yon, Slaughter and de la Haye 2021).

use std::sync::OnceLock;

use mcmc_core::Error;
use mcmc_core::model::{Curve, ExactNormalizer, dot};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::MultiErgm;
use super::model::Parts;
use crate::{Ergm, NetworkState};

/// The free dyads of the largest network that is listed: 7 nodes have 21, or with direction 5 have 20.
const MOST_DYADS: u64 = 22;
/// The states that take about a second to list, which the default methods may spend. On request it is 16 times as many.
const QUICK_STATES: u64 = 1 << 23;
/// The distinct statistics of all lists, which must fit the memory.
const MOST_VALUES: usize = 1 << 24;

#[derive(Clone, Debug)]
pub(super) struct Enumeration {
    /// A component for each list. Others that have the same statistics share it.
    owners: Vec<usize>,
    /// Components that also have the same coefficients: one of them, their list and their number.
    groups: Vec<(usize, usize, f64)>,
    states: u64,
    /// `None` if they are too long.
    lists: OnceLock<Option<Vec<List>>>,
}

/// For each distinct vector of statistics, the log of the number of networks with it, and then the vector.
type List = Vec<f64>;

impl Enumeration {
    pub(super) fn applies(parts: &Parts) -> bool {
        parts.all(|own| {
            own.space.free_count() <= MOST_DYADS
                && !own.space.couples()
                && own.space.missing.is_empty()
        })
    }

    fn new(parts: &Parts) -> Self {
        let mut own =
            Self { owners: Vec::new(), groups: Vec::new(), states: 0, lists: OnceLock::new() };
        let (mut lists, mut groups) = (FxHashMap::default(), FxHashMap::default());
        for (at, component) in parts.components.iter().enumerate() {
            let targets: Vec<Vec<usize>> = component
                .links
                .iter()
                .map(|links| links.iter().map(|link| link.0).collect())
                .collect();
            let list = *lists
                .entry((targets, signature(&component.model).ok_or(at)))
                .or_insert_with(|| {
                    own.states += 1 << component.model.layout().space.free_count();
                    own.owners.push(at);
                    own.owners.len() - 1
                });
            let weights: Vec<u64> = component.each_link().map(|link| link.2.to_bits()).collect();
            let group = *groups.entry((list, weights)).or_insert_with(|| {
                own.groups.push((at, list, 0.0));
                own.groups.len() - 1
            });
            own.groups[group].2 += 1.0;
        }
        own
    }

    fn lists(&self, parts: &Parts) -> Option<&[List]> {
        let room = |at: usize| {
            (MOST_VALUES as u64 * (1 << parts.components[at].model.layout().space.free_count())
                / self.states) as usize
        };
        let all = || {
            self.owners
                .par_iter()
                .map(|&at| list(&parts.components[at].model, room(at).max(1 << 12)))
                .collect()
        };
        // The work is done outside the lock, for which a thread of the pool may be waiting.
        if self.lists.get().is_none() {
            _ = self.lists.set((self.states <= 16 * QUICK_STATES).then(all).flatten());
        }
        self.lists.get()?.as_deref()
    }
}

fn free_dyads(model: &Ergm) -> Vec<(usize, usize)> {
    let mut dyads = Vec::new();
    model.layout().space.for_each_free(&mut |i, j| dyads.push((i, j)));
    dyads
}

/// The state with the held ties alone.
fn sparsest(model: &Ergm, dyads: &[(usize, usize)]) -> NetworkState {
    let mut state = model.observed().clone();
    for &(i, j) in dyads.iter().filter(|&&(i, j)| model.observed().chain.has_tie(i, j)) {
        state.chain.toggle(i, j);
    }
    state
}

/// Numbers that settle the statistics of every network of the same terms, unless a term computes its own changes. Those
/// of counts treat all nodes alike, and a covariate shows in a dyad's change, alone and beside the reverse tie.
fn signature(model: &Ergm) -> Option<Vec<u64>> {
    let (layout, dyads) = (model.layout(), free_dyads(model));
    let mut state = Some(sparsest(model, &dyads)).filter(|_| !layout.has_custom_terms())?;
    let pairs = dyads
        .iter()
        .copied()
        .chain([(layout.node_count(), layout.nodes.mode_sizes().map_or(0, |sizes| sizes[0]))]);
    let mut signature: Vec<u64> =
        pairs.chain(state.chain.ties()).flat_map(|(i, j)| [i as u64, j as u64]).collect();
    for _ in 0..2 {
        let changes = dyads.iter().flat_map(|&(i, j)| state.inner_change(i, j));
        signature.extend(changes.chain(state.statistics()).map(f64::to_bits));
        dyads.iter().for_each(|&(i, j)| state.chain.toggle(i, j));
    }
    Some(signature)
}

/// Visits every network by one toggle from the last, in the order of a Gray code. `None` past that many values.
fn list(model: &Ergm, most_values: usize) -> Option<List> {
    let dyads = free_dyads(model);
    let (mut state, mut statistics) = (sparsest(model, &dyads), model.observed().statistics());
    let (mut rows, mut list, width) =
        (FxHashMap::<Box<[u64]>, usize>::default(), Vec::new(), 1 + statistics.len());
    for step in 1_u64..=1 << dyads.len() {
        state.write_statistics(&mut statistics);
        match rows.get(bytemuck::cast_slice::<f64, u64>(&statistics)) {
            Some(&row) => list[row] += 1.0,
            None if list.len() + width > most_values => return None,
            None => {
                rows.insert(bytemuck::cast_slice(&statistics).into(), list.len());
                list.extend([1.0].iter().chain(&statistics));
            }
        }
        dyads
            .get(step.trailing_zeros() as usize)
            .into_iter()
            .for_each(|&(i, j)| state.chain.toggle(i, j));
    }
    list.iter_mut().step_by(width).for_each(|count: &mut f64| *count = count.ln());
    Some(list)
}

impl MultiErgm {
    fn enumeration(&self) -> Option<&Enumeration> {
        Enumeration::applies(&self.parts)
            .then(|| self.enumeration.get_or_init(|| Enumeration::new(&self.parts)))
    }
}

impl ExactNormalizer for MultiErgm {
    fn log_normalizer(&self, theta: &[f64]) -> Result<f64, Error> {
        self.parts.parameters.check(theta)?;
        let too_large = || {
            Error::Limit(
                "the networks are too large, or too unlike one another, to be enumerated".into(),
            )
        };
        let enumeration = self.enumeration().ok_or_else(too_large)?;
        let (lists, natural) = (
            enumeration.lists(&self.parts).ok_or_else(too_large)?,
            self.parts.parameters.natural(theta),
        );
        let constants = self.parts.constants.iter().flatten().filter(|own| own.1 != 0.0);
        let (mut sum, mut logs) =
            (constants.map(|&(at, value)| natural[at] * value).sum::<f64>(), Vec::new());
        for &(component, list, times) in &enumeration.groups {
            let coefficients: Vec<f64> =
                self.parts.components[component].coefficients(&natural).collect();
            logs.clear();
            logs.extend(
                lists[list]
                    .chunks_exact(1 + coefficients.len())
                    .map(|row| row[0] + dot(&coefficients, &row[1..])),
            );
            let highest = logs.iter().copied().fold(f64::MIN, f64::max);
            sum +=
                times * (highest + logs.iter().map(|log| (log - highest).exp()).sum::<f64>().ln());
        }
        Ok(sum)
    }

    fn cost(&self) -> f64 {
        let quick = self.enumeration().filter(|own| own.states <= QUICK_STATES);
        let Some((own, lists)) = quick.and_then(|own| Some((own, own.lists(&self.parts)?))) else {
            return f64::INFINITY;
        };
        own.groups.iter().map(|&(_, list, _)| 100.0 + 3.0 * lists[list].len() as f64).sum()
    }
}
