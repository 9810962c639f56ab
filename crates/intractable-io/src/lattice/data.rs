//! A lattice's values, as the models take them and as its file lays them out.

use std::io::{self, Write};

use lattice_models::{Classification, Grid, Sites};
use mcmc_core::ndarray::{Array2, ArrayView2};

use crate::output::{exact, write_csv};
use crate::table::{failure, is_missing};
use crate::{Error, Source, Warning};

/// How a file holds a lattice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LatticeFormat {
    /// A row of cells for each row of sites.
    Grid,
    /// A row for each site.
    Table,
    /// ESRI's ASCII grid.
    EsriGrid,
    /// A row for each site, and a network for their neighbours.
    Graph,
}

impl LatticeFormat {
    /// The name in lower case, such as `esri-grid`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Grid => "grid",
            Self::Table => "table",
            Self::EsriGrid => "esri-grid",
            Self::Graph => "graph",
        }
    }
}

/// What it takes to write values as the file had them.
#[derive(Clone, Debug)]
pub(super) enum Layout {
    Grid,
    /// With the first row and column.
    Table {
        response: String,
        first: [f64; 2],
    },
    Esri {
        header: String,
        no_data: String,
    },
    Graph {
        response: String,
        ids: Vec<String>,
        sites: Sites,
    },
}

/// A lattice as its file gives it. Cells outside the map are NaN.
#[derive(Clone, Debug)]
pub struct Lattice {
    file: String,
    values: Array2<f64>,
    /// The line on which each value stands.
    lines: Array2<u32>,
    /// The names of the values 0, 1 and so on, if the file has words instead of numbers.
    words: Vec<String>,
    pub(super) covariates: Vec<(String, Array2<f64>)>,
    pub(super) layout: Layout,
    pub(super) warnings: Vec<Warning>,
}

impl Lattice {
    /// Takes each value's line in the file, its (row, column) and its text.
    pub(super) fn new<'a>(
        source: &Source,
        number: &dyn Fn(&str) -> Option<f64>,
        shape: (usize, usize),
        cells: impl Iterator<Item = (usize, (usize, usize), &'a str)> + Clone,
    ) -> Result<Self, Error> {
        let texts = cells.clone().map(|(.., text)| text);
        let mut words: Vec<&str> = if texts.clone().any(|text| number(text).is_some()) {
            Vec::new()
        } else {
            texts.collect()
        };
        words.sort_unstable();
        words.dedup();
        let (mut values, mut lines) = (Array2::from_elem(shape, f64::NAN), Array2::zeros(shape));
        for (line, cell, text) in cells {
            let fail = |problem: String| source.fail(line, problem);
            if let Some(problem) = failure(text) {
                return Err(fail(problem));
            }
            if is_missing(text) {
                return Err(fail(format!(
                    "a value is missing (`{text}`); to leave a cell out of the map, omit it from a row/col table"
                )));
            }
            if lines[cell] != 0 {
                return Err(fail(format!("this site is also on line {}", lines[cell])));
            }
            let value =
                words.binary_search(&text).ok().map(|code| code as f64).or_else(|| number(text));
            (values[cell], lines[cell]) = (
                value.ok_or_else(|| fail(format!("`{text}` is not a number")))? + 0.0,
                line as u32,
            );
        }
        let words = words.into_iter().map(Into::into).collect();
        Ok(Self {
            file: source.name().into(),
            values,
            lines,
            words,
            covariates: Vec::new(),
            layout: Layout::Grid,
            warnings: Vec::new(),
        })
    }

    fn fail(&self, line: Option<u32>, problem: String) -> Error {
        Error::content(&self.file, line.map(|line| line as usize), problem)
    }

    /// How the file held the lattice.
    pub fn format(&self) -> LatticeFormat {
        match self.layout {
            Layout::Grid => LatticeFormat::Grid,
            Layout::Table { .. } => LatticeFormat::Table,
            Layout::Esri { .. } => LatticeFormat::EsriGrid,
            Layout::Graph { .. } => LatticeFormat::Graph,
        }
    }

    /// The column of a table that held the values.
    pub fn response(&self) -> Option<&str> {
        match &self.layout {
            Layout::Table { response, .. } | Layout::Graph { response, .. } => Some(response),
            _ => None,
        }
    }

    /// The sites, if they were [read on a graph](crate::LatticeReader::read_on_graph). The arrays then have one row.
    pub fn graph(&self) -> Option<&Sites> {
        if let Layout::Graph { sites, .. } = &self.layout { Some(sites) } else { None }
    }

    /// What the reader left out or assumed.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The grid, masked where a table has no row.
    pub fn grid(&self) -> Grid {
        Grid::masked(self.mask())
    }

    /// Whether each cell is on the map.
    pub fn mask(&self) -> Array2<bool> {
        self.values.mapv(f64::is_finite)
    }

    /// The values.
    ///
    /// # Errors
    /// If they are words.
    pub fn values(&self) -> Result<ArrayView2<'_, f64>, Error> {
        match self.words.first() {
            Some(word) => {
                Err(self.fail(None, format!("the values must be numbers, unlike `{word}`")))
            }
            None => Ok(self.values.view()),
        }
    }

    /// The covariates that were asked for.
    pub fn covariates(&self) -> impl ExactSizeIterator<Item = (&str, ArrayView2<'_, f64>)> {
        self.covariates.iter().map(|(name, values)| (name.as_str(), values.view()))
    }

    /// Each cell's rank among the distinct values, counted from 0, and those values as text.
    ///
    /// # Errors
    /// If there are more than `most` distinct values, or more than 255.
    pub fn colours(&self, most: usize) -> Result<(Array2<u8>, Vec<String>), Error> {
        let name =
            |value: f64| self.words.get(value as usize).cloned().unwrap_or_else(|| exact(value));
        let mut counts: Vec<(f64, usize)> = Vec::new();
        for &value in self.values.iter().filter(|value| value.is_finite()) {
            match counts.binary_search_by(|known| known.0.total_cmp(&value)) {
                Ok(at) => counts[at].1 += 1,
                Err(at) if counts.len() <= 255 => counts.insert(at, (value, 1)),
                Err(_) => {}
            }
        }
        let most = most.min(255);
        if let Some(&(rarest, _)) =
            counts.iter().min_by_key(|known| known.1).filter(|_| counts.len() > most)
        {
            let line = self
                .values
                .iter()
                .zip(&self.lines)
                .find(|&(&value, _)| value == rarest)
                .map(|(_, &line)| line);
            return Err(self.fail(
                line,
                format!(
                    "the value {} is one too many: the model allows {most} different values",
                    name(rarest)
                ),
            ));
        }
        let ranks = self.values.mapv(|value| counts.partition_point(|known| known.0 < value) as u8);
        Ok((ranks, counts.into_iter().map(|known| name(known.0)).collect()))
    }

    /// The lower value as -1 and the higher as +1, and those two as text. If there is only one, it is
    /// +1 if it is positive.
    ///
    /// # Errors
    /// If there is a third value.
    pub fn spins(&self) -> Result<(Array2<i8>, [String; 2]), Error> {
        let (ranks, names) = self.colours(2)?;
        Ok(match <[String; 2]>::try_from(names) {
            Ok(names) => (ranks.mapv(|rank| 2 * rank as i8 - 1), names),
            Err(_) => (
                self.values.mapv(|value| if value > 0.0 { 1 } else { -1 }),
                ["-1".into(), "1".into()],
            ),
        })
    }

    /// Writes other values in the layout of this lattice's file, with its covariates.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn write_like(
        &self,
        value: impl Fn((usize, usize)) -> String,
        mut out: impl Write,
    ) -> io::Result<()> {
        self.write_cells(&value, &mut out)
    }

    /// Writes `row,col,class,probability`, with each site's likeliest class counted from 1. On a graph, `id` takes the
    /// place of the row and the column.
    ///
    /// # Errors
    /// If `out` fails, or the classification is of another number of sites.
    pub fn write_classes(&self, classes: &Classification, mut out: impl Write) -> io::Result<()> {
        let (likeliest, probabilities) = (classes.likeliest(), classes.probabilities());
        if likeliest.len() != self.cells().count() {
            return Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                "the classes are those of another lattice",
            ));
        }
        let header = self
            .place_names()
            .iter()
            .chain(&["class", "probability"])
            .map(|&name| name.into())
            .collect();
        let sites = self.cells().zip(likeliest).enumerate().map(|(site, (cell, class))| {
            let class = usize::from(class);
            [
                self.place(cell),
                vec![(class + 1).to_string(), exact(probabilities[(site, class)].min(1.0))],
            ]
            .concat()
        });
        write_csv(&mut [header].into_iter().chain(sites), &mut out)
    }

    fn cells(&self) -> impl Iterator<Item = (usize, usize)> {
        self.values.indexed_iter().filter(|(_, value)| value.is_finite()).map(|(cell, _)| cell)
    }

    fn place_names(&self) -> &'static [&'static str] {
        if self.graph().is_some() { &["id"] } else { &["row", "col"] }
    }

    /// How the file names a cell.
    fn place(&self, (row, column): (usize, usize)) -> Vec<String> {
        let first = match &self.layout {
            Layout::Graph { ids, .. } => return vec![ids[column].clone()],
            Layout::Table { first, .. } => *first,
            _ => [1.0; 2],
        };
        vec![exact(first[0] + row as f64), exact(first[1] + column as f64)]
    }

    fn write_cells(
        &self,
        value: &dyn Fn((usize, usize)) -> String,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let (rows, columns) = self.values.dim();
        let row = |row: usize, outside: &str| -> Vec<String> {
            let text =
                |cell| if self.values[cell].is_finite() { value(cell) } else { outside.into() };
            (0..columns).map(|column| text((row, column))).collect()
        };
        match &self.layout {
            Layout::Grid => write_csv(&mut (0..rows).map(|at| row(at, "")), out),
            Layout::Esri { header, no_data } => {
                writeln!(out, "{header}")?;
                (0..rows).try_for_each(|at| writeln!(out, "{}", row(at, no_data).join(" ")))
            }
            Layout::Table { response, .. } | Layout::Graph { response, .. } => {
                let own = self.place_names().iter().copied().chain([response.as_str()]);
                let names = own.chain(self.covariates().map(|(name, _)| name));
                let sites = self.cells().map(|cell| {
                    let covariates = self.covariates().map(|(_, values)| exact(values[cell]));
                    self.place(cell).into_iter().chain([value(cell)]).chain(covariates).collect()
                });
                write_csv(&mut [names.map(Into::into).collect()].into_iter().chain(sites), out)
            }
        }
    }
}
