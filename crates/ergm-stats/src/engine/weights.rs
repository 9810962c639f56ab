//! A model's coefficients, folded into tables of log-odds.

use super::change::{Change, Dyad};
use super::layout::Sums;
use super::storage::Rows;
use super::{Graph, Layout};
use crate::terms::CountFunction;

/// What each piece of a change adds to the log-odds of a tie, all terms together.
#[derive(Clone, Debug, Default)]
pub(crate) struct Weights {
    pub(super) coefficients: Vec<f64>,
    pub(super) by_pattern: Vec<f64>,
    /// Filled as far as the highest degree so far.
    by_count: Vec<CountWeights>,
}

#[derive(Clone, Copy, Debug)]
struct CountWeights {
    node_gains_tie: f64,
    new_tie: f64,
    tie_gains_partner: f64,
    dyad_gains_partner: f64,
    /// The largest `dyad_gains_partner` up to this count.
    most_per_dyad: f64,
    /// The largest `node_gains_tie` up to this count.
    most_per_node: f64,
}

impl Weights {
    /// Stands in for an infinite coefficient, so that gains and losses of its statistic can cancel.
    const HUGE: f64 = 1e8;

    /// Takes one coefficient for each statistic, none of them NaN. Returns whether they are new.
    pub(crate) fn set(&mut self, layout: &Layout, coefficients: &[f64]) -> bool {
        let finite =
            |&value: &f64| if value.is_finite() { value } else { Self::HUGE.copysign(value) };
        if self.coefficients.iter().copied().eq(coefficients.iter().map(finite)) {
            return false;
        }
        self.coefficients.clear();
        self.coefficients.extend(coefficients.iter().map(finite));
        self.by_pattern.clear();
        self.by_pattern.extend(layout.classes.patterns.iter().map(|pattern| {
            pattern.iter().map(|&(at, value)| self.coefficients[at] * value).sum::<f64>()
        }));
        self.by_count.clear();
        true
    }

    /// Fills the tables for every count that a graph with this highest degree can have.
    #[inline(always)]
    pub(crate) fn cover(&mut self, layout: &Layout, max_degree: usize) {
        while self.by_count.len() <= max_degree {
            self.cover_one_more(layout);
        }
    }

    fn cover_one_more(&mut self, layout: &Layout) {
        let count = self.by_count.len();
        let fold = |sums: &Sums, value: fn(&CountFunction, usize) -> f64| -> f64 {
            sums.iter().map(|(at, function)| self.coefficients[*at] * value(function, count)).sum()
        };
        let node_gains_tie = fold(&layout.degree, CountFunction::step);
        let dyad_gains_partner = fold(&layout.dyadwise, CountFunction::step);
        let below = self.by_count.last();
        self.by_count.push(CountWeights {
            node_gains_tie,
            new_tie: fold(&layout.edgewise, CountFunction::at),
            tie_gains_partner: fold(&layout.edgewise, CountFunction::step),
            dyad_gains_partner,
            most_per_dyad: below
                .map_or(dyad_gains_partner, |b| b.most_per_dyad.max(dyad_gains_partner)),
            most_per_node: below.map_or(node_gains_tie, |b| b.most_per_node.max(node_gains_tie)),
        });
    }

    /// The log-odds of the tie at `dyad`, and what [`Graph::tell`] returns.
    #[inline(always)]
    pub(crate) fn log_odds<const UNRELATED: bool>(
        &self,
        graph: &Graph<impl Rows>,
        dyad: Dyad,
    ) -> (f64, usize) {
        let mut sum = LogOdds { weights: self, total: 0.0 };
        let shared = graph.tell::<UNRELATED>(dyad, &mut sum);
        (sum.total, shared)
    }

    /// A bound on what the dependent terms add to the log-odds of a tie from a node of this degree
    /// to any node with which it has no tie and no shared partner.
    ///
    /// Each end adds its degree's step, and makes one more two-path for each of its ties.
    #[inline(always)]
    pub(super) fn unrelated_bound(&self, degree: usize, max_degree: usize) -> f64 {
        let highest = &self.by_count[max_degree];
        let own = self.by_count[degree].node_gains_tie + degree as f64 * highest.most_per_dyad;
        let other = highest.most_per_node + max_degree as f64 * highest.most_per_dyad.max(0.0);
        own + other + self.by_count[0].new_tie
    }
}

struct LogOdds<'a> {
    weights: &'a Weights,
    total: f64,
}

impl Change for LogOdds<'_> {
    #[inline(always)]
    fn pattern(&mut self, pattern: usize) {
        self.total += self.weights.by_pattern[pattern];
    }

    #[inline(always)]
    fn value(&mut self, statistic: usize, value: f64) {
        self.total += self.weights.coefficients[statistic] * value;
    }

    #[inline(always)]
    fn node_gains_tie(&mut self, degree: usize) {
        self.total += self.weights.by_count[degree].node_gains_tie;
    }

    #[inline(always)]
    fn new_tie(&mut self, partners: usize) {
        self.total += self.weights.by_count[partners].new_tie;
    }

    #[inline(always)]
    fn tie_gains_partner(&mut self, partners: usize) {
        self.total += self.weights.by_count[partners].tie_gains_partner;
    }

    #[inline(always)]
    fn dyad_gains_partner(&mut self, partners: usize) {
        self.total += self.weights.by_count[partners].dyad_gains_partner;
    }
}
