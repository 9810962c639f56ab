//! Signs that a table is no edge list, or has its ends elsewhere than in its first two columns.

use rustc_hash::FxHashSet;

use super::super::adjacency::no_matrix;
use super::super::names;
use super::super::neighbours::PACKING;
use super::super::roster::id;
use super::frame::{Frame, overlap};
use crate::Error;
use crate::table::{Row, count_from, is_missing};

const AS_COLUMNS: &str = "name the two ends with --columns";
const AS_NEIGHBOURS: &str =
    "if each row is a node and then those that it names, use --format=neighbours";
const AS_TWO_MODE: &str =
    "if the rows and the columns are two sets of nodes, use --format=two-mode";

/// The line if there is one, and what is in doubt.
type Doubt = Option<(Option<usize>, String)>;

/// Refuses a table that another reading fits as well.
pub(super) fn check(frame: &Frame<'_>) -> Result<(), Error> {
    let signs: &[fn(&Frame<'_>) -> Doubt] = match frame.has_named_ends {
        true => &[packed_cells],
        false if heads_its_rows(frame) => return Err(no_matrix(frame.table)),
        false => {
            &[misnamed_end, ragged_rows, series, tallies, rival_pair, nominations, packed_cells]
        }
    };
    match signs.iter().find_map(|sign| sign(frame)) {
        Some((line, doubt)) => {
            let problem =
                format!("{doubt}; if it is an edge list all the same, use --format=edge-list");
            Err(frame.table.source.fail(line, problem))
        }
        None => Ok(()),
    }
}

/// A matrix names its columns as it does its rows.
fn heads_its_rows(frame: &Frame<'_>) -> bool {
    frame.width > 2 && frame.header.is_some() && frame.is_distinct(0) && {
        let rows = frame.ids(0);
        (1..frame.width).all(|column| {
            rows.contains(frame.heading(column)) && frame.heading(column).parse::<u64>().is_err()
        })
    }
}

fn misnamed_end(frame: &Frame<'_>) -> Doubt {
    let is_other = |column: usize| {
        names::is_weight(frame.heading(column)) || names::is_time(frame.heading(column))
    };
    let has_spare = frame.further().any(|column| !is_other(column));
    let is_misnamed = |&column: &usize| {
        names::is_weight(frame.heading(column)) || (has_spare && is_other(column))
    };
    let name = frame.name(frame.ends.into_iter().find(is_misnamed)?);
    Some((
        frame.header.map(|row| row.line),
        format!("the column `{name}` stands where an end of the ties should; {AS_COLUMNS}"),
    ))
}

fn further_cells<'a>(frame: &Frame<'a>) -> impl Iterator<Item = &'a str> + Clone {
    let skipped = frame.ends[1] + 1;
    frame.rows().flat_map(move |row| row.cells().skip(skipped)).filter(|cell| !is_missing(cell))
}

fn ragged_rows(frame: &Frame<'_>) -> Doubt {
    let width = frame.rows().next().map(Row::len);
    let is_unnamed = frame.header.is_none_or(|header| header.len() < 2);
    let odd = frame.rows().find(|row| is_unnamed && Some(row.len()) != width)?;
    let (ends, further) = (&frame.ids(0) | &frame.ids(1), further_cells(frame));
    (2 * further.clone().filter(|cell| ends.contains(id(cell))).count() > further.count())
        .then(|| (Some(odd.line), format!("the rows differ in length; {AS_NEIGHBOURS}")))
}

/// `ego,alter1,alter2`.
fn series(frame: &Frame<'_>) -> Doubt {
    let [first, second, third] = [0, 1, 2].map(|column| frame.heading(frame.ends[0] + column));
    (names::are_series(second, third) && !names::are_series(first, second)).then(|| {
        let doubt = format!("`{second}` and `{third}` look alike, and `{first}` does not; {AS_NEIGHBOURS}; {AS_TWO_MODE}; or {AS_COLUMNS}");
        (frame.header.map(|row| row.line), doubt)
    })
}

/// A row for each node, and numbers that are no nodes in all other columns.
fn tallies(frame: &Frame<'_>) -> Doubt {
    let [first, second] = frame.ends;
    let is_number = |cell: &str| frame.table.number(cell).is_some();
    let is_tally = |column: usize| {
        let name = frame.heading(column);
        !names::is_weight(name)
            && !names::is_time(name)
            && !names::is_key(name)
            && frame.cells(column).all(|cell| is_missing(cell) || is_number(cell))
    };
    let has_labels = !frame.cells(first).any(is_number);
    let has_stray_zeros = || {
        frame.cells(second).any(|cell| cell == "0") && frame.cells(first).all(|cell| cell != "0")
    };
    let least = if has_labels && frame.header.is_some() { 2 } else { 3 };
    let is_matrix = frame.width >= second + least
        && frame.rows().count() > 2
        && frame.is_distinct(first)
        && (second..frame.width).all(is_tally)
        && (has_labels || has_stray_zeros());
    is_matrix
        .then(|| (None, format!("each row has its own name, and then only numbers; {AS_TWO_MODE}")))
}

/// A row for each node, whose further cells name nodes too.
fn nominations(frame: &Frame<'_>) -> Doubt {
    let [first, second] = frame.ends;
    let further = further_cells(frame);
    // A single column of small numbers is likelier to be a weight.
    let is_telling =
        frame.width > second + 2 || further.clone().any(|cell| frame.table.number(cell).is_none());
    let names_each_once = |row: Row<'_>| {
        let mut seen = FxHashSet::default();
        row.cells().skip(first).all(|cell| is_missing(cell) || cell == "0" || seen.insert(cell))
    };
    let is_list = is_telling && frame.is_distinct(first) && frame.rows().all(names_each_once) && {
        let nodes = &frame.ids(first) | &frame.ids(second);
        2 * further.clone().filter(|cell| nodes.contains(id(cell))).count() > further.count()
    };
    is_list.then(|| (None, format!("the further columns name nodes too; {AS_NEIGHBOURS}")))
}

/// The ends of ties mostly draw on one set of nodes. Two other columns may do so far more than the first two.
fn rival_pair(frame: &Frame<'_>) -> Doubt {
    /// Times and ids before the ends take no more columns than this leaves.
    const SEARCHED: usize = 6;
    let first = frame.ends[0];
    let columns: Vec<_> = (first..frame.width)
        .take(SEARCHED)
        .filter(|_| frame.width > first + 2)
        .map(|column| frame.ids(column))
        .collect();
    let (from, to) = (columns.first()?, columns.get(1)?);
    let counts_rows = [0, 1].into_iter().any(|start| count_from(start, frame.cells(first)));
    // The numbers of the rows are bound to include many ids.
    let to_beat = overlap(from, to) * if counts_rows { 1.0 } else { 2.0 };
    let is_rival = |&(left, right): &(usize, usize)| {
        let (shared, own) = (
            columns[left].intersection(&columns[right]).count(),
            overlap(&columns[left], &columns[right]),
        );
        let is_named_otherwise =
            [left, right].iter().any(|at| names::is_weight(frame.heading(first + at)));
        shared >= 2
            && 2 * shared >= from.len().min(to.len())
            && own >= 0.5
            && own > to_beat
            && !is_named_otherwise
    };
    let (left, right) = (2..columns.len())
        .flat_map(|right| (0..right).map(move |left| (left, right)))
        .find(is_rival)?;
    let [left, right] = [left, right].map(|column| frame.name(first + column));
    Some((
        None,
        format!(
            "the ends could be the first two columns, or `{left}` and `{right}`, which share more of their values; {AS_COLUMNS}, as in --columns {left},{right}"
        ),
    ))
}

/// `2;3` for ties to 2 and to 3.
fn packed_cells(frame: &Frame<'_>) -> Doubt {
    let [first, second] = frame.ends;
    let mut packed = frame.rows().filter(|row| row.cell(second).contains(PACKING)).peekable();
    let nodes = packed.peek().map(|_| frame.ids(first))?;
    let is_packed = |cell: &str| {
        !nodes.contains(cell) && cell.split(PACKING).all(|part| nodes.contains(part.trim()))
    };
    let row = packed.find(|row| is_packed(row.cell(second)))?;
    Some((Some(row.line), format!("`{}` names several nodes; {AS_NEIGHBOURS}", row.cell(second))))
}
