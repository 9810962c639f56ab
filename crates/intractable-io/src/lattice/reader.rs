//! The reader's settings, and the choice among the layouts of a lattice file.

use super::data::Lattice;
use super::{esri, graph, grid, sites};
use crate::table::Table;
use crate::{Error, NetworkReader, Source};

/// Reads a grid of values, a table with the columns `row` and `col`, or an ESRI ASCII grid.
///
/// A grid may have a header and row names. Cells that a table leaves out, or that an ESRI grid marks as having no
/// data, are outside the map.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct LatticeReader {
    response: Option<String>,
    covariates: Vec<String>,
    header: Option<bool>,
}

impl LatticeReader {
    /// Names a table's column of values. It can be left out if there is only one.
    pub fn response(self, column: impl Into<String>) -> Self {
        Self { response: Some(column.into()), ..self }
    }

    /// Also reads this column of a table.
    pub fn covariate(mut self, column: impl Into<String>) -> Self {
        self.covariates.push(column.into());
        self
    }

    /// Says whether the first row of a grid is a header, where the reader cannot tell.
    pub fn header(self, has_header: bool) -> Self {
        Self { header: Some(has_header), ..self }
    }

    /// Reads the lattice.
    ///
    /// # Errors
    /// If rows are ragged, a value is missing, a site repeats, or a column is not there.
    pub fn read(&self, source: &Source) -> Result<Lattice, Error> {
        let wants_columns = self.response.is_some() || !self.covariates.is_empty();
        if esri::is_announced(source) && !wants_columns {
            return esri::read(source);
        }
        let table = Table::new(source)?;
        let mut lattice = match sites::header(&table) {
            Some(header) => {
                sites::read(&table, header, self.response.as_deref(), &self.covariates)?
            }
            None if wants_columns => {
                let problem =
                    "a response or a covariate needs a table with `row` and `col` columns";
                return Err(source.fail(None, problem));
            }
            None => grid::read(&table, self.header)?,
        };
        lattice.warnings.extend(table.warnings);
        Ok(lattice)
    }

    /// Reads a table with the sites' ids first, whose neighbours are the ties of the network that `networks` reads from
    /// `graph`. A tie in either direction makes two sites neighbours, and a site without ties has none.
    ///
    /// # Errors
    /// If either file is malformed, the graph names sites that the table lacks, or a value is missing.
    pub fn read_on_graph(
        &self,
        table: &Source,
        graph: &Source,
        networks: NetworkReader,
    ) -> Result<Lattice, Error> {
        let read = networks.undirected(true).nodes(table.clone()).read(graph)?;
        graph::read((table, graph), read, self.response.as_deref(), &self.covariates)
    }
}
