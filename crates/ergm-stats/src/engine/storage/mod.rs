//! The forms in which a graph is held, behind one interface.

mod bits;
mod lists;
mod slots;
mod small;

pub(crate) use bits::BitRows;
pub(crate) use lists::SortedLists;
pub(crate) use slots::{Growing, Size, Slots};
pub(crate) use small::{Rows64, Rows256};

/// A set of nodes for each node. Every iteration is in ascending order, so that sums round alike
/// and all forms give the same draws.
pub(crate) trait Rows: Clone + Send + Sync {
    type Size: Size;
    type Counts: PairCounts;
    type Frontier: Frontier<Self>;

    /// Whether the shared partners of untied pairs are cached too. The pairs around a hub number the
    /// square of its degree, so a sparse form counts them when asked.
    const CACHES_EVERY_PAIR: bool = true;

    fn new(nodes: usize) -> Self;

    fn contains(&self, row: usize, node: usize) -> bool;

    /// Adds a node that is absent, or removes one that is present.
    fn flip(&mut self, row: usize, node: usize, add: bool);

    fn members(&self, row: usize) -> impl Iterator<Item = usize>;

    /// The first member from `from` on, or a number beyond all nodes.
    fn next_member(&self, row: usize, from: usize) -> usize;

    /// The members of both this row and a row of `other`.
    fn common<'a>(
        &'a self,
        row: usize,
        other: &'a Self,
        other_row: usize,
    ) -> impl Iterator<Item = usize>;
}

/// The shared-partner cache: a count for each pair of nodes, at first 0. A cache that is used
/// `both_ways` holds unordered pairs.
pub(crate) trait PairCounts: Clone + Send + Sync {
    fn new(nodes: usize) -> Self;

    fn get(&self, both_ways: bool, i: usize, j: usize) -> usize;

    fn set(&mut self, both_ways: bool, i: usize, j: usize, count: usize);
}

/// The nodes that the sweep of one row must still look at. It takes them in ascending order, and
/// `from` is always the first node that it has not passed.
pub(crate) trait Frontier<R>: Clone + Send + Sync {
    fn new(nodes: usize) -> Self;

    fn clear(&mut self);

    /// Adds the members of `row`.
    fn extend(&mut self, rows: &R, row: usize, from: usize);

    /// The first member, or a number beyond all nodes.
    fn first(&self, from: usize) -> usize;

    /// Passes the first member.
    fn pass(&mut self, node: usize);
}
