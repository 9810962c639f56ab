//! A model's coefficients, folded into tables of log-odds.

use std::sync::OnceLock;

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
    largest_degree_gain: OnceLock<f64>,
}

/// The log-odds of a tie, in parts.
#[derive(Clone, Copy, Debug)]
pub(super) struct Score {
    tabulated: f64,
    pub(super) first_census: f64,
    pub(super) rest: f64,
    /// Its partners, over the edgewise censuses.
    pub(super) shared: usize,
    /// Whether its ends may have a neighbour in common, as far as the model cares.
    pub(super) shares: bool,
}

impl Score {
    #[inline(always)]
    pub(super) fn log_odds(self) -> f64 {
        self.tabulated + self.rest + self.first_census
    }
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
            largest_degree_gain: OnceLock::new(),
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
        self.largest_degree_gain.take();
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

    /// Without `may_share`, the dyad's ends are taken to have no neighbour in common.
    #[inline(always)]
    pub(super) fn score(
        &self,
        graph: &Graph<impl Rows>,
        forms: impl Forms,
        dyad: Dyad,
        may_share: bool,
    ) -> Score {
        let score =
            Score { tabulated: -0.0, first_census: -0.0, rest: -0.0, shared: 0, shares: false };
        let mut sum = Scoring { weights: self, score };
        let shares = graph.tell(forms, dyad, may_share, &mut sum);
        Score { shares, ..sum.score }
    }

    pub(crate) fn log_odds(&self, graph: &Graph<impl Rows>, i: usize, j: usize) -> f64 {
        self.score(graph, graph.layout.forms, graph.dyad(i, j), true).log_odds()
    }

    /// That of a dyad with one shared partner, from the other partners of the two ties to that. The model's
    /// censuses are of edgewise partners, and then of degrees if any are given.
    #[inline(always)]
    pub(super) fn closure(
        &self,
        pattern: usize,
        partners: [usize; 2],
        degrees: Option<[usize; 2]>,
    ) -> Score {
        let gains = |census: usize, [a, b]: [usize; 2]| {
            self.by_census[census].gain[a] + self.by_census[census].gain[b]
        };
        Score {
            tabulated: self.by_pattern[pattern],
            first_census: self.by_census[0].new_tie[1] + gains(0, partners),
            rest: degrees.map_or(-0.0, |degrees| gains(1, degrees)),
            shared: 1,
            shares: true,
        }
    }

    /// For such a model, a bound in any network on what its censuses add to a dyad without shared partners.
    pub(super) fn lonely_bound(&self, layout: &Layout, has_degrees: bool) -> f64 {
        let gain = |degree| {
            let mut gain = 0.0;
            layout.censuses[1]
                .for_each_step(degree, |at, value| gain += self.coefficients[at] * value);
            gain
        };
        let largest = || {
            *self.largest_degree_gain.get_or_init(|| {
                (0..layout.node_count()).map(gain).fold(f64::NEG_INFINITY, f64::max)
            })
        };
        self.by_census[0].new_tie[0] + if has_degrees { 2.0 * largest() } else { 0.0 }
    }

    /// A bound on the log-odds of an absent tie, in a model with the forms `FRIENDSHIP`.
    #[inline(always)]
    pub(super) fn transitive_bound(&self, graph: &Graph<impl Rows>, dyad: Dyad) -> f64 {
        let (Dyad { i, j, returned, pattern, .. }, table) = (dyad, &self.by_census[0]);
        let [own, out, into] = [Legs::Otp, Legs::Osp, Legs::Isp].map(
            #[inline(always)]
            |legs| graph.ties.shared_partners(legs, i, j),
        );
        let mutual =
            if returned { self.by_pattern[graph.layout.classes.returned(pattern)] } else { 0.0 };
        self.by_pattern[pattern]
            + mutual
            + table.new_tie[own]
            + (out + into) as u32 as f64 * table.largest[graph.max_degree()]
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

struct Scoring<'a, S: Size> {
    weights: &'a Weights<S>,
    score: Score,
}

impl<S: Size> Scoring<'_, S> {
    #[inline(always)]
    fn add(&mut self, census: usize, value: f64) {
        if census == 0 { self.score.first_census += value } else { self.score.rest += value }
    }
}

impl<S: Size> Change for Scoring<'_, S> {
    #[inline(always)]
    fn pattern(&mut self, pattern: usize) {
        self.score.tabulated += self.weights.by_pattern[pattern];
    }

    #[inline(always)]
    fn value(&mut self, statistic: usize, value: f64) {
        self.score.rest += self.weights.coefficients[statistic] * value;
    }

    #[inline(always)]
    fn new_tie(&mut self, census: usize, count: usize) {
        self.score.shared += count;
        self.add(census, self.weights.by_census[census].new_tie[count]);
    }

    #[inline(always)]
    fn gain(&mut self, census: usize, count: usize) {
        self.add(census, self.weights.by_census[census].gain[count]);
    }
}
