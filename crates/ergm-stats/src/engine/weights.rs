//! A model's coefficients, folded into tables of log-odds.

use super::census::{Kind, Legs};
use super::change::{Change, Dyad};
use super::forms::{CUSTOM, Forms};
use super::storage::{Rows, Size, Slots};
use super::{Graph, Layout};

/// What each piece of a change adds to the log-odds of a tie, all terms together.
#[derive(Clone)]
pub(crate) struct Weights<S: Size> {
    pub(super) coefficients: Vec<f64>,
    pub(super) by_pattern: Vec<f64>,
    /// How many counts the tables below hold: one more than the highest degree so far.
    covered: usize,
    by_census: Vec<Table<S>>,
    /// The bound of the terms that compute their own change, by the highest degree.
    custom_bounds: Vec<f64>,
}

/// By count.
#[derive(Clone)]
struct Table<S: Size> {
    new_tie: S::Of<f64>,
    gain: S::Of<f64>,
    /// The largest gain up to each count.
    largest: S::Of<f64>,
}

impl<S: Size> Weights<S> {
    /// Stands in for an infinite coefficient, so that gains and losses of its statistic can cancel.
    const HUGE: f64 = 1e8;

    pub(crate) fn new(layout: &Layout) -> Self {
        let empty = || Slots::with_room(0);
        let table = Table { new_tie: empty(), gain: empty(), largest: empty() };
        Self {
            coefficients: Vec::new(),
            by_pattern: Vec::new(),
            covered: 0,
            by_census: vec![table; layout.censuses.len()],
            custom_bounds: Vec::new(),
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
        self.custom_bounds.clear();
        true
    }

    /// Fills the tables for every count that a graph with this highest degree can have.
    #[inline]
    pub(crate) fn cover(&mut self, layout: &Layout, max_degree: usize) {
        while self.covered <= max_degree {
            self.cover_next(layout);
        }
    }

    fn cover_next(&mut self, layout: &Layout) {
        let (count, coefficients) = (self.covered, &self.coefficients);
        for (census, table) in layout.censuses.iter().zip(&mut self.by_census) {
            let (mut new_tie, mut gain) = (0.0, 0.0);
            census.for_each_value(count, |at, value| new_tie += coefficients[at] * value);
            census.for_each_step(count, |at, value| gain += coefficients[at] * value);
            let largest = count.checked_sub(1).map_or(gain, |below| table.largest[below].max(gain));
            let Table { new_tie: new_ties, gain: gains, largest: records } = table;
            for (column, value) in [(new_ties, new_tie), (gains, gain), (records, largest)] {
                column.make_room(count + 1);
                column[count] = value;
            }
        }
        if layout.forms.has(CUSTOM) {
            let bounds = layout.custom.iter().map(|term| {
                term.changes.upper_bound(&coefficients[term.statistics.clone()], count)
            });
            self.custom_bounds.push(bounds.sum());
        }
        self.covered += 1;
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

    /// A bound on what the dependent terms add to the log-odds of a tie from `i` to any node with
    /// which it has no tie and no neighbour in common.
    #[inline(always)]
    pub(super) fn unrelated_bound(
        &self,
        graph: &Graph<impl Rows>,
        forms: impl Forms,
        i: usize,
    ) -> f64 {
        let (ties, most) = (&graph.ties, graph.max_degree());
        let mut bound = if forms.has(CUSTOM) { self.custom_bounds[most] } else { -0.0 };
        forms.for_each_census(
            #[inline(always)]
            |census, kind| {
                let Table { new_tie, gain, largest } = &self.by_census[census];
                // The tie makes one more two-path for each of some ties at either end.
                let paths = |own: usize, other: usize| {
                    own as f64 * largest[most] + other as f64 * largest[most].max(0.0)
                };
                bound += match kind {
                    Kind::Edgewise(_) => new_tie[0],
                    Kind::Dyadwise(Legs::Undirected) => paths(ties.degree(i), most),
                    Kind::Dyadwise(Legs::Otp | Legs::Itp) => paths(ties.in_degree(i), most),
                    Kind::Dyadwise(Legs::Osp) => paths(0, most),
                    Kind::Dyadwise(Legs::Isp) => paths(ties.out_degree(i), 0),
                    Kind::Dyadwise(Legs::Rtp) => 0.0,
                    Kind::Degree => gain[ties.degree(i)] + largest[most],
                    Kind::OutDegree => gain[ties.out_degree(i)],
                    Kind::InDegree => largest[most],
                };
            },
        );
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
    fn new_tie(&mut self, census: usize, count: usize) {
        self.total += self.weights.by_census[census].new_tie[count];
    }

    #[inline(always)]
    fn gain(&mut self, census: usize, count: usize) {
        self.total += self.weights.by_census[census].gain[count];
    }
}
