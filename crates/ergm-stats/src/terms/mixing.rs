//! Who is tied to whom, by the levels of attributes.

use super::groups::Membership;
use super::{Definition, DyadCovariate, Groups, Levels, Needs, Term};
use crate::ranks::{pair, ranks};
use crate::{Error, Mode, Network};

pub(super) const MOST_CELLS: usize = 10_000;

/// `nodemix(attr, levels, levels2=-1)`: for each pair of levels, the number of ties between them.
///
/// The pairs run down the columns of the mixing matrix, whose rows are the tails or the first mode.
/// An undirected network has its upper triangle.
#[derive(Clone, Debug)]
pub struct NodeMix {
    groups: Groups,
    /// For the first mode and the second.
    of_mode: [Option<Levels>; 2],
    pairs: Levels,
}

impl NodeMix {
    /// On this attribute, leaving out the first pair, which `edges` then stands for.
    pub fn new(attribute: impl Into<String>) -> Self {
        Self {
            groups: Groups::new(attribute),
            of_mode: [None, None],
            pairs: Levels::Except(vec![0]),
        }
    }

    /// Crosses the levels with those of a further attribute.
    #[must_use]
    pub fn and(self, attribute: impl Into<String>) -> Self {
        Self { groups: self.groups.and(attribute), ..self }
    }

    /// Pairs these levels only.
    #[must_use]
    pub fn levels(self, levels: Levels) -> Self {
        Self { groups: self.groups.levels(levels), ..self }
    }

    /// The same for one mode of a bipartite network: `b1levels`, `b2levels`.
    #[must_use]
    pub fn mode_levels(mut self, mode: Mode, levels: Levels) -> Self {
        self.of_mode[mode as usize] = Some(levels);
        self
    }

    /// Uses these of the pairs, which have names such as `F.M`: `levels2`.
    #[must_use]
    pub fn pairs(self, pairs: Levels) -> Self {
        Self { pairs, ..self }
    }

    /// `term` is named in errors.
    pub(crate) fn cells(&self, term: &str, network: &Network) -> Result<Cells, Error> {
        if self.of_mode != [None, None] {
            Needs::Bipartite.check(&format!("{term} with `b1levels` or `b2levels`"), network)?;
        }
        let side = |mode: Mode| {
            let levels = self.of_mode[mode as usize].as_ref().unwrap_or(&self.groups.levels);
            let groups = self.groups.clone().levels(levels.clone());
            groups.resolve(term, network, network.is_bipartite().then_some(mode))
        };
        let sides = [side(Mode::First)?, side(Mode::Second)?];
        Cells::new(term, network, sides, true, &self.pairs, &|row, column| {
            format!("{row}.{column}")
        })
    }
}

impl Term for NodeMix {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let cells = self.cells("nodemix", network)?;
        let names = cells.names.iter().map(|pair| format!("mix.{}.{pair}", cells.sides[0].label));
        Ok(Definition::new(names).covariate(cells))
    }
}

/// `mm(rows ~ columns, levels, levels2=-1)`: the cells of a mixing matrix between two attributes.
///
/// The cells run down its columns. The rows are the tails or the first mode. An undirected tie counts both
/// ways round, unless the rows are the columns: then it counts once, in the upper triangle.
#[derive(Clone, Debug)]
pub struct MixingMatrix {
    sides: [Option<Groups>; 2],
    cells: Levels,
}

impl MixingMatrix {
    /// With these rows and columns, leaving out the first cell. `None`, a dot in a formula, gives the margin.
    pub fn new(rows: impl Into<Option<Groups>>, columns: impl Into<Option<Groups>>) -> Self {
        Self { sides: [rows.into(), columns.into()], cells: Levels::Except(vec![0]) }
    }

    /// Uses these of the cells, which have names such as `Grade=7,Sex=F`: `levels2`.
    #[must_use]
    pub fn cells(self, cells: Levels) -> Self {
        Self { cells, ..self }
    }
}

impl Term for MixingMatrix {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let side = |mode: Mode| match &self.sides[mode as usize] {
            Some(groups) => groups.resolve("mm", network, network.is_bipartite().then_some(mode)),
            None => Ok(Membership::everyone(network)),
        };
        let sides = [side(Mode::First)?, side(Mode::Second)?];
        let labels = sides.each_ref().map(|side| side.label.clone());
        let spell = |at: usize, level: &str| match self.sides[at] {
            Some(_) => format!("{}={level}", labels[at]),
            None => ".".into(),
        };
        let name = |row: &str, column: &str| format!("{},{}", spell(0, row), spell(1, column));
        let cells =
            Cells::new("mm", network, sides, self.sides[0] == self.sides[1], &self.cells, &name)?;
        Ok(Definition::new(cells.names.iter().map(|cell| format!("mm[{cell}]"))).covariate(cells))
    }
}

/// The chosen cells of a mixing matrix on one network.
#[derive(Debug)]
pub(crate) struct Cells {
    /// The rows and the columns.
    sides: [Membership; 2],
    names: Vec<String>,
    /// For each cell, row by row.
    statistics: Vec<Option<usize>>,
    counts_both_ways: bool,
    pub(crate) classes: Vec<u32>,
}

impl Cells {
    fn new(
        term: &str,
        network: &Network,
        sides: [Membership; 2],
        has_equal_sides: bool,
        chosen: &Levels,
        name: &dyn Fn(&str, &str) -> String,
    ) -> Result<Self, Error> {
        let [rows, columns] = &sides;
        let (height, width) = (rows.levels.len(), columns.levels.len());
        if height * width > MOST_CELLS {
            return Err(Error::term(
                term,
                format!("{height} x {width} pairs of levels are too many"),
            ));
        }
        let is_unordered = !network.is_directed() && !network.is_bipartite();
        let is_symmetric = is_unordered && has_equal_sides;
        let cells: Vec<(usize, usize)> = (0..width)
            .flat_map(|b| (0..if is_symmetric { b + 1 } else { height }).map(move |a| (a, b)))
            .collect();
        let chosen = match chosen {
            Levels::Cells(mask)
                if mask.len() != height || mask.iter().any(|row| row.len() != width) =>
            {
                return Err(Error::term(
                    term,
                    format!("the matrix `levels2` must be {height} x {width}"),
                ));
            }
            Levels::Cells(mask) => &Levels::Mask(
                cells.iter().map(|&(a, b)| mask[a][b] || (is_symmetric && mask[b][a])).collect(),
            ),
            listed => listed,
        };
        let names: Vec<String> =
            cells.iter().map(|&(a, b)| name(&rows.levels[a], &columns.levels[b])).collect();
        let (chosen, mut statistics) = (chosen.select(term, &names)?, vec![None; height * width]);
        for (&(a, b), &statistic) in cells.iter().zip(&chosen.statistics) {
            statistics[a * width + b] = statistic;
            if is_symmetric {
                statistics[b * width + a] = statistic;
            }
        }
        let keys: Vec<u64> =
            rows.of_node.iter().zip(&*columns.of_node).map(|(&a, &b)| pair(a, b)).collect();
        let counts_both_ways = is_unordered && !is_symmetric;
        Ok(Self {
            sides,
            names: chosen.levels,
            statistics,
            counts_both_ways,
            classes: ranks(&keys).0,
        })
    }

    /// That of the cell in the row of `i` and the column of `j`.
    pub(crate) fn statistic(&self, i: usize, j: usize) -> Option<usize> {
        let [rows, columns] = &self.sides;
        self.statistics[rows.group(i)? * columns.levels.len() + columns.group(j)?]
    }
}

impl DyadCovariate for Cells {
    fn values(&self, i: usize, j: usize, add: &mut dyn FnMut(usize, f64)) {
        let back = self.counts_both_ways.then(|| self.statistic(j, i)).flatten();
        self.statistic(i, j).into_iter().chain(back).for_each(|at| add(at, 1.0));
    }

    fn classes(&self) -> Option<&[u32]> {
        Some(&self.classes)
    }

    fn upper_bounds(&self, coefficients: &[f64], bounds: &mut [f64]) {
        let ways = if self.counts_both_ways { 2.0 } else { 1.0 };
        bounds.fill(ways * coefficients.iter().copied().fold(0.0, f64::max));
    }
}
