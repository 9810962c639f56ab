//! The counts of shared partners, in the form that suits each storage.

mod cache;
mod table;

use super::adjacency::Adjacency;
use super::change::Change;
use super::forms::Forms;
use super::layout::Layout;
use super::storage::{BitRows, Rows, SortedLists, WordRows};
use crate::dyad::Dyad;

/// Rows, with their way of counting shared partners.
pub(crate) trait Storage: Rows {
    type Partners: Partners<Self>;
}

impl Storage for BitRows {
    type Partners = table::PathTables;
}

impl Storage for SortedLists {
    type Partners = cache::TieCounts<cache::CountMap>;
}

impl<const W: usize, const N: usize> Storage for WordRows<W, N> {
    type Partners = cache::TieCounts<cache::CountMatrix<N>>;
}

/// The edgewise and dyadwise censuses of one graph. Without `may_share`, the ends of a dyad are taken to have no
/// neighbour in common.
pub(crate) trait Partners<R: Rows>: Clone + Send + Sync {
    /// For the graph without ties.
    fn new(layout: &Layout) -> Self;

    /// Makes room for every count that this degree allows.
    fn make_room(&mut self, degree: usize);

    /// Passes `change` the terms of the tie at `dyad`. Returns false only if no edgewise term finds a neighbour
    /// that its ends have in common.
    fn tell(
        &self,
        layout: &Layout,
        ties: &Adjacency<R>,
        forms: impl Forms,
        dyad: (Dyad, bool),
        change: &mut impl Change,
    ) -> bool;

    /// Counts the toggle that `ties` are about to undergo.
    fn flip(&mut self, layout: &Layout, ties: &Adjacency<R>, forms: impl Forms, dyad: (Dyad, bool));

    /// The partners of a tie in an edgewise census, from its tail and its head.
    fn of_ties(&self, layout: &Layout, census: usize) -> impl Fn(usize, usize) -> usize;

    /// The ties or pairs that have this count, for which there must be room.
    fn things(&self, layout: &Layout, census: usize, count: usize) -> i64;
}
