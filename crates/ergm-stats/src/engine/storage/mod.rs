//! The two forms in which a graph is held, behind one interface.

mod bits;
mod lists;

pub(crate) use bits::BitRows;
pub(crate) use lists::SortedLists;

/// Sets of nodes, one a row. Every iteration is in ascending order, so that sums round alike and
/// both forms give the same draws.
pub(crate) trait Rows: Clone + Send + Sync {
    type Counts: PairCounts;
    type Frontier: Frontier<Self>;

    fn new(rows: usize, nodes: usize) -> Self;

    fn contains(&self, row: usize, node: usize) -> bool;

    /// Adds a node that is absent, or removes one that is present.
    fn flip(&mut self, row: usize, node: usize, add: bool);

    fn for_each(&self, row: usize, visit: impl FnMut(usize));

    fn for_each_common(&self, a: usize, b: usize, visit: impl FnMut(usize));
}

/// The shared-partner cache: a count for each unordered pair of nodes, at first 0.
pub(crate) trait PairCounts: Clone + Send + Sync {
    fn new(nodes: usize) -> Self;

    fn get(&self, i: usize, j: usize) -> usize;

    fn set(&mut self, i: usize, j: usize, count: usize);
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
