//! A graph that keeps a model's statistics up to date.
//!
//! It keeps whole-number tallies (ties by pattern, and the things of each census by count) and turns
//! them into statistics when asked, so rounding errors do not pile up.

use std::sync::Arc;

use super::adjacency::{Adjacency, Relation};
use super::census::{Kind, Legs};
use super::change::{Change, ChangeVector, Dyad};
use super::forms::{CUSTOM, DIRECT, DIRECTED, Forms, MUTUAL, RESTRICTED};
use super::layout::{Custom, Layout};
use super::storage::{PairCounts, Rows, Size, Slots};
use crate::terms::Surroundings;

#[derive(Clone)]
pub(crate) struct Graph<R: Rows> {
    pub(crate) layout: Arc<Layout>,
    pub(crate) ties: Adjacency<R>,
    /// No degree is higher. It is exact except during a sweep.
    max_degree: usize,
    ties_by_pattern: Vec<i64>,
    /// What the parts without a tally add to each statistic.
    direct_sums: Vec<f64>,
    /// For each census, how many things have each count, up to the highest degree.
    histograms: Vec<<R::Size as Size>::Of<i64>>,
    /// The shared partners, for each census of them.
    caches: Vec<R::Counts>,
    custom: Vec<Custom>,
}

impl<R: Rows> Graph<R> {
    /// The graph with these distinct ties, in the engine's numbering.
    pub(crate) fn new(layout: Arc<Layout>, ties: impl Iterator<Item = (usize, usize)>) -> Self {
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
        let mut graph = Self {
            ties: Adjacency::new(nodes, layout.forms),
            max_degree: 0,
            ties_by_pattern: vec![0; layout.classes.patterns.len()],
            direct_sums: layout.constants.clone(),
            histograms,
            caches,
            custom: layout.custom.clone(),
            layout,
        };
        ties.for_each(|(i, j)| graph.toggle(i, j));
        graph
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

    /// Every tie once, in ascending order.
    pub(crate) fn all_ties(&self) -> impl Iterator<Item = (usize, usize)> {
        let (rows, is_directed) = (self.ties.rows(Relation::Out), self.layout.forms.has(DIRECTED));
        (0..self.layout.node_count())
            .flat_map(|i| rows.members(i).map(move |j| (i, j)))
            .filter(move |(i, j)| is_directed || i < j)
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
        let layout = &*self.layout;
        statistics.copy_from_slice(&self.direct_sums);
        for (pattern, &ties) in layout.classes.patterns.iter().zip(&self.ties_by_pattern) {
            if ties != 0 {
                pattern.iter().for_each(|&(at, value)| statistics[at] += ties as f64 * value);
            }
        }
        for (census, histogram) in layout.censuses.iter().zip(&self.histograms) {
            for (count, &things) in histogram.as_ref()[..=self.max_degree].iter().enumerate() {
                if things != 0 {
                    census
                        .for_each_value(count, |at, value| statistics[at] += things as f64 * value);
                }
            }
        }
        ChangeVector { layout, values: statistics }.finish();
    }

    /// Tells `change` what the tie at `dyad` adds. Without `may_share`, its ends are taken to have no
    /// neighbour in common. Returns whether they may, as far as the model cares.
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
            let surroundings = Surroundings::new(&self.layout, ties, dyad);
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

    /// Adds or removes a tie, and keeps the highest degree exact.
    pub(crate) fn toggle(&mut self, i: usize, j: usize) {
        let was_highest = self.ties.degree(i).max(self.ties.degree(j)) == self.max_degree;
        if self.toggle_loosely(i, j).tied && was_highest {
            self.tighten_max_degree();
        }
    }

    /// Adds or removes a tie, and returns the dyad as it was.
    pub(super) fn toggle_loosely(&mut self, i: usize, j: usize) -> Dyad {
        let dyad = self.dyad(i, j);
        self.flip(self.layout.forms, dyad, true);
        dyad
    }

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
            self.update_direct_sums(dyad, step as f64);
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

    fn update_direct_sums(&mut self, dyad: Dyad, sign: f64) {
        let mut add = |at: usize, value: f64| self.direct_sums[at] += sign * value;
        self.layout.for_each_direct(dyad.i, dyad.j, dyad.returned, &mut add);
        let surroundings = Surroundings::new(&self.layout, &self.ties, dyad);
        for term in &mut self.custom {
            term.for_each(&surroundings, &mut add);
            term.changes.toggle(&surroundings);
        }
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
