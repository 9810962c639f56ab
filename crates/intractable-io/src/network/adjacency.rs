//! Networks from adjacency and two-mode matrices.

use ergm_stats::Mode;
use rustc_hash::FxHashSet;

use super::matrix::Matrix;
use super::node_table::NodeTable;
use super::ties::{Nodes, Ties};
use super::{Format, ReadNetwork};
use crate::Error;
use crate::table::{Row, Table};

/// The matrix that a table holds and its format, or `None` for an edge list.
pub(super) fn find<'a>(
    table: &'a Table<'a>,
    format: Option<Format>,
) -> Result<Option<(Matrix<'a>, Format)>, Error> {
    let fail = |problem: &str| Err(table.source.fail(None, problem));
    let square = Matrix::readings(table).find(Matrix::is_square);
    let any = || Matrix::readings(table).next();
    match (format, square) {
        (Some(Format::TwoMode), _) => any()
            .map_or_else(|| Err(no_matrix(table)), |matrix| Ok(Some((matrix, Format::TwoMode)))),
        (Some(_), Some(matrix)) => Ok(Some((matrix, Format::Matrix))),
        (Some(_), None) => match any() {
            Some(matrix) => {
                fail(&format!("the matrix is {} x {}, and not square", matrix.height, matrix.width))
            }
            None => Err(no_matrix(table)),
        },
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

/// Whether the second and third columns of a wide table hold mostly 0 and 1, as no edge list's do.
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

/// Names the first cell that is neither a label nor a number, if there is one.
pub(super) fn no_matrix(table: &Table<'_>) -> Error {
    let is_odd = |cell: &&str| table.number(cell).is_none() && !crate::table::is_missing(cell);
    let odd = table
        .rows(table.title_rows() + 1)
        .find_map(|row| Some((row.line, row.cells().skip(1).find(is_odd)?)));
    match odd {
        Some((line, cell)) => {
            table.source.fail(line, format!("the cell `{cell}` of the matrix is not a number"))
        }
        None => table
            .source
            .fail(None, "this is no adjacency matrix: it needs a row and a column for each node, each named once, and no totals. \
             If it is an edge list, use --format=edge-list"),
    }
}

pub(super) fn read(
    matrix: Matrix<'_>,
    format: Format,
    node_rows: Option<&Table<'_>>,
    is_directed: bool,
) -> Result<ReadNetwork, Error> {
    let (source, values) = (matrix.table.source, matrix.values()?);
    let is_two_mode = format == Format::TwoMode;
    // The nodes' labels, and the node of each column.
    let (labels, column_nodes) = if is_two_mode {
        let both = matrix.row_names().zip(matrix.column_names()).filter(|_| !shares_names(&matrix));
        (
            both.map(|(rows, columns)| [rows, columns].concat()),
            (matrix.height..matrix.height + matrix.width).collect(),
        )
    } else {
        let (labels, columns) =
            matrix.one_mode().unwrap_or((matrix.row_names(), (0..matrix.width).collect()));
        let mut nodes = vec![0; matrix.width];
        columns.into_iter().enumerate().for_each(|(node, column)| nodes[column] = node);
        (labels, nodes)
    };
    let count = matrix.height + if is_two_mode { matrix.width } else { 0 };
    let (nodes, places) = nodes(matrix.table, labels, count, node_rows)?;

    let mut column_of = vec![0; count];
    column_nodes.iter().enumerate().for_each(|(column, &node)| column_of[node] = column);
    let is_odd = |((row, column), value): ((usize, usize), &f64)| {
        let mirror = values[[column_nodes[column], column_of[row]]];
        *value != mirror && !(value.is_nan() && mirror.is_nan())
    };
    let mut ties = Ties::new(is_directed || (!is_two_mode && values.indexed_iter().any(is_odd)));
    for ((row, column), &value) in values.indexed_iter() {
        if ties.is_directed || row <= column_nodes[column] {
            ties.add(places[row], places[column_nodes[column]], value);
        }
    }
    if is_two_mode {
        let mut modes = vec![None; nodes.labels.len()];
        for (node, &place) in places.iter().enumerate() {
            modes[place] = Some(if node < matrix.height { Mode::First } else { Mode::Second });
        }
        let problem =
            "the node table has nodes that the two-mode matrix lacks, so their mode is not known";
        ties.modes = Some(
            modes.into_iter().collect::<Option<_>>().ok_or_else(|| source.fail(None, problem))?,
        );
    }
    ties.finish(source, nodes, Vec::new())
}

/// The network's nodes, and the place among them of each of the matrix's `count`.
fn nodes(
    table: &Table<'_>,
    labels: Option<Vec<&str>>,
    count: usize,
    node_rows: Option<&Table<'_>>,
) -> Result<(Nodes, Vec<usize>), Error> {
    let numbers: Vec<String> = (1..=count).map(|number| number.to_string()).collect();
    let ids = labels.clone().unwrap_or_else(|| numbers.iter().map(String::as_str).collect());
    let Some(node_rows) = node_rows else {
        let labels = ids.into_iter().map(Into::into).collect();
        return Ok((Nodes { labels, attributes: Vec::new() }, (0..count).collect()));
    };
    let NodeTable { source, positions, nodes } =
        NodeTable::new(node_rows, &ids.iter().copied().collect())?;
    let fail = |problem: String| table.source.fail(None, problem);
    let places = match labels {
        Some(labels) => (labels.into_iter())
            .map(|label| {
                positions
                    .get(label)
                    .copied()
                    .ok_or_else(|| fail(format!("the node `{label}` is not in {}", source.name())))
            })
            .collect::<Result<_, _>>()?,
        None if nodes.labels.len() == count => (0..count).collect(),
        None => {
            return Err(fail(format!(
                "the matrix has {count} nodes without labels, and {} has {}",
                source.name(),
                nodes.labels.len()
            )));
        }
    };
    Ok((nodes, places))
}
