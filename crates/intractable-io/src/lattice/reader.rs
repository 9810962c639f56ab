//! The two layouts of a lattice file.

use mcmc_core::ndarray::Array2;

use super::data::Lattice;
use crate::table::{Row, Table, is_missing, word};
use crate::{Error, Source, limits};

/// Reads a grid of values, or a table with the columns `row` and `col`.
///
/// A grid may have a header and row names. In a table, cells that have no row are outside the map.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct LatticeReader {
    response: Option<String>,
    covariates: Vec<String>,
}

impl LatticeReader {
    /// Names a table's column of values. It can be left out if there is only one.
    pub fn response(self, column: impl Into<String>) -> Self {
        Self { response: Some(column.into()), ..self }
    }

    /// Also reads this column of a table.
    pub fn covariate(mut self, column: impl Into<String>) -> Self {
        self.covariates.push(column.into());
        self
    }

    /// Reads the lattice.
    ///
    /// # Errors
    /// If rows are ragged, a value is missing, a site repeats, or a column is not there.
    pub fn read(&self, source: &Source) -> Result<Lattice, Error> {
        let table = Table::new(source)?;
        let place_columns = |row: Row<'_>| {
            let find =
                |names: &[&str]| row.cells().position(|cell| names.contains(&word(cell).as_str()));
            Some([find(&["row", "rows"])?, find(&["col", "column", "cols"])?])
        };
        match table
            .rows(0)
            .take(10)
            .enumerate()
            .find_map(|(index, row)| Some((index, place_columns(row)?)))
        {
            Some((top, places)) => self.read_table(&table, top, places),
            None if self.response.is_none() && self.covariates.is_empty() => read_grid(&table),
            None => Err(source.fail(
                None,
                "a response or a covariate needs a table with `row` and `col` columns",
            )),
        }
    }

    fn read_table(
        &self,
        table: &Table<'_>,
        top: usize,
        places: [usize; 2],
    ) -> Result<Lattice, Error> {
        let (header, source, shift) =
            (table.row(top), table.source, usize::from(table.header_is_short(top)));
        let others = || {
            header
                .cells()
                .enumerate()
                .filter(|(column, name)| !places.contains(column) && !name.is_empty())
        };
        let list = || others().map(|(_, name)| name).collect::<Vec<_>>().join(", ");
        let find = |name: &str| {
            let found = others()
                .find(|&(_, own)| own == name)
                .or_else(|| others().find(|&(_, own)| word(own) == word(name)));
            found.map(|(column, _)| column).ok_or_else(|| {
                source.fail(header.line, format!("there is no column `{name}` among {}", list()))
            })
        };
        let covariates: Vec<usize> =
            self.covariates.iter().map(|name| find(name)).collect::<Result<_, _>>()?;
        let left: Vec<usize> = others()
            .map(|(column, _)| column)
            .filter(|column| !covariates.contains(column))
            .collect();
        let response = match (&self.response, &left[..]) {
            (Some(name), _) => find(name)?,
            (None, &[only]) => only,
            (None, _) => {
                return Err(source.fail(
                    header.line,
                    format!("name the column of values with --response: {}", list()),
                ));
            }
        };
        let number = |row: Row<'_>, column: usize, is_whole: bool| {
            let (cell, kind) =
                (row.cell(column + shift), if is_whole { "a whole number" } else { "a number" });
            let value = table
                .number(cell)
                .filter(|value| !is_whole || (value.fract() == 0.0 && value.abs() < 1e15));
            value.ok_or_else(|| {
                source.fail(
                    row.line,
                    format!("`{cell}` under `{}` is not {kind}", header.cell(column)),
                )
            })
        };
        let place = |row| Ok([number(row, places[0], true)?, number(row, places[1], true)?]);
        let sites: Vec<[f64; 2]> = table.rows(top + 1).map(place).collect::<Result<_, Error>>()?;
        let ends = |pick: fn(f64, f64) -> f64| {
            sites.iter().copied().reduce(|a, b| [pick(a[0], b[0]), pick(a[1], b[1])])
        };
        let (first, last) = ends(f64::min)
            .zip(ends(f64::max))
            .ok_or_else(|| source.fail(None, "the table has no sites"))?;
        let [rows, columns] = [0, 1].map(|axis| last[axis] - first[axis] + 1.0);
        if rows * columns > (limits::LATTICE_CELLS as f64).min(1e4 * sites.len() as f64) {
            return Err(source.fail(None, format!("{} sites span {rows} x {columns} cells; `row` and `col` must count cells, up to 10^8 in all", sites.len())));
        }
        let shape = (rows as usize, columns as usize);
        let cell = |site: &[f64; 2]| ((site[0] - first[0]) as usize, (site[1] - first[1]) as usize);
        let cells = table
            .rows(top + 1)
            .zip(&sites)
            .map(|(row, site)| (row.line, cell(site), row.cell(response + shift)));
        let mut lattice = Lattice::new(table, shape, cells)?;
        for (name, column) in self.covariates.iter().zip(covariates) {
            let mut values = Array2::from_elem(shape, f64::NAN);
            for (row, site) in table.rows(top + 1).zip(&sites) {
                values[cell(site)] = number(row, column, false)?;
            }
            lattice.covariates.push((name.clone(), values));
        }
        lattice.table = Some((header.cell(response).into(), first));
        Ok(lattice)
    }
}

fn read_grid(table: &Table<'_>) -> Result<Lattice, Error> {
    let top = if table.number(table.row(0).cell(0)).is_some() { 0 } else { table.title_rows() };
    let first = table.row(top);
    // The first row is a header if its words do not occur among the values, or if it is a long count from
    // 0 or 1.
    let below = table.rows(top + 1).take(200).flat_map(Row::cells);
    let is_new_word = |cell: &str| {
        !is_missing(cell)
            && table.number(cell).is_none()
            && !below.clone().any(|other| other == cell)
    };
    let is_count =
        |from: usize| first.cells().zip(from..).all(|(cell, count)| cell.parse() == Ok(count));
    let counts_up = first.len() > 12 && (is_count(0) || is_count(1));
    // A blank first cell is a header's corner only before words or rising whole numbers. Otherwise it is
    // a missing value.
    let names = || first.cells().skip(1).map(|cell| table.number(cell));
    let is_ordered =
        names().is_sorted_by(|a, b| a < b) && names().flatten().all(|name| name.fract() == 0.0);
    let has_corner = first.cell(0).is_empty() && (is_ordered || names().all(|name| name.is_none()));
    let has_header =
        table.len() > top + 1 && (has_corner || counts_up || first.cells().all(is_new_word));
    let skipped = usize::from(has_header && (has_corner || table.header_is_short(top)));
    let rows = table.rows(top + usize::from(has_header));
    let width =
        if has_header { first.len() + skipped - usize::from(has_corner) } else { first.len() };
    if let Some(row) = rows.clone().find(|row| row.len() != width) {
        return Err(table.source.fail(
            row.line,
            format!("this row has {} cells, and line {} has {width}", row.len(), first.line),
        ));
    }
    let shape = (rows.len(), width - skipped);
    let cells = rows.enumerate().flat_map(|(at, row)| {
        (skipped..width).map(move |column| (row.line, (at, column - skipped), row.cell(column)))
    });
    Lattice::new(table, shape, cells)
}
