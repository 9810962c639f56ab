//! A graph that keeps a model's statistics up to date.
//!
//! It keeps whole-number tallies (ties by pattern, nodes by degree, ties and dyads by shared
//! partners) and turns them into statistics when asked, so rounding errors do not pile up.

use std::sync::Arc;

use super::change::{Change, ChangeVector, Dyad};
use super::layout::{Layout, Sums};
use super::storage::{PairCounts, Rows};

#[derive(Clone)]
pub(crate) struct Graph<R: Rows> {
    pub(crate) layout: Arc<Layout>,
    pub(super) rows: R,
    pub(super) degrees: Vec<u32>,
    /// No degree is higher. It is exact except during a sweep.
    pub(super) max_degree: usize,
    pub(super) ties: u64,
    /// Shared partners: of every dyad if a term is dyadwise, otherwise of ties only.
    partners: R::Counts,
    ties_by_pattern: Vec<i64>,
    direct_sums: Vec<f64>,
    nodes_by_degree: Histogram,
    ties_by_partners: Histogram,
    dyads_by_partners: Histogram,
}

/// How many things have each count. It has room for counts up to the highest degree.
#[derive(Clone)]
struct Histogram(Vec<i64>);

impl Histogram {
    /// Moves one thing from `count` by `step`, and returns its new count.
    #[inline(always)]
    fn shift(&mut self, count: usize, step: isize) -> usize {
        let shifted = count.wrapping_add_signed(step);
        self.0[count] -= 1;
        self.0[shifted] += 1;
        shifted
    }

    fn add_to(&self, statistics: &mut [f64], sums: &Sums) {
        for (statistic, function) in sums {
            let occupied = self.0.iter().enumerate().filter(|&(_, &things)| things != 0);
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
            rows: R::new(nodes, nodes),
            degrees: vec![0; nodes],
            max_degree: 0,
            ties: 0,
            partners: PairCounts::new(if layout.counts_partners() { nodes } else { 0 }),
            ties_by_pattern: vec![0; layout.classes.patterns.len()],
            direct_sums: vec![0.0; layout.names.len()],
            nodes_by_degree: Histogram(vec![nodes as i64]),
            ties_by_partners: Histogram(vec![0]),
            dyads_by_partners: Histogram(vec![layout.nodes.dyad_count() as i64]),
            layout,
        };
        ties.for_each(|(i, j)| graph.toggle(i, j));
        graph
    }

    #[inline(always)]
    pub(crate) fn dyad(&self, i: usize, j: usize) -> Dyad {
        Dyad { i, j, tied: self.rows.contains(i, j) }
    }

    pub(crate) fn tie_count(&self) -> u64 {
        self.ties
    }

    pub(crate) fn max_degree(&self) -> usize {
        self.max_degree
    }

    pub(crate) fn for_each_neighbour(&self, node: usize, visit: impl FnMut(usize)) {
        self.rows.for_each(node, visit);
    }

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
        self.nodes_by_degree.add_to(statistics, &layout.degree);
        self.ties_by_partners.add_to(statistics, &layout.edgewise);
        self.dyads_by_partners.add_to(statistics, &layout.dyadwise);
        ChangeVector { layout, values: statistics }.finish();
    }

    /// Tells `change` what the tie at `dyad` adds, and returns the ends' number of shared partners
    /// if a term is edgewise. The caller may know that there are none: `UNRELATED`.
    #[inline(always)]
    pub(crate) fn tell<const UNRELATED: bool>(
        &self,
        dyad: Dyad,
        change: &mut impl Change,
    ) -> usize {
        let (layout, Dyad { i, j, tied }) = (&*self.layout, dyad);
        let own = usize::from(tied);
        change.pattern(layout.classes.pattern(i, j));
        layout.for_each_direct(i, j, |statistic, value| change.value(statistic, value));
        if !layout.degree.is_empty() {
            change.node_gains_tie(self.degree(i) - own);
            change.node_gains_tie(self.degree(j) - own);
        }
        if !layout.dyadwise.is_empty() {
            for (end, middle) in [(i, j), (j, i)] {
                self.rows.for_each(middle, |other| {
                    if other != end {
                        change.dyad_gains_partner(self.partners.get(end, other) - own);
                    }
                });
            }
        }
        let mut shared = 0;
        if !layout.edgewise.is_empty() {
            if !UNRELATED {
                self.rows.for_each_common(i, j, |partner| {
                    shared += 1;
                    change.tie_gains_partner(self.partners.get(i, partner) - own);
                    change.tie_gains_partner(self.partners.get(j, partner) - own);
                });
            }
            change.new_tie(shared);
        }
        shared
    }

    /// Adds or removes a tie, and keeps the highest degree exact.
    pub(crate) fn toggle(&mut self, i: usize, j: usize) {
        let dyad = self.dyad(i, j);
        let was_highest = self.degree(i).max(self.degree(j)) == self.max_degree;
        self.flip(dyad, true);
        if dyad.tied && was_highest {
            self.tighten_max_degree();
        }
    }

    pub(super) fn tighten_max_degree(&mut self) {
        self.max_degree = self.degrees.iter().copied().max().unwrap_or(0) as usize;
    }

    /// Adds or removes a tie. Without `may_share`, its ends are taken to share no partner.
    #[inline(always)]
    pub(super) fn flip(&mut self, Dyad { i, j, tied }: Dyad, may_share: bool) {
        let step = 1 - 2 * isize::from(tied);
        let highest = self.degree(i).max(self.degree(j)).wrapping_add_signed(step);
        if highest > self.max_degree {
            self.raise_max_degree(highest);
        }
        let layout = &*self.layout;
        self.ties = self.ties.wrapping_add_signed(step as i64);
        self.ties_by_pattern[layout.classes.pattern(i, j)] += step as i64;
        layout.for_each_direct(i, j, |at, value| self.direct_sums[at] += step as f64 * value);

        let is_dyadwise = !layout.dyadwise.is_empty();
        if !layout.edgewise.is_empty() {
            let mut shared = 0;
            if may_share {
                self.rows.for_each_common(i, j, |partner| {
                    shared += 1;
                    for end in [i, j] {
                        let count =
                            self.ties_by_partners.shift(self.partners.get(end, partner), step);
                        if !is_dyadwise {
                            self.partners.set(end, partner, count);
                        }
                    }
                });
                if !is_dyadwise {
                    self.partners.set(i, j, if tied { 0 } else { shared });
                }
            }
            self.ties_by_partners.0[shared] += step as i64;
        }
        if is_dyadwise {
            for (end, middle) in [(i, j), (j, i)] {
                self.rows.for_each(middle, |other| {
                    if other != end {
                        let count =
                            self.dyads_by_partners.shift(self.partners.get(end, other), step);
                        self.partners.set(end, other, count);
                    }
                });
            }
        }
        for (node, other) in [(i, j), (j, i)] {
            if !layout.degree.is_empty() {
                self.nodes_by_degree.shift(self.degrees[node] as usize, step);
            }
            self.degrees[node] = self.degrees[node].wrapping_add_signed(step as i32);
            self.rows.flip(node, other, !tied);
        }
    }

    #[cold]
    fn raise_max_degree(&mut self, degree: usize) {
        self.max_degree = degree;
        for histogram in
            [&mut self.nodes_by_degree, &mut self.ties_by_partners, &mut self.dyads_by_partners]
        {
            histogram.0.resize(histogram.0.len().max(degree + 1), 0);
        }
    }
}
