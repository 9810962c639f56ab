//! Between the numbers of sites and the cells of an array.

use ndarray::{Array2, ArrayD, ArrayView, Dimension};

use super::{Grid, Sites};
use crate::Error;

impl Sites {
    /// The length of each of the grid's axes. A graph has one axis.
    pub fn dimensions(&self) -> &[usize] {
        self.grid().map_or(std::slice::from_ref(&self.0.count), |grid| &grid.shape)
    }

    /// The site in the cell with these coordinates, counted from 0, if there is one.
    pub fn site(&self, coordinates: &[usize]) -> Option<usize> {
        let mut axes = self.dimensions().iter().zip(coordinates);
        let place = axes.try_fold(0, |place, (&side, &at)| (at < side).then(|| place * side + at));
        let place = place.filter(|_| coordinates.len() == self.dimensions().len())?;
        self.masked_places()
            .map_or(Some(place), |places| places.binary_search(&(place as u32)).ok())
    }

    /// The coordinates of a site, if there is such a site.
    pub fn coordinates(&self, site: usize) -> Option<Vec<usize>> {
        let site = Some(site).filter(|&site| site < self.count())?;
        let mut rest = self.masked_places().map_or(site, |places| places[site] as usize);
        let mut coordinates = self.dimensions().to_vec();
        coordinates.iter_mut().rev().for_each(|side| (*side, rest) = (rest % *side, rest / *side));
        Some(coordinates)
    }

    /// An array of the grid's shape, from a value for each site. Other cells are `outside`.
    pub fn to_array<T: Clone>(&self, values: impl IntoIterator<Item = T>, outside: T) -> ArrayD<T> {
        let mut array = ArrayD::from_elem(self.dimensions(), outside);
        self.fill(array.as_slice_mut().unwrap_or_default(), values);
        array
    }

    /// The same with the planes stacked.
    pub(crate) fn arrange<T: Clone>(
        &self,
        values: impl IntoIterator<Item = T>,
        outside: T,
    ) -> Array2<T> {
        let mut array = Array2::from_elem(self.shape(), outside);
        self.fill(array.as_slice_mut().unwrap_or_default(), values);
        array
    }

    /// The same in one line.
    pub(super) fn spread<T: Clone>(
        &self,
        values: impl IntoIterator<Item = T>,
        outside: T,
    ) -> Vec<T> {
        self.arrange(values, outside).into_raw_vec_and_offset().0
    }

    fn fill<T>(&self, cells: &mut [T], values: impl IntoIterator<Item = T>) {
        self.places().zip(values).for_each(|(place, value)| cells[place] = value);
    }

    /// The site in each cell that has one.
    pub(crate) fn numbers(&self) -> Array2<u32> {
        self.arrange(0.., u32::MAX)
    }

    /// The place of each site's cell, counted row by row.
    pub(crate) fn places(&self) -> impl Iterator<Item = usize> {
        let of_graph = 0..if self.grid().is_none() { self.count() } else { 0 };
        self.grid().into_iter().flat_map(Grid::places).chain(of_graph)
    }

    fn masked_places(&self) -> Option<&[u32]> {
        self.grid()?.mask.as_ref()?;
        Some(self.0.places.get_or_init(|| self.places().map(|place| place as u32).collect()))
    }

    /// A value for each site, from an array in either form, each of which must be `allowed`.
    pub(crate) fn gather<T: Copy + Into<f64>, D: Dimension>(
        &self,
        name: &str,
        array: ArrayView<'_, T, D>,
        (allowed, is_allowed): (&str, impl Fn(T) -> bool),
    ) -> Result<Vec<T>, Error> {
        let (shape, (rows, columns)) = (array.shape(), self.shape());
        let values: Vec<T> = if shape == [self.count()] {
            array.iter().copied().collect()
        } else if shape == self.dimensions() || shape == [rows, columns] {
            let is_site = |place| self.grid().is_none_or(|grid| grid.holds_place(place));
            array
                .iter()
                .enumerate()
                .filter_map(|(place, &value)| is_site(place).then_some(value))
                .collect()
        } else {
            let expected = match self.dimensions() {
                _ if array.ndim() == 1 => vec![self.count()],
                [_] => vec![rows, columns],
                sides => sides.into(),
            };
            return Err(Error::Shape { name: name.into(), expected, found: shape.into() });
        };
        match values.iter().position(|&value| !is_allowed(value)) {
            Some(site) => Err(self.refusal(name, site, values[site].into(), allowed)),
            None => Ok(values),
        }
    }

    /// Checks that there is such a site, and that the value is `allowed`.
    pub(crate) fn check<T: Copy + Into<f64>>(
        &self,
        name: &str,
        site: usize,
        value: T,
        (allowed, is_allowed): (&str, impl Fn(T) -> bool),
    ) -> Result<(), Error> {
        if site >= self.count() {
            return Err(Error::Sites(format!(
                "{site} is not one of {} sites counted from 0",
                self.count()
            )));
        }
        is_allowed(value)
            .then_some(())
            .ok_or_else(|| self.refusal(name, site, value.into(), allowed))
    }

    pub(crate) fn refusal(&self, name: &str, site: usize, value: f64, allowed: &str) -> Error {
        let from_one: Vec<usize> =
            self.coordinates(site).iter().flatten().map(|at| at + 1).collect();
        let place = match from_one[..] {
            [site] => format!("site {site}"),
            [row, column] => format!("row {row}, column {column}"),
            _ => format!("cell {from_one:?}"),
        };
        Error::Value { name: name.into(), place, value, allowed: allowed.into() }
    }
}
