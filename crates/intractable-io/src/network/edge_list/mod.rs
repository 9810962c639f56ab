//! Edge lists: a row for each tie.
//!
//! The table is first given one reading: its `frame`, the columns of the ends, about which there may be `doubts`, and
//! the `roles` of the others. Only then are its rows parsed.

mod doubts;
mod frame;
mod header;
mod roles;

pub(super) use frame::Frame;
use roles::Roles;

use super::claims::{Claims, allow_direction};
use super::graph::Graph;
use super::names;
use super::relation::{Direction, Relation};
use super::roster::{Roster, id};
use super::settings::Settings;
use crate::table::{TOP_ROWS, Table, failure, is_missing, truth};
use crate::warning::counted;
use crate::{Error, Warning, WarningCode};

/// Whether a row near the top calls two columns `from` and `to`, or the like.
pub(super) fn is_announced(table: &Table<'_>) -> bool {
    table.rows(0).take(TOP_ROWS).any(|row| names::ends(row).is_some())
}

/// What is left out of a list of which only the ends and the column of `values` are used.
pub(super) fn warnings_beside(frame: &Frame<'_>, values: Option<usize>) -> Vec<Warning> {
    Roles { weight: values, ..Roles::default() }.warnings(frame)
}

pub(super) fn read(
    table: &Table<'_>,
    node_rows: Option<&Table<'_>>,
    settings: &Settings,
) -> Result<(Graph, Relation), Error> {
    let frame = Frame::new(table, node_rows, settings)?;
    if settings.format.is_none() && settings.columns.is_empty() {
        doubts::check(&frame)?;
    }
    parse(&frame, &Roles::new(&frame, settings)?, settings)
}

fn parse(
    frame: &Frame<'_>,
    roles: &Roles<'_>,
    settings: &Settings,
) -> Result<(Graph, Relation), Error> {
    let source = frame.table.source;
    let claims = Claims::in_comments(source)?;
    let (mut roster, mut relation) = (Roster::new(source, settings), Relation::default());
    relation.declared = claims.direction;
    relation.columns =
        frame.ends.into_iter().chain(roles.used()).map(|column| frame.name(column)).collect();
    relation.weight_column = roles.weight.map(|column| frame.name(column));
    relation.warnings = roles.warnings(frame);
    // Where rows also say "no tie", one without a value is a dyad that nobody observed. A dictionary
    // without a weight has networkx's default.
    let lists_untied = !frame.table.has_dictionaries()
        && roles.weight.is_some_and(|column| {
            settings.is_valued || frame.cells(column).any(|cell| frame.weight(cell) == Some(0.0))
        });
    let weight = |cell| match settings.is_valued {
        true => frame.table.number(cell).or_else(|| truth(cell).map(f64::from)),
        false => frame.weight(cell),
    };
    relation.keys = roles.key.map(|_| Vec::new());
    let mut unweighted = 0;
    for row in frame.rows() {
        let [from, to] = frame.ends.map(|column| roster.node(row.cell(column), row.line));
        let (from, to) = (from?, to?);
        let fail = |problem: String| source.fail(row.line, problem);
        if roles.filter.is_some_and(|(column, wanted)| row.cell(column) != wanted) {
            continue;
        }
        let value = match roles.weight.map(|column| row.cell(column)) {
            _ if roles.missing.is_some_and(|column| truth(row.cell(column)) == Some(true)) => {
                f64::NAN
            }
            None => 1.0,
            Some(cell) if is_missing(cell) && lists_untied => f64::NAN,
            Some(cell) if is_missing(cell) => {
                unweighted += 1;
                1.0
            }
            Some(cell) => weight(cell).ok_or_else(|| {
                fail(
                    failure(cell).unwrap_or_else(|| format!("the weight `{cell}` is not a number")),
                )
            })?,
        };
        if let Some((column, keys)) = roles.key.zip(relation.keys.as_mut()) {
            let key = row.cell(column);
            if is_missing(key) || failure(key).is_some() {
                return Err(fail(format!("the tie has no `{}`", frame.name(column))));
            }
            keys.push((row.line, id(key).into()));
        }
        let stated = roles.direction.map_or("", |column| row.cell(column));
        relation.on_line(row.line).add_row(
            from,
            to,
            value,
            Direction::parse(stated, claims.direction).map_err(fail)?,
        );
    }
    if let (1.., Some(column)) = (unweighted, &relation.weight_column) {
        let message = format!(
            "`{column}` has no value in {}. Each such row was read as a tie.",
            counted(unweighted, "row")
        );
        relation.warnings.push(source.warning(WarningCode::Assumed, message));
    }
    allow_direction(source, settings, &mut relation);
    claims.settle(source, frame.rows().count(), &mut roster, &mut relation);
    Ok(roster.finish(relation))
}
