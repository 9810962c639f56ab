//! Where a model's values lie, and which of them are neighbours.

mod grid;

use std::sync::{Arc, OnceLock};

pub use grid::{Boundary, Grid, Neighbourhood};
pub(crate) use grid::{Cell, FORWARD};
use ndarray::{Array2, ArrayView, Dimension};

use crate::Error;

/// Sites, numbered from 0, and their neighbours. Clones are cheap.
///
/// Values go in as an array of the grid's shape, whose cells outside the mask are ignored, or as a
/// one-dimensional array with a value for each site. A graph has the shape of a grid with one row.
#[derive(Clone, Debug)]
pub struct Sites(Arc<Inner>);

#[derive(Debug)]
struct Inner {
    grid: Option<Grid>,
    count: usize,
    pairs: u64,
    /// Built when first needed: the bit-packed sweep of a huge grid never needs it.
    neighbours: OnceLock<Neighbours>,
}

/// Each site's neighbours, end to end.
#[derive(Debug, PartialEq)]
pub(crate) struct Neighbours {
    starts: Vec<usize>,
    sites: Vec<u32>,
    pub(crate) most: usize,
}

impl Neighbours {
    fn new(count: usize, pairs: impl Iterator<Item = (usize, usize)> + Clone) -> Self {
        let ends = pairs.flat_map(|(a, b)| [(a, b), (b, a)]);
        let mut starts = vec![0; count + 1];
        ends.clone().for_each(|(site, _)| starts[site + 1] += 1);
        let most = starts.iter().copied().max().unwrap_or(0);
        (0..count).for_each(|site| starts[site + 1] += starts[site]);
        let (mut sites, mut next) = (vec![0; starts[count]], starts.clone());
        for (site, other) in ends {
            sites[next[site]] = other as u32;
            next[site] += 1;
        }
        Self { starts, sites, most }
    }

    #[inline]
    pub(crate) fn of(&self, site: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.sites[self.starts[site]..self.starts[site + 1]].iter().map(|&other| other as usize)
    }
}

impl Sites {
    /// The most cells that a grid, or sites that a graph, can have.
    pub const MAX_SITES: usize = 1 << 30;

    /// Any neighbour graph. A pair given twice, in either order, counts once.
    ///
    /// # Errors
    /// If there are no sites or too many, or a pair joins a site to itself or names none.
    pub fn graph(
        count: usize,
        pairs: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self, Error> {
        check_count(Some(count))?;
        let mut pairs: Vec<_> = pairs.into_iter().map(|(a, b)| (a.min(b), a.max(b))).collect();
        if let Some((a, b)) = pairs.iter().find(|&&(a, b)| a == b || b >= count) {
            return Err(Error::Sites(format!(
                "{a} and {b} are not two of {count} sites counted from 0"
            )));
        }
        pairs.sort_unstable();
        pairs.dedup();
        let neighbours = Neighbours::new(count, pairs.iter().copied()).into();
        Ok(Self(Arc::new(Inner { grid: None, count, pairs: pairs.len() as u64, neighbours })))
    }

    fn of_grid(grid: Grid) -> Result<Self, Error> {
        check_count(grid.rows.checked_mul(grid.columns))?;
        let (count, pairs) = (grid.cells().count(), grid.pairs().count() as u64);
        check_count(Some(count))?;
        Ok(Self(Arc::new(Inner { grid: Some(grid), count, pairs, neighbours: OnceLock::new() })))
    }

    /// The number of sites.
    #[inline]
    pub fn count(&self) -> usize {
        self.0.count
    }

    /// The number of pairs of neighbours.
    pub fn pair_count(&self) -> u64 {
        self.0.pairs
    }

    /// The rows and the columns.
    pub fn shape(&self) -> (usize, usize) {
        self.grid().map_or((1, self.count()), |grid| (grid.rows, grid.columns))
    }

    /// The neighbours of a site: none if there is no such site.
    pub fn neighbours(&self, site: usize) -> impl Iterator<Item = usize> {
        (site < self.count()).then(|| self.adjacency().of(site)).into_iter().flatten()
    }

    pub(crate) fn grid(&self) -> Option<&Grid> {
        self.0.grid.as_ref()
    }

    /// Each site's cell.
    pub(crate) fn cells(&self) -> impl Iterator<Item = Cell> {
        let of_graph =
            (0..if self.grid().is_none() { self.count() } else { 0 }).map(|site| (0, site));
        self.grid().into_iter().flat_map(Grid::cells).chain(of_graph)
    }

    /// The site in each cell that has one.
    pub(crate) fn numbers(&self) -> Array2<u32> {
        self.arrange(0.., u32::MAX)
    }

    #[inline]
    pub(crate) fn adjacency(&self) -> &Neighbours {
        self.0.neighbours.get_or_init(|| {
            let numbers = self.numbers();
            let pairs = self.grid().into_iter().flat_map(Grid::pairs);
            Neighbours::new(
                self.count(),
                pairs.map(|(a, b, _)| (numbers[a] as usize, numbers[b] as usize)),
            )
        })
    }

    /// An array of the grid's shape, from a value for each site.
    pub(crate) fn arrange<T: Clone>(
        &self,
        values: impl IntoIterator<Item = T>,
        outside: T,
    ) -> Array2<T> {
        let mut array = Array2::from_elem(self.shape(), outside);
        self.cells().zip(values).for_each(|(cell, value)| array[cell] = value);
        array
    }

    /// A value for each site, from an array in either form, each of which must be `allowed`.
    pub(crate) fn gather<T: Copy + Into<f64>, D: Dimension>(
        &self,
        name: &str,
        array: ArrayView<'_, T, D>,
        (allowed, is_allowed): (&str, impl Fn(T) -> bool),
    ) -> Result<Vec<T>, Error> {
        let (rows, columns) = self.shape();
        let values: Vec<T> = match *array.shape() {
            [length] if length == self.count() => array.iter().copied().collect(),
            [a, b] if (a, b) == (rows, columns) => {
                let is_site = |at: usize| {
                    self.grid().is_none_or(|grid| grid.holds((at / columns, at % columns)))
                };
                array
                    .iter()
                    .enumerate()
                    .filter(|&(at, _)| is_site(at))
                    .map(|(_, &value)| value)
                    .collect()
            }
            _ => {
                let expected =
                    if array.ndim() == 1 { vec![self.count()] } else { vec![rows, columns] };
                return Err(Error::Shape {
                    name: name.into(),
                    expected,
                    found: array.shape().into(),
                });
            }
        };
        let Some(((row, column), &value)) =
            self.cells().zip(&values).find(|&(_, &value)| !is_allowed(value))
        else {
            return Ok(values);
        };
        let place = match self.grid() {
            Some(_) => format!("row {}, column {}", row + 1, column + 1),
            None => format!("site {}", column + 1),
        };
        Err(Error::Value { name: name.into(), place, value: value.into(), allowed: allowed.into() })
    }
}

impl PartialEq for Sites {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || (self.grid() == other.grid()
                && (self.grid().is_some() || self.adjacency() == other.adjacency()))
    }
}

fn check_count(count: Option<usize>) -> Result<(), Error> {
    match count {
        Some(1..=Sites::MAX_SITES) => Ok(()),
        _ => Err(Error::Sites("there must be from 1 to 2^30".into())),
    }
}

/// The error for a state that is given to a model other than its own.
pub(crate) fn foreign_state() -> mcmc_core::Error {
    mcmc_core::Error::invalid("state", "it belongs to another model")
}
