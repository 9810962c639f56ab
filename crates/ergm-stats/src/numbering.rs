//! The map between the caller's node numbers ("outer") and the engine's ("inner").
//!
//! The engine sorts the nodes so that those with equal covariates are consecutive.

use crate::network::Network;

#[derive(Debug)]
pub(crate) struct Numbering {
    /// The caller's number for each of the engine's nodes.
    pub(crate) outer: Vec<u32>,
    /// The engine's number for each of the caller's nodes.
    pub(crate) inner: Vec<u32>,
    pub(crate) is_directed: bool,
    /// Whether the engine holds the ties with a direction, as it does for a bipartite network too.
    pub(crate) has_arcs: bool,
    /// In a bipartite network, the size of the first mode, whose nodes the engine puts first.
    pub(crate) first_mode: Option<usize>,
}

impl Numbering {
    pub(crate) fn new(network: &Network, outer: Vec<u32>) -> Self {
        let mut inner = vec![0; outer.len()];
        for (position, &node) in outer.iter().enumerate() {
            inner[node as usize] = position as u32;
        }
        Self {
            outer,
            inner,
            is_directed: network.is_directed(),
            has_arcs: network.is_directed() || network.is_bipartite(),
            first_mode: network.mode_sizes().map(|[first, _]| first),
        }
    }

    /// A dyad in the caller's numbering, in the order in which a network stores it.
    #[inline(always)]
    pub(crate) fn outer_dyad(&self, i: usize, j: usize) -> (usize, usize) {
        let (i, j) = (self.outer[i] as usize, self.outer[j] as usize);
        if self.has_arcs { (i, j) } else { (i.min(j), i.max(j)) }
    }
}
