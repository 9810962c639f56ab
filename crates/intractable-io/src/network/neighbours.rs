//! Lists of neighbours: a row for each node, and then the nodes that it names.

use rustc_hash::FxHashSet;

use super::graph::Graph;
use super::names;
use super::relation::{Direction, Relation};
use super::roster::{Roster, id};
use super::settings::Settings;
use super::sniff;
use crate::table::{Row, TOP_ROWS, Table, is_missing};
use crate::warning::{counted, ignored, quoted};
use crate::{Error, Source, WarningCode};

/// What parts several nodes within one cell.
pub(super) const PACKING: [char; 3] = [';', ',', '|'];

pub(super) fn read(source: &Source, settings: &Settings) -> Result<(Graph, Relation), Error> {
    let (table, mut relation) = (Table::ragged(source)?, Relation::default());
    relation.warnings = table.warnings.clone();
    let (top, has_header) = find_top(&table, settings, &mut relation)?;
    let rows = || table.rows(top + usize::from(has_header));
    let mut header: Vec<&str> =
        table.rows(top).take(has_header.into()).flat_map(Row::cells).collect();
    // R heads no column of row names, but quotes them.
    if has_header
        && table.header_is_short(top)
        && rows().all(|row| row.is_quoted(0) && row.len() == header.len() + 1)
    {
        header.insert(0, "");
    }
    let width = table.rows(top).map(Row::len).max().unwrap_or(0);
    let has_row_names = header.len() > 2
        && names::is_blank(header[0])
        && !names::are_series(header[1], header[2])
        && table.number(header[1]).is_none();
    let all = usize::from(has_row_names)..width;
    let columns: Vec<usize> = match settings.columns.is_empty() {
        true => all.clone().collect(),
        false => settings
            .columns
            .iter()
            .map(|name| table.find_column(&header, name))
            .collect::<Result<_, _>>()?,
    };
    let name = |column: usize| table.column_name(&header, column);
    let unused: Vec<_> = all
        .filter(|column| !settings.columns.is_empty() && !columns.contains(column))
        .map(name)
        .collect();
    relation.warnings.extend(ignored(source, &unused, ""));
    relation.columns =
        columns.iter().copied().map(name).filter(|_| has_header || !unused.is_empty()).collect();

    let mut roster = Roster::new(source, settings);
    let respondent = |row| own_id(row, columns[0]);
    let respondents: FxHashSet<&str> = rows().map(respondent).collect();
    // The rows give the order of the nodes.
    let senders =
        rows().map(|row| roster.node(respondent(row), row.line)).collect::<Result<Vec<_>, _>>()?;
    let is_nobody = |cell: &str| {
        is_missing(cell) || table.number(cell).is_some_and(|code| settings.missing.contains(&code))
    };
    let is_known =
        |part: &str| respondents.contains(id(part.trim())) || part.trim().parse::<u64>().is_ok();
    let mut strangers = Vec::new();
    for (row, from) in rows().zip(senders) {
        let chosen =
            columns[1..].iter().take(if unused.is_empty() && settings.columns.is_empty() {
                row.len()
            } else {
                usize::MAX
            });
        for cell in chosen.map(|&column| row.cell(column)) {
            let is_packed = !respondents.contains(cell) && cell.split(PACKING).all(is_known);
            for part in cell
                .split(|own| is_packed && PACKING.contains(&own))
                .map(str::trim)
                .filter(|part| !is_nobody(part))
            {
                let next = roster.len();
                let to = roster.node(part, row.line)?;
                strangers.extend((to == next).then_some(part));
                relation.add(from, to, 1.0, Direction::Unstated);
            }
        }
    }
    if !strangers.is_empty() && settings.nodes.is_none() {
        let message = format!(
            "{} named without a row of their own, and kept: {}. Give any codes for nobody to --missing.",
            counted(strangers.len(), "node"),
            quoted(&strangers)
        );
        relation.warnings.push(source.warning(WarningCode::Assumed, message));
    }
    roster.is_complete = true;
    Ok(roster.finish(relation))
}

/// Some lists put a colon after the node.
fn own_id(row: Row<'_>, column: usize) -> &str {
    let cell = row.cell(column);
    id(cell.strip_suffix(':').unwrap_or(cell))
}

/// The first row after any title, and whether it is a header.
fn find_top(
    table: &Table<'_>,
    settings: &Settings,
    relation: &mut Relation,
) -> Result<(usize, bool), Error> {
    // networkx puts no space after the sign of its first comment.
    if sniff::is_from_networkx(table.source) || settings.header == Some(false) {
        return Ok((
            usize::from(sniff::is_from_networkx(table.source) && table.row(0).line == 1),
            false,
        ));
    }
    let is_number = |cell: &str| table.number(cell).is_some();
    let is_linked = |index: usize| {
        let own: FxHashSet<&str> =
            table.row(index).cells().filter(|cell| !cell.is_empty()).map(id).collect();
        table
            .rows(index + 1)
            .flat_map(|row| row.cells().chain([own_id(row, 0)]))
            .any(|cell| own.contains(id(cell)))
    };
    let is_chosen = |cell: &str| {
        !is_number(cell) && settings.columns.iter().any(|name| name.eq_ignore_ascii_case(cell))
    };
    let is_named = |row: Row<'_>| {
        names::is_node(row.cell(0))
            || names::is_first_end(row.cell(0))
            || row.cells().any(is_chosen)
    };
    let mut unlinked = (0..table.len().min(TOP_ROWS)).take_while(|&index| !is_linked(index));
    if let Some(top) = unlinked.find(|&index| is_named(table.row(index))) {
        relation
            .warnings
            .extend(table.rows(0).take(top).map(|row| row.taken_for("a title", table.source)));
        return Ok((top, true));
    }
    let first = table.row(0);
    if settings.header == Some(true) || names::is_blank(first.cell(0)) {
        return Ok((0, true));
    }
    if first.len() == 1 || first.cells().any(is_number) || is_linked(0) {
        return Ok((0, false));
    }
    if names::are_series(first.cell(1), first.cell(2))
        || table.rows(1).all(|row| is_number(row.cell(0)))
    {
        relation.warnings.push(first.taken_for("a header", table.source));
        return Ok((0, true));
    }
    let problem = "this row could be a header or a node with its ties; say which with --header=yes or --header=no";
    Err(table.source.fail(first.line, problem))
}
