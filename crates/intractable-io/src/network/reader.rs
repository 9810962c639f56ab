//! The reader's settings, and the dispatch to the parser of each format.

use super::edge_list::EdgeList;
use super::format::{self, Format};
use super::node_table::NodeTable;
use super::outcome::ReadNetwork;
use super::{adjacency, dl, gml, graphml, pajek};
use crate::table::Table;
use crate::{Error, Source};

/// Reads a network in any [`Format`], which it tells from the content, and a node table if there is one.
///
/// The node table has the ids in its first column and attributes in the others, and sets the order of the
/// nodes. Its attributes join those that the file has itself.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct NetworkReader {
    nodes: Option<Source>,
    header: Option<bool>,
    format: Option<Format>,
    relation: Option<String>,
    is_directed: bool,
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

    /// Picks one of a file's networks or relations, by its name or by its place counted from 1.
    pub fn relation(self, name: impl Into<String>) -> Self {
        Self { relation: Some(name.into()), ..self }
    }

    /// With `true`, ties have a direction. Otherwise they have one if the file says so, or is an asymmetric
    /// matrix.
    pub fn directed(self, is_directed: bool) -> Self {
        Self { is_directed, ..self }
    }

    /// Reads the network.
    ///
    /// # Errors
    /// If a file is malformed, ambiguous or past the [`limits`](crate::limits), or a tie names a node that
    /// the node table lacks.
    pub fn read(&self, source: &Source) -> Result<ReadNetwork, Error> {
        if let (None, Some(name)) = (self.format, format::foreign(source)) {
            let problem = format!("this is {name}, which is not read; save the network as GraphML");
            return Err(source.fail(None, problem));
        }
        let node_rows = self.nodes.as_ref().map(Table::new).transpose()?;
        let read = match self.format.or_else(|| Format::announced(source)) {
            Some(Format::Pajek) => pajek::read,
            Some(Format::GraphMl) => graphml::read,
            Some(Format::Gml) => gml::read,
            Some(Format::Dl) => dl::read,
            _ => return self.read_table(&Table::new(source)?, node_rows.as_ref()),
        };
        let (graph, relation) = read(source, self.relation.as_deref())?;
        graph.finish(source, relation, node_rows.as_ref(), self.is_directed)
    }

    fn read_table(
        &self,
        table: &Table<'_>,
        node_rows: Option<&Table<'_>>,
    ) -> Result<ReadNetwork, Error> {
        if self.relation.is_some() {
            return Err(table
                .source
                .fail(None, "a table holds one relation; leave out --relation"));
        }
        let is_list = self
            .format
            .map_or_else(|| EdgeList::names_its_ends(table), |format| format == Format::EdgeList);
        if !is_list && let Some((matrix, format)) = adjacency::find(table, self.format)? {
            let (graph, relation) = adjacency::read(matrix, format)?;
            return graph.finish(table.source, relation, node_rows, self.is_directed);
        }
        let edges = EdgeList::new(table, self.header, node_rows)?;
        if !is_list {
            edges.check_shape()?;
        }
        let nodes = node_rows.map(|rows| NodeTable::new(rows, &edges.ends())).transpose()?;
        edges.read(nodes, self.is_directed)
    }
}
