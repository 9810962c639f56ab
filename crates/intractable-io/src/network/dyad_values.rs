//! Numbers for the dyads of a network.

use ergm_stats::{DyadValues, Network};
use rustc_hash::FxHashMap;

use super::adjacency::no_matrix;
use super::edge_list::{self, Frame};
use super::matrix::Matrix;
use super::names;
use super::roster::id;
use super::settings::Settings;
use crate::table::{Row, Table};
use crate::{Error, Source, Warning, WarningCode};

/// Reads a number for each dyad of a network, for [`Network::with_dyad_attribute`].
///
/// The file is a matrix or a list. A matrix with labels may have its nodes in any order, and one without
/// has the network's. A list has two nodes in each row and then their value, or no value for 1.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct DyadValuesReader {
    column: Option<String>,
}

/// The values of dyads, and what to know about how they were read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReadDyadValues {
    /// The values.
    pub values: DyadValues,
    /// What the reader left out.
    pub warnings: Vec<Warning>,
}

/// The values that a [`DyadValuesReader`] reads, without its warnings.
///
/// # Errors
/// As for [`DyadValuesReader::read`].
pub fn read_dyad_values(source: &Source, network: &Network) -> Result<DyadValues, Error> {
    Ok(DyadValuesReader::default().read(source, network)?.values)
}

impl DyadValuesReader {
    /// Takes the values of a list from the column with this heading: R's `attrname`. A matrix, or a list without a
    /// header, has only one value for each dyad and gives that.
    pub fn column(self, heading: impl Into<String>) -> Self {
        Self { column: Some(heading.into()) }
    }

    /// Reads the values of the dyads of `network`.
    ///
    /// # Errors
    /// If the file is malformed, or lacks the column, or names a node that the network lacks.
    pub fn read(&self, source: &Source, network: &Network) -> Result<ReadDyadValues, Error> {
        let (table, settings) = (Table::new(source)?, Settings::default());
        let labels: Vec<_> = (0..network.node_count()).map(|node| network.label(node)).collect();
        let positions: FxHashMap<&str, usize> = labels.iter().map(AsRef::as_ref).zip(0..).collect();
        let find = |label: &str, line: usize| {
            let problem = || source.fail(line, format!("the node `{label}` is not in the network"));
            positions.get(label).copied().ok_or_else(problem)
        };
        let fits = |matrix: &Matrix<'_>| {
            let shape = [matrix.height, matrix.width];
            shape == [network.node_count(); 2] || Some(shape) == network.mode_sizes()
        };
        let width = table.rows(0).map(Row::len).max().unwrap_or(0);
        let is_heading =
            |name: &str| table.row(table.title_rows()).cells().any(|cell| cell == name);
        let matrix = match Matrix::readings(&table, &settings).find(fits) {
            _ if edge_list::is_announced(&table) => None,
            None if self.column.as_ref().is_some_and(|own| is_heading(own)) => None,
            None if width > 3 => {
                Some(Matrix::readings(&table, &settings).next().ok_or_else(|| no_matrix(&table))?)
            }
            found => found,
        };
        let Some(matrix) = matrix else {
            let is_node = |cell: &str| positions.contains_key(cell);
            let has_header = !table.row(table.title_rows()).cells().take(2).any(is_node);
            let header = Some(has_header).filter(|_| !edge_list::is_announced(&table));
            let frame = Frame::new(&table, None, &Settings { header, ..Settings::default() })?;
            let column = match self.column.as_ref().filter(|_| frame.header.is_some()) {
                Some(heading) => Some(frame.column(heading)?),
                None => value_column(&frame).map_err(|problem| source.fail(None, problem))?,
            };
            let entry = |row: Row<'_>| {
                let [i, j] = frame.ends.map(|end| find(id(row.cell(end)), row.line));
                let cell = column.map_or("1", |column| row.cell(column));
                let problem =
                    || source.fail(row.line, format!("the value `{cell}` is not a number"));
                Ok((i?, j?, table.number(cell).ok_or_else(problem)?))
            };
            let values = DyadValues::List(frame.rows().map(entry).collect::<Result<_, _>>()?);
            let mut warnings = edge_list::warnings_beside(&frame, column);
            warnings.retain(|own| self.column.is_none() || own.code != WarningCode::ColumnsIgnored);
            return Ok(ReadDyadValues { values, warnings });
        };
        let (values, warnings) = (matrix.values()?, table.warnings.clone());
        let one_mode = (matrix.height == network.node_count() && matrix.is_square())
            .then(|| matrix.one_mode())
            .flatten();
        let (rows, columns, order) = match one_mode {
            Some((labels, order)) => (labels.clone(), labels, order),
            None => (matrix.row_names(), matrix.column_names(), (0..matrix.width).collect()),
        };
        let (Some(rows), Some(columns), true) = (rows, columns, fits(&matrix)) else {
            return Ok(ReadDyadValues { values: DyadValues::Matrix(values), warnings });
        };
        let columns = columns
            .iter()
            .map(|label| find(label, matrix.line(0) - 1))
            .collect::<Result<Vec<_>, _>>()?;
        let mut square = ndarray::Array2::zeros([network.node_count(); 2]);
        for (row, label) in rows.iter().enumerate() {
            let i = find(label, matrix.line(row))?;
            columns
                .iter()
                .zip(&order)
                .for_each(|(&j, &column)| square[[i, j]] = values[[row, column]]);
        }
        Ok(ReadDyadValues { values: DyadValues::Matrix(square), warnings })
    }
}

/// The column that is named like a weight, or else the only one besides the ends.
fn value_column(frame: &Frame<'_>) -> Result<Option<usize>, &'static str> {
    match frame.further().find(|&column| names::is_weight(frame.heading(column))) {
        None if frame.further().count() > 1 => Err(
            "several columns could hold the value; pick one with `attrname`, or name it `value`",
        ),
        named => Ok(named.or(frame.further().next())),
    }
}
