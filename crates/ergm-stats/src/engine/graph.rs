//! A graph that keeps a model's statistics up to date.
//!
//! It keeps integer tallies (the ties of each pattern, a histogram for each census) and exact sums of the
//! other terms, and forms the statistics when asked. So rounding errors do not pile up along a chain.

use std::sync::Arc;

use super::adjacency::Adjacency;
use super::census::{Kind, Legs};
use super::change::{Change, NetChange};
use super::custom::Custom;
use super::exact_sum::ExactSum;
use super::forms::{CUSTOM, DIRECT, DIRECTED, Forms, MUTUAL, RESTRICTED};
use super::layout::Layout;
use super::storage::{PairCounts, Rows, Size, Slots};
use crate::dyad::{Dyad, Lookup, Relation};
use crate::terms::Surroundings;

#[derive(Clone)]
pub(crate) struct Graph<R: Rows> {
    pub(crate) layout: Arc<Layout>,
    pub(crate) ties: Adjacency<R>,
    /// No degree is higher. It is exact except during a sweep.
    max_degree: usize,
    ties_by_pattern: Vec<i64>,
    /// What direct covariates and custom terms add to each statistic. Empty if there are none.
    direct_sums: Vec<ExactSum>,
    /// For each census, how many things have each count, up to the highest degree.
    histograms: Vec<<R::Size as Size>::Of<i64>>,
    /// The shared partners, for each census of them.
    caches: Vec<R::Counts>,
    custom: Vec<Custom>,
}

impl<R: Rows> Graph<R> {
    /// The graph without ties.
    pub(crate) fn new(layout: Arc<Layout>) -> Self {
        let (nodes, mut histograms, mut caches) = (layout.node_count(), Vec::new(), Vec::new());
        for census in &layout.censuses {
            let mut histogram: <R::Size as Size>::Of<i64> = Slots::with_room(1);
            if !matches!(census.kind, Kind::Edgewise(_)) {
                histogram[0] = census.things as i64;
            }
            histograms.push(histogram);
            if matches!(census.kind, Kind::Edgewise(_) | Kind::Dyadwise(_)) {
                caches.push(PairCounts::new(nodes));
            }
        }
        let sums = if layout.forms.has(DIRECT | CUSTOM) { layout.names.len() } else { 0 };
        Self {
            ties: Adjacency::new(nodes, layout.forms),
            max_degree: 0,
            ties_by_pattern: vec![0; layout.classes.patterns.len()],
            direct_sums: vec![ExactSum::default(); sums],
            histograms,
            caches,
            custom: layout.custom.clone(),
            layout,
        }
    }

    #[inline(always)]
    pub(crate) fn has_tie(&self, i: usize, j: usize) -> bool {
        self.ties.rows(Relation::Out).contains(i, j)
    }

    #[inline(always)]
    pub(super) fn is_returned(&self, forms: impl Forms, i: usize, j: usize) -> bool {
        forms.has(DIRECTED) && self.ties.rows(Relation::In).contains(i, j)
    }

    #[inline(always)]
    pub(crate) fn dyad(&self, i: usize, j: usize) -> Dyad {
        let (returned, pattern) =
            (self.is_returned(self.layout.forms, i, j), self.layout.classes.pattern(i, j));
        Dyad { i, j, tied: self.has_tie(i, j), returned, pattern }
    }

    /// Visits every tie once, in ascending order.
    pub(crate) fn for_each_tie(&self, mut visit: impl FnMut(usize, usize)) {
        let (rows, is_directed) = (self.ties.rows(Relation::Out), self.layout.forms.has(DIRECTED));
        for i in 0..self.layout.node_count() {
            for j in rows.members(i) {
                if is_directed || i < j {
                    visit(i, j);
                }
            }
        }
    }

    #[inline(always)]
    pub(crate) fn max_degree(&self) -> usize {
        self.max_degree
    }

    /// In an undirected graph whose first census is edgewise.
    #[inline(always)]
    pub(super) fn partners_of_tie(&self, i: usize, j: usize) -> usize {
        self.ties
            .rows(Relation::Out)
            .quick_count(i, j)
            .unwrap_or_else(|| self.caches[0].get(true, i, j))
    }

    /// Whether the constraints allow the toggle of this dyad, the count of ties aside.
    #[inline(always)]
    pub(crate) fn allows(&self, forms: impl Forms, Dyad { i, j, tied, .. }: Dyad) -> bool {
        let space = &self.layout.space;
        !forms.has(RESTRICTED)
            || (space.is_free(i, j) && space.fits(&self.ties, i, j, if tied { -1 } else { 1 }))
    }

    pub(crate) fn statistics(&self, statistics: &mut [f64]) {
        let histogram = |census: usize| &self.histograms[census].as_ref()[..=self.max_degree];
        write_statistics(
            &self.layout,
            &self.direct_sums,
            &self.ties_by_pattern,
            &histogram,
            statistics,
        );
    }

    /// Passes `change` the terms of the tie at `dyad`. Without `may_share`, its ends are taken to have no
    /// neighbour in common. Returns whether an edgewise term finds one.
    #[inline(always)]
    pub(crate) fn tell(
        &self,
        forms: impl Forms,
        dyad: Dyad,
        may_share: bool,
        change: &mut impl Change,
    ) -> bool {
        let Dyad { i, j, tied, returned, pattern } = dyad;
        let (ties, own, mut shares) = (&self.ties, usize::from(tied), false);
        change.pattern(pattern);
        if forms.has(MUTUAL) && returned {
            change.pattern(self.layout.classes.returned(pattern));
        }
        if forms.has(DIRECT) {
            self.layout.for_each_direct(i, j, returned, |at, value| change.value(at, value));
        }
        if forms.has(CUSTOM) {
            let surroundings = Surroundings::new(&self.layout.numbering, ties, dyad);
            for term in &self.custom {
                term.for_each(&surroundings, |at, value| change.value(at, value));
            }
        }
        forms.for_each_census(
            #[inline(always)]
            |census, kind| match kind {
                Kind::Edgewise(_) if !may_share => change.new_tie(census, 0),
                Kind::Edgewise(legs) => {
                    let cache = &self.caches[census];
                    let shared = ties.for_each_tie_gaining(
                        legs,
                        dyad,
                        #[inline(always)]
                        |i, j| {
                            shares = true;
                            change.gain(census, cache.get(legs == Legs::Undirected, i, j) - own);
                        },
                    );
                    shares |= shared > 0;
                    change.new_tie(census, shared);
                }
                Kind::Dyadwise(legs) => {
                    let cache = &self.caches[census];
                    ties.for_each_pair_gaining(
                        legs,
                        dyad,
                        #[inline(always)]
                        |i, j| {
                            change.gain(census, partners_of_pair(ties, cache, legs, i, j) - own);
                        },
                    );
                }
                Kind::Degree => {
                    change.gain(census, ties.degree(i) - own);
                    change.gain(census, ties.degree(j) - own);
                }
                Kind::OutDegree => change.gain(census, ties.out_degree(i) - own),
                Kind::InDegree => change.gain(census, ties.in_degree(j) - own),
            },
        );
        shares
    }

    /// Adds `sign` times the change that these `forms` make at `dyad`. They must include all the model's
    /// censuses or none.
    #[inline(never)]
    pub(super) fn add_change(
        &self,
        forms: u32,
        dyad: Dyad,
        may_share: bool,
        sign: f64,
        net: &mut NetChange,
    ) {
        self.tell(forms, dyad, may_share, &mut net.times(&self.layout, sign));
    }

    /// Adds or removes a tie, and keeps the highest degree exact.
    pub(crate) fn toggle(&mut self, i: usize, j: usize) {
        let was_highest = self.ties.degree(i).max(self.ties.degree(j)) == self.max_degree;
        if self.toggle_loosely(i, j).tied && was_highest {
            self.tighten_max_degree();
        }
    }

    /// Adds or removes a tie, and returns the dyad as it was. `max_degree` may be left too high.
    #[inline(never)]
    pub(super) fn toggle_loosely(&mut self, i: usize, j: usize) -> Dyad {
        let dyad = self.dyad(i, j);
        self.flip(self.layout.forms, dyad, true);
        dyad
    }

    #[inline(never)]
    pub(super) fn tighten_max_degree(&mut self) {
        self.max_degree = self.ties.highest_degree();
    }

    /// Adds or removes a tie, and returns whether that raised the highest degree. Without
    /// `may_share`, its ends are taken to have no neighbour in common.
    #[inline(always)]
    pub(super) fn flip(&mut self, forms: impl Forms, dyad: Dyad, may_share: bool) -> bool {
        let Dyad { i, j, tied, returned, pattern } = dyad;
        let step = 1 - 2 * isize::from(tied);
        let highest = self.ties.degree(i).max(self.ties.degree(j)).wrapping_add_signed(step);
        let is_record = highest > self.max_degree;
        if is_record {
            self.raise_max_degree(highest);
        }
        self.ties_by_pattern[pattern] += step as i64;
        if forms.has(MUTUAL) && returned {
            self.ties_by_pattern[self.layout.classes.returned(pattern)] += step as i64;
        }
        if forms.has(DIRECT | CUSTOM) {
            update_sums(&self.layout, &self.ties, &mut self.custom, &mut self.direct_sums, dyad);
        }
        forms.for_each_census(
            #[inline(always)]
            |census, kind| {
                self.update_census(census, kind, dyad, may_share);
            },
        );
        self.ties.flip(forms, dyad);
        is_record
    }

    #[inline(always)]
    fn update_census(&mut self, census: usize, kind: Kind, dyad: Dyad, may_share: bool) {
        let (Dyad { i, j, tied, .. }, ties) = (dyad, &self.ties);
        let (histogram, step) = (&mut self.histograms[census], 1 - 2 * isize::from(tied));
        let mut shift = |count: usize| {
            let shifted = count.wrapping_add_signed(step);
            histogram[count] -= 1;
            histogram[shifted] += 1;
            shifted
        };
        match kind {
            Kind::Edgewise(_) if !may_share => histogram[0] += step as i64,
            Kind::Edgewise(legs) => {
                let (cache, both) = (&mut self.caches[census], legs == Legs::Undirected);
                let shared = ties.for_each_tie_gaining(
                    legs,
                    dyad,
                    #[inline(always)]
                    |i, j| {
                        cache.set(both, i, j, shift(cache.get(both, i, j)));
                    },
                );
                cache.set(both, i, j, shared * usize::from(!tied));
                histogram[shared] += step as i64;
            }
            Kind::Dyadwise(legs) => {
                let cache = &mut self.caches[census];
                ties.for_each_pair_gaining(
                    legs,
                    dyad,
                    #[inline(always)]
                    |i, j| {
                        let count = shift(partners_of_pair(ties, cache, legs, i, j));
                        if !R::IS_SPARSE {
                            cache.set(legs.is_symmetric(), i, j, count);
                        }
                    },
                );
            }
            Kind::Degree => _ = (shift(ties.degree(i)), shift(ties.degree(j))),
            Kind::OutDegree => _ = shift(ties.out_degree(i)),
            Kind::InDegree => _ = shift(ties.in_degree(j)),
        }
    }

    #[cold]
    fn raise_max_degree(&mut self, degree: usize) {
        self.max_degree = degree;
        self.histograms.iter_mut().for_each(|histogram| histogram.make_room(degree + 1));
    }
}

#[inline(never)]
fn write_statistics<'a>(
    layout: &Layout,
    direct_sums: &[ExactSum],
    ties_by_pattern: &[i64],
    histogram: &dyn Fn(usize) -> &'a [i64],
    statistics: &mut [f64],
) {
    statistics.copy_from_slice(&layout.constants);
    for (statistic, sum) in statistics.iter_mut().zip(direct_sums) {
        *statistic += sum.value();
    }
    for (pattern, &ties) in layout.classes.patterns.iter().zip(ties_by_pattern) {
        if ties != 0 {
            pattern.iter().for_each(|&(at, value)| statistics[at] += ties as f64 * value);
        }
    }
    for (index, census) in layout.censuses.iter().enumerate() {
        for (count, &things) in histogram(index).iter().enumerate() {
            if things != 0 {
                census.for_each_value(count, |at, value| statistics[at] += things as f64 * value);
            }
        }
    }
    for (at, statistic) in statistics.iter_mut().enumerate() {
        if layout.is_whole(at) {
            *statistic = statistic.round();
        }
    }
}

/// Updates the direct covariates and the custom terms for a toggle that is about to be made.
#[inline(never)]
fn update_sums(
    layout: &Layout,
    ties: &dyn Lookup,
    custom: &mut [Custom],
    sums: &mut [ExactSum],
    dyad: Dyad,
) {
    let sign = if dyad.tied { -1.0 } else { 1.0 };
    let mut add = |at: usize, value: f64| sums[at].add(sign * value);
    layout.for_each_direct(dyad.i, dyad.j, dyad.returned, &mut add);
    for term in custom {
        let surroundings = Surroundings::new(&layout.numbering, ties, dyad);
        term.for_each(&surroundings, &mut add);
        term.changes.toggle(&surroundings);
    }
}

#[inline(always)]
fn partners_of_pair<R: Rows>(
    ties: &Adjacency<R>,
    cache: &R::Counts,
    legs: Legs,
    i: usize,
    j: usize,
) -> usize {
    if !R::IS_SPARSE {
        cache.get(legs.is_symmetric(), i, j)
    } else {
        ties.shared_partners(legs, i, j)
    }
}
