//! Rows of cells, from delimited text as people and programs save it.

mod dialect;
mod values;

use std::ops::Range;

use dialect::Delimiter;
pub(crate) use values::{is_failed_formula, is_missing, word};

use crate::{Error, Source, limits, sheet};

/// The rows that hold something, without comments. Cells are trimmed, and so are empty last cells.
pub(crate) struct Table<'a> {
    pub(crate) source: &'a Source,
    has_decimal_commas: bool,
    /// All cells, end to end.
    text: String,
    /// Where each cell starts in `text`, and then the end.
    bounds: Vec<usize>,
    /// Each row's line and cells.
    rows: Vec<(usize, Range<usize>)>,
}

#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    pub(crate) line: usize,
    text: &'a str,
    bounds: &'a [usize],
}

impl<'a> Row<'a> {
    pub(crate) fn len(self) -> usize {
        self.bounds.len() - 1
    }

    /// A cell past the end is empty.
    pub(crate) fn cell(self, column: usize) -> &'a str {
        self.bounds.get(column..column + 2).map_or("", |ends| &self.text[ends[0]..ends[1]])
    }

    pub(crate) fn cells(self) -> impl ExactSizeIterator<Item = &'a str> + Clone {
        (0..self.len()).map(move |column| self.cell(column))
    }
}

impl<'a> Table<'a> {
    pub(crate) fn new(source: &'a Source) -> Result<Self, Error> {
        let (delimiter, skipped) = match source.is_sheet() {
            true => (Delimiter::Byte(sheet::DELIMITER as u8), 0),
            false => Delimiter::detect(source.text()),
        };
        let mut table = Self {
            source,
            has_decimal_commas: false,
            text: String::new(),
            bounds: vec![0],
            rows: Vec::new(),
        };
        delimiter
            .split(source.text(), |line, cells| {
                if line > skipped {
                    table.push(line, cells);
                }
            })
            .map_err(|line| source.fail(line, "a quote opens here and is never closed"))?;
        let is_decimal = |cell: &str| {
            cell.contains(',') && values::number(cell, delimiter == Delimiter::Byte(b';')).is_some()
        };
        let has_decimal_commas =
            table.text.contains(',') && table.rows(0).flat_map(Row::cells).any(is_decimal);
        table.has_decimal_commas = has_decimal_commas;
        table.drop_marked_comments();
        table.drop_empty_columns();
        let widest = table.rows(0).max_by_key(|row| row.len());
        let widest = widest.ok_or_else(|| source.fail(None, "the file holds no data"))?;
        if !limits::allows_rectangle(table.len(), widest.len(), table.bounds.len()) {
            let problem = format!("this row has {} cells, far more than the others", widest.len());
            return Err(source.fail(widest.line, problem));
        }
        Ok(table)
    }

    fn push(&mut self, line: usize, cells: &mut dyn Iterator<Item = &str>) {
        let first = self.bounds.len() - 1;
        let mut end = first;
        for cell in cells.map(values::clean) {
            self.text.push_str(&cell);
            self.bounds.push(self.text.len());
            if !cell.is_empty() {
                end = self.bounds.len() - 1;
            }
        }
        self.bounds.truncate(end + 1);
        if end > first {
            self.rows.push((line, first..end));
        }
    }

    /// Drops the rows that start with `#` or `%` and lack the shape of the data. The sign alone is not
    /// enough: `#rust,#go` may be a tie between hashtags.
    fn drop_marked_comments(&mut self) {
        let is_marked =
            |row: &Row<'_>| row.cell(0).starts_with(['#', '%']) && !is_failed_formula(row.cell(0));
        let Some(last) = self.rows(0).rfind(|row| !is_marked(row)) else { return };
        let (least, is_numeric) = (last.len().min(2), self.number(last.cell(0)).is_some());
        let keep: Vec<bool> = (self.rows(0).enumerate())
            .map(|(index, row)| {
                !is_marked(&row)
                    || (row.len() >= least
                        && (!is_numeric || (index == 0 && row.len() == last.len())))
            })
            .collect();
        let mut keep = keep.into_iter();
        self.rows.retain(|_| keep.next().unwrap_or(true));
    }

    /// A spreadsheet's table may start in any column, and have blank ones as spacers.
    fn drop_empty_columns(&mut self) {
        let mut is_used = vec![false; self.rows(0).map(Row::len).max().unwrap_or(0)];
        for row in self.rows(0) {
            is_used.iter_mut().zip(row.cells()).for_each(|(used, cell)| *used |= !cell.is_empty());
        }
        for (_, cells) in &mut self.rows {
            // An empty cell has no text, so dropping it only drops a bound.
            let mut end = cells.start;
            for cell in cells.clone().filter(|cell| is_used[cell - cells.start]) {
                end += 1;
                self.bounds[end] = self.bounds[cell + 1];
            }
            self.bounds[cells.end] = self.bounds[end];
            cells.end = end;
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    /// A row, which must exist.
    pub(crate) fn row(&self, index: usize) -> Row<'_> {
        let (line, cells) = &self.rows[index];
        Row { line: *line, text: &self.text, bounds: &self.bounds[cells.start..=cells.end] }
    }

    pub(crate) fn rows(
        &self,
        from: usize,
    ) -> impl DoubleEndedIterator<Item = Row<'_>> + ExactSizeIterator + Clone {
        (from.min(self.len())..self.len()).map(|index| self.row(index))
    }

    /// The number of rows at the top that have one cell only, in a table whose others have more.
    pub(crate) fn title_rows(&self) -> usize {
        let is_title = |row: &Row<'_>| row.len() == 1;
        let count = self.rows(0).take_while(is_title).count();
        let is_wide = 2 * self.rows(count).filter(is_title).count() < self.len() - count;
        if is_wide && count <= 10 { count } else { 0 }
    }

    /// Whether the header at `index` has one cell fewer than the rows, as R's `write.table` saves it.
    pub(crate) fn header_is_short(&self, index: usize) -> bool {
        let widest = self.rows(index + 1).map(Row::len).max();
        widest == Some(self.row(index).len() + 1)
            && 2 * self.rows(index + 1).filter(|row| Some(row.len()) == widest).count()
                >= self.len() - index
    }

    /// The value of a cell, unless its comma or its point may separate thousands.
    pub(crate) fn number(&self, cell: &str) -> Option<f64> {
        values::number(cell, self.has_decimal_commas)
    }
}
