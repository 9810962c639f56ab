//! A model's coefficients, folded into tables of log-odds.

use super::census::{Kind, Legs};
use super::change::Change;
use super::coefficients::Coefficients;
use super::forms::{CUSTOM, Forms, INFINITE};
use super::graph::Graph;
use super::infinite::CERTAIN;
use super::layout::Layout;
use super::storage::{Rows, Size, Slots};
use crate::dyad::Dyad;

/// What each term of a change adds to the log-odds of a tie, summed over the statistics.
#[derive(Clone)]
pub(crate) struct Weights<S: Size> {
    pub(super) coefficients: Coefficients,
    /// How many counts the tables below hold: one more than the highest degree so far.
    covered: usize,
    by_census: Vec<Table<S>>,
}

/// The log-odds of a tie, in the parts that the [control variates](super::residuals) use.
#[derive(Clone, Copy, Debug)]
pub(super) struct Score {
    pub(super) tabulated: f64,
    pub(super) first_census: f64,
    pub(super) rest: f64,
    /// The tie's shared partners, summed over the edgewise censuses.
    pub(super) shared: usize,
    /// Whether an edgewise term found a neighbour that its ends have in common.
    pub(super) shares: bool,
}

impl Score {
    #[inline(always)]
    pub(super) fn log_odds(self) -> f64 {
        self.tabulated + self.rest + self.first_census
    }
}

/// The log-odds from one census, by count.
#[derive(Clone)]
struct Table<S: Size> {
    new_tie: S::Of<f64>,
    gain: S::Of<f64>,
    /// The largest gain up to each count.
    largest: S::Of<f64>,
}

impl<S: Size> Weights<S> {
    pub(crate) fn new(layout: &Layout) -> Self {
        let empty = || Slots::with_room(0);
        let table = Table { new_tie: empty(), gain: empty(), largest: empty() };
        Self {
            coefficients: Coefficients::default(),
            covered: 0,
            by_census: vec![table; layout.censuses.len()],
        }
    }

    /// Takes one coefficient for each statistic, none of them NaN, and whether moves will toggle several ties.
    /// Returns whether they are new.
    pub(crate) fn set(&mut self, layout: &Layout, coefficients: &[f64], rewires: bool) -> bool {
        let is_new = self.coefficients.set(layout, coefficients, rewires);
        if is_new {
            self.covered = 0;
        }
        is_new
    }

    /// Fills the tables for every count that a graph with this highest degree can have.
    #[inline]
    pub(crate) fn cover(&mut self, layout: &Layout, max_degree: usize) {
        while self.covered <= max_degree {
            self.cover_next(layout);
        }
    }

    #[inline(never)]
    fn cover_next(&mut self, layout: &Layout) {
        let count = self.covered;
        for (census, table) in layout.censuses.iter().zip(&mut self.by_census) {
            let (new_tie, gain) = self.coefficients.at_count(census, count);
            let largest = count.checked_sub(1).map_or(gain, |below| table.largest[below].max(gain));
            let Table { new_tie: new_ties, gain: gains, largest: records } = table;
            for (column, value) in [(new_ties, new_tie), (gains, gain), (records, largest)] {
                column.make_room(count + 1);
                column[count] = value;
            }
        }
        if layout.forms.has(CUSTOM) || self.coefficients.infinite.is_checked() {
            self.coefficients.push_custom_bound(layout);
        }
        self.covered += 1;
    }

    /// `start` is the verdict of any infinite coefficients that are [checked](super::infinite).
    /// Without `may_share`, the dyad's ends are taken to have no neighbour in common.
    #[inline(always)]
    pub(super) fn score(
        &self,
        graph: &Graph<impl Rows>,
        forms: impl Forms,
        dyad: Dyad,
        may_share: bool,
        start: f64,
    ) -> Score {
        let score =
            Score { tabulated: start, first_census: -0.0, rest: -0.0, shared: 0, shares: false };
        let mut sum = Scoring { weights: self, score };
        let shares = graph.tell(forms, dyad, may_share, &mut sum);
        Score { shares, ..sum.score }
    }

    /// The log-odds of a tie, without the infinite coefficients that are checked.
    #[inline(never)]
    pub(super) fn unchecked_log_odds(&self, graph: &Graph<impl Rows>, i: usize, j: usize) -> f64 {
        self.score(graph, graph.layout.forms, graph.dyad(i, j), true, -0.0).log_odds()
    }

    /// The log-odds of a tie, which are infinite if it is forced or forbidden.
    #[inline]
    pub(super) fn log_odds(&mut self, graph: &Graph<impl Rows>, i: usize, j: usize) -> f64 {
        let mut log_odds = self.unchecked_log_odds(graph, i, j);
        if self.coefficients.infinite.is_checked() {
            log_odds += self.coefficients.infinite.log_odds(graph, i, j, graph.has_tie(i, j));
        }
        if log_odds.abs() > CERTAIN / 2.0 { f64::INFINITY.copysign(log_odds) } else { log_odds }
    }

    /// The score of a dyad with exactly one shared partner. `partners` counts the other partners of the two
    /// ties to that node. Census 0 must be edgewise, and census 1 that of `degrees` if they are given.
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
            tabulated: self.coefficients.by_pattern[pattern],
            first_census: self.by_census[0].new_tie[1] + gains(0, partners),
            rest: degrees.map_or(-0.0, |degrees| gains(1, degrees)),
            shared: 1,
            shares: true,
        }
    }

    /// For the models of [`closure`](Self::closure), a bound on what the censuses add to a dyad without
    /// shared partners, in any network.
    pub(super) fn partnerless_bound(&self, layout: &Layout, has_degrees: bool) -> f64 {
        if self.coefficients.infinite.checks_censuses() {
            return f64::INFINITY;
        }
        let gain = if has_degrees { self.coefficients.largest_gain(layout, 1) } else { 0.0 };
        self.by_census[0].new_tie[0] + 2.0 * gain
    }

    /// A bound on the log-odds of an absent tie, in a model with the forms `FRIENDSHIP`.
    #[inline(always)]
    pub(super) fn transitive_bound(&self, graph: &Graph<impl Rows>, dyad: Dyad) -> f64 {
        let (Dyad { i, j, returned, pattern, .. }, table) = (dyad, &self.by_census[0]);
        let [own, out, into] = [Legs::Otp, Legs::Osp, Legs::Isp].map(
            #[inline(always)]
            |legs| graph.ties.shared_partners(legs, i, j),
        );
        let mutual = if returned {
            self.coefficients.by_pattern[graph.layout.classes.returned(pattern)]
        } else {
            0.0
        };
        self.coefficients.by_pattern[pattern]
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
        let mut bound =
            if forms.has(CUSTOM | INFINITE) { self.coefficients.custom_bounds[most] } else { -0.0 };
        forms.for_each_census(
            #[inline(always)]
            |census, kind| {
                let Table { new_tie, gain, largest } = &self.by_census[census];
                // The new tie forms a two-path with each of `own` ties at `i` and at most `other` at its head.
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
        self.score.tabulated += self.weights.coefficients.by_pattern[pattern];
    }

    #[inline(always)]
    fn value(&mut self, statistic: usize, value: f64) {
        self.score.rest += self.weights.coefficients.finite[statistic] * value;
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
