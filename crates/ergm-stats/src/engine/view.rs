//! A graph in any storage, so that code outside the inner loops is compiled once.

use std::sync::Arc;

use super::change::NetChange;
use super::layout::Layout;
use crate::dyad::{Dyad, Lookup};

pub(crate) trait View {
    fn layout(&self) -> &Arc<Layout>;

    fn lookup(&self) -> &dyn Lookup;

    fn tie_count(&self) -> usize;

    fn max_degree(&self) -> usize;

    fn has_tie(&self, i: usize, j: usize) -> bool;

    fn dyad(&self, i: usize, j: usize) -> Dyad;

    /// Whether the constraints allow a toggle, the count of ties aside.
    fn allows(&self, i: usize, j: usize) -> bool;

    /// Every tie once, in ascending order.
    fn ties(&self) -> Vec<(usize, usize)>;

    fn statistics(&self, statistics: &mut [f64]);

    /// Adds the change statistics of a dyad. Without `may_share`, its ends are taken to have no neighbour in
    /// common.
    fn add_change(&self, dyad: Dyad, may_share: bool, net: &mut NetChange);

    /// Whether a dyad is [related](super::related).
    fn is_related(&self, i: usize, j: usize) -> bool;

    /// Visits the related dyads in ascending order, and perhaps a node with itself.
    fn for_each_related(&self, visit: &mut dyn FnMut(usize, usize));
}
