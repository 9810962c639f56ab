//! A graph that keeps a model's statistics up to date.
//!
//! It keeps whole-number tallies (ties by pattern, nodes by degree, ties and dyads by shared
//! partners) and turns them into statistics when asked, so rounding errors do not pile up.

use std::sync::Arc;

use super::change::{Change, ChangeVector, Dyad};
use super::forms::{DEGREE, DIRECT, DYADWISE, EDGEWISE, Forms};
use super::layout::{Layout, Sums};
use super::storage::{PairCounts, Rows, Size, Slots};

#[derive(Clone)]
pub(crate) struct Graph<R: Rows> {
    pub(crate) layout: Arc<Layout>,
    pub(crate) rows: R,
    degrees: <R::Size as Size>::Of<u32>,
    /// No degree is higher. It is exact except during a sweep.
    max_degree: usize,
    ties: u64,
    /// Shared partners: of every dyad if a term is dyadwise, otherwise of ties only.
    partners: R::Counts,
    ties_by_pattern: Vec<i64>,
    direct_sums: Vec<f64>,
    nodes_by_degree: Histogram<R::Size>,
    ties_by_partners: Histogram<R::Size>,
    dyads_by_partners: Histogram<R::Size>,
}

/// How many things have each count. It has room for counts up to the highest degree.
#[derive(Clone)]
struct Histogram<S: Size>(S::Of<i64>);

impl<S: Size> Histogram<S> {
    fn all_at_zero(things: u64) -> Self {
        let mut histogram = Self(Slots::with_room(1));
        histogram.0[0] = things as i64;
        histogram
    }

    /// Moves one thing from `count` by `step`, and returns its new count.
    #[inline(always)]
    fn shift(&mut self, count: usize, step: isize) -> usize {
        let shifted = count.wrapping_add_signed(step);
        self.0[count] -= 1;
        self.0[shifted] += 1;
        shifted
    }

    fn add_to(&self, statistics: &mut [f64], sums: &Sums, highest: usize) {
        for (statistic, function) in sums {
            let occupied =
                self.0.as_ref()[..=highest].iter().enumerate().filter(|&(_, &things)| things != 0);
            statistics[*statistic] +=
                occupied.map(|(count, &things)| things as f64 * function.at(count)).sum::<f64>();
        }
    }
}

impl<R: Rows> Graph<R> {
    /// The graph with these distinct ties, in the engine's numbering.
    pub(crate) fn new(layout: Arc<Layout>, ties: impl Iterator<Item = (usize, usize)>) -> Self {
        let nodes = layout.node_count();
        let mut graph = Self {
            rows: R::new(nodes),
            degrees: Slots::with_room(nodes),
            max_degree: 0,
            ties: 0,
            partners: PairCounts::new(if layout.forms.has(EDGEWISE | DYADWISE) {
                nodes
            } else {
                0
            }),
            ties_by_pattern: vec![0; layout.classes.patterns.len()],
            direct_sums: vec![0.0; layout.names.len()],
            nodes_by_degree: Histogram::all_at_zero(nodes as u64),
            ties_by_partners: Histogram::all_at_zero(0),
            dyads_by_partners: Histogram::all_at_zero(layout.nodes.dyad_count()),
            layout,
        };
        ties.for_each(|(i, j)| graph.toggle(i, j));
        graph
    }

    #[inline(always)]
    pub(crate) fn dyad(&self, i: usize, j: usize) -> Dyad {
        Dyad { i, j, tied: self.rows.contains(i, j), pattern: self.layout.classes.pattern(i, j) }
    }

    #[inline(always)]
    pub(crate) fn tie_count(&self) -> u64 {
        self.ties
    }

    #[inline(always)]
    pub(crate) fn max_degree(&self) -> usize {
        self.max_degree
    }

    #[inline(always)]
    pub(crate) fn degree(&self, node: usize) -> usize {
        self.degrees[node] as usize
    }

    pub(crate) fn statistics(&self, statistics: &mut [f64]) {
        let layout = &*self.layout;
        statistics.copy_from_slice(&self.direct_sums);
        for (pattern, &ties) in layout.classes.patterns.iter().zip(&self.ties_by_pattern) {
            if ties != 0 {
                pattern.iter().for_each(|&(at, value)| statistics[at] += ties as f64 * value);
            }
        }
        self.nodes_by_degree.add_to(statistics, &layout.degree, self.max_degree);
        self.ties_by_partners.add_to(statistics, &layout.edgewise, self.max_degree);
        self.dyads_by_partners.add_to(statistics, &layout.dyadwise, self.max_degree);
        ChangeVector { layout, values: statistics }.finish();
    }

    /// Tells `change` what the tie at `dyad` adds. Without `may_share`, its ends are taken to share
    /// no partner. Returns whether they may, as far as the model cares.
    #[inline(always)]
    pub(crate) fn tell(
        &self,
        forms: impl Forms,
        dyad: Dyad,
        may_share: bool,
        change: &mut impl Change,
    ) -> bool {
        let Dyad { i, j, tied, pattern } = dyad;
        let own = usize::from(tied);
        change.pattern(pattern);
        if forms.has(DIRECT) {
            self.layout.for_each_direct(i, j, |statistic, value| change.value(statistic, value));
        }
        if forms.has(DEGREE) {
            change.node_gains_tie(self.degree(i) - own);
            change.node_gains_tie(self.degree(j) - own);
        }
        if forms.has(DYADWISE) {
            for (end, middle) in [(i, j), (j, i)] {
                for other in self.rows.members(middle) {
                    if other != end {
                        change.dyad_gains_partner(self.partners.get(end, other) - own);
                    }
                }
            }
        }
        let mut shared = 0;
        if forms.has(EDGEWISE) {
            if may_share {
                for partner in self.rows.common(i, &self.rows, j) {
                    shared += 1;
                    change.tie_gains_partner(self.partners.get(i, partner) - own);
                    change.tie_gains_partner(self.partners.get(j, partner) - own);
                }
            }
            change.new_tie(shared);
        }
        shared > 0
    }

    /// Adds or removes a tie, and keeps the highest degree exact.
    pub(crate) fn toggle(&mut self, i: usize, j: usize) {
        let dyad = self.dyad(i, j);
        let was_highest = self.degree(i).max(self.degree(j)) == self.max_degree;
        self.flip(self.layout.forms, dyad, true);
        if dyad.tied && was_highest {
            self.tighten_max_degree();
        }
    }

    pub(super) fn tighten_max_degree(&mut self) {
        self.max_degree = self.degrees.as_ref().iter().copied().max().unwrap_or(0) as usize;
    }

    /// Adds or removes a tie, and returns whether that raised the highest degree. Without
    /// `may_share`, its ends are taken to share no partner.
    #[inline(always)]
    pub(super) fn flip(&mut self, forms: impl Forms, dyad: Dyad, may_share: bool) -> bool {
        let Dyad { i, j, tied, pattern } = dyad;
        let step = 1 - 2 * isize::from(tied);
        let highest = self.degree(i).max(self.degree(j)).wrapping_add_signed(step);
        let is_record = highest > self.max_degree;
        if is_record {
            self.raise_max_degree(highest);
        }
        self.ties = self.ties.wrapping_add_signed(step as i64);
        self.ties_by_pattern[pattern] += step as i64;
        if forms.has(DIRECT) {
            self.layout
                .for_each_direct(i, j, |at, value| self.direct_sums[at] += step as f64 * value);
        }
        if forms.has(EDGEWISE) {
            let mut shared = 0;
            if may_share {
                for partner in self.rows.common(i, &self.rows, j) {
                    shared += 1;
                    let counts = [i, j].map(|end| self.partners.get(end, partner));
                    let counts = counts.map(|count| self.ties_by_partners.shift(count, step));
                    if !forms.has(DYADWISE) {
                        self.partners.set(i, partner, counts[0]);
                        self.partners.set(j, partner, counts[1]);
                    }
                }
                if !forms.has(DYADWISE) {
                    self.partners.set(i, j, shared * usize::from(!tied));
                }
            }
            self.ties_by_partners.0[shared] += step as i64;
        }
        if forms.has(DYADWISE) {
            for (end, middle) in [(i, j), (j, i)] {
                for other in self.rows.members(middle) {
                    if other != end {
                        let count =
                            self.dyads_by_partners.shift(self.partners.get(end, other), step);
                        self.partners.set(end, other, count);
                    }
                }
            }
        }
        self.move_end(forms, i, j, step);
        self.move_end(forms, j, i, step);
        is_record
    }

    #[inline(always)]
    fn move_end(&mut self, forms: impl Forms, node: usize, other: usize, step: isize) {
        if forms.has(DEGREE) {
            self.nodes_by_degree.shift(self.degree(node), step);
        }
        self.degrees[node] = self.degrees[node].wrapping_add_signed(step as i32);
        self.rows.flip(node, other, step > 0);
    }

    #[cold]
    fn raise_max_degree(&mut self, degree: usize) {
        self.max_degree = degree;
        for histogram in
            [&mut self.nodes_by_degree, &mut self.ties_by_partners, &mut self.dyads_by_partners]
        {
            histogram.0.make_room(degree + 1);
        }
    }
}
