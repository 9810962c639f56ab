//! The Matrix Market exchange format (Boisvert, Pozo and Remington 1996).

use super::format::Format;
use super::graph::{Graph, Ids, node_count};
use super::relation::{Direction, Relation};
use super::settings::Settings;
use super::words::{numbered, weight};
use crate::{Error, Source};

/// The first line, in lower case. Some collections write it with one `%`.
fn banner(source: &Source) -> Option<String> {
    source.preamble().next().map(str::to_lowercase).filter(|line| line.starts_with("matrixmarket"))
}

pub(super) fn is_announced(source: &Source) -> bool {
    banner(source).is_some()
}

struct Cells {
    rows: usize,
    columns: usize,
    /// The factor from a cell to its mirror image, if only one triangle is stored.
    mirror: Option<f64>,
    is_two_mode: bool,
    relation: Relation,
}

impl Cells {
    fn add(&mut self, row: usize, column: usize, value: &str) -> Result<(), String> {
        let value = weight(value).ok_or_else(|| format!("`{value}` is not a number"))?;
        let first = if self.is_two_mode { self.rows } else { 0 };
        self.relation.add(row, first + column, value, Direction::AsMatrix);
        if let Some(factor) = self.mirror.filter(|_| row != column) {
            self.relation.add(column, first + row, factor * value, Direction::AsMatrix);
        }
        Ok(())
    }

    /// Those of a dense matrix, column by column.
    fn places(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let Self { rows, columns, mirror, .. } = *self;
        let top =
            move |column: usize| mirror.map_or(0, |factor| column + usize::from(factor < 0.0));
        (0..columns).flat_map(move |column| (top(column)..rows).map(move |row| (row, column)))
    }
}

pub(super) fn read(source: &Source, settings: &Settings) -> Result<(Graph, Relation), Error> {
    let banner = banner(source).unwrap_or_default();
    let [
        _,
        "matrix",
        layout @ ("coordinate" | "array"),
        "real" | "double" | "integer" | "unsigned-integer" | "pattern",
        symmetry @ ("general" | "symmetric" | "skew-symmetric"),
    ] = banner.split_whitespace().collect::<Vec<_>>()[..]
    else {
        let problem = "the first line must declare a real, integer or pattern matrix, as in `%%MatrixMarket matrix coordinate pattern general`";
        return Err(source.fail(None, problem));
    };
    let lines = (1..).zip(source.text().lines().map(str::trim));
    let mut lines = lines.filter(|(_, text)| !text.is_empty() && !text.starts_with(['%', '#']));
    let (line, sizes) = lines.next().ok_or_else(|| source.fail(None, "the file holds no data"))?;
    let (rows, columns, entries) =
        size(sizes, layout == "coordinate").map_err(|problem| source.fail(line, problem))?;
    let mirror =
        (symmetry != "general").then_some(if symmetry == "symmetric" { 1.0 } else { -1.0 });
    let is_two_mode = rows != columns || settings.format == Some(Format::TwoMode);
    if mirror.is_some() && rows != columns {
        return Err(source.fail(line, "a symmetric matrix must be square"));
    }
    let graph = if is_two_mode { Graph::two_mode(rows, columns) } else { Graph::new(rows) };
    node_count(&graph.count.to_string()).map_err(|problem| source.fail(line, problem))?;
    let mut cells = Cells { rows, columns, mirror, is_two_mode, relation: Relation::default() };
    let (mut places, mut count) = (cells.places(), 0);
    for (line, text) in lines {
        cells.relation.on_line(line);
        let mut add = || match (entries, &text.split_whitespace().collect::<Vec<_>>()[..]) {
            (Some(entries), _) if count == entries => {
                Err(format!("there are more entries than the {entries} that are declared"))
            }
            (Some(_), [row, column, value @ ..]) if value.len() < 2 => cells.add(
                numbered(row, cells.rows)?,
                numbered(column, cells.columns)?,
                value.first().unwrap_or(&"1"),
            ),
            (Some(_), _) => Err("an entry has a row, a column and at most one value".into()),
            (None, values) => values.iter().try_for_each(|value| {
                let (row, column) = places
                    .next()
                    .ok_or("there are more values than the declared size has room for")?;
                cells.add(row, column, value)
            }),
        };
        add().map_err(|problem| source.fail(line, problem))?;
        count += 1;
    }
    if entries.map_or_else(|| places.next().is_some(), |entries| count < entries) {
        return Err(source
            .fail(None, format!("the file ends after {count} entries, before the matrix does")));
    }
    Ok((Graph { ids: Ids::Numbers, ..graph }, cells.relation))
}

/// The rows, the columns and, of a sparse matrix, the entries.
fn size(text: &str, is_sparse: bool) -> Result<(usize, usize, Option<usize>), String> {
    match (is_sparse, &text.split_whitespace().collect::<Vec<_>>()[..]) {
        (true, [rows, columns, entries]) => {
            let entries =
                entries.parse().map_err(|_| format!("`{entries}` is not a number of entries"))?;
            Ok((node_count(rows)?, node_count(columns)?, Some(entries)))
        }
        (false, [rows, columns]) => Ok((node_count(rows)?, node_count(columns)?, None)),
        _ => Err(format!("`{text}` is not the size of the matrix")),
    }
}
