//! Rows of cells, from delimited text as people and programs save it.

mod dialect;
mod dictionaries;
mod numbers;
mod values;

use std::ops::Range;

use dialect::Delimiter;
use numbers::Evidence;
pub(crate) use numbers::Mark;
#[cfg(feature = "xlsx")]
pub(crate) use values::UNSAVED_FORMULA;
pub(crate) use values::{
    count_from, failure, is_failed_formula, is_missing, truth, word, would_merge,
};

use crate::warning::quoted;
use crate::{Error, Source, Warning, WarningCode, limits, sheet};

/// A header is looked for in this many rows at the top.
pub(crate) const TOP_ROWS: usize = 10;

/// The rows that hold something, without comments. Cells are trimmed, and so are empty last cells.
pub(crate) struct Table<'a> {
    pub(crate) source: &'a Source,
    /// `None` for a list with dictionaries.
    delimiter: Option<Delimiter>,
    mark: Mark,
    /// All cells, end to end.
    text: String,
    /// Where each cell starts in `text`, and then the end.
    bounds: Vec<usize>,
    /// For each cell.
    is_quoted: Vec<bool>,
    rows: Vec<Stored>,
    /// Where each column stands in the file, which may have blank ones too.
    places: Vec<usize>,
    /// About the rows that were taken for comments.
    pub(crate) warnings: Vec<Warning>,
}

struct Stored {
    line: usize,
    cells: Range<usize>,
    ends_in_blanks: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    pub(crate) line: usize,
    /// Whether empty cells were written out after the last.
    pub(crate) ends_in_blanks: bool,
    text: &'a str,
    bounds: &'a [usize],
    is_quoted: &'a [bool],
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

    /// Whether the cell was marked as text.
    pub(crate) fn is_quoted(self, column: usize) -> bool {
        self.is_quoted.get(column) == Some(&true)
    }

    /// The warning that this row was not read as data.
    pub(crate) fn taken_for(self, role: &str, source: &Source) -> Warning {
        let cells = self.cells().collect::<Vec<_>>().join(", ");
        let message = format!("line {} (`{cells}`) was taken for {role}.", self.line);
        source.warning(WarningCode::LineSkipped, message)
    }
}

impl<'a> Table<'a> {
    pub(crate) fn new(source: &'a Source) -> Result<Self, Error> {
        Self::split_by(source, &Delimiter::detect)
    }

    /// For rows of any lengths.
    pub(crate) fn ragged(source: &'a Source) -> Result<Self, Error> {
        Self::split_by(source, &|text| {
            (Delimiter::of_ragged(text), usize::from(text.starts_with("sep=")))
        })
    }

    fn split_by(
        source: &'a Source,
        detect: &dyn Fn(&str) -> (Delimiter, usize),
    ) -> Result<Self, Error> {
        let mut table = Self {
            source,
            delimiter: None,
            mark: Mark::Point,
            text: String::new(),
            bounds: vec![0],
            is_quoted: Vec::new(),
            rows: Vec::new(),
            places: Vec::new(),
            warnings: Vec::new(),
        };
        if !source.is_sheet() && dictionaries::is_announced(source) {
            for (line, cells) in dictionaries::rows(source)? {
                table.push(line, &mut cells.into_iter().map(|cell| (cell, false)));
            }
        } else {
            let (delimiter, skipped) = match source.is_sheet() {
                true => (Delimiter::Byte(sheet::DELIMITER as u8), 0),
                false => detect(source.text()),
            };
            table.delimiter = Some(delimiter);
            delimiter
                .split(source.text(), |line, cells| {
                    if line > skipped {
                        table.push(
                            line,
                            &mut cells.iter().map(|(cell, is_quoted)| (&**cell, *is_quoted)),
                        );
                    }
                })
                .map_err(|line| source.fail(line, "a quote opens here and is never closed"))?;
        }
        if table.text.contains(',') {
            table.mark =
                table.evidence(table.rows(0).flat_map(Row::cells)).mark().unwrap_or(Mark::Point);
        }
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

    fn push(&mut self, line: usize, cells: &mut dyn Iterator<Item = (&str, bool)>) {
        let first = self.is_quoted.len();
        let mut end = first;
        for (cell, is_quoted) in cells {
            let cell = values::clean(cell);
            self.text.push_str(&cell);
            self.bounds.push(self.text.len());
            self.is_quoted.push(is_quoted);
            if !cell.is_empty() {
                end = self.is_quoted.len();
            }
        }
        // A sheet has every cell.
        let ends_in_blanks = end < self.is_quoted.len() || self.source.is_sheet();
        self.bounds.truncate(end + 1);
        self.is_quoted.truncate(end);
        if end > first {
            self.rows.push(Stored { line, cells: first..end, ends_in_blanks });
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
        let among_data = self.rows(0).zip(&keep).skip_while(|(_, is_kept)| !**is_kept);
        let doubtful = among_data.filter(|(row, is_kept)| !**is_kept && row.len() == last.len());
        self.warnings = doubtful
            .map(|(row, _)| row.taken_for("a comment", self.source))
            .take(TOP_ROWS)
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
        self.places = (0..is_used.len()).filter(|&column| is_used[column]).collect();
        for Stored { cells, .. } in &mut self.rows {
            // An empty cell has no text, so dropping it only drops a bound.
            let mut end = cells.start;
            for cell in cells.clone().filter(|cell| is_used[cell - cells.start]) {
                self.is_quoted[end] = self.is_quoted[cell];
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
        let Stored { line, ref cells, ends_in_blanks } = self.rows[index];
        let (bounds, is_quoted) =
            (&self.bounds[cells.start..=cells.end], &self.is_quoted[cells.clone()]);
        Row { line, ends_in_blanks, text: &self.text, bounds, is_quoted }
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
        if is_wide && count <= TOP_ROWS { count } else { 0 }
    }

    /// Whether the header at `index` has one cell fewer than the rows, as R's `write.table` saves it.
    pub(crate) fn header_is_short(&self, index: usize) -> bool {
        let widest = self.rows(index + 1).map(Row::len).max();
        widest == Some(self.row(index).len() + 1)
            && 2 * self.rows(index + 1).filter(|row| Some(row.len()) == widest).count()
                >= self.len() - index
    }

    /// The warnings for the rows above a header that hold more than a title.
    pub(crate) fn skipped_above(&self, header: usize) -> impl Iterator<Item = Warning> {
        let wide = self.rows(0).take(header).filter(|row| row.len() > 1);
        wide.map(|row| row.taken_for("a title", self.source))
    }

    /// Whether blank columns stand between those that hold something.
    pub(crate) fn has_spacers(&self) -> bool {
        self.places.windows(2).any(|pair| pair[0] + 1 < pair[1])
    }

    /// A column's name in this `header`, or else `V3` for the file's third.
    pub(crate) fn column_name(&self, header: &[&str], column: usize) -> String {
        match header.get(column).filter(|name| !name.is_empty()) {
            Some(name) => (*name).into(),
            None => format!("V{}", self.places.get(column).unwrap_or(&column) + 1),
        }
    }

    /// The column of that name, or at that place in the file, counted from 1.
    pub(crate) fn find_column(&self, header: &[&str], wanted: &str) -> Result<usize, Error> {
        let names: Vec<_> =
            (0..self.places.len()).map(|column| self.column_name(header, column)).collect();
        let placed = wanted
            .parse::<usize>()
            .ok()
            .and_then(|place| self.places.iter().position(|own| own + 1 == place));
        let named = (names.iter().position(|name| name == wanted))
            .or_else(|| names.iter().position(|name| name.to_lowercase() == wanted.to_lowercase()));
        let problem = match (named, placed) {
            (Some(named), Some(placed)) if named != placed => {
                format!(
                    "`{wanted}` is the name of one column and the place of another; give the columns other names"
                )
            }
            (Some(column), _) | (_, Some(column)) => return Ok(column),
            _ => format!("there is no column `{wanted}` among {}", quoted(&names)),
        };
        Err(self.source.fail(None, problem))
    }

    pub(crate) fn has_dictionaries(&self) -> bool {
        self.delimiter.is_none()
    }

    pub(crate) fn is_comma_separated(&self) -> bool {
        self.delimiter == Some(Delimiter::Byte(b','))
    }

    /// The value of a cell, unless its comma or its point may separate thousands.
    pub(crate) fn number(&self, cell: &str) -> Option<f64> {
        self.mark.number(cell)
    }

    fn evidence<'c>(&self, cells: impl Iterator<Item = &'c str>) -> Evidence {
        Evidence::of(cells, self.delimiter == Some(Delimiter::Byte(b';')))
    }

    /// The decimal mark that a column shows. Failing that it is the table's, except that a point between commas is
    /// always decimal.
    pub(crate) fn mark_of(&self, column: usize) -> Mark {
        let cells = || self.rows(0).map(|row| row.cell(column));
        let has_points =
            || cells().any(|cell| cell.contains('.') && Mark::Point.number(cell).is_some());
        match self.evidence(cells()).mark() {
            Some(mark) => mark,
            None if self.mark == Mark::Comma && self.is_comma_separated() && has_points() => {
                Mark::Point
            }
            None => self.mark,
        }
    }
}
