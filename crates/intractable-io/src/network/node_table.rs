//! Node tables: a row for each node, with its id and its attributes.

use ergm_stats::Attribute;
use rustc_hash::{FxHashMap, FxHashSet};

use super::ties::Nodes;
use crate::table::{Row, Table, is_missing, word};
use crate::{Error, Source};

const ID_NAMES: &[&str] = &[
    "id",
    "ids",
    "node",
    "nodes",
    "nodeid",
    "name",
    "names",
    "vertex",
    "vertexnames",
    "label",
    "actor",
];

pub(super) struct NodeTable<'a> {
    pub(super) source: &'a Source,
    pub(super) positions: FxHashMap<&'a str, usize>,
    pub(super) nodes: Nodes,
}

/// An id without a final `.0`, because a data frame with a missing value writes the integer 7 as `7.0`.
pub(super) fn id(cell: &str) -> &str {
    cell.strip_suffix(".0").filter(|whole| whole.parse::<i64>().is_ok()).unwrap_or(cell)
}

impl<'a> NodeTable<'a> {
    /// `tied` holds the ids that the ties name, which tells a header from a node.
    pub(super) fn new(table: &'a Table<'a>, tied: &FxHashSet<&str>) -> Result<Self, Error> {
        let (first_row, names) = header(table, tied);
        let id_column = id_column(table, first_row, &names, tied);
        let mut positions = FxHashMap::default();
        let mut labels = Vec::with_capacity(table.len());
        for row in table.rows(first_row) {
            let fail = |problem: String| Err(table.source.fail(row.line, problem));
            let label = id(row.cell(id_column));
            if row.len() > names.len() {
                return fail(format!(
                    "this row has {} cells, and the header {}",
                    row.len(),
                    names.len()
                ));
            }
            if label.is_empty() {
                return fail("the node has no id".into());
            }
            if let Some(earlier) = positions.insert(label, labels.len()) {
                return fail(format!(
                    "the node `{label}` is also on line {}",
                    table.row(first_row + earlier).line
                ));
            }
            labels.push(label.into());
        }
        let mut attributes: Vec<(String, Attribute)> = Vec::new();
        for (column, name) in names
            .into_iter()
            .enumerate()
            .filter(|(column, name)| *column != id_column && !name.is_empty())
        {
            if attributes.iter().any(|(known, _)| *known == name) {
                return Err(table.source.fail(
                    table.row(first_row - 1).line,
                    format!("two columns are named `{name}`"),
                ));
            }
            attributes
                .push((name, attribute(table, table.rows(first_row).map(|row| row.cell(column)))));
        }
        Ok(Self {
            source: table.source,
            positions,
            nodes: Nodes { count: labels.len(), labels, attributes },
        })
    }
}

/// The first row of nodes, and the columns' names. Without a header they are `V1`, `V2` and so on.
fn header(table: &Table<'_>, tied: &FxHashSet<&str>) -> (usize, Vec<String>) {
    let is_node = |row: Row<'_>| tied.contains(id(row.cell(0)));
    let names_id = |row: Row<'_>| ID_NAMES.contains(&word(row.cell(0)).as_str()) && !is_node(row);
    let top = table
        .rows(0)
        .take(10)
        .take_while(|&row| !is_node(row))
        .position(names_id)
        .unwrap_or_else(|| table.title_rows());
    let first = table.row(top);
    // A row is no header if one of its cells is a number, or occurs again in its column.
    let is_value = |(column, cell): (usize, &str)| {
        !cell.is_empty()
            && (table.number(cell).is_some()
                || table.rows(top + 1).any(|row| row.cell(column) == cell))
    };
    let has_header = names_id(first)
        || first.cell(0).is_empty()
        || !(is_node(first) || first.cells().enumerate().any(is_value));
    if !has_header {
        let width = table.rows(top).map(Row::len).max().unwrap_or(1);
        return (top, (1..=width).map(|column| format!("V{column}")).collect());
    }
    let row_names = (table.header_is_short(top)).then(String::new);
    (top + 1, row_names.into_iter().chain(first.cells().map(Into::into)).collect())
}

/// The first column, unless it holds row names, or another is named as ids and fits the ties better.
fn id_column(
    table: &Table<'_>,
    first_row: usize,
    names: &[String],
    tied: &FxHashSet<&str>,
) -> usize {
    let has_row_names = names[0].is_empty();
    let names_id = |column: usize| ID_NAMES.contains(&word(&names[column]).as_str());
    let merit = |&column: &usize| {
        let ids: FxHashSet<&str> = table.rows(first_row).map(|row| id(row.cell(column))).collect();
        let covered =
            (ids.len() == table.len() - first_row).then(|| ids.intersection(tied).count());
        (covered, has_row_names && names_id(column))
    };
    let rivals = (0..names.len())
        .filter(|&column| column == 0 || names_id(column) || (column == 1 && has_row_names));
    // `max_by_key` takes the last of equals, so reversing prefers the leftmost column.
    rivals.rev().max_by_key(merit).unwrap_or(0)
}

/// Numbers or logicals if every value that is there is one, and otherwise text.
fn attribute<'a>(table: &Table<'_>, cells: impl Iterator<Item = &'a str> + Clone) -> Attribute {
    fn all<'a, T>(
        cells: impl Iterator<Item = &'a str>,
        read: impl Fn(&str) -> Option<T>,
    ) -> Option<Vec<Option<T>>> {
        cells.map(|cell| if is_missing(cell) { Some(None) } else { read(cell).map(Some) }).collect()
    }
    let logical = |cell: &str| cell.to_ascii_lowercase().parse().ok();
    (all(cells.clone(), |cell| table.number(cell)).map(Attribute::Numeric))
        .or_else(|| all(cells.clone(), logical).map(Attribute::Logical))
        .unwrap_or_else(|| {
            Attribute::Text(cells.map(|cell| (!is_missing(cell)).then(|| cell.into())).collect())
        })
}
