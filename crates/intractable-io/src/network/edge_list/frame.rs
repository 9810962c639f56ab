//! The rows of an edge list, the names of its columns, and which two of them hold the ends.

use rustc_hash::FxHashSet;

use super::super::names;
use super::super::roster::id;
use super::super::settings::Settings;
use super::header;
use crate::table::{Row, Table, truth};
use crate::{Error, Warning};

pub(in crate::network) struct Frame<'a> {
    pub(super) table: &'a Table<'a>,
    pub(in crate::network) header: Option<Row<'a>>,
    first_row: usize,
    pub(super) width: usize,
    /// The header's cells, each at its column.
    names: Vec<&'a str>,
    pub(super) has_row_names: bool,
    pub(in crate::network) ends: [usize; 2],
    /// Whether the header calls them ends.
    pub(super) has_named_ends: bool,
    pub(super) warnings: Vec<Warning>,
}

/// The share of the values of the richer column that both have.
pub(super) fn overlap(first: &FxHashSet<&str>, second: &FxHashSet<&str>) -> f64 {
    first.intersection(second).count() as f64 / first.len().max(second.len()).max(1) as f64
}

impl<'a> Frame<'a> {
    pub(in crate::network) fn new(
        table: &'a Table<'a>,
        nodes: Option<&Table<'_>>,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let top = header::find(table, nodes, settings)?;
        let header = top.is_header.then(|| table.row(top.row));
        let mut frame = Self {
            table,
            header,
            first_row: top.row + usize::from(top.is_header),
            width: table.rows(top.row).map(Row::len).max().unwrap_or(0),
            names: header.into_iter().flat_map(Row::cells).collect(),
            has_row_names: false,
            ends: [0, 1],
            has_named_ends: false,
            warnings: [&table.warnings[..], &top.warnings].concat(),
        };
        let repeat = table.rows(frame.first_row).find(|&row| frame.is_header(row));
        frame
            .warnings
            .extend(repeat.map(|row| row.taken_for("a repeat of the header", table.source)));
        let is_short = top.is_header
            && table.header_is_short(top.row)
            && frame.starts_with_row_names(settings)?;
        if is_short {
            frame.names.insert(0, "");
        }
        // pandas leaves both ends without a name if they are the index.
        frame.has_row_names =
            frame.names.len() > 2 && names::is_blank(frame.names[0]) && !frame.names[1].is_empty();
        let named =
            header.and_then(names::ends).map(|ends| ends.map(|cell| cell + usize::from(is_short)));
        frame.has_named_ends = named.is_some();
        frame.ends = match &settings.columns[..] {
            [] => named.unwrap_or([0, 1].map(|column| column + usize::from(frame.has_row_names))),
            [from, to] | [from, to, _] => [frame.column(from)?, frame.column(to)?],
            _ => {
                return Err(table
                    .source
                    .fail(None, "--columns takes the two ends, and perhaps a weight"));
            }
        };
        match frame.ends {
            [from, to] if from == to => {
                Err(table.source.fail(None, "--columns names one column for both ends"))
            }
            _ => Ok(frame),
        }
    }

    /// Under a header that is one cell short, the odd column is R's row names or a last one without a name.
    fn starts_with_row_names(&self, settings: &Settings) -> Result<bool, Error> {
        if !self.is_distinct(0) {
            return Ok(false);
        }
        let numbers = || self.cells(0).map(|cell| cell.parse::<u64>().ok());
        let are_numbers = numbers().all(|number| number.is_some());
        let [first, second, third] = [0, 1, 2].map(|column| self.ids(column));
        let is_last_weight =
            self.cells(self.width - 1).all(|cell| cell.is_empty() || self.weight(cell).is_some());
        if (are_numbers && (numbers().is_sorted() || self.rows().all(|row| row.is_quoted(0))))
            || overlap(&second, &third) > overlap(&first, &second)
            || (!is_last_weight && first.is_disjoint(&second))
        {
            return Ok(true);
        }
        if are_numbers && !second.is_disjoint(&third) && settings.columns.is_empty() {
            let problem = "the header is one cell short, so the rows start with row names or end with a weight; \
                           say which with --columns 2,3 or --columns 1,2,3";
            return Err(self.table.source.fail(self.header.map(|row| row.line), problem));
        }
        Ok(false)
    }

    fn is_header(&self, row: Row<'_>) -> bool {
        // A header of numbers may recur as a tie.
        self.header.is_some_and(|header| {
            row.cells().eq(header.cells()) && self.table.number(row.cell(1)).is_none()
        })
    }

    pub(in crate::network) fn rows(&self) -> impl Iterator<Item = Row<'a>> + Clone {
        self.table.rows(self.first_row).filter(|&row| !self.is_header(row))
    }

    pub(super) fn cells(&self, column: usize) -> impl Iterator<Item = &'a str> + Clone {
        self.rows().map(move |row| row.cell(column))
    }

    /// The values of a column, taken for ids.
    pub(super) fn ids(&self, column: usize) -> FxHashSet<&'a str> {
        self.cells(column).filter(|cell| !cell.is_empty()).map(id).collect()
    }

    pub(super) fn is_distinct(&self, column: usize) -> bool {
        let mut seen = FxHashSet::default();
        self.cells(column).all(|cell| seen.insert(cell))
    }

    /// What the header calls a column, which may be nothing.
    pub(in crate::network) fn heading(&self, column: usize) -> &'a str {
        self.names.get(column).copied().unwrap_or_default()
    }

    pub(super) fn name(&self, column: usize) -> String {
        self.table.column_name(&self.names, column)
    }

    /// The column of that name or place.
    pub(in crate::network) fn column(&self, wanted: &str) -> Result<usize, Error> {
        self.table.find_column(&self.names, wanted)
    }

    /// The columns besides the ends and the row names.
    pub(in crate::network) fn further(&self) -> impl Iterator<Item = usize> {
        (usize::from(self.has_row_names)..self.width).filter(|column| !self.ends.contains(column))
    }

    /// A number, or yes or no. Only whether it is 0 or 1 matters, so a separator of thousands may be misread.
    pub(super) fn weight(&self, cell: &str) -> Option<f64> {
        let ungrouped = || self.table.number(&cell.replace([',', '.', ' '], ""));
        self.table.number(cell).or_else(|| truth(cell).map(f64::from)).or_else(ungrouped)
    }
}
