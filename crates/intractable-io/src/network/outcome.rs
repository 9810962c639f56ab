//! What reading a network gives.

use std::fmt;

use ergm_stats::Network;
use ergm_stats::multi::Networks;
use ergm_stats::valued::ValuedNetwork;

use super::format::Format;
use crate::Warning;
use crate::warning::{counted, quoted};

/// A network, and what to know about how it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReadNetwork {
    /// The network.
    pub network: Network,
    /// What the file was taken for.
    pub read_as: ReadAs,
    /// What the reader dropped, merged or assumed.
    pub warnings: Vec<Warning>,
}

/// A network of counts, and what to know about how it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReadValued {
    /// The network.
    pub network: ValuedNetwork,
    /// What the file was taken for. Its ties are the counts that are not 0.
    pub read_as: ReadAs,
    /// What the reader dropped, merged or assumed.
    pub warnings: Vec<Warning>,
}

/// A series or a sample of networks, and what to know about how it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReadNetworks {
    /// The networks, named by their values in the column that tells them apart.
    pub networks: Networks,
    /// Each label once, in the order of the node table, without ties or attributes. A [`DyadValuesReader`](crate::DyadValuesReader) reads
    /// on these what [`with_dyad_attribute`](Self::with_dyad_attribute) takes.
    pub nodes: Network,
    /// What the file was taken for. Its ties are those of all the networks.
    pub read_as: ReadAs,
    /// What the reader dropped, merged or assumed.
    pub warnings: Vec<Warning>,
}

/// How a file was read. It displays as one line: "an edge list of 34 nodes and 78 undirected ties, from `from`, `to`".
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadAs {
    /// The file's format.
    pub format: Format,
    /// Whether the ties have a direction.
    pub directed: bool,
    /// The number of nodes.
    pub nodes: usize,
    /// The number of nodes in each mode, if there are two.
    pub modes: Option<[usize; 2]>,
    /// The number of ties.
    pub ties: usize,
    /// The columns, or the attributes of the ties, that were used. Those without a name are `V1`, `V2` and so on.
    pub columns: Vec<String>,
}

impl ReadAs {
    /// Describes a `network` that came from these `columns` of a file.
    pub fn new(format: Format, columns: Vec<String>, network: &Network) -> Self {
        Self {
            format,
            directed: network.is_directed(),
            nodes: network.node_count(),
            modes: network.mode_sizes(),
            ties: network.tie_count(),
            columns,
        }
    }
}

impl fmt::Display for ReadAs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let nodes = match self.modes {
            Some([first, second]) => format!("{first} + {second} nodes in two modes"),
            None => counted(self.nodes, "node"),
        };
        let ties =
            counted(self.ties, if self.directed { "directed tie" } else { "undirected tie" });
        write!(f, "{} of {nodes} and {ties}", self.format.in_words())?;
        match self.columns.is_empty() {
            true => Ok(()),
            false => write!(f, ", from {}", crate::error::printable(&quoted(&self.columns))),
        }
    }
}
