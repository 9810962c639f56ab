//! Draws as CSV, in the layout of R's `posterior`.

use std::io::{self, Write};

use mcmc_core::Draws;
use mcmc_core::ndarray::Array3;

use crate::output::inert;
use crate::table::{Row, Table, is_missing, word};
use crate::{Error, Source};

/// Reads a table with a header and a row for each draw.
///
/// The columns `.chain` and `.iteration`, with or without the dot, say where a row belongs. Without
/// them the rows are one chain, in order. `.draw`, row names and columns of text are ignored, and `NA` is NaN.
///
/// # Errors
/// If a cell is no number, an iteration repeats, or the chains differ in length.
pub fn read_draws(source: &Source) -> Result<Draws, Error> {
    let table = Table::new(source)?;
    let top = table.title_rows();
    let header = table.row(top);
    let has_header = header.cells().any(|cell| !cell.is_empty() && value(&table, cell).is_none());
    let first_row = top + usize::from(has_header);
    let names: Vec<String> = if has_header {
        table
            .header_is_short(top)
            .then(String::new)
            .into_iter()
            .chain(header.cells().map(Into::into))
            .collect()
    } else {
        (1..=header.len()).map(|column| format!("x[{column}]")).collect()
    };
    let find = |role: &[&str]| {
        let fits = |name: &String| role.contains(&word(name).as_str());
        names
            .iter()
            .position(|name| name.starts_with('.') && fits(name))
            .or_else(|| names.iter().position(fits))
    };
    let [chain, iteration, draw] = [&["chain"][..], &["iteration", "iter"], &["draw"]].map(find);
    let is_text = |column: usize| {
        let mut cells = table.rows(first_row).map(|row| row.cell(column));
        cells.clone().all(|cell| table.number(cell).is_none())
            && cells.any(|cell| value(&table, cell).is_none())
    };
    let is_variable = |&column: &usize| {
        ![chain, iteration, draw].contains(&Some(column))
            && !names[column].is_empty()
            && !is_text(column)
    };
    let variables: Vec<usize> = (0..names.len()).filter(is_variable).collect();
    if variables.is_empty() || first_row == table.len() {
        return Err(source.fail(None, "the file holds no draws"));
    }

    let chains = arrange(&table, first_row, chain, iteration.or(draw))?;
    let mut values = Array3::zeros((chains.len(), chains[0].len(), variables.len()));
    for (row, mut into) in chains.into_iter().flatten().zip(values.rows_mut()) {
        if row.len() > names.len() {
            return Err(source.fail(
                row.line,
                format!("this row has {} cells, and the header {}", row.len(), names.len()),
            ));
        }
        for (&column, slot) in variables.iter().zip(&mut into) {
            let problem =
                || format!("`{}` under `{}` is not a number", row.cell(column), names[column]);
            *slot =
                value(&table, row.cell(column)).ok_or_else(|| source.fail(row.line, problem()))?;
        }
    }
    let names = variables.into_iter().map(|column| names[column].clone()).collect();
    Draws::new(names, values).map_err(|error| source.fail(None, error))
}

fn value(table: &Table<'_>, cell: &str) -> Option<f64> {
    let special = || cell.parse().ok().filter(|value: &f64| value.is_infinite());
    table.number(cell).or_else(special).or_else(|| is_missing(cell).then_some(f64::NAN))
}

/// The rows of each chain, in the order of their iterations.
fn arrange<'a>(
    table: &'a Table<'_>,
    first_row: usize,
    chain: Option<usize>,
    iteration: Option<usize>,
) -> Result<Vec<Vec<Row<'a>>>, Error> {
    let place = |row: Row<'a>| {
        let turn = iteration.map_or(Some(row.line as f64), |column| table.number(row.cell(column)));
        let turn =
            turn.ok_or_else(|| table.source.fail(row.line, "the iteration is not a number"))?;
        let name = chain.map_or("", |column| row.cell(column));
        Ok(((name.len(), name), turn, row))
    };
    let mut rows: Vec<_> = table.rows(first_row).map(place).collect::<Result<_, Error>>()?;
    rows.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    if let Some([earlier, later]) =
        rows.windows(2).find(|pair| (pair[0].0, pair[0].1) == (pair[1].0, pair[1].1))
    {
        return Err(table.source.fail(
            later.2.line,
            format!("this chain and iteration are also on line {}", earlier.2.line),
        ));
    }
    let chains: Vec<_> = rows.chunk_by(|a, b| a.0 == b.0).collect();
    if let Some(other) = chains.iter().find(|other| other.len() != chains[0].len()) {
        let [first, other] =
            [chains[0], other].map(|chain| format!("chain {} has {}", chain[0].0.1, chain.len()));
        return Err(table.source.fail(
            None,
            format!("the chains must be of one length, but {first} draws and {other}"),
        ));
    }
    Ok(chains.into_iter().map(|chain| chain.iter().map(|entry| entry.2).collect()).collect())
}

/// Writes a row for each draw: `.chain` and `.iteration`, counted from 1, and then the variables.
///
/// # Errors
/// If `out` fails.
pub fn write_draws(draws: &Draws, mut out: impl Write) -> io::Result<()> {
    write_rows(draws, &mut out)
}

fn write_rows(draws: &Draws, out: &mut dyn Write) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    let names = draws.names().iter().map(|name| inert(name).into_owned());
    writer.write_record([".chain".into(), ".iteration".into()].into_iter().chain(names))?;
    for (chain, number) in draws.view().outer_iter().zip(1_usize..) {
        for (draw, iteration) in chain.outer_iter().zip(1_usize..) {
            let place = [number, iteration].map(|count| count.to_string());
            writer.write_record(place.into_iter().chain(draw.iter().copied().map(exact)))?;
        }
    }
    writer.flush()
}

/// The shortest text that both R and this crate read back as the same number.
pub(crate) fn exact(value: f64) -> String {
    match value.abs() {
        f64::INFINITY => if value > 0.0 { "Inf" } else { "-Inf" }.into(),
        size if size == 0.0 || (1e-5..1e16).contains(&size) => value.to_string(),
        _ => format!("{value:e}"),
    }
}
