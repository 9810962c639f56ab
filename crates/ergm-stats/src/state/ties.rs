//! Reading a state's ties, as a move of one's own needs to.

use mcmc_core::Stream;

use super::NetworkState;
use crate::dyad::Relation;

impl NetworkState {
    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.layout().node_count()
    }

    /// The ties, in no fixed order. Each is turned as in [`Network::ties`](crate::Network::ties).
    pub fn ties(&self) -> impl ExactSizeIterator<Item = (usize, usize)> {
        self.chain.ties().into_iter().map(|(i, j)| self.layout().numbering.outer_dyad(i, j))
    }

    /// A tie chosen uniformly, or `None` if there is none.
    pub fn random_tie(&self, rng: &mut Stream) -> Option<(usize, usize)> {
        let (i, j) = (self.tie_count() > 0).then(|| self.chain.random_tie(rng))?;
        Some(self.layout().numbering.outer_dyad(i, j))
    }

    /// The ties of a node, in both directions. A node that does not exist has none.
    pub fn degree(&self, node: usize) -> usize {
        self.inner_node(node).map_or(0, |node| self.chain.lookup().degree(node))
    }

    /// The ties that a node sends. Without direction, its degree.
    pub fn out_degree(&self, node: usize) -> usize {
        match self.inner_node(node) {
            Some(inner) if self.layout().numbering.is_directed => {
                self.chain.lookup().out_degree(inner)
            }
            _ => self.degree(node),
        }
    }

    /// The ties that a node receives. Without direction, its degree.
    pub fn in_degree(&self, node: usize) -> usize {
        let sent = if self.layout().numbering.is_directed { self.out_degree(node) } else { 0 };
        self.degree(node) - sent
    }

    /// The nodes that `node` is tied to, or sends a tie to, in no fixed order.
    pub fn neighbours(&self, node: usize) -> impl Iterator<Item = usize> {
        self.related(node, Relation::Out)
    }

    /// The nodes that send a tie to `node`. Without direction, its neighbours.
    pub fn in_neighbours(&self, node: usize) -> impl Iterator<Item = usize> {
        self.related(node, Relation::In)
    }

    fn inner_node(&self, node: usize) -> Option<usize> {
        self.layout().numbering.inner.get(node).map(|&inner| inner as usize)
    }

    fn related(&self, node: usize, relation: Relation) -> impl Iterator<Item = usize> {
        let (numbering, node, mut from) = (&self.layout().numbering, self.inner_node(node), 0);
        // The engine points the ties of a bipartite network at the second mode.
        let relation = match numbering.first_mode {
            _ if numbering.is_directed => relation,
            Some(first) if node >= Some(first) => Relation::In,
            _ => Relation::Out,
        };
        std::iter::from_fn(move || {
            let next = self.chain.lookup().next(relation, node?, from);
            let outer = *numbering.outer.get(next)?;
            from = next + 1;
            Some(outer as usize)
        })
    }
}
