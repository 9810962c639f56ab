//! Statistics of any form, which compute their own change.

use std::fmt;
use std::ops::{Deref, DerefMut};

use crate::dyad::{Dyad, Lookup, Relation};
use crate::numbering::Numbering;

/// Statistics that are neither a [`DyadCovariate`](super::DyadCovariate) nor a sum over a
/// [`Count`](super::Count). Each chain has its own copy, which may keep a cache.
///
/// The value given to [`Definition::changes`](super::Definition::changes) stands for the empty network.
/// [`check_term`](crate::testing::check_term) compares it with a recount, and the example `custom_term`
/// shows one with a cache.
pub trait ChangeStatistics: fmt::Debug + Send + Sync {
    /// Calls `add(statistic, value)` for the statistics with the tie at `dyad`, less those without it.
    /// Zeros can be left out.
    fn change(&self, dyad: &Surroundings<'_>, add: &mut dyn FnMut(usize, f64));

    /// The same for the statistics of the empty network, which are 0 by default.
    fn empty(&self, add: &mut dyn FnMut(usize, f64)) {
        let _ = add;
    }

    /// Brings a cache up to date: the tie at `dyad` is about to be added, or removed if it
    /// [is tied](Surroundings::is_tied).
    fn toggle(&mut self, dyad: &Surroundings<'_>) {
        let _ = dyad;
    }

    /// At least the largest `coefficients · change` at a dyad whose ends have no tie either way and no
    /// neighbour in common, in a network in which no node has more than `highest_degree` ties. A sweep
    /// skips more dyads the tighter this is. The default skips none, so that a sweep is quadratic.
    fn upper_bound(&self, coefficients: &[f64], highest_degree: usize) -> f64 {
        let _ = (coefficients, highest_degree);
        f64::INFINITY
    }
}

/// A dyad, and the network around it *without that dyad's tie*.
///
/// A number that is no node has no ties.
#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    numbering: &'a Numbering,
    ties: &'a dyn Lookup,
    dyad: Dyad,
}

impl<'a> Surroundings<'a> {
    pub(crate) fn new(numbering: &'a Numbering, ties: &'a dyn Lookup, dyad: Dyad) -> Self {
        Self { numbering, ties, dyad }
    }

    /// The dyad's nodes, in the order of [`Network::ties`](crate::Network::ties).
    pub fn ends(&self) -> (usize, usize) {
        self.numbering.outer_dyad(self.dyad.i, self.dyad.j)
    }

    /// Whether the dyad is tied now. The other methods hide that tie, but a cache counts it.
    pub fn is_tied(&self) -> bool {
        self.dyad.tied
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.numbering.outer.len()
    }

    /// Whether there is a tie from `i` to `j`, or between them.
    pub fn has_tie(&self, i: usize, j: usize) -> bool {
        let (Some(i), Some(j)) = (self.inner(i), self.inner(j)) else { return false };
        let relation = self.relation(i, Relation::Out);
        !self.is_hidden(relation, i, j) && self.ties.contains(relation, i, j)
    }

    /// A node's ties, in either direction.
    pub fn degree(&self, node: usize) -> usize {
        let is_end = |node| self.dyad.tied && (node == self.dyad.i || node == self.dyad.j);
        self.inner(node).map_or(0, |node| self.ties.degree(node) - usize::from(is_end(node)))
    }

    /// A node's ties to others. Without direction, that is all its ties.
    pub fn out_degree(&self, node: usize) -> usize {
        match self.inner(node).filter(|_| self.numbering.is_directed) {
            Some(node) => {
                self.ties.out_degree(node) - usize::from(self.dyad.tied && node == self.dyad.i)
            }
            None => self.degree(node),
        }
    }

    /// A node's ties from others. Without direction, that is all its ties.
    pub fn in_degree(&self, node: usize) -> usize {
        self.degree(node) - if self.numbering.is_directed { self.out_degree(node) } else { 0 }
    }

    /// The nodes to which `node` has a tie, in no stated order.
    pub fn neighbours(&self, node: usize) -> impl Iterator<Item = usize> + use<'a> {
        self.related(node, Relation::Out)
    }

    /// The nodes that have a tie to `node`. Without direction, those are its neighbours.
    pub fn in_neighbours(&self, node: usize) -> impl Iterator<Item = usize> + use<'a> {
        self.related(node, Relation::In)
    }

    fn inner(&self, node: usize) -> Option<usize> {
        self.numbering.inner.get(node).map(|&node| node as usize)
    }

    /// Where the engine keeps the ties that the caller thinks of as `wanted`.
    fn relation(&self, node: usize, wanted: Relation) -> Relation {
        match self.numbering.first_mode {
            Some(first) if node >= first => Relation::In,
            None if self.numbering.has_arcs => wanted,
            _ => Relation::Out,
        }
    }

    fn is_hidden(&self, relation: Relation, node: usize, other: usize) -> bool {
        let (own, Dyad { i, j, .. }) = ((node, other), self.dyad);
        (own == (i, j) && relation == Relation::Out)
            || (own == (j, i) && (relation == Relation::In || !self.numbering.has_arcs))
    }

    fn related(self, node: usize, wanted: Relation) -> impl Iterator<Item = usize> + use<'a> {
        self.inner(node).into_iter().flat_map(move |node| {
            let relation = self.relation(node, wanted);
            let next = move |from| {
                Some(self.ties.next(relation, node, from)).filter(|&to| to < usize::MAX)
            };
            std::iter::successors(next(0), move |&last| next(last + 1))
                .filter(move |&other| !self.is_hidden(relation, node, other))
                .map(move |other| self.numbering.outer[other] as usize)
        })
    }
}

impl fmt::Debug for Surroundings<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Surroundings").field("ends", &self.ends()).finish_non_exhaustive()
    }
}

/// Any [`ChangeStatistics`] that can be cloned.
#[derive(Debug)]
pub(crate) struct BoxedChanges(Box<dyn Cloneable>);

trait Cloneable: ChangeStatistics {
    fn boxed(&self) -> BoxedChanges;
}

impl<T: ChangeStatistics + Clone + 'static> Cloneable for T {
    fn boxed(&self) -> BoxedChanges {
        BoxedChanges::new(self.clone())
    }
}

impl BoxedChanges {
    pub(crate) fn new(changes: impl ChangeStatistics + Clone + 'static) -> Self {
        Self(Box::new(changes))
    }
}

impl Clone for BoxedChanges {
    fn clone(&self) -> Self {
        self.0.boxed()
    }
}

impl Deref for BoxedChanges {
    type Target = dyn ChangeStatistics;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}

impl DerefMut for BoxedChanges {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut *self.0
    }
}
