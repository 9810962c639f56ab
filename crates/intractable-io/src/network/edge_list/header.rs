//! Whether an edge list has a header, and where.

use super::super::names;
use super::super::roster::id;
use super::super::settings::Settings;
use crate::table::{Row, TOP_ROWS, Table, count_from};
use crate::{Error, Warning, WarningCode};

pub(super) struct Top {
    /// The header, or else the first tie.
    pub(super) row: usize,
    pub(super) is_header: bool,
    pub(super) warnings: Vec<Warning>,
}

pub(super) fn find(
    table: &Table<'_>,
    nodes: Option<&Table<'_>>,
    settings: &Settings,
) -> Result<Top, Error> {
    let source = table.source;
    let by_name: Vec<_> =
        settings.columns.iter().filter(|name| name.parse::<usize>().is_err()).collect();
    let has_chosen = |row: Row<'_>| {
        by_name.iter().any(|name| row.cells().any(|cell| cell.eq_ignore_ascii_case(name)))
    };
    let top = || table.rows(0).take(TOP_ROWS);
    let named = top().position(has_chosen).or_else(|| {
        let row = top().position(|row| names::ends(row).is_some());
        row.filter(|&row| table.has_dictionaries() || !is_linked(table, row, nodes))
    });
    if let Some(row) = named.filter(|_| settings.header != Some(false) || table.has_dictionaries())
    {
        return Ok(Top { row, is_header: true, warnings: table.skipped_above(row).collect() });
    }
    let row = table.title_rows();
    let is_header = settings.header.map_or_else(|| guess(table, row, nodes), Ok)?;
    // Unlike `from,to`, a guessed header or a title right above the ties could have been meant as a tie.
    let warning = match (is_header, settings.header) {
        (true, None) => Some(table.row(row).taken_for("a header", source)),
        (true, Some(_)) => None,
        (false, _) if row > 0 => Some(table.row(row - 1).taken_for("a title", source)),
        (false, None)
            if is_from_pandas(table.row(row))
                && (table.is_comma_separated() || source.is_sheet()) =>
        {
            let message = "the first row was read as a tie, but pandas writes a header just like it. Say which it is with --header=yes or --header=no.";
            Some(source.warning(WarningCode::Assumed, message))
        }
        (false, _) => None,
    };
    Ok(Top { row, is_header, warnings: warning.into_iter().collect() })
}

/// It numbers the columns that have no names.
fn is_from_pandas(row: Row<'_>) -> bool {
    count_from(0, row.cells())
}

/// Whether the row at `index` names a node that is known from the node table or from another tie.
fn is_linked(table: &Table<'_>, index: usize, nodes: Option<&Table<'_>>) -> bool {
    let own = [0, 1].map(|column| id(table.row(index).cell(column)));
    let names_it =
        |row: Row<'_>| row.cells().take(2).any(|cell| !cell.is_empty() && own.contains(&id(cell)));
    // Concatenated files repeat their header, and a copy of this row is no evidence that it is a tie.
    let is_other = |row: &Row<'_>| !row.cells().eq(table.row(index).cells());
    let below_header = |nodes: &Table<'_>| usize::from(names::is_node(nodes.row(0).cell(0)));
    table.rows(index + 1).filter(is_other).any(names_it)
        || nodes.is_some_and(|nodes| nodes.rows(below_header(nodes)).any(names_it))
}

fn guess(table: &Table<'_>, top: usize, nodes: Option<&Table<'_>>) -> Result<bool, Error> {
    let first = table.row(top);
    if table.rows(top).all(|row| row.len() < 2) {
        let problem = "no delimiter splits the rows evenly into cells, and a tie needs two nodes. If each row is a node and then those that it names, use --format=neighbours";
        return Err(table.source.fail(first.line, problem));
    }
    let is_numeric = |row: Row<'_>, column: usize| table.number(row.cell(column)).is_some();
    let all_below =
        |holds: &dyn Fn(Row<'_>) -> bool| top + 1 < table.len() && table.rows(top + 1).all(holds);
    let heads_numbers = |column| {
        !first.cell(column).is_empty()
            && !is_numeric(first, column)
            && all_below(&|row| is_numeric(row, column))
    };
    let heads_names =
        is_from_pandas(first) && (0..2).any(|column| all_below(&|row| !is_numeric(row, column)));
    if names::is_blank(first.cell(0)) || heads_names || (2..first.len()).any(heads_numbers) {
        return Ok(true);
    }
    if is_linked(table, top, nodes) || (is_numeric(first, 0) && is_numeric(first, 1)) {
        return Ok(false);
    }
    let is_from_r = table.header_is_short(top) || first.cells().take(2).eq(["V1", "V2"]);
    if nodes.is_some()
        || is_from_r
        || names::is_first_end(first.cell(0))
        || names::is_node(first.cell(0))
        || (heads_numbers(0) && heads_numbers(1))
    {
        return Ok(true);
    }
    let problem = format!(
        "`{}, {}` could be a header or a tie; say which with --header=yes or --header=no",
        first.cell(0),
        first.cell(1)
    );
    Err(table.source.fail(first.line, problem))
}
