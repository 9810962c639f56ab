//! The count of every dyad.

use crate::Network;

/// The counts of a network, as a square matrix with 0 for the pairs that are no dyad. Without direction it is symmetric.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counts {
    nodes: usize,
    rows: Vec<u32>,
    /// Empty without direction.
    columns: Vec<u32>,
}

impl Counts {
    pub(super) fn zeros(network: &Network) -> Self {
        let nodes = network.node_count();
        Self {
            nodes,
            rows: vec![0; nodes * nodes],
            columns: vec![0; if network.is_directed() { nodes * nodes } else { 0 }],
        }
    }

    /// The number of nodes.
    #[inline]
    pub fn node_count(&self) -> usize {
        self.nodes
    }

    /// The count from `i` to `j`, or between them. A number that is no node has 0.
    #[inline]
    pub fn get(&self, i: usize, j: usize) -> u32 {
        self.sent(i).get(j).copied().unwrap_or(0)
    }

    /// The count from `node` to each node.
    #[inline]
    pub fn sent(&self, node: usize) -> &[u32] {
        self.line(&self.rows, node)
    }

    /// The count from each node to `node`.
    #[inline]
    pub fn received(&self, node: usize) -> &[u32] {
        self.line(if self.columns.is_empty() { &self.rows } else { &self.columns }, node)
    }

    #[inline]
    fn line<'a>(&self, all: &'a [u32], node: usize) -> &'a [u32] {
        if node < self.nodes { &all[node * self.nodes..][..self.nodes] } else { &[] }
    }

    #[inline]
    pub(super) fn set(&mut self, i: usize, j: usize, count: u32) {
        self.rows[i * self.nodes + j] = count;
        let mirror = if self.columns.is_empty() { &mut self.rows } else { &mut self.columns };
        mirror[j * self.nodes + i] = count;
    }
}
