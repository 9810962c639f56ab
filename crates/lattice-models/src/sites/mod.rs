//! Where a model's values lie, and which of them are neighbours.

mod arrays;
mod grid;
mod neighbours;
mod schedule;

use std::sync::{Arc, OnceLock};

pub(crate) use grid::FORWARD;
pub use grid::{Boundary, Grid, Neighbourhood};
pub(crate) use neighbours::Neighbours;
pub(crate) use schedule::Schedule;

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
    /// If pairs have couplings of their own: the sum of those, and of their sizes.
    couplings: Option<(f64, f64)>,
    /// These are built when first needed: the bit-packed sweep of a huge grid needs none.
    neighbours: OnceLock<Neighbours>,
    schedule: OnceLock<Schedule>,
    places: OnceLock<Vec<u32>>,
}

/// A site then has 728 neighbours.
const MOST_AXES_WITH_CORNERS: usize = 6;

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
        let neighbours =
            Neighbours::new(count, &|visit| pairs.iter().for_each(|&(a, b)| visit(a, b)));
        Ok(Self::new(None, (count, pairs.len() as u64), Some(neighbours)))
    }

    fn of_grid(grid: Grid) -> Result<Self, Error> {
        check_count(grid.rows.checked_mul(grid.columns))?;
        let count = grid.places().count();
        check_count(Some(count))?;
        if grid.neighbourhood == Neighbourhood::Eight
            && grid.long_sides().len() > MOST_AXES_WITH_CORNERS
        {
            return Err(Error::Sites(format!(
                "corners count in at most {MOST_AXES_WITH_CORNERS} dimensions"
            )));
        }
        let pairs = grid.pair_count();
        Ok(Self::new(Some(grid), (count, pairs), None))
    }

    fn new(
        grid: Option<Grid>,
        (count, pairs): (usize, u64),
        neighbours: Option<Neighbours>,
    ) -> Self {
        Self(Arc::new(Inner {
            grid,
            count,
            pairs,
            couplings: neighbours.as_ref().and_then(Neighbours::coupling_sums),
            neighbours: neighbours.map_or_else(OnceLock::new, OnceLock::from),
            schedule: OnceLock::new(),
            places: OnceLock::new(),
        }))
    }

    /// The same sites with a coupling for each pair, by which every model multiplies that pair's `beta`. Random signs
    /// make a spin glass.
    ///
    /// `coupling` is called once for each pair, with the lower site first. So that a state's energy does not depend on
    /// how a chain came to it, the values are rounded to about 16 digits below the sum of their sizes.
    ///
    /// # Errors
    /// Unless every coupling is a number below 1e30 in size.
    pub fn with_couplings(
        &self,
        mut coupling: impl FnMut(usize, usize) -> f64,
    ) -> Result<Self, Error> {
        let neighbours = self.adjacency().with_couplings(&mut coupling)?;
        Ok(Self::new(self.0.grid.clone(), (self.count(), self.pair_count()), Some(neighbours)))
    }

    /// The same with a coupling for each axis of the grid: an anisotropic model.
    ///
    /// # Errors
    /// Unless the sites are a grid whose neighbours share a side, with that many axes, and as
    /// [`with_couplings`](Self::with_couplings).
    pub fn with_axis_couplings(&self, couplings: &[f64]) -> Result<Self, Error> {
        let suits = |grid: &Grid| {
            grid.neighbourhood == Neighbourhood::Four && grid.shape.len() == couplings.len()
        };
        if !self.grid().is_some_and(suits) {
            let axes = couplings.len();
            return Err(Error::Sites(format!(
                "{axes} couplings need a grid of {axes} axes whose neighbours share a side"
            )));
        }
        self.with_couplings(|a, b| {
            let [a, b] = [a, b].map(|site| self.coordinates(site).unwrap_or_default());
            (0..a.len()).find(|&axis| a[axis] != b[axis]).map_or(0.0, |axis| couplings[axis])
        })
    }

    /// The coupling of two sites: 1 unless they were given another, and `None` unless they are neighbours.
    pub fn coupling(&self, a: usize, b: usize) -> Option<f64> {
        let around = (a < self.count()).then(|| self.adjacency().coupled(a));
        around?.find_map(|(other, coupling)| (other == b).then_some(coupling))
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

    /// The rows and the columns. In more dimensions the rows are those of all the planes, one after the other.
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

    pub(crate) fn has_couplings(&self) -> bool {
        self.0.couplings.is_some()
    }

    /// The sum of all pairs' couplings.
    pub(crate) fn total_coupling(&self) -> f64 {
        self.0.couplings.map_or(self.pair_count() as f64, |(sum, _)| sum)
    }

    /// The sum of their sizes.
    pub(crate) fn total_strength(&self) -> f64 {
        self.0.couplings.map_or(self.pair_count() as f64, |(_, sizes)| sizes)
    }

    /// The mean of their sizes, or 1 if that is not positive.
    pub(crate) fn mean_strength(&self) -> f64 {
        let sizes = self.0.couplings.map(|(_, sizes)| sizes).filter(|&sizes| sizes > 0.0);
        sizes.map_or(1.0, |sizes| sizes / self.pair_count() as f64)
    }

    /// The order that goes with an agreement: half of it, in units of the mean coupling.
    pub(crate) fn order_of(&self, agreement: f64) -> f64 {
        agreement / (2.0 * self.mean_strength())
    }

    /// How many further neighbours the far end of a random pair has. On a full grid the mean degree stands in for it.
    pub(crate) fn branching(&self) -> f64 {
        match self.grid() {
            Some(grid) if grid.mask.is_none() => {
                2.0 * self.pair_count() as f64 / self.count() as f64 - 1.0
            }
            _ => self.adjacency().branching,
        }
    }

    #[inline]
    pub(crate) fn adjacency(&self) -> &Neighbours {
        self.0.neighbours.get_or_init(|| {
            let numbers = self.spread(0_u32.., u32::MAX);
            Neighbours::new(self.count(), &|visit| {
                let mut numbered =
                    |a: usize, b: usize| visit(numbers[a] as usize, numbers[b] as usize);
                self.grid().into_iter().for_each(|grid| grid.for_each_pair(&mut numbered));
            })
        })
    }

    pub(crate) fn schedule(&self) -> &Schedule {
        self.0.schedule.get_or_init(|| Schedule::new(self.adjacency()))
    }
}

impl PartialEq for Sites {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || (self.grid() == other.grid()
                && ((self.grid().is_some() && !self.has_couplings() && !other.has_couplings())
                    || self.adjacency() == other.adjacency()))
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
