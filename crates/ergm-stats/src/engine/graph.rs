//! A graph that keeps a model's statistics up to date.
//!
//! It keeps integer tallies (the ties of each pattern, a histogram for each census) and exact sums of the
//! other terms, and forms the statistics when asked. So rounding errors do not pile up along a chain.

use std::sync::Arc;

use super::adjacency::Adjacency;
use super::census::{Census, Histogram};
use super::change::{Change, NetChange};
use super::custom::Custom;
use super::exact_sum::ExactSum;
use super::forms::{
    CUSTOM, DEGREE, DIRECT, DIRECTED, Forms, IN_DEGREE, MUTUAL, OUT_DEGREE, PARTNERS, RESTRICTED,
};
use super::layout::Layout;
use super::partners::{Partners, Storage};
use crate::dyad::{Dyad, Lookup, Relation};
use crate::terms::Surroundings;

#[derive(Clone)]
pub(crate) struct Graph<R: Storage> {
    pub(crate) layout: Arc<Layout>,
    pub(crate) ties: Adjacency<R>,
    /// No degree is higher. It is exact except during a sweep.
    max_degree: usize,
    ties_by_pattern: Vec<i64>,
    /// What direct covariates and custom terms add to each statistic. Empty if there are none.
    direct_sums: Vec<ExactSum>,
    /// For each census of degrees.
    histograms: Vec<Histogram>,
    pub(super) partners: R::Partners,
    custom: Vec<Custom>,
}

impl<R: Storage> Graph<R> {
    /// The graph without ties.
    pub(crate) fn new(layout: Arc<Layout>) -> Self {
        let nodes = layout.node_count();
        let of_degrees = &layout.censuses[layout.partner_censuses..];
        let sums = if layout.forms.has(DIRECT | CUSTOM) { layout.names.len() } else { 0 };
        Self {
            ties: Adjacency::new(nodes, layout.forms),
            max_degree: 0,
            ties_by_pattern: vec![0; layout.classes.patterns.len()],
            direct_sums: vec![ExactSum::default(); sums],
            histograms: of_degrees.iter().map(Census::empty_histogram).collect(),
            partners: Partners::new(&layout),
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

    /// Whether the constraints allow the toggle of this dyad, the count of ties aside.
    #[inline(always)]
    pub(crate) fn allows(&self, forms: impl Forms, Dyad { i, j, tied, .. }: Dyad) -> bool {
        let space = &self.layout.space;
        !forms.has(RESTRICTED)
            || (space.is_free(i, j) && space.fits(&self.ties, i, j, if tied { -1 } else { 1 }))
    }

    pub(crate) fn statistics(&self, statistics: &mut [f64]) {
        let things =
            |census: usize, count: usize| match census.checked_sub(self.layout.partner_censuses) {
                Some(own) => self.histograms[own].0[count],
                None => self.partners.things(&self.layout, census, count),
            };
        write_statistics(
            &self.layout,
            &self.direct_sums,
            &self.ties_by_pattern,
            (&things, self.max_degree),
            statistics,
        );
    }

    /// Passes `change` the terms of the tie at `dyad`. Without `may_share`, its ends are taken to have no
    /// neighbour in common. Returns false only if no edgewise term finds one.
    #[inline(always)]
    pub(crate) fn tell(
        &self,
        forms: impl Forms,
        dyad: Dyad,
        may_share: bool,
        change: &mut impl Change,
    ) -> bool {
        let (Dyad { tied, returned, pattern, .. }, ties) = (dyad, &self.ties);
        change.pattern(pattern);
        if forms.has(MUTUAL) && returned {
            change.pattern(self.layout.classes.returned(pattern));
        }
        if forms.has(DIRECT) {
            change.direct(&self.layout, dyad);
        }
        if forms.has(CUSTOM) {
            let surroundings = Surroundings::new(&self.layout.numbering, ties, dyad);
            for term in &self.custom {
                term.for_each(&surroundings, |at, value| change.value(at, value));
            }
        }
        for_each_degree(ties, forms, dyad, |own, degree| {
            change.gain(self.layout.partner_censuses + own, degree - usize::from(tied), 1.0);
        });
        forms.has(PARTNERS)
            && self.partners.tell(&self.layout, ties, forms, (dyad, may_share), change)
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
        for_each_degree(&self.ties, forms, dyad, |own, degree| {
            _ = self.histograms[own].shift(degree, step)
        });
        self.partners.flip(&self.layout, &self.ties, forms, (dyad, may_share));
        self.ties.flip(forms, dyad);
        is_record
    }

    #[cold]
    fn raise_max_degree(&mut self, degree: usize) {
        self.max_degree = degree;
        self.histograms.iter_mut().for_each(|histogram| histogram.make_room(degree));
        self.partners.make_room(degree);
    }
}

#[inline(never)]
fn write_statistics(
    layout: &Layout,
    direct_sums: &[ExactSum],
    ties_by_pattern: &[i64],
    (things, highest): (&dyn Fn(usize, usize) -> i64, usize),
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
        for count in 0..=highest {
            let things = things(index, count);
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

/// Visits the degrees that a toggle changes, each with the place of its census among those of degrees.
#[inline(always)]
fn for_each_degree(
    ties: &Adjacency<impl Storage>,
    forms: impl Forms,
    Dyad { i, j, .. }: Dyad,
    mut visit: impl FnMut(usize, usize),
) {
    let [both, out] = [DEGREE, OUT_DEGREE].map(|form| usize::from(forms.has(form)));
    if forms.has(DEGREE) {
        visit(0, ties.degree(i));
        visit(0, ties.degree(j));
    }
    if forms.has(OUT_DEGREE) {
        visit(both, ties.out_degree(i));
    }
    if forms.has(IN_DEGREE) {
        visit(both + out, ties.in_degree(j));
    }
}
