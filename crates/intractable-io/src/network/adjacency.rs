//! Networks from adjacency and two-mode matrices.

use ndarray::ArrayView2;
use rustc_hash::FxHashSet;

use super::format::Format;
use super::graph::{Graph, Ids};
use super::matrix::Matrix;
use super::names;
use super::relation::{Direction, Relation};
use super::settings::Settings;
use crate::table::{Row, Table, failure};
use crate::{Error, WarningCode};

/// The matrix that a table holds and its format, or `None` for an edge list.
pub(super) fn find<'a>(
    table: &'a Table<'a>,
    settings: &'a Settings,
) -> Result<Option<(Matrix<'a>, Format)>, Error> {
    let fail = |problem: &str| Err(table.source.fail(None, problem));
    let square = Matrix::readings(table, settings).find(Matrix::is_square);
    let any = || Matrix::readings(table, settings).next();
    match (settings.format, square) {
        (Some(Format::TwoMode), _) => any()
            .map_or_else(|| Err(no_matrix(table)), |matrix| Ok(Some((matrix, Format::TwoMode)))),
        (Some(_), Some(matrix)) => Ok(Some((matrix, Format::Matrix))),
        (Some(_), None) => match any() {
            Some(matrix) => {
                fail(&format!("the matrix is {} x {}, and not square", matrix.height, matrix.width))
            }
            None => Err(no_matrix(table)),
        },
        (None, Some(matrix)) if matrix.counts_on() && matrix.is_binary() => {
            Ok(Some((matrix, Format::TwoMode)))
        }
        (None, Some(matrix)) => {
            let is_typical = matrix.is_binary() || matrix.has_no_loops();
            match (matrix.one_mode(), matrix.has_both_margins()) {
                (Some((Some(_), _)), true) if is_typical || matrix.width > 3 => {
                    Ok(Some((matrix, Format::Matrix)))
                }
                _ if !is_typical && matrix.width <= 3 => Ok(None),
                (None, _) if matrix.width > 2 => fail(
                    "the rows and the columns of this square matrix have different names; say what it is \
                     with --format=matrix or --format=two-mode",
                ),
                _ if is_typical && matrix.width > 3 => Ok(Some((matrix, Format::Matrix))),
                _ => fail(&format!(
                    "these {0} rows of {0} numbers could be an adjacency matrix or an edge list; say which with \
                     --format=matrix or --format=edge-list",
                    matrix.width
                )),
            }
        }
        (None, None) => match any()
            .filter(|matrix| matrix.width >= 3 && matrix.height >= 2 && matrix.is_binary())
        {
            Some(matrix) if matrix.has_both_margins() && !shares_names(&matrix) => {
                Ok(Some((matrix, Format::TwoMode)))
            }
            Some(matrix) if matrix.width > 3 || matrix.height > 4 => fail(&format!(
                "this looks like a matrix, but it is {} x {}. If its rows and its columns are different sets of \
                 nodes, use --format=two-mode; if it is an edge list, --format=edge-list",
                matrix.height, matrix.width
            )),
            _ if is_spoilt(table) => Err(no_matrix(table)),
            _ => Ok(None),
        },
    }
}

/// Whether a table that does not parse as a matrix was probably meant as one: it is wide, and its second
/// and third columns hold mostly 0 and 1, which an edge list's do not.
fn is_spoilt(table: &Table<'_>) -> bool {
    let is_binary = |row: &Row<'_>| {
        row.len() > 3 && [1, 2].iter().all(|&column| matches!(row.cell(column), "0" | "1" | "NA"))
    };
    table.len() > 3 && 2 * table.rows(0).filter(is_binary).count() >= table.len()
}

fn shares_names(matrix: &Matrix<'_>) -> bool {
    let rows: FxHashSet<&str> = matrix.row_names().into_iter().flatten().collect();
    matrix.column_names().into_iter().flatten().any(|name| rows.contains(name))
}

/// The error for a table that is no matrix. It names the first cell that is neither a label nor a number,
/// if any.
pub(super) fn no_matrix(table: &Table<'_>) -> Error {
    let is_odd = |cell: &&str| table.number(cell).is_none() && !crate::table::is_missing(cell);
    let odd = table
        .rows(table.title_rows() + 1)
        .find_map(|row| Some((row.line, row.cells().skip(1).find(is_odd)?)));
    match odd {
        Some((line, cell)) => {
            table.source.fail(line, failure(cell).unwrap_or_else(|| format!("the cell `{cell}` of the matrix is not a number")))
        }
        None => table
            .source
            .fail(None, "this is no adjacency matrix: it needs a row and a column for each node, each named once, and no totals. \
             If it is an edge list, use --format=edge-list"),
    }
}

/// Whether the last of the named rows is called a total, and is one.
fn ends_in_totals(names: &[&str], rows: ArrayView2<'_, f64>) -> bool {
    names.last().is_some_and(|name| names::is_total(name))
        && rows.columns().into_iter().all(|column| column.sum() == 2.0 * column[names.len() - 1])
}

pub(super) fn read(matrix: Matrix<'_>, format: Format) -> Result<(Graph, Relation), Error> {
    let (height, width, is_two_mode) = (matrix.height, matrix.width, format == Format::TwoMode);
    let values = matrix.values()?;
    let margins = [(matrix.row_names(), values.view()), (matrix.column_names(), values.t())];
    if margins.into_iter().any(|(names, lines)| ends_in_totals(&names.unwrap_or_default(), lines)) {
        return Err(matrix.table.source.fail(None, "the matrix ends with totals; take them out"));
    }
    // The nodes' labels, and the node of each column.
    let (labels, column_nodes) = if is_two_mode {
        let both = matrix.row_names().zip(matrix.column_names()).filter(|_| !shares_names(&matrix));
        (both.map(|(rows, columns)| [rows, columns].concat()), (height..height + width).collect())
    } else {
        let (labels, columns) =
            matrix.one_mode().unwrap_or((matrix.row_names(), (0..width).collect()));
        let mut nodes = vec![0; width];
        columns.into_iter().enumerate().for_each(|(node, column)| nodes[column] = node);
        (labels, nodes)
    };
    let graph = Graph {
        ids: labels
            .map_or(Ids::None, |labels| Ids::Names(labels.into_iter().map(Into::into).collect())),
        ..if is_two_mode { Graph::two_mode(height, width) } else { Graph::new(height) }
    };
    let mut relation = Relation::default();
    relation.warnings = matrix.table.warnings.clone();
    if !matrix.has_header && matrix.table.has_spacers() {
        let message = "blank rows and columns were left out. If they are nodes that were not observed, fill them with NA.";
        relation.warnings.push(matrix.table.source.warning(WarningCode::Assumed, message));
    }
    for ((row, column), &value) in values.indexed_iter() {
        relation.on_line(matrix.line(row)).add(
            row,
            column_nodes[column],
            value,
            Direction::AsMatrix,
        );
    }
    Ok((graph, relation))
}
