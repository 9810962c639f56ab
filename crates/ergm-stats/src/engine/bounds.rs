//! The range of each statistic.

use std::ops::RangeInclusive;

use mcmc_core::Stream;

use super::census::{Census, Kind};
use super::classes::Covariate;
use super::forms::{Forms, MUTUAL};
use super::layout::Layout;

/// Beyond this many nodes, covariates that are evaluated dyad by dyad get no bounds.
const MOST_NODES_TO_VISIT: usize = 4096;

impl Layout {
    /// For each statistic, an interval that it never leaves.
    pub(crate) fn bounds(&self) -> Vec<RangeInclusive<f64>> {
        let mut ends: Vec<_> =
            self.constants.iter().map(|&constant| (constant, constant)).collect();
        let mut add =
            |at: usize, low: f64, high: f64| ends[at] = (ends[at].0 + low, ends[at].1 + high);
        let mut add_optional = |at: usize, value: f64| add(at, value.min(0.0), value.max(0.0));
        self.for_each_covariate_value(&mut add_optional);
        let is_large = self.node_count() > MOST_NODES_TO_VISIT;
        let unknown = self.direct.iter().filter(|_| is_large).map(|each| &each.statistics);
        for statistics in unknown.chain(self.custom.iter().map(|term| &term.statistics)) {
            statistics.clone().for_each(|at| add(at, f64::NEG_INFINITY, f64::INFINITY));
        }
        for census in &self.censuses {
            // A dyad without a tie adds 0 to an edgewise sum.
            let absent = matches!(census.kind, Kind::Edgewise(_)).then_some(0.0);
            let things = census.things as f64;
            for (at, factor, function) in &census.sums {
                let values = || (0..=census.highest).map(|count| function.at(count)).chain(absent);
                let [low, high] =
                    [f64::min, f64::max].map(|pick| values().reduce(pick).unwrap_or(0.0));
                add(*at, things * factor * low, things * factor * high);
            }
            for (statistics, factor) in &census.histograms {
                let all = things * factor;
                statistics.clone().for_each(|at| add(at, all.min(0.0), all.max(0.0)));
            }
        }
        self.non_negative.iter().for_each(|&at| ends[at].0 = ends[at].0.max(0.0));
        ends.into_iter().map(|(low, high)| low..=high).collect()
    }

    /// Calls `add` with what sets of dyads would add through the covariates if all were tied.
    fn for_each_covariate_value(&self, mut add: impl FnMut(usize, f64)) {
        let classes = &self.classes;
        for (pattern, dyads) in classes.used_patterns() {
            classes.patterns[pattern].iter().for_each(|&(at, value)| add(at, dyads * value));
            if self.forms.has(MUTUAL) {
                let returned = &classes.patterns[classes.returned(pattern)];
                returned.iter().for_each(|&(at, value)| add(at, dyads / 2.0 * value));
            }
        }
        if !self.direct.is_empty() && self.node_count() <= MOST_NODES_TO_VISIT {
            self.space.dyads().for_each(|(i, j)| self.for_each_direct(i, j, i < j, &mut add));
        }
    }

    /// The statistics of the network with every tie, unless a term computes its own change. In a large network,
    /// covariates that are not tabulated are summed over a sample of the dyads.
    pub(crate) fn complete_statistics(&self) -> Option<Vec<f64>> {
        const SAMPLE: usize = 1 << 16;
        let mut sums = self.custom.is_empty().then(|| self.constants.clone())?;
        self.for_each_covariate_value(|at, value| sums[at] += value);
        if !self.direct.is_empty() && self.node_count() > MOST_NODES_TO_VISIT {
            let (mut rng, weight) = (Stream::new(0, 0), self.space.proposals() / SAMPLE as f64);
            for (i, j) in (0..SAMPLE).filter_map(|_| self.space.random_dyad(&mut rng)) {
                self.for_each_direct(i, j, i < j, |at, value| sums[at] += weight * value);
            }
        }
        for census in &self.censuses {
            let counts = match (census.kind, self.nodes.mode_sizes()) {
                (Kind::Degree, Some([first, second])) => {
                    [(first as f64, second), (second as f64, first)]
                }
                (Kind::Edgewise(_), Some(_)) => [(census.things as f64, 0), (0.0, 0)],
                _ => [(census.things as f64, census.highest), (0.0, 0)],
            };
            for (things, count) in counts {
                census.for_each_value(count, |at, value| sums[at] += things * value);
            }
        }
        Some(sums)
    }

    /// False only if no tie moves this dyad-independent statistic in the direction of `sign`.
    pub(crate) fn covariate_may_move(&self, statistic: usize, sign: f64) -> bool {
        let moves = |&(at, value): &(usize, f64)| at == statistic && sign * value > 0.0;
        let may_move = |covariate: &Covariate| {
            let alone = |at| if at == statistic { sign } else { 0.0 };
            let coefficients: Vec<f64> = covariate.statistics.clone().map(alone).collect();
            let mut bounds = vec![0.0; self.node_count()];
            covariate.values.upper_bounds(&coefficients, &mut bounds);
            bounds.iter().any(|&bound| bound > 0.0)
        };
        self.classes.patterns.iter().flatten().any(moves)
            || self.direct.iter().filter(|each| each.statistics.contains(&statistic)).any(may_move)
    }

    /// The number of terms in the sum of a dependent statistic: the nodes, or else about the dyads.
    pub(crate) fn contributors(&self, statistic: usize) -> f64 {
        let counts_nodes = |census: &Census| {
            !matches!(census.kind, Kind::Edgewise(_) | Kind::Dyadwise(_))
                && census.sums.iter().any(|sum| sum.0 == statistic)
        };
        if self.censuses.iter().any(counts_nodes) {
            self.node_count() as f64
        } else {
            self.nodes.dyad_count() as f64
        }
    }
}
