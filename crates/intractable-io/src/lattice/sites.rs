//! A table with a row for each site.

use mcmc_core::ndarray::Array2;

use super::columns::Columns;
use super::data::{Lattice, Layout};
use crate::table::{Row, TOP_ROWS, Table, word};
use crate::{Error, limits};

/// The row that names the columns `row` and `col`, and those two.
pub(super) fn header(table: &Table<'_>) -> Option<(usize, [usize; 2])> {
    table.rows(0).take(TOP_ROWS).enumerate().find_map(|(index, row)| {
        let find =
            |names: &[&str]| row.cells().position(|cell| names.contains(&word(cell).as_str()));
        Some((index, [find(&["row", "rows"])?, find(&["col", "column", "cols"])?]))
    })
}

/// With the covariates of these `names`.
pub(super) fn read(
    table: &Table<'_>,
    (top, places): (usize, [usize; 2]),
    response: Option<&str>,
    names: &[String],
) -> Result<Lattice, Error> {
    let (header, source, shift) =
        (table.row(top), table.source, usize::from(table.header_is_short(top)));
    let others: Vec<_> = header
        .cells()
        .enumerate()
        .filter(|(column, name)| !places.contains(column) && !name.is_empty())
        .collect();
    let Columns { response, covariates, warning } =
        Columns::find((source, Some(header.line)), &others, response, names)?;
    let marks: Vec<_> = (0..header.len()).map(|column| table.mark_of(column + shift)).collect();
    let number = |row: Row<'_>, column: usize, is_whole: bool| {
        let (cell, kind) =
            (row.cell(column + shift), if is_whole { "a whole number" } else { "a number" });
        let value = marks[column]
            .number(cell)
            .filter(|value| !is_whole || (value.fract() == 0.0 && value.abs() < 1e15));
        value.ok_or_else(|| {
            source.fail(row.line, format!("`{cell}` under `{}` is not {kind}", header.cell(column)))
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
    let mut lattice = Lattice::new(source, &|cell| marks[response].number(cell), shape, cells)?;
    for (name, column) in names.iter().zip(covariates) {
        let mut values = Array2::from_elem(shape, f64::NAN);
        for (row, site) in table.rows(top + 1).zip(&sites) {
            values[cell(site)] = number(row, column, false)?;
        }
        lattice.covariates.push((name.clone(), values));
    }
    lattice.layout = Layout::Table { response: header.cell(response).into(), first };
    lattice.warnings.extend(table.skipped_above(top).chain(warning));
    Ok(lattice)
}
