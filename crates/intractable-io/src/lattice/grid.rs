//! A grid of values, with or without a header and row names.

use super::data::Lattice;
use crate::Error;
use crate::table::{Row, Table, count_from, is_missing};

/// No model has so many colours in a row by chance.
const SURE_COUNT: usize = 13;

pub(super) fn read(table: &Table<'_>, header: Option<bool>) -> Result<Lattice, Error> {
    let top = if table.number(table.row(0).cell(0)).is_some() { 0 } else { table.title_rows() };
    let first = table.row(top);
    // A blank first cell is a header's corner only before words or rising whole numbers. Otherwise it is
    // a missing value.
    let names = || first.cells().skip(1).map(|cell| table.number(cell));
    let is_ordered =
        names().is_sorted_by(|a, b| a < b) && names().flatten().all(|name| name.fract() == 0.0);
    let has_corner = first.cell(0).is_empty()
        && (is_ordered || header == Some(true) || names().all(|name| name.is_none()));
    let mut warnings = Vec::new();
    let has_header = match header {
        _ if table.len() == top + 1 => false,
        Some(has_header) => has_header,
        None if has_corner || has_new_words(table, top) => true,
        None => {
            let is_header = counts_columns(table, top)?;
            warnings.extend(is_header.then(|| first.taken_for("a header", table.source)));
            is_header
        }
    };
    let skipped = usize::from(has_header && (has_corner || table.header_is_short(top)));
    let rows = table.rows(top + usize::from(has_header));
    let width =
        if has_header { first.len() + skipped - usize::from(has_corner) } else { first.len() };
    if let Some(row) = rows.clone().find(|row| row.len() != width) {
        let problem =
            format!("this row has {} cells, and line {} has {width}", row.len(), first.line);
        return Err(table.source.fail(row.line, problem));
    }
    if skipped == 0
        && rows.len() >= SURE_COUNT
        && [0, 1].iter().any(|&from| count_from(from, rows.clone().map(|row| row.cell(0))))
    {
        let problem = "the first column counts the rows; take it out, or give it a blank header";
        return Err(table.source.fail(first.line, problem));
    }
    let shape = (rows.len(), width - skipped);
    let cells = rows.enumerate().flat_map(|(at, row)| {
        (skipped..width).map(move |column| (row.line, (at, column - skipped), row.cell(column)))
    });
    let mut lattice = Lattice::new(table.source, &|cell| table.number(cell), shape, cells)?;
    lattice.warnings = warnings;
    Ok(lattice)
}

/// Whether the row has only words that the next rows lack.
fn has_new_words(table: &Table<'_>, top: usize) -> bool {
    let below = table.rows(top + 1).take(200).flat_map(Row::cells);
    let is_new = |cell: &str| {
        !is_missing(cell)
            && table.number(cell).is_none()
            && !below.clone().any(|other| other == cell)
    };
    table.row(top).cells().all(is_new)
}

/// Whether the row numbers the columns, as pandas does, and is unlike the values.
///
/// # Errors
/// If it could as well be values.
fn counts_columns(table: &Table<'_>, top: usize) -> Result<bool, Error> {
    let first = table.row(top);
    if ![0, 1].iter().any(|&from| count_from(from, first.cells())) {
        return Ok(false);
    }
    let below = || table.rows(top + 1).flat_map(Row::cells);
    let is_whole = |cell: &str| cell.parse::<i64>().is_ok();
    let are_unlike = 2 * below().filter(|cell| !is_whole(cell)).count() > below().count();
    let last_recurs = below().any(|cell| cell == first.cell(first.len() - 1));
    match first.len() {
        SURE_COUNT.. => Ok(true),
        3.. if are_unlike => Ok(true),
        4.. if !last_recurs => Ok(true),
        1 => Ok(false),
        2 if !are_unlike => Ok(false),
        3 | 4 if last_recurs && !are_unlike => Ok(false),
        _ => Err(table.source.fail(
            first.line,
            "this row could number the columns or be values; say which with --header=yes or --header=no",
        )),
    }
}
