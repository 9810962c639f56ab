//! Matrices: a cell for each pair of nodes, with or without labels.

use ndarray::Array2;
use rustc_hash::FxHashSet;

use super::roster::id;
use super::settings::Settings;
use crate::Error;
use crate::table::{Row, Table, count_from, is_missing, word};

/// Where a table holds a matrix.
#[derive(Clone, Copy)]
pub(super) struct Matrix<'a> {
    pub(super) table: &'a Table<'a>,
    /// The codes for a missing dyad.
    missing: &'a [f64],
    pub(super) has_header: bool,
    has_labels: bool,
    /// The first row of cells.
    top: usize,
    pub(super) height: usize,
    pub(super) width: usize,
}

impl<'a> Matrix<'a> {
    /// Every way to read the table as a matrix, the likeliest first.
    pub(super) fn readings(
        table: &'a Table<'a>,
        settings: &'a Settings,
    ) -> impl Iterator<Item = Self> {
        let first = table.title_rows();
        let mut margins = vec![(false, false), (true, true), (true, false), (false, true)];
        // A numeric first row and column could be labels or cells. Try labels first if the row counts the
        // nodes, or if the corner is blank and the next diagonal cell is not, which rules out a blank
        // diagonal.
        let header = table.row(first);
        let counts = |from: usize| header.len() > 3 && count_from(from, header.cells().skip(1));
        if counts(0)
            || counts(1)
            || (header.cell(0).is_empty()
                && table.rows(first + 1).take(1).any(|row| !row.cell(1).is_empty()))
        {
            margins.swap(0, 1);
        }
        match settings.header {
            Some(is_wanted) => margins.sort_by_key(|&(has_header, _)| has_header != is_wanted),
            None => {
                let (needs_header, needs_labels) = evident_margins(table, first);
                margins.retain(|&(has_header, has_labels)| {
                    has_header >= needs_header && has_labels >= needs_labels
                });
            }
        }
        margins.into_iter().filter_map(move |(has_header, has_labels)| {
            let top = first + usize::from(has_header);
            let header_width = if has_header { header.len() } else { 0 };
            let width = table
                .rows(top)
                .map(Row::len)
                .max()?
                .max(header_width)
                .checked_sub(has_labels.into())?;
            let matrix = Self {
                table,
                missing: &settings.missing,
                has_header,
                has_labels,
                top,
                height: table.len() - top,
                width,
            };
            let is_sound = width > 0
                && [matrix.row_names(), matrix.column_names()]
                    .iter()
                    .flatten()
                    .all(|names| are_distinct(names) && names.first() != Some(&""))
                && table.rows(top).all(|row| {
                    row.cells().skip(has_labels.into()).all(|cell| value(table, cell).is_some())
                });
            is_sound.then_some(matrix)
        })
    }

    pub(super) fn is_square(&self) -> bool {
        self.height == self.width
    }

    pub(super) fn has_both_margins(&self) -> bool {
        self.has_header && self.has_labels
    }

    pub(super) fn row_names(&self) -> Option<Vec<&'a str>> {
        self.has_labels.then(|| self.table.rows(self.top).map(|row| id(row.cell(0))).collect())
    }

    pub(super) fn column_names(&self) -> Option<Vec<&'a str>> {
        self.has_header.then(|| {
            let header = self.table.row(self.top - 1);
            // R writes no header cell above the row names.
            let corner = usize::from(self.has_labels && header.len() > self.width);
            (0..self.width).map(|column| id(header.cell(corner + column))).collect()
        })
    }

    fn cell(&self, row: usize, column: usize) -> &'a str {
        self.table.row(self.top + row).cell(column + usize::from(self.has_labels))
    }

    pub(super) fn line(&self, row: usize) -> usize {
        self.table.row(self.top + row).line
    }

    fn all_cells(&self, holds: impl Fn(usize, usize, &str) -> bool) -> bool {
        (0..self.height)
            .all(|row| (0..self.width).all(|column| holds(row, column, self.cell(row, column))))
    }

    pub(super) fn is_binary(&self) -> bool {
        self.all_cells(|_, _, cell| {
            value(self.table, cell).is_none_or(|value| {
                value.is_nan() || value == 0.0 || value == 1.0 || self.missing.contains(&value)
            })
        })
    }

    pub(super) fn has_no_loops(&self) -> bool {
        (0..self.height).all(|node| {
            value(self.table, self.cell(node, node))
                .is_none_or(|value| value.is_nan() || value == 0.0 || self.missing.contains(&value))
        })
    }

    /// The cells, with NaN for missing ones. A blank is 0 in a matrix without any 0, the mirror cell if a
    /// whole triangle is blank, and otherwise missing.
    ///
    /// # Errors
    /// If a row ends early, in a matrix that has no other blanks.
    pub(super) fn values(&self) -> Result<Array2<f64>, Error> {
        let has_zeros = !self.all_cells(|row, column, cell| {
            (row == column && self.is_square()) || value(self.table, cell) != Some(0.0)
        });
        let is_blank = |side: fn(&usize, &usize) -> bool| {
            self.is_square()
                && self.all_cells(|row, column, cell| !side(&row, &column) || cell.is_empty())
        };
        let is_triangle = has_zeros && (is_blank(usize::lt) || is_blank(usize::gt));
        let length =
            |row: usize| self.table.row(self.top + row).len() - usize::from(self.has_labels);
        let has_gaps = !self.all_cells(|row, column, cell| {
            !cell.is_empty() || column >= length(row) || row == column
        });
        let is_short = |&row: &usize| {
            !self.table.row(self.top + row).ends_in_blanks
                && length(row) + usize::from(self.is_square() && row + 1 == self.width) < self.width
        };
        if let Some(row) =
            (0..self.height).find(is_short).filter(|_| has_zeros && !is_triangle && !has_gaps)
        {
            let problem = format!(
                "this row has {} values, and the matrix {} columns; write NA for a missing one",
                length(row),
                self.width
            );
            return Err(self.table.source.fail(self.line(row), problem));
        }
        Ok(Array2::from_shape_fn((self.height, self.width), |(row, column)| {
            match self.cell(row, column) {
                "" if !has_zeros => 0.0,
                "" if is_triangle => value(self.table, self.cell(column, row)).unwrap_or(f64::NAN),
                cell => value(self.table, cell).unwrap_or(f64::NAN),
            }
        }))
    }

    /// Whether the columns are numbered on from the rows, as igraph numbers the second mode.
    pub(super) fn counts_on(&self) -> bool {
        self.row_names().zip(self.column_names()).is_some_and(|(rows, columns)| {
            [0, 1].into_iter().any(|first| count_from(first, rows.iter().chain(&columns).copied()))
        })
    }

    /// For a square matrix of one set of nodes, their labels if it has any, and each one's column. `None`
    /// if the rows and the columns name different nodes.
    pub(super) fn one_mode(&self) -> Option<(Option<Vec<&'a str>>, Vec<usize>)> {
        let in_order = (0..self.width).collect();
        let (rows, columns) = match (self.row_names(), self.column_names()) {
            (Some(rows), Some(columns)) => (rows, columns),
            (rows, columns) => {
                return Some((rows.or(columns.filter(|names| !are_counted(names))), in_order));
            }
        };
        // R makes its column names out of letters, digits and full stops, with an X before a number.
        let keys: [fn(&str) -> String; 2] =
            [str::to_owned, |name| word(name).trim_start_matches('x').to_owned()];
        for key in keys {
            let places: rustc_hash::FxHashMap<_, _> =
                columns.iter().map(|name| key(name)).zip(0..).collect();
            let found: Option<Vec<usize>> =
                rows.iter().map(|name| places.get(&key(name)).copied()).collect();
            if let Some(order) = found.filter(|order| are_distinct(order)) {
                return Some((Some(rows), order));
            }
        }
        match (are_counted(&rows), are_counted(&columns)) {
            (true, true) => Some((None, in_order)),
            (true, false) => Some((Some(columns), in_order)),
            (false, true) => Some((Some(rows), in_order)),
            (false, false) => None,
        }
    }
}

/// Whether the first row, and the first column, cannot be cells though they hold numbers: they alone are in quotes,
/// or they count while all else is 0 or 1.
fn evident_margins(table: &Table<'_>, first: usize) -> (bool, bool) {
    let (header, rows) = (table.row(first), table.rows(first + 1));
    let is_bit =
        |cell: &str| value(table, cell).is_some_and(|own| own.is_nan() || own == 0.0 || own == 1.0);
    let is_binary = rows.clone().all(|row| row.cells().skip(1).all(is_bit));
    let is_bare = rows.len() > 0
        && rows.clone().all(|row| (1..row.len()).all(|column| !row.is_quoted(column)));
    let counts = |cells: Vec<&str>| {
        is_binary
            && cells.len() > 2
            && cells[0]
                .parse()
                .is_ok_and(|start: u32| count_from(start as usize, cells.into_iter()))
    };
    (
        (is_bare && (0..header.len()).all(|column| header.is_quoted(column)))
            || counts(header.cells().skip(1).collect()),
        (is_bare && rows.clone().all(|row| row.is_quoted(0)))
            || counts(rows.clone().map(|row| row.cell(0)).collect()),
    )
}

fn value(table: &Table<'_>, cell: &str) -> Option<f64> {
    match cell {
        _ if is_missing(cell) || cell == "-" || cell == "." => Some(f64::NAN),
        "TRUE" | "True" | "true" => Some(1.0),
        "FALSE" | "False" | "false" => Some(0.0),
        _ => table.number(cell),
    }
}

pub(super) fn are_distinct<T: std::hash::Hash + Eq>(names: &[T]) -> bool {
    names.iter().collect::<FxHashSet<_>>().len() == names.len()
}

/// Whether these are the names that a program gives where there are none: `1` or `V1`, and so on.
fn are_counted(names: &[&str]) -> bool {
    let numbers = || names.iter().map(|name| name.trim_start_matches(['V', 'X']).parse().ok());
    [0, 1]
        .into_iter()
        .any(|from: usize| numbers().zip(from..).all(|(number, wanted)| number == Some(wanted)))
}
