//! Shared partners in a sparse network, or in rows of a few words.
//!
//! Only those of ties are kept. The pairs around a hub number the square of its degree, so theirs are counted when
//! asked.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::Partners;
use crate::dyad::Dyad;
use crate::engine::adjacency::Adjacency;
use crate::engine::census::{Histogram, Kind, Legs};
use crate::engine::change::Change;
use crate::engine::forms::{DIRECTED, Forms};
use crate::engine::layout::Layout;
use crate::engine::storage::Rows;

/// For each census of shared partners.
#[derive(Clone, Debug)]
pub(crate) struct TieCounts<C>(Vec<(C, Histogram)>);

/// A count for each tie, at first 0. One that is used `both_ways` holds unordered pairs.
pub(crate) trait Counts: Clone + Send + Sync {
    fn new() -> Self;

    fn get(&self, both_ways: bool, i: usize, j: usize) -> usize;

    fn set(&mut self, both_ways: bool, i: usize, j: usize, count: usize);
}

/// The counts that are not 0. It is never iterated, so its order cannot affect a result.
#[derive(Clone, Debug)]
pub(crate) struct CountMap(FxHashMap<u64, u32>);

#[inline(always)]
fn key(both_ways: bool, i: usize, j: usize) -> u64 {
    let (i, j) = if both_ways { (i.min(j), i.max(j)) } else { (i, j) };
    (i as u64) << 32 | j as u64
}

impl Counts for CountMap {
    fn new() -> Self {
        Self(FxHashMap::default())
    }

    #[inline(always)]
    fn get(&self, both_ways: bool, i: usize, j: usize) -> usize {
        self.0.get(&key(both_ways, i, j)).map_or(0, |&count| count as usize)
    }

    #[inline(always)]
    fn set(&mut self, both_ways: bool, i: usize, j: usize, count: usize) {
        if count == 0 {
            self.0.remove(&key(both_ways, i, j));
        } else {
            self.0.insert(key(both_ways, i, j), count as u32);
        }
    }
}

/// For at most `N` nodes, which index it modulo `N` to spare the check.
#[derive(Clone, Debug)]
pub(crate) struct CountMatrix<const N: usize>(Box<[[u8; N]; N]>);

impl<const N: usize> Counts for CountMatrix<N> {
    fn new() -> Self {
        Self(Box::new([[0; N]; N]))
    }

    #[inline(always)]
    fn get(&self, _: bool, i: usize, j: usize) -> usize {
        self.0[i % N][j % N].into()
    }

    #[inline(always)]
    fn set(&mut self, both_ways: bool, i: usize, j: usize, count: usize) {
        self.0[i % N][j % N] = count as u8;
        if both_ways {
            self.0[j % N][i % N] = count as u8;
        }
    }
}

impl<R: Rows, C: Counts> Partners<R> for TieCounts<C> {
    fn new(layout: &Layout) -> Self {
        let own = &layout.censuses[..layout.partner_censuses];
        Self(own.iter().map(|census| (C::new(), census.empty_histogram())).collect())
    }

    fn make_room(&mut self, degree: usize) {
        self.0.iter_mut().for_each(|(_, histogram)| histogram.make_room(degree));
    }

    #[inline(always)]
    fn tell(
        &self,
        layout: &Layout,
        ties: &Adjacency<R>,
        forms: impl Forms,
        (dyad, may_share): (Dyad, bool),
        change: &mut impl Change,
    ) -> bool {
        let (own, both_ways, mut shares) = (usize::from(dyad.tied), !forms.has(DIRECTED), false);
        forms.for_each_partner_census(
            #[inline(always)]
            |census, kind| match kind {
                Kind::Dyadwise(legs) => tell_pairs(layout, ties, legs, dyad, &mut |count| {
                    change.gain(census, count - own, 1.0)
                }),
                Kind::Edgewise(legs) if may_share => {
                    let counts = &self.0[census].0;
                    let shared = ties.for_each_tie_gaining(
                        legs,
                        dyad,
                        #[inline(always)]
                        |i, j| {
                            shares = true;
                            change.gain(census, counts.get(both_ways, i, j) - own, 1.0);
                        },
                    );
                    shares |= shared > 0;
                    change.new_tie(census, shared);
                }
                _ => change.new_tie(census, 0),
            },
        );
        shares
    }

    #[inline(always)]
    fn flip(
        &mut self,
        layout: &Layout,
        ties: &Adjacency<R>,
        forms: impl Forms,
        (dyad, may_share): (Dyad, bool),
    ) {
        let (step, both_ways) = (1 - 2 * isize::from(dyad.tied), !forms.has(DIRECTED));
        forms.for_each_partner_census(
            #[inline(always)]
            |census, kind| {
                let (counts, histogram) = &mut self.0[census];
                match kind {
                    Kind::Dyadwise(legs) => tell_pairs(layout, ties, legs, dyad, &mut |count| {
                        _ = histogram.shift(count, step)
                    }),
                    Kind::Edgewise(legs) if may_share => {
                        let shared = ties.for_each_tie_gaining(
                            legs,
                            dyad,
                            #[inline(always)]
                            |i, j| {
                                counts.set(
                                    both_ways,
                                    i,
                                    j,
                                    histogram.shift(counts.get(both_ways, i, j), step),
                                )
                            },
                        );
                        counts.set(both_ways, dyad.i, dyad.j, shared * usize::from(!dyad.tied));
                        histogram.0[shared] += step as i64;
                    }
                    _ => histogram.0[0] += step as i64,
                }
            },
        );
    }

    #[inline(always)]
    fn of_ties(&self, layout: &Layout, census: usize) -> impl Fn(usize, usize) -> usize {
        let (counts, both_ways) = (&self.0[census].0, !layout.has_arcs());
        move |i, j| counts.get(both_ways, i, j)
    }

    fn things(&self, _: &Layout, census: usize, count: usize) -> i64 {
        self.0[census].1.0[count]
    }
}

/// Visits the present count of each pair to which the tie at `dyad` gives a partner.
///
/// Those pairs have one of its ends in common, so that end's neighbours are marked once for all of them.
#[inline(never)]
fn tell_pairs(
    layout: &Layout,
    ties: &Adjacency<impl Rows>,
    legs: Legs,
    dyad: Dyad,
    visit: &mut dyn FnMut(usize),
) {
    thread_local! {
        /// For each node, and all 0 between uses.
        static MARKS: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
    }
    let Some(paths) = layout.paths.iter().find(|paths| paths.legs == legs) else { return };
    let (first, second) = legs.relations();
    let sides = [(dyad.i, first, dyad.j, second), (dyad.j, second, dyad.i, first)];
    MARKS.with_borrow_mut(|marks| {
        marks.resize(marks.len().max(layout.node_count()), 0);
        for ((end, near, partner, far), gaining) in sides.into_iter().zip(paths.gaining) {
            let Some(gaining) = gaining.filter(|_| legs != Legs::Rtp || dyad.returned) else {
                continue;
            };
            ties.rows(near).members(end).for_each(|node| marks[node] = 1);
            for other in ties.rows(gaining).members(partner).filter(|&other| other != end) {
                visit(ties.rows(far).members(other).map(|node| usize::from(marks[node])).sum());
            }
            ties.rows(near).members(end).for_each(|node| marks[node] = 0);
        }
    });
}
