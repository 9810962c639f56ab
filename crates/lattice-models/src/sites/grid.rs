//! Rectangular grids.

use ndarray::Array2;

use super::Sites;
use crate::Error;

/// What lies past the edge of a grid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Boundary {
    /// Nothing: sites at the edge have fewer neighbours.
    #[default]
    Free,
    /// The opposite edge. A side of length 1 or 2 does not wrap, as that would add no new pair.
    Periodic,
}

/// Which cells around a site are its neighbours.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Neighbourhood {
    /// Those that share a side.
    #[default]
    Four,
    /// Those that share a side or a corner.
    Eight,
}

/// A description of a grid, from which [`sites`](Self::sites) are made.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Grid {
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    pub(crate) boundary: Boundary,
    pub(crate) neighbourhood: Neighbourhood,
    pub(crate) mask: Option<Array2<bool>>,
}

/// A row and a column.
pub(crate) type Cell = (usize, usize);

/// The steps from a cell to half its neighbours: right, down, and the two downward diagonals.
pub(crate) const FORWARD: [(isize, isize); 4] = [(0, 1), (1, 0), (1, 1), (1, -1)];

impl Grid {
    /// A full grid with a free boundary and 4 neighbours.
    pub fn new(rows: usize, columns: usize) -> Self {
        Self {
            rows,
            columns,
            boundary: Boundary::Free,
            neighbourhood: Neighbourhood::Four,
            mask: None,
        }
    }

    /// An irregular map: the cells at which `mask` is true.
    pub fn masked(mask: Array2<bool>) -> Self {
        let full = Self::new(mask.nrows(), mask.ncols());
        Self { mask: Some(mask).filter(|mask| mask.iter().any(|inside| !inside)), ..full }
    }

    /// Sets the boundary.
    pub fn boundary(self, boundary: Boundary) -> Self {
        Self { boundary, ..self }
    }

    /// Sets the neighbourhood.
    pub fn neighbourhood(self, neighbourhood: Neighbourhood) -> Self {
        Self { neighbourhood, ..self }
    }

    /// The sites, numbered row by row.
    ///
    /// # Errors
    /// If there are none, or the grid has more than [`Sites::MAX_SITES`] cells.
    pub fn sites(self) -> Result<Sites, Error> {
        Sites::of_grid(self)
    }

    pub(crate) fn wraps(&self, length: usize) -> bool {
        self.boundary == Boundary::Periodic && length > 2
    }

    #[inline]
    pub(crate) fn holds(&self, cell: Cell) -> bool {
        self.mask.as_ref().is_none_or(|mask| mask[cell])
    }

    /// The cells that are sites, row by row.
    pub(crate) fn cells(&self) -> impl Iterator<Item = Cell> + Clone {
        (0..self.rows)
            .flat_map(|row| (0..self.columns).map(move |column| (row, column)))
            .filter(|&cell| self.holds(cell))
    }

    /// The site that is one step from a cell, if there is one.
    #[inline]
    pub(crate) fn step(&self, (row, column): Cell, (down, right): (isize, isize)) -> Option<Cell> {
        let along = |at: usize, step: isize, length: usize| match at.checked_add_signed(step) {
            Some(to) if to < length => Some(to),
            beyond => self.wraps(length).then_some(if beyond.is_some() { 0 } else { length - 1 }),
        };
        Some((along(row, down, self.rows)?, along(column, right, self.columns)?))
            .filter(|&cell| self.holds(cell))
    }

    /// Each pair of neighbours once, with the index of its step in [`FORWARD`].
    pub(crate) fn pairs(&self) -> impl Iterator<Item = (Cell, Cell, usize)> + Clone {
        let directions = if self.neighbourhood == Neighbourhood::Four { 2 } else { 4 };
        self.cells().flat_map(move |cell| {
            (0..directions).filter_map(move |direction| {
                Some((cell, self.step(cell, FORWARD[direction])?, direction))
            })
        })
    }
}
