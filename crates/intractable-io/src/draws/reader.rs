//! Reading the draws of any sampler.

use mcmc_core::Draws;
use mcmc_core::ndarray::Array3;
use rustc_hash::FxHashSet;

use super::stan;
use crate::table::{Mark, Row, Table, count_from, failure, is_missing, word};
use crate::warning::{counted, ignored};
use crate::{Error, Source, Warning, WarningCode};

/// The column of R's `posterior` that makes draws weighted.
const LOG_WEIGHT: &str = ".log_weight";

/// Reads a table with a header and a row for each draw.
///
/// The columns `.chain` and `.iteration` say where a row belongs. So do `chain`, `iteration` and `draw`, if they
/// count. Without them the rows are one chain, in order. `NA` is NaN.
///
/// Stan's saved warm-up and sampler columns, `.log_weight` and columns of text are left out with a warning.
#[derive(Clone, Debug, Default)]
#[must_use]
#[non_exhaustive]
pub struct DrawsReader {}

/// Draws, and what to know about how they were read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReadDraws {
    /// The draws.
    pub draws: Draws,
    /// What the reader left out.
    pub warnings: Vec<Warning>,
}

/// The draws that a [`DrawsReader`] reads, without its warnings.
///
/// # Errors
/// As for [`DrawsReader::read`].
pub fn read_draws(source: &Source) -> Result<Draws, Error> {
    Ok(DrawsReader::default().read(source)?.draws)
}

impl DrawsReader {
    /// Reads the draws.
    ///
    /// # Errors
    /// If a cell is no number, an iteration repeats, or the chains differ in length.
    pub fn read(&self, source: &Source) -> Result<ReadDraws, Error> {
        let table = Table::new(source)?;
        let (first_row, names) = header(&table);
        let warm_up = stan::warm_up_rows(&table, first_row);
        let body = Body { table: &table, first_row: first_row + warm_up, names };
        let is_whole = |column| !body.cells(column).any(|cell| is_fraction(&table, cell));
        let (chain, iteration) =
            (body.find(&["chain"], &is_whole), body.find(&["iteration", "iter"], &is_whole));
        let draw = body.find(&["draw"], &|column| body.counts(column, chain));
        let is_place = |column: usize| [chain, iteration, draw].contains(&Some(column));
        let is_row_names = |column: usize| column == 0 && body.names[0].is_empty();
        let (variables, unused): (Vec<_>, Vec<_>) = (0..body.names.len())
            .filter(|&column| !is_place(column) && !is_row_names(column))
            .partition(|&column| body.is_variable(column));
        if variables.is_empty() || body.first_row == table.len() {
            let detail = if warm_up > 0 { " but those of the warm-up" } else { "" };
            return Err(source.fail(None, format!("the file holds no draws{detail}")));
        }
        let draws = body.draws(body.arrange(chain, iteration.or(draw))?, &variables)?;

        let mut warnings = table.warnings.clone();
        if warm_up > 0 {
            let message = format!("left out {} of saved warm-up.", counted(warm_up, "row"));
            warnings.push(source.warning(WarningCode::RowsDropped, message));
        }
        let title = |column: usize| match body.names[column].as_str() {
            "" => format!("column {}", column + 1),
            name => name.into(),
        };
        let unused: Vec<String> = unused.into_iter().map(title).collect();
        let is_weighted = unused.iter().any(|name| name == LOG_WEIGHT);
        let advice = "The draws count as equally weighted; resample them if their weights matter.";
        warnings.extend(ignored(source, &unused, if is_weighted { advice } else { "" }));
        Ok(ReadDraws { draws, warnings })
    }
}

/// The first row of draws, and the columns' names.
fn header(table: &Table<'_>) -> (usize, Vec<String>) {
    let top = table.title_rows();
    let first = table.row(top);
    let has_words = first.cells().any(|cell| {
        !cell.is_empty()
            && [Mark::Point, Mark::Comma].iter().all(|&mark| value(mark, cell).is_none())
    });
    // As pandas names the columns of an array.
    let has_index = first.len() > 1 && first.cell(0).is_empty();
    let is_counted = first.len() > 1
        && count_from(0, first.cells().skip(has_index.into()))
        && table.rows(top + 1).flat_map(Row::cells).any(|cell| is_fraction(table, cell));
    if !has_words && !is_counted {
        return (top, (1..=first.len()).map(|column| format!("x[{column}]")).collect());
    }
    let row_names = table.header_is_short(top).then(String::new);
    (top + 1, row_names.into_iter().chain(first.cells().map(Into::into)).collect())
}

fn value(mark: Mark, cell: &str) -> Option<f64> {
    let special = || cell.parse().ok().filter(|value: &f64| value.is_infinite());
    mark.number(cell).or_else(special).or_else(|| is_missing(cell).then_some(f64::NAN))
}

fn is_fraction(table: &Table<'_>, cell: &str) -> bool {
    table.number(cell).is_some_and(|value| value.fract() != 0.0)
}

struct Body<'a> {
    table: &'a Table<'a>,
    first_row: usize,
    names: Vec<String>,
}

impl<'a> Body<'a> {
    fn cells(&self, column: usize) -> impl Iterator<Item = &'a str> + Clone {
        self.table.rows(self.first_row).map(move |row| row.cell(column))
    }

    /// The column of this role. A name without a dot could be a variable's, so its values must `suit` the role too.
    fn find(&self, role: &[&str], suit: &dyn Fn(usize) -> bool) -> Option<usize> {
        let mut named =
            (0..self.names.len()).filter(|&at| role.contains(&word(&self.names[at]).as_str()));
        named
            .clone()
            .find(|&at| self.names[at].starts_with('.'))
            .or_else(|| named.find(|&at| suit(at)))
    }

    /// Whether a column has whole numbers, evenly spaced, and each once in a chain.
    fn counts(&self, column: usize, chain: Option<usize>) -> bool {
        let mut seen = FxHashSet::default();
        let number = |row: Row<'a>| {
            let value = self.table.number(row.cell(column)).filter(|value| value.fract() == 0.0)?;
            seen.insert((chain.map(|chain| row.cell(chain)), value as i64)).then_some(value)
        };
        let Some(mut values) =
            self.table.rows(self.first_row).map(number).collect::<Option<Vec<_>>>()
        else {
            return false;
        };
        values.sort_by(f64::total_cmp);
        values.dedup();
        values.windows(3).all(|three| three[1] - three[0] == three[2] - three[1])
    }

    fn is_variable(&self, column: usize) -> bool {
        let (name, mark) = (&self.names[column], self.table.mark_of(column));
        let is_text = self.cells(column).all(|cell| mark.number(cell).is_none())
            && self.cells(column).any(|cell| value(mark, cell).is_none());
        !name.is_empty() && name != LOG_WEIGHT && !stan::is_of_sampler(name) && !is_text
    }

    /// The rows of each chain, in the order of their iterations.
    fn arrange(
        &self,
        chain: Option<usize>,
        iteration: Option<usize>,
    ) -> Result<Vec<Vec<Row<'a>>>, Error> {
        let (table, source) = (self.table, self.table.source);
        let place = |row: Row<'a>| {
            let turn =
                iteration.map_or(Some(row.line as f64), |column| table.number(row.cell(column)));
            let turn =
                turn.ok_or_else(|| source.fail(row.line, "the iteration is not a number"))?;
            let name = chain.map_or("", |column| row.cell(column));
            Ok(((name.len(), name), turn, row))
        };
        let mut rows: Vec<_> =
            table.rows(self.first_row).map(place).collect::<Result<_, Error>>()?;
        rows.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        if let Some([earlier, later]) =
            rows.windows(2).find(|pair| (pair[0].0, pair[0].1) == (pair[1].0, pair[1].1))
        {
            let problem = format!("this chain and iteration are also on line {}", earlier.2.line);
            return Err(source.fail(later.2.line, problem));
        }
        let chains: Vec<_> = rows.chunk_by(|a, b| a.0 == b.0).collect();
        if let Some(other) = chains.iter().find(|other| other.len() != chains[0].len()) {
            let [first, other] = [chains[0], other]
                .map(|chain| format!("chain {} has {}", chain[0].0.1, chain.len()));
            return Err(source.fail(
                None,
                format!("the chains must be of one length, but {first} draws and {other}"),
            ));
        }
        Ok(chains.into_iter().map(|chain| chain.iter().map(|entry| entry.2).collect()).collect())
    }

    fn draws(&self, chains: Vec<Vec<Row<'a>>>, variables: &[usize]) -> Result<Draws, Error> {
        let (source, names) = (self.table.source, &self.names);
        let marks: Vec<Mark> = variables.iter().map(|&column| self.table.mark_of(column)).collect();
        let mut values = Array3::zeros((chains.len(), chains[0].len(), variables.len()));
        for (row, mut into) in chains.into_iter().flatten().zip(values.rows_mut()) {
            // A file that a running sampler is writing may end within a row.
            if row.len() > names.len() || (row.len() < names.len() && !row.ends_in_blanks) {
                let problem =
                    format!("this row has {} cells, and the header {}", row.len(), names.len());
                return Err(source.fail(row.line, problem));
            }
            for ((&column, &mark), slot) in variables.iter().zip(&marks).zip(&mut into) {
                let cell = row.cell(column);
                let problem = || format!("`{cell}` under `{}` is not a number", names[column]);
                *slot = value(mark, cell)
                    .ok_or_else(|| source.fail(row.line, failure(cell).unwrap_or_else(problem)))?;
            }
        }
        let names = variables.iter().map(|&column| names[column].clone()).collect();
        Draws::new(names, values).map_err(|error| source.fail(None, error))
    }
}
