//! Node tables: a row for each node, with its id and its attributes.

use std::ops::Range;

use ergm_stats::Attribute;
use rustc_hash::{FxHashMap, FxHashSet};

use super::names;
use super::roster::id;
use super::ties::Nodes;
use crate::table::{Row, TOP_ROWS, Table, failure, is_missing, would_merge};
use crate::warning::{counted, ignored};
use crate::{Error, Warning, WarningCode};

pub(super) struct NodeTable<'a> {
    pub(super) positions: FxHashMap<&'a str, usize>,
    pub(super) nodes: Nodes,
}

/// Where a table holds its nodes.
struct Layout<'a> {
    table: &'a Table<'a>,
    rows: Range<usize>,
    /// Without a header they are `V1`, `V2` and so on.
    names: Vec<String>,
    warnings: Vec<Warning>,
}

impl<'a> NodeTable<'a> {
    /// `tied` holds the ids that the ties name, which tells a header from a node.
    pub(super) fn new(table: &'a Table<'a>, tied: &FxHashSet<&str>) -> Result<Self, Error> {
        let (top, has_header) = find_header(table, tied);
        let mut layout = Layout::new(table, top, has_header);
        layout.drop_totals(tied);
        let id_column = layout.id_column(tied, None);
        let (mut positions, mut labels) = (FxHashMap::default(), Vec::with_capacity(table.len()));
        for row in layout.rows() {
            let label = id(row.cell(id_column));
            let problem = match positions.insert(label, labels.len()) {
                _ if label.is_empty() => Some("the node has no id".into()),
                Some(earlier) => Some(format!(
                    "the node `{label}` is also on line {}",
                    table.row(layout.rows.start + earlier).line
                )),
                None => failure(label),
            };
            problem.map_or(Ok(()), |problem| Err(table.source.fail(row.line, problem)))?;
            labels.push(label.into());
        }
        Ok(Self { positions, nodes: Nodes { labels, ..layout.nodes(Some(id_column))? } })
    }

    /// A table in which a row is a node within one of several networks, if it has the `column` that names those. It
    /// gives each row's value there. An id may recur.
    pub(super) fn keyed(
        table: &'a Table<'a>,
        tied: &FxHashSet<&str>,
        column: &str,
    ) -> Result<Option<(Nodes, Vec<&'a str>)>, Error> {
        let (top, has_header) = find_header(table, tied);
        let layout = Layout::new(table, top, has_header);
        let Some(key_column) =
            layout.names.iter().position(|name| name.eq_ignore_ascii_case(column))
        else {
            return Ok(None);
        };
        let (id_column, mut lines) =
            (layout.id_column(tied, Some(key_column)), FxHashMap::default());
        let (mut labels, mut keys) = (Vec::new(), Vec::new());
        for row in layout.rows() {
            let (label, key) = (id(row.cell(id_column)), id(row.cell(key_column)));
            let problem = match lines.insert((key, label), row.line) {
                _ if label.is_empty() => Some("the node has no id".into()),
                _ if is_missing(key) => Some(format!("the node `{label}` has no `{column}`")),
                Some(line) => Some(format!(
                    "the node `{label}` is also on line {line}, with the same `{column}`"
                )),
                None => failure(label).or_else(|| failure(key)),
            };
            problem.map_or(Ok(()), |problem| Err(table.source.fail(row.line, problem)))?;
            labels.push(label.into());
            keys.push(key);
        }
        Ok(Some((Nodes { labels, ..layout.nodes(Some(id_column))? }, keys)))
    }

    /// A table that should have a row for each of that many nodes, and need not have their ids.
    pub(super) fn without_ids(
        table: &Table<'_>,
        tied: &FxHashSet<&str>,
        count: usize,
    ) -> Result<Nodes, Error> {
        let (top, has_header) = find_header(table, tied);
        let is_named = names::is_node(table.row(top).cell(0)) || table.row(top).len() > 1;
        // A single column of distinct names shows no other sign of a header than its length.
        let mut layout =
            Layout::new(table, top, has_header && (is_named || table.len() - top != count));
        layout.drop_totals(tied);
        layout.nodes(None)
    }
}

/// The first row after any title, and whether it is a header.
fn find_header(table: &Table<'_>, tied: &FxHashSet<&str>) -> (usize, bool) {
    let is_node = |row: Row<'_>| tied.contains(id(row.cell(0)));
    let names_id = |row: Row<'_>| names::is_node(row.cell(0)) && !is_node(row);
    let mut above_nodes = table.rows(0).take(TOP_ROWS).take_while(|&row| !is_node(row));
    let top = above_nodes.position(names_id).unwrap_or_else(|| table.title_rows());
    let first = table.row(top);
    // A row is no header if one of its cells is a number, or occurs again in its column.
    let is_value = |(column, cell): (usize, &str)| {
        !cell.is_empty()
            && (table.number(cell).is_some()
                || table.rows(top + 1).any(|row| row.cell(column) == cell))
    };
    (
        top,
        names_id(first)
            || first.cell(0).is_empty()
            || !(is_node(first) || first.cells().enumerate().any(is_value)),
    )
}

impl<'a> Layout<'a> {
    fn new(table: &'a Table<'a>, top: usize, has_header: bool) -> Self {
        let names = if has_header {
            let row_names = table.header_is_short(top).then(String::new);
            row_names.into_iter().chain(table.row(top).cells().map(Into::into)).collect()
        } else {
            let width = table.rows(top).map(Row::len).max().unwrap_or(1);
            (1..=width).map(|column| format!("V{column}")).collect()
        };
        let warnings = table.warnings.iter().cloned().chain(table.skipped_above(top)).collect();
        Self { table, rows: top + usize::from(has_header)..table.len(), names, warnings }
    }

    fn rows(&self) -> impl Iterator<Item = Row<'a>> + Clone + use<'a> {
        self.table.rows(self.rows.start).take(self.rows.len())
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        self.rows().map(move |row| row.cell(column))
    }

    /// Leaves out a last row that is called a total, has no ties, and adds up.
    fn drop_totals(&mut self, tied: &FxHashSet<&str>) {
        let Some(last) = self.rows.clone().next_back().map(|index| self.table.row(index)) else {
            return;
        };
        let label = last.cell(0).trim_end_matches(':');
        if !names::is_total(label) || tied.contains(label) {
            return;
        }
        let adds_up = |column: usize| {
            let mark = self.table.mark_of(column);
            let sum: f64 = self.cells(column).filter_map(|cell| mark.number(cell)).sum();
            mark.number(last.cell(column))
                .is_some_and(|total| (sum - 2.0 * total).abs() <= 1e-6 * total.abs())
        };
        let source = self.table.source;
        if (1..last.len()).any(adds_up) {
            self.rows.end -= 1;
            self.warnings.push(last.taken_for("a row of totals", source));
        } else {
            let message = format!(
                "`{label}` on line {} was read as a node. If it is none, take the row out.",
                last.line
            );
            self.warnings.push(source.warning(WarningCode::Assumed, message));
        }
    }

    /// The first column, unless it holds row names, or another is named as ids and fits the ties better. The column
    /// of a `key` is passed over, and ids need only differ within one of its values.
    fn id_column(&self, tied: &FxHashSet<&str>, key: Option<usize>) -> usize {
        let first = usize::from(key == Some(0));
        let has_row_names = names::is_blank(&self.names[0]);
        let names_id = |column: usize| names::is_node(&self.names[column]);
        let merit = |&column: &usize| {
            let ids: FxHashSet<&str> = self.cells(column).map(id).collect();
            let within =
                |key| self.cells(key).zip(self.cells(column)).collect::<FxHashSet<_>>().len();
            let covered = (key.map_or(ids.len(), within) == self.rows.len())
                .then(|| ids.intersection(tied).count());
            (covered, has_row_names && names_id(column))
        };
        let rivals =
            (0..self.names.len()).filter(|&column| Some(column) != key).filter(|&column| {
                column == first || names_id(column) || (column == 1 && has_row_names)
            });
        // `max_by_key` takes the last of equals, so reversing prefers the leftmost column.
        rivals.rev().max_by_key(merit).unwrap_or(first)
    }

    /// The nodes without their labels. Every named column but that of the ids is an attribute.
    fn nodes(mut self, id_column: Option<usize>) -> Result<Nodes, Error> {
        let (source, width) = (self.table.source, self.names.len());
        if let Some(row) = self.rows().find(|row| row.len() > width) {
            return Err(source.fail(
                row.line,
                format!("this row has {} cells, and the header {width}", row.len()),
            ));
        }
        let (mut attributes, mut seen, mut unnamed) =
            (Vec::new(), FxHashSet::default(), Vec::new());
        for (column, name) in
            self.names.iter().enumerate().filter(|(column, _)| Some(*column) != id_column)
        {
            if name.is_empty() {
                let numbers_rows =
                    column == 0 && self.cells(0).all(|cell| cell.parse::<u64>().is_ok());
                unnamed.extend((!numbers_rows).then(|| self.table.column_name(&[], column)));
                continue;
            }
            if !seen.insert(name) {
                let header = self.table.row(self.rows.start - 1);
                return Err(source.fail(header.line, format!("two columns are named `{name}`")));
            }
            let mut failures =
                self.rows().filter_map(|row| Some((row.line, failure(row.cell(column))?)));
            if let Some((line, first)) = failures.next() {
                let count = counted(failures.count() + 1, "cell");
                let message = format!(
                    "`{name}` has {count} without a value, taken as missing. On line {line}, {first}."
                );
                self.warnings.push(source.warning(WarningCode::FailedFormulas, message));
            }
            attributes.push((name.clone(), self.attribute(column)));
        }
        self.warnings.extend(ignored(source, &unnamed, "A column needs a name in the header."));
        Ok(Nodes {
            count: self.rows.len(),
            labels: Vec::new(),
            attributes,
            warnings: self.warnings,
        })
    }

    /// Numbers or logicals if every value that is there is one, and otherwise text.
    fn attribute(&self, column: usize) -> Attribute {
        fn all<'a, T>(
            cells: impl Iterator<Item = Option<&'a str>>,
            read: impl Fn(&str) -> Option<T>,
        ) -> Option<Vec<Option<T>>> {
            cells.map(|cell| cell.map_or(Some(None), |cell| read(cell).map(Some))).collect()
        }
        let cells = self
            .cells(column)
            .map(|cell| Some(cell).filter(|cell| !is_missing(cell) && failure(cell).is_none()));
        let are_codes =
            self.rows().any(|row| row.is_quoted(column)) && would_merge(cells.clone().flatten());
        let mark = self.table.mark_of(column);
        (all(cells.clone(), |cell| mark.number(cell).filter(|_| !are_codes))
            .map(Attribute::Numeric))
        .or_else(|| {
            all(cells.clone(), |cell| cell.to_ascii_lowercase().parse().ok())
                .map(Attribute::Logical)
        })
        .unwrap_or_else(|| Attribute::Text(cells.map(|cell| cell.map(Into::into)).collect()))
    }
}
