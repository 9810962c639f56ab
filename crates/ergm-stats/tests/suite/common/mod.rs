//! Networks of every kind, with attributes that are functions of a node's number.

pub(crate) mod enumeration;
pub(crate) mod recount;
mod recount_groups;

use ergm_stats::{DyadValues, Error, Mode, Network};

pub(crate) type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Undirected,
    Directed,
    /// Every third node, from the second on, is of the second mode.
    Bipartite,
}

pub(crate) fn team(node: usize) -> usize {
    (node * 5 / 2 + node / 7) % 3
}

pub(crate) fn year(node: usize) -> f64 {
    (node * 3 % 4) as f64
}

/// Different for every node, so that past 64 nodes it is too fine to tabulate.
pub(crate) fn size(node: usize) -> f64 {
    (node as f64).sin()
}

pub(crate) fn is_first(node: usize) -> bool {
    node % 3 != 1
}

/// The dyad attribute `trade`.
pub(crate) fn trade(i: usize, j: usize) -> f64 {
    ((i + 2 * j) % 5) as f64 - 1.0
}

impl Shape {
    /// In the order and the form of `Network::ties`.
    pub(crate) fn dyads(self, nodes: usize) -> Vec<(usize, usize)> {
        let is_dyad = |&(i, j): &(usize, usize)| match self {
            Self::Undirected => i < j,
            Self::Directed => i != j,
            Self::Bipartite => is_first(i) && !is_first(j),
        };
        (0..nodes).flat_map(|i| (0..nodes).map(move |j| (i, j))).filter(is_dyad).collect()
    }

    pub(crate) fn network(
        self,
        nodes: usize,
        ties: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Network, Error> {
        let mode = |node| if is_first(node) { Mode::First } else { Mode::Second };
        let network = match self {
            Self::Undirected => Network::undirected(nodes, ties)?,
            Self::Directed => Network::directed(nodes, ties)?,
            Self::Bipartite => {
                Network::undirected(nodes, ties)?.with_modes((0..nodes).map(mode))?
            }
        };
        let trades = self.dyads(nodes.min(300)).into_iter().map(|(i, j)| (i, j, trade(i, j)));
        network
            .with_attribute(
                "team",
                (0..nodes).map(|node| ["a", "b", "c"][team(node)]).collect::<Vec<_>>(),
            )?
            .with_attribute("year", (0..nodes).map(year).collect::<Vec<_>>())?
            .with_attribute("size", (0..nodes).map(size).collect::<Vec<_>>())?
            .with_dyad_attribute("trade", DyadValues::List(trades.collect()))
    }
}

pub(crate) fn network(
    nodes: usize,
    ties: impl IntoIterator<Item = (usize, usize)>,
) -> Result<Network, Error> {
    Shape::Undirected.network(nodes, ties)
}
