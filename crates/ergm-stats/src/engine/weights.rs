//! A model's coefficients, folded into tables of log-odds.

use super::change::{Change, Dyad};
use super::forms::{DEGREE, DYADWISE, Forms};
use super::layout::Sums;
use super::storage::{Rows, Size, Slots};
use super::{Graph, Layout};
use crate::terms::CountFunction;

/// What each piece of a change adds to the log-odds of a tie, all terms together.
#[derive(Clone)]
pub(crate) struct Weights<S: Size> {
    pub(super) coefficients: Vec<f64>,
    pub(super) by_pattern: Vec<f64>,
    /// How many counts the tables below hold: one more than the highest degree so far.
    covered: usize,
    node_gains_tie: S::Of<f64>,
    new_tie: S::Of<f64>,
    tie_gains_partner: S::Of<f64>,
    dyad_gains_partner: S::Of<f64>,
    /// The largest `node_gains_tie` and `dyad_gains_partner` up to each count.
    largest: S::Of<(f64, f64)>,
}

impl<S: Size> Weights<S> {
    /// Stands in for an infinite coefficient, so that gains and losses of its statistic can cancel.
    const HUGE: f64 = 1e8;

    pub(crate) fn new() -> Self {
        Self {
            coefficients: Vec::new(),
            by_pattern: Vec::new(),
            covered: 0,
            node_gains_tie: Slots::with_room(0),
            new_tie: Slots::with_room(0),
            tie_gains_partner: Slots::with_room(0),
            dyad_gains_partner: Slots::with_room(0),
            largest: Slots::with_room(0),
        }
    }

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
        self.covered = 0;
        true
    }

    /// Fills the tables for every count that a graph with this highest degree can have.
    pub(crate) fn cover(&mut self, layout: &Layout, max_degree: usize) {
        for count in self.covered..=max_degree {
            let fold =
                |table: &mut S::Of<f64>, sums: &Sums, value: fn(&CountFunction, usize) -> f64| {
                    table.make_room(count + 1);
                    table[count] = sums
                        .iter()
                        .map(|(at, function)| self.coefficients[*at] * value(function, count))
                        .sum();
                    table[count]
                };
            fold(&mut self.new_tie, &layout.edgewise, CountFunction::at);
            fold(&mut self.tie_gains_partner, &layout.edgewise, CountFunction::step);
            let node = fold(&mut self.node_gains_tie, &layout.degree, CountFunction::step);
            let dyad = fold(&mut self.dyad_gains_partner, &layout.dyadwise, CountFunction::step);
            let below = count.checked_sub(1).map_or((node, dyad), |below| self.largest[below]);
            self.largest.make_room(count + 1);
            self.largest[count] = (below.0.max(node), below.1.max(dyad));
            self.covered = count + 1;
        }
    }

    /// The log-odds of the tie at `dyad`, and what [`Graph::tell`] returns.
    #[inline(always)]
    pub(crate) fn log_odds(
        &self,
        graph: &Graph<impl Rows>,
        forms: impl Forms,
        dyad: Dyad,
        may_share: bool,
    ) -> (f64, bool) {
        let mut sum = LogOdds { weights: self, total: -0.0 };
        let shares = graph.tell(forms, dyad, may_share, &mut sum);
        (sum.total, shares)
    }

    /// A bound on what the dependent terms add to the log-odds of a tie from a node of this degree
    /// to any node with which it has no tie and no shared partner.
    ///
    /// Each end adds its degree's step, and makes one more two-path for each of its ties.
    #[inline(always)]
    pub(super) fn unrelated_bound(
        &self,
        forms: impl Forms,
        degree: usize,
        max_degree: usize,
    ) -> f64 {
        let mut bound = self.new_tie[0];
        if forms.has(DEGREE) {
            bound += self.node_gains_tie[degree] + self.largest[max_degree].0;
        }
        if forms.has(DYADWISE) {
            let per_path = self.largest[max_degree].1;
            bound += degree as f64 * per_path + max_degree as f64 * per_path.max(0.0);
        }
        bound
    }
}

struct LogOdds<'a, S: Size> {
    weights: &'a Weights<S>,
    total: f64,
}

impl<S: Size> Change for LogOdds<'_, S> {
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
        self.total += self.weights.node_gains_tie[degree];
    }

    #[inline(always)]
    fn new_tie(&mut self, partners: usize) {
        self.total += self.weights.new_tie[partners];
    }

    #[inline(always)]
    fn tie_gains_partner(&mut self, partners: usize) {
        self.total += self.weights.tie_gains_partner[partners];
    }

    #[inline(always)]
    fn dyad_gains_partner(&mut self, partners: usize) {
        self.total += self.weights.dyad_gains_partner[partners];
    }
}
