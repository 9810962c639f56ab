//! What every storage provides.

use std::ops::Range;

use super::slots::Size;

/// A set of nodes for each node. Every iteration is in ascending order, so that sums round alike
/// in all forms.
pub(crate) trait Rows: Clone + Send + Sync {
    type Size: Size;
    type Counts: PairCounts;
    type Frontier: Frontier<Self>;

    /// A sparse form caches the shared partners of ties only. The pairs around a hub number the square
    /// of its degree, so it counts theirs when asked.
    const IS_SPARSE: bool = false;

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

    /// The members that two rows have in common, if those can be counted without a loop.
    #[inline(always)]
    fn quick_count(&self, _row: usize, _other_row: usize) -> Option<usize> {
        None
    }

    /// Whether two rows have a member in common.
    #[inline(always)]
    fn meet(&self, row: usize, other_row: usize) -> bool {
        match self.quick_count(row, other_row) {
            Some(count) => count > 0,
            None => self.common(row, self, other_row).next().is_some(),
        }
    }

    /// Whether two rows that meet do so in one member only.
    #[inline(always)]
    fn meet_once(&self, row: usize, other_row: usize) -> bool {
        match self.quick_count(row, other_row) {
            Some(count) => count == 1,
            None => self.common(row, self, other_row).nth(1).is_none(),
        }
    }

    /// Reads these rows, so that they are in the processor's cache.
    fn warm(&self, _rows: impl Iterator<Item = usize> + Clone) {}

    /// Appends `row << 32 | member` for the members of each of these rows: all of them, or only those
    /// that come `later` than the row.
    fn list(&self, rows: Range<usize>, later: bool, pairs: &mut Vec<u64>) {
        for row in rows {
            pairs.extend(
                self.members(row)
                    .filter(|&node| !later || node > row)
                    .map(|node| (row as u64) << 32 | node as u64),
            );
        }
    }

    #[inline(always)]
    fn count_common(&self, row: usize, other: &Self, other_row: usize) -> usize {
        self.common(row, other, other_row).count()
    }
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
