//! Change statistics: what a tie adds, given the rest of the network.

use super::effects::ROUNDING;
use super::layout::Layout;
use super::paths::{PATH, Paths};
use crate::dyad::Dyad;

/// The values of some cells of a table of [paths](super::paths).
pub(crate) trait Cells: Iterator<Item = usize> {}

impl<I: Iterator<Item = usize>> Cells for I {}

/// Receives the terms of a tie's change statistics. Every count is the one without that tie.
///
/// The graph lists the terms in one place. One receiver sums them by statistic, another into log-odds.
pub(crate) trait Change {
    /// The values of the tabulated covariates at this index.
    fn pattern(&mut self, pattern: usize);

    fn value(&mut self, statistic: usize, value: f64);

    /// An edgewise census gets a new tie with this many partners.
    fn new_tie(&mut self, census: usize, count: usize);

    /// In this census, the count of that many nodes or dyads rises from `count` by one.
    fn gain(&mut self, census: usize, count: usize, times: f64);

    /// The values at a dyad of the covariates that are not tabulated.
    #[inline(always)]
    fn direct(&mut self, layout: &Layout, Dyad { i, j, returned, .. }: Dyad) {
        layout.for_each_direct(i, j, returned, |at, value| self.value(at, value));
    }

    /// These cells of one table gain a [path](super::paths), or have gained it if the dyad `is_tied`.
    fn paths(&mut self, table: usize, is_tied: bool, row: impl Cells, column: impl Cells);
}

/// The change of each statistic over one or more toggles.
///
/// It also sums the sizes of the terms, so that gains and losses which cancel give exactly 0 whatever the
/// statistic's units. Reading it costs only the statistics that were touched.
#[derive(Clone, Debug, Default)]
pub(crate) struct NetChange {
    /// For each statistic, the sum of its terms and that of their absolute values.
    sums: Vec<(f64, f64)>,
    touched: Vec<usize>,
    /// Room to count the cells of each value, all 0 between uses.
    cells: Vec<u32>,
}

impl NetChange {
    pub(crate) fn new(layout: &Layout) -> Self {
        let statistics = layout.names.len();
        Self {
            sums: vec![(0.0, 0.0); statistics],
            touched: Vec::with_capacity(statistics),
            cells: Vec::new(),
        }
    }

    /// A receiver that adds a change times `sign`.
    pub(super) fn times<'a>(&'a mut self, layout: &'a Layout, sign: f64) -> Adding<'a> {
        Adding { layout, net: self, sign }
    }

    /// Visits the statistics that have changed, and resets them to 0.
    #[inline]
    pub(crate) fn drain(&mut self, layout: &Layout, mut visit: impl FnMut(usize, f64)) {
        while let Some(at) = self.touched.pop() {
            let (sum, size) = std::mem::take(&mut self.sums[at]);
            let (sum, noise) =
                if layout.is_whole(at) { (sum.round(), 0.0) } else { (sum, ROUNDING * size) };
            if sum.abs() > noise || !sum.is_finite() {
                visit(at, sum);
            }
        }
    }
}

pub(super) struct Adding<'a> {
    layout: &'a Layout,
    net: &'a mut NetChange,
    sign: f64,
}

impl Change for Adding<'_> {
    fn pattern(&mut self, pattern: usize) {
        for &(statistic, value) in &self.layout.classes.patterns[pattern] {
            self.value(statistic, value);
        }
    }

    #[inline]
    fn value(&mut self, statistic: usize, value: f64) {
        if value == 0.0 {
            return;
        }
        let (sum, size) = &mut self.net.sums[statistic];
        if *size == 0.0 {
            self.net.touched.push(statistic);
        }
        *sum += self.sign * value;
        *size += value.abs();
    }

    fn new_tie(&mut self, census: usize, count: usize) {
        self.layout.censuses[census].for_each_value(count, |at, value| self.value(at, value));
    }

    fn gain(&mut self, census: usize, count: usize, times: f64) {
        self.layout.censuses[census]
            .for_each_step(count, |at, value| self.value(at, times * value));
    }

    #[inline(always)]
    fn paths(&mut self, table: usize, is_tied: bool, row: impl Cells, column: impl Cells) {
        let (tally, mut highest) = (&mut self.net.cells, 0);
        tally.resize(PATH * (self.layout.node_count() + 1), 0);
        let mut count = |cell: usize| {
            tally[cell] += 1;
            highest = highest.max(cell);
        };
        row.for_each(&mut count);
        column.for_each(count);
        tally[0] = 0;
        self.drain_cells(table, 1 + usize::from(is_tied)..highest / PATH + 1);
    }
}

impl Adding<'_> {
    /// Adds the gains of the tallied cells. The first of these `levels` stands for a count of 0.
    fn drain_cells(&mut self, table: usize, levels: std::ops::Range<usize>) {
        let Paths { dyadwise, edgewise: [forwards, backwards], .. } = self.layout.paths[table];
        for (count, level) in levels.enumerate() {
            let tally = &mut self.net.cells[PATH * level..][..PATH];
            let [neither, from, to, both] = [tally[0], tally[1], tally[2], tally[3]];
            tally.fill(0);
            let pairs = [
                (dyadwise, neither + from + to + both),
                (forwards, from + both),
                (backwards, to + both),
            ];
            for (census, times) in pairs {
                if let Some(census) = census.filter(|_| times > 0) {
                    self.gain(census, count, times.into());
                }
            }
        }
    }
}
