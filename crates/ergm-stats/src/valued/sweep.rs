//! The sweep over the dyads of a valued network.
//!
//! Each dyad is offered a draw from its distribution under the dyad-independent terms, which is tabulated for each
//! pattern. The dependent terms then decide, and are not asked at all if the draw is the present count. Since they may
//! pull a count far from that distribution, one that is not 0 is also offered a step to a count nearby.

use std::sync::Arc;

use mcmc_core::model::Change;
use mcmc_core::{Error, Step, Stream};
use rand::{Rng, RngExt};

use super::layout::{Dyad, Layout};
use super::{ValuedNetwork, ValuedState};
use crate::engine::Bias;

/// The entries of all patterns' tables together.
const MOST_ENTRIES: usize = 1 << 23;

/// What a sweep needs at one parameter.
#[derive(Clone, Debug, Default)]
pub(super) struct Tables {
    theta: Vec<f64>,
    /// For each pattern, that of each function.
    coefficients: Vec<f64>,
    /// For each pattern, the probabilities of a proposal up to each count.
    sums: Vec<f64>,
    proposals: Vec<Proposal>,
}

#[derive(Clone, Copy, Debug)]
struct Proposal {
    /// Its place among the sums.
    first: usize,
    length: usize,
    /// The log of the factor by which it favours the counts above the least.
    boost: f64,
    /// Whether it is the dyad's very distribution given the rest.
    is_exact: bool,
}

impl Tables {
    pub(super) fn is_at(&self, theta: &[f64]) -> bool {
        self.theta == theta && !theta.is_empty()
    }

    pub(super) fn set(&mut self, layout: &Layout, theta: &[f64]) {
        let (functions, is_independent) = (layout.functions.len(), layout.dependent.is_empty());
        let room = (MOST_ENTRIES / layout.patterns.len().max(1)).max(2);
        let most = if is_independent { room } else { room.min(layout.horizon as usize + 1) };
        theta.clone_into(&mut self.theta);
        self.coefficients.resize(layout.patterns.len() * functions, 0.0);
        self.sums.clear();
        self.proposals.clear();
        let mut weights = Vec::new();
        for (at, pattern) in layout.patterns.iter().enumerate() {
            let coefficients = &mut self.coefficients[at * functions..][..functions];
            layout.write_coefficients(pattern, theta, coefficients);
            let is_exact =
                layout.write_weights(coefficients, most, &mut weights).1 && is_independent;
            // A tie that its surroundings favour is offered about as often as the data have one.
            let above: f64 = weights[1..].iter().sum();
            let wanted = layout.density.min(0.5) / (1.0 - layout.density.min(0.5));
            let factor = if is_independent || above == 0.0 {
                1.0
            } else {
                (wanted * weights[0] / above).max(1.0)
            };
            let (first, total, mut sum) = (self.sums.len(), weights[0] / factor + above, 0.0);
            weights[0] /= factor;
            self.sums.extend(weights.iter().map(|weight| {
                sum += weight;
                sum / total
            }));
            self.proposals.push(Proposal {
                first,
                length: weights.len(),
                boost: factor.ln(),
                is_exact,
            });
        }
    }
}

struct Sweep<'a, 'b, R> {
    state: &'a mut ValuedState,
    layout: &'a Layout,
    tables: &'a Tables,
    bias: Bias<'b>,
    rng: R,
    report: Step,
}

impl ValuedState {
    /// Updates every dyad, or the missing ones, at the parameter of its tables.
    pub(super) fn sweep(
        &mut self,
        only_missing: bool,
        bias: Bias<'_>,
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        let (layout, tables) = (Arc::clone(&self.layout), std::mem::take(&mut self.tables));
        let dyads = if only_missing { &layout.missing } else { &layout.dyads };
        let report = Step::new(dyads.len() as u64, 0);
        let mut sweep = Sweep {
            state: self,
            layout: &layout,
            tables: &tables,
            bias,
            rng: rng.fork_fast(),
            report,
        };
        let outcome = dyads.iter().try_for_each(|&dyad| sweep.update(dyad)).map(|()| sweep.report);
        self.tables = tables;
        outcome
    }
}

impl<R: Rng> Sweep<'_, '_, R> {
    #[inline]
    fn update(&mut self, dyad: Dyad) -> Result<(), Error> {
        let (proposal, least) =
            (self.tables.proposals[dyad.pattern as usize], *self.layout.reference.range().start());
        let (sums, mut count) = (
            &self.tables.sums[proposal.first..][..proposal.length - 1],
            self.state.counts.get(dyad.i.into(), dyad.j.into()),
        );
        let uniform: f64 = self.rng.random();
        let drawn = least
            + if sums.first().is_none_or(|&first| uniform < first) {
                0
            } else {
                sums.partition_point(|&sum| sum <= uniform) as u32
            };
        // A count beyond the table could not be proposed back, and so stays, unless the table holds all that matters.
        let is_within = count.wrapping_sub(least) as usize <= sums.len();
        if drawn != count && (is_within || proposal.is_exact) {
            let boosts = f64::from(count > least) - f64::from(drawn > least);
            count = self.offer(dyad, (count, drawn), boosts * proposal.boost);
        }
        if (!proposal.is_exact || self.bias.is_some()) && (count > least || sums.is_empty()) {
            self.step_nearby(dyad, count, least + u32::from(!sums.is_empty()))?;
        }
        Ok(())
    }

    /// To a count from `least` on, within about two standard deviations of a Poisson count.
    #[inline(never)]
    fn step_nearby(&mut self, dyad: Dyad, count: u32, least: u32) -> Result<(), Error> {
        let reach = |count: u32| (4 * count).isqrt().max(1);
        let step = self.rng.random_range(0..2 * reach(count));
        let Some(to) = (count + step + u32::from(step >= reach(count))).checked_sub(reach(count))
        else {
            return Ok(());
        };
        if to < least || to.abs_diff(count) > reach(to) {
            return Ok(());
        }
        if to > *self.layout.reference.range().end() {
            let limit = || {
                Error::Limit(format!(
                    "a simulated count reached the limit of {}: at these coefficients the counts grow without end",
                    ValuedNetwork::MAX_COUNT
                ))
            };
            return if self.layout.reference.is_bounded() { Ok(()) } else { Err(limit()) };
        }
        let functions = self.layout.functions.len();
        let coefficients =
            &self.tables.coefficients[dyad.pattern as usize * functions..][..functions];
        let mut log_ratio =
            self.layout.log_weight(coefficients, to) - self.layout.log_weight(coefficients, count);
        if reach(to) != reach(count) {
            log_ratio += (f64::from(reach(count)) / f64::from(reach(to))).ln();
        }
        self.report.proposed += 1;
        self.offer(dyad, (count, to), log_ratio);
        Ok(())
    }

    /// The Metropolis test, given the log ratio but for the dependent terms. Returns the count afterwards.
    #[inline(never)]
    fn offer(&mut self, dyad: Dyad, (from, to): (u32, u32), log_ratio: f64) -> u32 {
        let Self { state, tables, rng, .. } = self;
        state.judge_dependent(dyad, to);
        let log_ratio =
            state.rises.iter().fold(log_ratio, |sum, &(at, rise)| sum + tables.theta[at] * rise);
        if !(log_ratio >= 0.0 || rng.random::<f64>() < log_ratio.exp()) {
            return from;
        }
        state.add_independent(dyad, to);
        if self.bias.as_mut().is_some_and(|potential| {
            !potential.admits(Change::new(&state.rises, 0.0), rng.random())
        }) {
            return from;
        }
        state.commit(dyad, to);
        self.report.accepted += 1;
        to
    }
}
