//! What every storage provides.

use std::ops::Range;

/// A set of nodes for each node. Every iteration is in ascending order, so that sums round alike
/// in all forms.
pub(crate) trait Rows: Clone + Send + Sync {
    type Frontier: Frontier<Self>;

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

    #[inline(always)]
    fn count_common(&self, row: usize, other: &Self, other_row: usize) -> usize {
        self.common(row, other, other_row).count()
    }
}

/// Rows whose members are walked faster than their bits are combined.
pub(crate) trait ListedRows: Rows {
    /// Adds the members of `row` from `from` on to a frontier, and visits them.
    fn reach(
        &self,
        frontier: &mut Self::Frontier,
        row: usize,
        from: usize,
        visit: impl FnMut(usize),
    );
}

/// The nodes that the sweep of one row must still look at. It takes them in ascending order, and
/// `from` is always the first node that it has not passed.
pub(crate) trait Frontier<R>: Clone + Send + Sync {
    fn new(nodes: usize) -> Self;

    fn clear(&mut self);

    fn fill(&mut self, nodes: Range<usize>);

    /// Adds the members of `row`.
    fn extend(&mut self, rows: &R, row: usize, from: usize);

    /// The first member, or a number beyond all nodes.
    fn first(&self, from: usize) -> usize;

    /// Passes the first member.
    fn pass(&mut self, node: usize);
}
