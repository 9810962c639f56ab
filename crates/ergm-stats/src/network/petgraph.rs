//! Networks as the graphs of `petgraph`.

use petgraph::EdgeType;
use petgraph::graph::{Graph, IndexType, NodeIndex};
use petgraph::visit::EdgeRef;

use super::Network;
use crate::Error;

impl Network {
    /// The network of a graph, directed if that is. Nodes keep their indices, parallel edges count
    /// once, and weights are not read.
    ///
    /// # Errors
    /// If the graph has a loop, or too many nodes.
    pub fn from_petgraph<N, E, Ty: EdgeType, Ix: IndexType>(
        graph: &Graph<N, E, Ty, Ix>,
    ) -> Result<Self, Error> {
        let ties =
            graph.edge_references().map(|edge| (edge.source().index(), edge.target().index()));
        Self::without_ties(graph.node_count(), graph.is_directed())?.with_ties(ties)
    }

    /// The graph with the nodes' labels as its node weights, and an edge for each of the
    /// [`ties`](Self::ties). Missing dyads have no edge.
    ///
    /// In a directed graph, a tie without direction is an edge each way. In an undirected graph, two nodes have
    /// one edge if either sends a tie to the other.
    pub fn to_petgraph<Ty: EdgeType>(&self) -> Graph<String, (), Ty> {
        let mut graph = Graph::with_capacity(self.node_count(), self.tie_count());
        (0..self.node_count()).for_each(|node| _ = graph.add_node(self.label(node).into()));
        let mut add = |i, j| _ = graph.add_edge(NodeIndex::new(i), NodeIndex::new(j), ());
        for (i, j) in self.ties() {
            match (self.is_directed(), Ty::is_directed()) {
                (false, true) => [(i, j), (j, i)].into_iter().for_each(|(i, j)| add(i, j)),
                (true, false) if i > j && self.has_tie(j, i) => {}
                _ => add(i, j),
            }
        }
        graph
    }
}
