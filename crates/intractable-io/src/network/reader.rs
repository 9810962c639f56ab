//! The public reader, and the dispatch to the parser of each format.

use ergm_stats::valued::Reference;

use super::format::Format;
use super::graph::Graph;
use super::outcome::{ReadNetwork, ReadNetworks, ReadValued};
use super::relation::Relation;
use super::settings::Settings;
use super::several::{self, Several};
use super::{
    adjacency, counts, dl, edge_list, gexf, gml, graphml, konect, matrix_market, neighbours,
    node_link, pajek, sif, sniff,
};
use crate::table::Table;
use crate::{Error, Source};

/// Reads a network in any [`Format`], which it tells from the content, and a node table if there is one.
///
/// Every cell is used, or a warning says that it was not. Where two readings fit, the error names the setting that
/// settles it, by its option in the command: `--columns` is [`columns`](Self::columns), and so on.
///
/// The node table has the ids in its first column and attributes in the others, and sets the order of the
/// nodes. Its attributes join those that the file has itself.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct NetworkReader {
    settings: Settings,
}

impl NetworkReader {
    /// Takes the nodes and their attributes from this table.
    pub fn nodes(mut self, nodes: Source) -> Self {
        self.settings.nodes = Some(nodes);
        self
    }

    /// With `true`, the node table's rows are the file's nodes in their order, whatever their labels.
    pub fn by_order(mut self, is_by_order: bool) -> Self {
        self.settings.by_order = is_by_order;
        self
    }

    /// Says whether the first row is a header, where the reader cannot tell.
    pub fn header(mut self, has_header: bool) -> Self {
        self.settings.header = Some(has_header);
        self
    }

    /// Says what the format is, where the reader cannot tell.
    pub fn format(mut self, format: Format) -> Self {
        self.settings.format = Some(format);
        self
    }

    /// Picks one of a file's networks or relations, by its name or by its place counted from 1. In an edge list
    /// that is a column of ties, or a value in a column that says which relation a row belongs to.
    pub fn relation(mut self, name: impl Into<String>) -> Self {
        self.settings.relation = Some(name.into());
        self
    }

    /// Picks columns by their names, or by their places counted from 1: the two ends of an edge list and perhaps its
    /// weight, or a node and those that it names in a list of neighbours.
    ///
    /// In GraphML, GML, GEXF and JSON they are `source`, `target` and perhaps the attribute that holds the weight.
    pub fn columns<S: Into<String>>(mut self, columns: impl IntoIterator<Item = S>) -> Self {
        self.settings.columns = columns.into_iter().map(Into::into).collect();
        self
    }

    /// Names the column, or the attribute of the ties, that holds their values. A format that has one value for a tie,
    /// as a matrix has, needs no name and takes any.
    pub fn response(mut self, name: impl Into<String>) -> Self {
        self.settings.response = Some(name.into());
        self
    }

    /// Takes these values for a dyad that was not observed. In a list of neighbours they name nobody.
    pub fn missing(mut self, codes: impl IntoIterator<Item = f64>) -> Self {
        self.settings.missing = codes.into_iter().collect();
        self
    }

    /// With `true`, ties have a direction. Otherwise they have one if the file says so, or is an asymmetric
    /// matrix.
    pub fn directed(self, is_directed: bool) -> Self {
        self.insist(true, is_directed)
    }

    /// With `true`, ties have no direction, whatever the file says: a tie either way ties the pair. Of this and
    /// [`directed`](Self::directed), the last to be set holds.
    pub fn undirected(self, is_undirected: bool) -> Self {
        self.insist(false, is_undirected)
    }

    fn insist(mut self, on_direction: bool, does: bool) -> Self {
        let directed = &mut self.settings.directed;
        *directed =
            if does { Some(on_direction) } else { directed.filter(|&own| own != on_direction) };
        self
    }

    /// Reads the network.
    ///
    /// # Errors
    /// If a file is malformed, ambiguous or past the [`limits`](crate::limits), or a tie names a node that
    /// the node table lacks.
    pub fn read(&self, source: &Source) -> Result<ReadNetwork, Error> {
        Ok(self.read_with_ties(source)?.0)
    }

    /// Reads a network whose ties have counts, which `reference` must allow. A dyad that is not listed has 0, and one
    /// whose value is `NA` is missing.
    ///
    /// # Errors
    /// As [`read`](Self::read), or if the file has no values, a value is no such count, or a dyad has two.
    pub fn read_valued(&self, source: &Source, reference: Reference) -> Result<ReadValued, Error> {
        let reader = Self { settings: Settings { is_valued: true, ..self.settings.clone() } };
        let (read, relation) = reader.read_with_ties(source)?;
        counts::read(source, read, &relation, reference)
    }

    /// Reads the waves of one network from an edge list, in the ascending order of its `column`.
    ///
    /// Every node is in every wave, unless the node table has that column too. It then has a row for each node in each
    /// wave where it is present, with its attributes there.
    ///
    /// # Errors
    /// As [`read`](Self::read), or if the column is lacking, there is a single wave, or a tie has a node that is absent.
    pub fn read_series(&self, source: &Source, column: &str) -> Result<ReadNetworks, Error> {
        self.read_several(source, column, Several::Series)
    }

    /// Reads independent networks, each of the nodes that share a value in this `column` of the node table.
    ///
    /// An edge list may have the column too. An id may then recur in several networks, and the node table is optional.
    ///
    /// # Errors
    /// As [`read`](Self::read), or if the column is lacking, or a tie joins two networks.
    pub fn read_sample(&self, source: &Source, column: &str) -> Result<ReadNetworks, Error> {
        self.read_several(source, column, Several::Sample)
    }

    fn read_several(
        &self,
        source: &Source,
        column: &str,
        kind: Several,
    ) -> Result<ReadNetworks, Error> {
        let reader =
            Self { settings: Settings { key: Some(column.into()), ..self.settings.clone() } };
        let node_rows = self.settings.nodes.as_ref().map(Table::new).transpose()?;
        let (format, parsed) = reader.parse_checked(source, node_rows.as_ref())?;
        let file = several::File {
            source,
            format,
            node_rows: node_rows.as_ref(),
            settings: &reader.settings,
            column,
        };
        file.read(parsed, kind)
    }

    fn read_with_ties(&self, source: &Source) -> Result<(ReadNetwork, Relation), Error> {
        let settings = &self.settings;
        let node_rows = settings.nodes.as_ref().map(Table::new).transpose()?;
        let (format, (graph, relation)) = self.parse_checked(source, node_rows.as_ref())?;
        graph
            .gather(source, relation, node_rows.as_ref(), settings)?
            .finish((source, format), settings)
    }

    /// Refuses the settings that do not suit the format.
    fn parse_checked(
        &self,
        source: &Source,
        node_rows: Option<&Table<'_>>,
    ) -> Result<(Format, (Graph, Relation)), Error> {
        let settings = &self.settings;
        if let (None, Some(name)) = (settings.format, sniff::foreign(source)) {
            let problem = format!("this is {name}, which is not read; save the network as GraphML");
            return Err(source.fail(None, problem));
        }
        let (format, parsed) = self.parse(source, node_rows)?;
        let has_columns = !matches!(
            format,
            Format::Matrix
                | Format::TwoMode
                | Format::MatrixMarket
                | Format::Pajek
                | Format::Dl
                | Format::Sif
        );
        let has_relations = matches!(
            format,
            Format::EdgeList
                | Format::Pajek
                | Format::Dl
                | Format::GraphMl
                | Format::Gml
                | Format::Sif
        );
        let problem = match () {
            () if !has_columns && !settings.columns.is_empty() => {
                format!("--columns does not apply to {}", format.in_words())
            }
            () if !has_relations && settings.relation.is_some() => {
                format!("{} holds one relation; leave out --relation", format.in_words())
            }
            () if settings.by_order && node_rows.is_none() => {
                "--by-order needs a node table (--nodes)".into()
            }
            () if format != Format::Neighbours && settings.missing.contains(&0.0) => {
                "0 stands for no tie, so it cannot be a code for --missing".into()
            }
            () => return Ok((format, parsed)),
        };
        Err(source.fail(None, problem))
    }

    fn parse(
        &self,
        source: &Source,
        node_rows: Option<&Table<'_>>,
    ) -> Result<(Format, (Graph, Relation)), Error> {
        let settings = &self.settings;
        let is_sif = source.has_extension("sif") && settings.columns.is_empty();
        let format =
            settings.format.or_else(|| sniff::announced(source)).or(is_sif.then_some(Format::Sif));
        let (format, parse): (_, fn(&Source, &Settings) -> _) = match format {
            Some(Format::TwoMode) if matrix_market::is_announced(source) => {
                (Format::MatrixMarket, matrix_market::read)
            }
            Some(own @ Format::MatrixMarket) => (own, matrix_market::read),
            Some(own @ Format::Pajek) => (own, pajek::read),
            Some(own @ Format::GraphMl) => (own, graphml::read),
            Some(own @ Format::Gml) => (own, gml::read),
            Some(own @ Format::Dl) => (own, dl::read),
            Some(own @ Format::Neighbours) => (own, neighbours::read),
            Some(own @ Format::Konect) => (own, konect::read),
            Some(own @ Format::Sif) => (own, sif::read),
            Some(own @ Format::Gexf) => (own, gexf::read),
            Some(own @ Format::NodeLink) => (own, node_link::read),
            Some(Format::EdgeList | Format::Matrix | Format::TwoMode) | None => {
                return self.parse_table(&Table::new(source)?, node_rows);
            }
        };
        Ok((format, parse(source, settings)?))
    }

    /// Only a list has named columns.
    fn is_key_or_response_in(&self, table: &Table<'_>) -> bool {
        let mut names = self.settings.key.iter().chain(&self.settings.response);
        let top = table.rows(table.title_rows()).next();
        names.any(|name| {
            name.parse::<f64>().is_err()
                && top.is_some_and(|row| row.cells().any(|cell| cell == name))
        })
    }

    fn parse_table(
        &self,
        table: &Table<'_>,
        node_rows: Option<&Table<'_>>,
    ) -> Result<(Format, (Graph, Relation)), Error> {
        let settings = &self.settings;
        let is_list = match settings.format {
            Some(format) => format == Format::EdgeList,
            None => {
                !settings.columns.is_empty()
                    || self.is_key_or_response_in(table)
                    || edge_list::is_announced(table)
            }
        };
        match if is_list { None } else { adjacency::find(table, settings)? } {
            Some((matrix, format)) => Ok((format, adjacency::read(matrix, format)?)),
            None => Ok((Format::EdgeList, edge_list::read(table, node_rows, settings)?)),
        }
    }
}
