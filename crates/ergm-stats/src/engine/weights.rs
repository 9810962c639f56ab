//! A model's coefficients, folded into tables of log-odds.

use super::change::{Cells, Change};
use super::coefficients::Coefficients;
use super::fixed_point::rounded_up;
use super::forms::{CUSTOM, EDGEWISE, Forms};
use super::graph::Graph;
use super::infinite::CERTAIN;
use super::layout::Layout;
use super::partners::Storage;
use super::paths::PATH;
use crate::dyad::Dyad;

/// What each term of a change adds to the log-odds of a tie, summed over the statistics.
#[derive(Clone)]
pub(crate) struct Weights {
    pub(super) coefficients: Coefficients,
    /// How many counts the tables below hold: one more than the highest degree so far.
    covered: usize,
    pub(super) by_census: Vec<Table>,
    /// What the edgewise terms add to a tie whose ends have no neighbour in common.
    pub(super) without_partners: f64,
    /// For each kind of [path](super::paths), the gain of a cell that has one more than its value says.
    by_cell: Vec<Vec<f64>>,
}

/// The log-odds of a tie, in the parts that the [control variates](super::residuals) use.
#[derive(Clone, Copy, Debug)]
pub(super) struct Score {
    pub(super) tabulated: f64,
    pub(super) first_census: f64,
    pub(super) rest: f64,
    /// The tie's shared partners, summed over the edgewise censuses.
    pub(super) shared: usize,
    /// False only if no edgewise term found a neighbour that its ends have in common.
    pub(super) shares: bool,
}

impl Score {
    #[inline(always)]
    pub(super) fn log_odds(self) -> f64 {
        self.tabulated + self.rest + self.first_census
    }
}

/// The log-odds from one census, by count.
#[derive(Clone, Default)]
pub(super) struct Table {
    pub(super) new_tie: Vec<f64>,
    pub(super) gain: Vec<f64>,
    /// The gains as [fixed-point](super::fixed_point) numbers.
    pub(super) rounded: Vec<i64>,
    /// The largest gain up to each count.
    pub(super) largest: Vec<f64>,
    /// The same for the mean rise of `new_tie` from 0.
    pub(super) steepest: Vec<f64>,
}

impl Weights {
    pub(crate) fn new(layout: &Layout) -> Self {
        Self {
            coefficients: Coefficients::default(),
            covered: 0,
            without_partners: 0.0,
            by_census: vec![Table::default(); layout.censuses.len()],
            by_cell: vec![Vec::new(); layout.paths.len()],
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
            let rise = table
                .new_tie
                .first()
                .filter(|_| count > 0)
                .map_or(f64::MIN, |first| (new_tie - first) / count as f64);
            let record = |records: &[f64], value: f64| {
                count.checked_sub(1).map_or(value, |last| records[last].max(value))
            };
            let (largest, steepest) = (record(&table.largest, gain), record(&table.steepest, rise));
            let columns =
                [&mut table.new_tie, &mut table.gain, &mut table.largest, &mut table.steepest];
            for (column, value) in columns.into_iter().zip([new_tie, gain, largest, steepest]) {
                column.truncate(count);
                column.push(value);
            }
            table.rounded.truncate(count);
            table.rounded.push(rounded_up(gain));
        }
        let edgewise = layout
            .censuses
            .iter()
            .zip(&self.by_census)
            .filter(|(census, _)| EDGEWISE.has(census.kind.bit()));
        self.without_partners = edgewise.map(|(_, own)| own.new_tie[0]).sum();
        for (paths, gains) in layout.paths.iter().zip(&mut self.by_cell) {
            let gain = |bits| {
                paths.counting(bits).map(|census| self.by_census[census].gain[count]).sum::<f64>()
            };
            gains.resize(PATH * (count + 2), 0.0);
            gains.extend((0..PATH).map(gain));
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
        graph: &Graph<impl Storage>,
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
    pub(super) fn unchecked_log_odds(
        &self,
        graph: &Graph<impl Storage>,
        i: usize,
        j: usize,
    ) -> f64 {
        self.score(graph, graph.layout.forms, graph.dyad(i, j), true, -0.0).log_odds()
    }

    /// The log-odds of a tie, which are infinite if it is forced or forbidden.
    #[inline]
    pub(super) fn log_odds(&mut self, graph: &Graph<impl Storage>, i: usize, j: usize) -> f64 {
        let mut log_odds = self.unchecked_log_odds(graph, i, j);
        if self.coefficients.infinite.is_checked() {
            log_odds += self.coefficients.infinite.log_odds(graph, i, j, graph.has_tie(i, j));
        }
        if log_odds.abs() > CERTAIN / 2.0 { f64::INFINITY.copysign(log_odds) } else { log_odds }
    }

    /// The score of a dyad with exactly one shared partner, in a model of [triangles](super::forms::Triangles).
    /// `partners` counts the other partners of the two ties to that node.
    #[inline(always)]
    pub(super) fn closure(&self, pattern: usize, partners: [usize; 2]) -> Score {
        let Table { new_tie, gain, .. } = &self.by_census[0];
        Score {
            tabulated: self.coefficients.by_pattern[pattern],
            first_census: new_tie[1] + (gain[partners[0]] + gain[partners[1]]),
            rest: -0.0,
            shared: 1,
            shares: true,
        }
    }

    /// What an absent tie would gain from each value of a cell in the first table of paths.
    #[inline(always)]
    pub(super) fn absent_gains(&self) -> &[f64] {
        &self.by_cell[0][PATH..]
    }

    /// What the covariates that are not tabulated add.
    #[inline(always)]
    pub(super) fn direct(&self, layout: &Layout, i: usize, j: usize, returned: bool) -> f64 {
        let Coefficients { direct, finite, .. } = &self.coefficients;
        let mut sum = -0.0;
        match &layout.direct_table {
            Some(table) => table
                .at(i, j, returned)
                .iter()
                .zip(direct)
                .for_each(|(value, own)| sum += own * value),
            None => layout.for_each_direct(i, j, returned, |at, value| sum += finite[at] * value),
        }
        sum
    }
}

struct Scoring<'a> {
    weights: &'a Weights,
    score: Score,
}

impl Scoring<'_> {
    #[inline(always)]
    fn add(&mut self, census: usize, value: f64) {
        if census == 0 { self.score.first_census += value } else { self.score.rest += value }
    }
}

impl Change for Scoring<'_> {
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
    fn gain(&mut self, census: usize, count: usize, times: f64) {
        self.add(census, times * self.weights.by_census[census].gain[count]);
    }

    #[inline(always)]
    fn direct(&mut self, layout: &Layout, Dyad { i, j, returned, .. }: Dyad) {
        self.score.rest += self.weights.direct(layout, i, j, returned);
    }

    #[inline(always)]
    fn paths(&mut self, table: usize, is_tied: bool, row: impl Cells, column: impl Cells) {
        let gains = &self.weights.by_cell[table][PATH * usize::from(!is_tied)..];
        let (mut in_row, mut in_column) = (0.0, 0.0);
        for cell in row {
            in_row += gains[cell];
        }
        for cell in column {
            in_column += gains[cell];
        }
        self.add(table, in_row + in_column);
    }
}
