//! Poisson thinning: skipping over the dyads that will almost surely stay untied.
//!
//! Lay the dyads end to end, each as long as a bound on its odds, and drop a unit Poisson process on
//! that line. The first point falls within `ln(1 + odds)` of a dyad's start with probability
//! `odds / (1 + odds)`, which is the Gibbs probability of a tie. A dyad that no point falls on needs
//! no look at all. The process has no memory, so the bound may change between any two dyads.

use std::ops::Range;

use rand::{Rng, RngExt};
use rand_distr::Exp1;

use super::coefficients::Coefficients;
use super::layout::Layout;

/// Bounds on the odds from the dyad covariates alone, at one set of coefficients.
#[derive(Clone, Debug, Default)]
pub(super) struct Thinning {
    by_pattern: Vec<f64>,
    /// For each pair of classes, row by row.
    cells: Vec<Cell>,
    /// For each node, a bound on the log-odds from the covariates that are not tabulated.
    direct: Vec<f64>,
    scratch: Vec<f64>,
}

/// The dyads from one node to all the nodes of one class.
#[derive(Clone, Copy, Debug, Default)]
struct Cell {
    odds: f64,
    /// The sum of the odds of a tie to each node of the later classes.
    later: f64,
    /// The nodes of the second class.
    start: u32,
    end: u32,
}

/// A point of the process.
#[derive(Clone, Copy, Debug)]
pub(super) struct Arrival {
    /// The other end of the dyad that it fell on; past the row's end if it fell on none.
    pub(super) node: usize,
    /// Its distance from the start of that dyad, or from the row's end.
    pub(super) offset: f64,
    /// That of the dyad.
    pub(super) length: f64,
}

impl Arrival {
    /// A point that lies this far past the row's end.
    #[inline(always)]
    pub(super) fn beyond(offset: f64) -> Self {
        Self { node: usize::MAX, offset, length: 0.0 }
    }

    /// Whether a dyad with these odds, which must be within its bound, becomes a tie.
    #[inline(always)]
    pub(super) fn makes_tie(self, odds: f64) -> bool {
        // ln(1 + x) lies between x / (1 + x) and x.
        self.offset < odds && (self.offset * (1.0 + odds) < odds || self.offset < odds.ln_1p())
    }
}

impl Thinning {
    /// A point costs about as much as three plain Gibbs updates.
    const MOST_POINTS_PER_DYAD: f64 = 0.3;

    pub(super) fn update(&mut self, layout: &Layout, coefficients: &Coefficients) {
        let classes = &layout.classes;
        self.by_pattern.clear();
        self.by_pattern.extend(coefficients.by_pattern.iter().map(|log_odds| log_odds.exp()));
        let infinite = &coefficients.infinite;
        if infinite.is_checked() {
            for (odds, pattern) in self.by_pattern.iter_mut().zip(&classes.patterns) {
                *odds = infinite.bound_pattern(layout, pattern, *odds);
            }
        }
        self.cells.resize(classes.pattern_of_pair.len(), Cell::default());
        for a in 0..classes.count() {
            let mut later = 0.0;
            for b in (0..classes.count()).rev() {
                let pair = a * classes.count() + b;
                let pattern = classes.pattern_of_pair[pair] as usize;
                let odds = if classes.is_open[pair] { self.by_pattern[pattern] } else { 0.0 };
                let (start, end) = (classes.starts[b] as u32, classes.starts[b + 1] as u32);
                self.cells[pair] = Cell { odds, later, start, end };
                later += odds * f64::from(end - start);
            }
        }
        self.direct.clear();
        self.direct.resize(if layout.direct.is_empty() { 0 } else { layout.node_count() }, 0.0);
        for covariate in layout.direct.iter().filter(|covariate| !covariate.is_mutual) {
            self.scratch.resize(layout.node_count(), 0.0);
            let finite = &coefficients.finite[covariate.statistics.clone()];
            covariate.values.upper_bounds(finite, &mut self.scratch);
            for (bound, &node) in self.direct.iter_mut().zip(&layout.numbering.outer) {
                *bound += self.scratch[node as usize];
            }
        }
        if infinite.is_checked() {
            infinite.bound_direct(layout, &mut self.direct, &mut self.scratch);
        }
    }

    #[inline(always)]
    pub(super) fn direct_bound(&self, node: usize) -> f64 {
        self.direct[node]
    }

    /// The tabulated odds of a tie, or 0 if the classes of its ends can have none.
    #[inline(always)]
    pub(super) fn odds_between(&self, layout: &Layout, i: usize, j: usize) -> f64 {
        let classes = &layout.classes;
        self.cells[classes.of_node[i] as usize * classes.count() + classes.of_node[j] as usize].odds
    }

    /// The same for the ties from `i` to each class, with its nodes.
    pub(super) fn runs(
        &self,
        layout: &Layout,
        i: usize,
    ) -> impl Iterator<Item = (f64, Range<usize>)> {
        let count = layout.classes.count();
        let cells = &self.cells[layout.classes.of_node[i] as usize * count..][..count];
        cells.iter().map(|cell| (cell.odds, cell.start as usize..cell.end as usize))
    }

    /// Where a point `distance` away falls among the dyads from `(i, from)` to the row's end, when
    /// the tabulated odds times `scale` bound them. `None` if skipping would not pay.
    #[inline(always)]
    pub(super) fn locate(
        &self,
        layout: &Layout,
        i: usize,
        from: usize,
        scale: f64,
        distance: f64,
    ) -> Option<Arrival> {
        let classes = &layout.classes;
        let Some(&first) = classes.of_node.get(from) else {
            return Some(Arrival::beyond(distance));
        };
        let row = classes.of_node[i] as usize * classes.count();
        let cell = &self.cells[row + first as usize];
        let remaining = cell.later + cell.odds * f64::from(cell.end - from as u32);
        let length = remaining * scale;
        // An overflow makes the length NaN, which fails this test too.
        let pays =
            length <= Self::MOST_POINTS_PER_DYAD * f64::from((classes.of_node.len() - from) as u32);
        if !pays {
            return None;
        }
        if distance >= length {
            return Some(Arrival::beyond(distance - length));
        }
        let cells = &self.cells[row + first as usize..row + classes.count()];
        Some(place(cells, from, scale, ((length - distance) / scale).min(remaining)).0)
    }

    /// The cells of a row of this class, from its own on.
    #[inline(always)]
    fn cells_from_own(&self, layout: &Layout, class: usize) -> &[Cell] {
        let count = layout.classes.count();
        &self.cells[class * count + class..(class + 1) * count]
    }

    /// The tabulated odds of a row of this class, summed from the first node of the class on.
    #[inline(always)]
    pub(super) fn row_length(&self, layout: &Layout, class: usize) -> f64 {
        let own = &self.cells_from_own(layout, class)[0];
        own.later + own.odds * f64::from(own.end - own.start)
    }

    /// The same summed over all rows.
    pub(super) fn total(&self, layout: &Layout) -> f64 {
        let sizes = layout.classes.starts.windows(2).map(|ends| (ends[1] - ends[0]) as f64);
        sizes.enumerate().map(|(class, rows)| rows * self.row_length(layout, class)).sum()
    }

    /// Where a point falls that is `distance` into such a row, and the class there.
    #[inline(always)]
    pub(super) fn place_in_row(
        &self,
        layout: &Layout,
        class: usize,
        scale: f64,
        distance: f64,
    ) -> (Arrival, usize) {
        let to_end = self.row_length(layout, class) - distance / scale;
        let (arrival, cell) = place(self.cells_from_own(layout, class), 0, scale, to_end);
        (arrival, class + cell)
    }
}

/// The dyad, from column `from` on, under a point that lies `to_end` before the row's end in units of the
/// tabulated odds. Also the index of its cell.
#[inline(always)]
fn place(cells: &[Cell], from: usize, scale: f64, to_end: f64) -> (Arrival, usize) {
    let to_end = to_end.max(f64::from_bits(1));
    let index = cells.partition_point(|cell| cell.later >= to_end);
    let cell = &cells[index];
    let dyads_to_end = (to_end - cell.later) / cell.odds;
    let whole = (dyads_to_end as u32).min(cell.end - cell.start.max(from as u32) - 1) + 1;
    let offset = (f64::from(whole) - dyads_to_end) * cell.odds * scale;
    (Arrival { node: (cell.end - whole) as usize, offset, length: cell.odds * scale }, index)
}

/// The distance from any place to the next point.
#[inline(always)]
pub(super) fn next_distance(rng: &mut impl Rng) -> f64 {
    rng.sample(Exp1)
}
