//! Networks in files.

mod adjacency;
mod dyad_values;
mod edge_list;
mod matrix;
mod node_table;
mod ties;

use std::io::{self, Write};

pub use dyad_values::read_dyad_values;
use edge_list::EdgeList;
use ergm_stats::Network;
use node_table::NodeTable;

use crate::output::inert;
use crate::table::Table;
use crate::{Error, Source, Warning};

/// How a file holds a network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A row for each tie, in the columns named like `from` and `to`, or else in the first two.
    EdgeList,
    /// An adjacency matrix, with or without labels. `NA` is a missing dyad.
    Matrix,
    /// A matrix with a row for each node of the first mode and a column for each of the second.
    TwoMode,
}

/// Reads a network in any [`Format`], which it tells from the content, and a node table if there is one.
///
/// The node table has the ids in its first column and attributes in the others, and sets the order of the
/// nodes.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct NetworkReader {
    nodes: Option<Source>,
    header: Option<bool>,
    format: Option<Format>,
    is_directed: bool,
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

    /// Says what the format is, where the reader cannot tell.
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// With `true`, ties have a direction. Otherwise only those of an asymmetric matrix have.
    pub fn directed(self, is_directed: bool) -> Self {
        Self { is_directed, ..self }
    }

    /// Reads the network.
    ///
    /// # Errors
    /// If a file is malformed or ambiguous, or a tie names a node that the node table lacks.
    pub fn read(&self, source: &Source) -> Result<ReadNetwork, Error> {
        let table = Table::new(source)?;
        let node_rows = self.nodes.as_ref().map(Table::new).transpose()?;
        let is_list = self
            .format
            .map_or_else(|| EdgeList::names_its_ends(&table), |format| format == Format::EdgeList);
        if !is_list && let Some((matrix, format)) = adjacency::find(&table, self.format)? {
            return adjacency::read(matrix, format, node_rows.as_ref(), self.is_directed);
        }
        let edges = EdgeList::new(&table, self.header, node_rows.as_ref())?;
        let nodes =
            node_rows.as_ref().map(|rows| NodeTable::new(rows, &edges.ends())).transpose()?;
        edges.read(nodes, self.is_directed)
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
