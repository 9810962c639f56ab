//! Puts the moves of a sweep to the test of a bias potential.

use mcmc_core::model::{Change, Potential};

use super::change::NetChange;
use super::graph::Graph;
use super::layout::Layout;
use super::partners::Storage;
use crate::dyad::Dyad;

/// The potential of one sweep, if it has one.
pub(crate) type Bias<'a> = Option<&'a mut dyn Potential>;

/// The same for a shorter time.
pub(crate) fn reborrow<'a>(bias: &'a mut Bias<'_>) -> Bias<'a> {
    bias.as_mut().map(|potential| &mut **potential as &mut dyn Potential)
}

/// The change of the move that is being tested.
#[derive(Clone, Debug)]
pub(super) struct Veto {
    net: NetChange,
    changes: Vec<(usize, f64)>,
    ties: f64,
}

impl Veto {
    pub(super) fn new(layout: &Layout) -> Self {
        Self { net: NetChange::new(layout), changes: Vec::new(), ties: 0.0 }
    }

    /// Adds the addition or the removal of a tie to the move.
    pub(super) fn note(
        &mut self,
        graph: &Graph<impl Storage>,
        (dyad, may_share): (Dyad, bool),
        is_added: bool,
    ) {
        let sign = if is_added { 1.0 } else { -1.0 };
        self.ties += sign;
        graph.add_change(graph.layout.forms, dyad, may_share, sign, &mut self.net);
    }

    /// Ends the move, and returns its change.
    #[inline(never)]
    pub(super) fn take(&mut self, layout: &Layout) -> Change<'_> {
        self.changes.clear();
        self.net.drain(layout, |at, change| self.changes.push((at, change)));
        Change::new(&self.changes, std::mem::take(&mut self.ties))
    }

    /// Tests the toggle of one dyad.
    #[inline(never)]
    pub(super) fn admits(
        &mut self,
        graph: &Graph<impl Storage>,
        (dyad, may_share): (Dyad, bool),
        potential: &mut dyn Potential,
        uniform: f64,
    ) -> bool {
        self.note(graph, (dyad, may_share), !dyad.tied);
        potential.admits(self.take(&graph.layout), uniform)
    }
}
