//! Networks in files.

mod edge_list;
mod node_table;
mod ties;

use std::io::{self, Write};

use edge_list::EdgeList;
use ergm_stats::Network;
use node_table::NodeTable;

use crate::output::inert;
use crate::table::Table;
use crate::{Error, Source, Warning};

/// Reads a network from an edge list, and from a node table if there is one.
///
/// The ties are in the columns named like `from` and `to`, or else in the first two. The node table
/// has the ids in its first column and attributes in the others, and sets the order of the nodes.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct NetworkReader {
    nodes: Option<Source>,
    header: Option<bool>,
}

/// A network, and what to know about how it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReadNetwork {
    /// The network.
    pub network: Network,
    /// What the reader dropped, merged or assumed.
    pub warnings: Vec<Warning>,
}

impl NetworkReader {
    /// Takes the nodes and their attributes from this table.
    pub fn nodes(self, nodes: Source) -> Self {
        Self { nodes: Some(nodes), ..self }
    }

    /// Says whether the first row is a header, where the reader cannot tell.
    pub fn header(self, has_header: bool) -> Self {
        Self { header: Some(has_header), ..self }
    }

    /// Reads the network.
    ///
    /// # Errors
    /// If a file is malformed or ambiguous, or a tie names a node that the node table lacks.
    pub fn read(&self, source: &Source) -> Result<ReadNetwork, Error> {
        let table = Table::new(source)?;
        let node_rows = self.nodes.as_ref().map(Table::new).transpose()?;
        let edges = EdgeList::new(&table, self.header, node_rows.as_ref())?;
        let nodes =
            node_rows.as_ref().map(|rows| NodeTable::new(rows, &edges.ends())).transpose()?;
        edges.read(nodes)
    }
}

/// Writes the ties as CSV, with the columns `from` and `to` holding the nodes' labels.
///
/// # Errors
/// If `out` fails.
pub fn write_edge_list(network: &Network, out: impl Write) -> io::Result<()> {
    let mut writer = csv::WriterBuilder::new().comment(Some(b'#')).from_writer(out);
    writer.write_record(["from", "to"])?;
    for (i, j) in network.ties() {
        writer.write_record([
            inert(&network.label(i)).as_bytes(),
            inert(&network.label(j)).as_bytes(),
        ])?;
    }
    writer.flush()
}
