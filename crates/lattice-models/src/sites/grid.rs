//! Rectangular grids of any dimension.

use ndarray::{Array, Array2, Dimension, IntoDimension};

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
    /// Those that share a side: 4 in the plane, and two for each axis in any dimension.
    #[default]
    Four,
    /// Those that share a side or a corner: 8 in the plane, and 26 in space.
    Eight,
}

/// A description of a grid, from which [`sites`](Self::sites) are made.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Grid {
    pub(crate) shape: Vec<usize>,
    /// The lines along the last axis.
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    pub(crate) boundary: Boundary,
    pub(crate) neighbourhood: Neighbourhood,
    pub(crate) mask: Option<Array2<bool>>,
}

/// A row and a column.
pub(crate) type Cell = (usize, usize);

/// The steps from a cell of the plane to half its neighbours: right, down, and the two downward diagonals.
pub(crate) const FORWARD: [(isize, isize); 4] = [(0, 1), (1, 0), (1, 1), (1, -1)];

impl Grid {
    /// A full grid with a free boundary and 4 neighbours.
    pub fn new(rows: usize, columns: usize) -> Self {
        Self::with_shape((rows, columns))
    }

    /// A full grid of any dimension, such as `(64, 64, 64)`, with a free boundary.
    pub fn with_shape(shape: impl IntoDimension) -> Self {
        Self::of_sides(shape.into_dimension().as_array_view().to_vec())
    }

    fn of_sides(shape: Vec<usize>) -> Self {
        let (&columns, leading) = shape.split_last().unwrap_or((&0, &[]));
        Self {
            rows: leading.iter().fold(1, |rows, &side| side.saturating_mul(rows)),
            columns,
            shape,
            boundary: Boundary::Free,
            neighbourhood: Neighbourhood::Four,
            mask: None,
        }
    }

    /// An irregular map: the cells at which `mask` is true.
    pub fn masked(mask: Array2<bool>) -> Self {
        Self::with_mask(mask)
    }

    /// The same in any dimension.
    pub fn with_mask<D: Dimension>(mask: Array<bool, D>) -> Self {
        let full = Self::of_sides(mask.shape().to_vec());
        let cells = mask.iter().copied().collect();
        let stacked = Array2::from_shape_vec((full.rows, full.columns), cells).ok();
        Self { mask: stacked.filter(|mask| mask.iter().any(|inside| !inside)), ..full }
    }

    /// Sets the boundary.
    pub fn boundary(self, boundary: Boundary) -> Self {
        Self { boundary, ..self }
    }

    /// Sets the neighbourhood.
    pub fn neighbourhood(self, neighbourhood: Neighbourhood) -> Self {
        Self { neighbourhood, ..self }
    }

    /// The sites, numbered row by row: the last axis runs fastest.
    ///
    /// # Errors
    /// If there are none, or the grid has more than [`Sites::MAX_SITES`] cells, or corners count in more than 6 dimensions.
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

    /// The site that is one step from a cell of the plane, if there is one.
    #[inline]
    pub(crate) fn step(&self, (row, column): Cell, (down, right): (isize, isize)) -> Option<Cell> {
        Some((self.along(row, down, self.rows)?, self.along(column, right, self.columns)?))
            .filter(|&cell| self.holds(cell))
    }

    #[inline]
    fn along(&self, at: usize, step: isize, length: usize) -> Option<usize> {
        match at.checked_add_signed(step) {
            Some(to) if to < length => Some(to),
            beyond => self.wraps(length).then_some(if beyond.is_some() { 0 } else { length - 1 }),
        }
    }

    /// The sides along which a cell has neighbours. Without the others, each cell keeps its place.
    pub(crate) fn long_sides(&self) -> Vec<usize> {
        self.shape.iter().copied().filter(|&side| side > 1).collect()
    }

    /// Whether the cell at this place, counted row by row, is a site.
    #[inline]
    pub(crate) fn holds_place(&self, place: usize) -> bool {
        self.mask.as_ref().and_then(|mask| mask.as_slice()).is_none_or(|mask| mask[place])
    }

    /// The place of each site.
    pub(crate) fn places(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.rows * self.columns).filter(|&place| self.holds_place(place))
    }

    /// The place of the site that is a step of -1, 0 or 1 along each of the [`long_sides`](Self::long_sides) away.
    pub(crate) fn beside(&self, place: usize, sides: &[usize], steps: &[isize]) -> Option<usize> {
        let (mut to, mut stride) = (place, 1);
        for (&side, &step) in sides.iter().zip(steps).rev() {
            if step != 0 {
                let at = place / stride % side;
                to = to + self.along(at, step, side)? * stride - at * stride;
            }
            stride *= side;
        }
        self.holds_place(to).then_some(to)
    }

    /// The steps to half the neighbours of a cell. The others are their opposites.
    fn forward_steps(&self) -> Vec<Vec<isize>> {
        let axes = self.long_sides().len() as u32;
        match self.neighbourhood {
            Neighbourhood::Four => {
                (0..axes).map(|own| (0..axes).map(|axis| (axis == own).into()).collect()).collect()
            }
            Neighbourhood::Eight => {
                let digit = |code: isize, axis| code / 3_isize.pow(axis) % 3 - 1;
                let steps = |code| (0..axes).map(|axis| digit(code, axis)).collect();
                (0..3_isize.pow(axes) / 2).map(steps).collect()
            }
        }
    }

    /// Visits the places of each pair of neighbours once.
    pub(crate) fn for_each_pair(&self, visit: &mut dyn FnMut(usize, usize)) {
        let (sides, steps) = (self.long_sides(), self.forward_steps());
        for place in self.places() {
            let others = steps.iter().filter_map(|steps| self.beside(place, &sides, steps));
            others.for_each(|other| visit(place, other));
        }
    }

    pub(crate) fn pair_count(&self) -> u64 {
        if self.mask.is_some() {
            let mut count = 0;
            self.for_each_pair(&mut |_, _| count += 1);
            return count;
        }
        let starts = |(&side, &step): (&usize, &isize)| {
            (side - usize::from(step != 0 && !self.wraps(side))) as u64
        };
        let sides = self.long_sides();
        let of_step = |steps: &Vec<isize>| sides.iter().zip(steps).map(starts).product::<u64>();
        self.forward_steps().iter().map(of_step).sum()
    }
}
