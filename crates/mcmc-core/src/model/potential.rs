//! Bias potentials: functions `U` of a state's statistics, by which its density is multiplied with `exp(-U)`.

use ndarray::ArrayView2;

use crate::Error;

/// What one move would change.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Change<'a> {
    /// The index of each statistic that may change, with its rise. No index comes twice.
    pub statistics: &'a [(usize, f64)],
    /// The rise of the model's [order](super::LocalMoves::order), or 0 if it has none.
    pub order: f64,
}

impl<'a> Change<'a> {
    /// Gathers the two parts.
    #[inline]
    pub fn new(statistics: &'a [(usize, f64)], order: f64) -> Self {
        Self { statistics, order }
    }
}

/// A bias potential, which follows one chain from move to move.
///
/// Pass it to [`advance_biased`](super::advance_biased).
pub trait Potential {
    /// Tells it where the chain is, before each step.
    fn begin(&mut self, statistics: &[f64], order: f64);

    /// By how much `U` would rise with this change. Infinity forbids it.
    fn rise(&mut self, change: Change<'_>) -> f64;

    /// Makes the change that [`rise`](Self::rise) was last asked about.
    fn commit(&mut self);

    /// A bound on the second derivative of `U` along a change, wherever the chain is. Where that is small, a
    /// sampler may propose many moves at once. The default is infinity.
    fn curvature(&self, change: Change<'_>) -> f64 {
        let _ = change;
        f64::INFINITY
    }

    /// The Metropolis test of a change, given a uniform number from 0 to 1. One that passes is committed.
    ///
    /// A move that is reversible for a density, and is then put to this test, is reversible for that density
    /// times `exp(-U)`.
    fn admits(&mut self, change: Change<'_>, uniform: f64) -> bool {
        let rise = self.rise(change);
        // The line lies below the curve, and spares most moves the `exp`.
        let is_admitted = uniform < 1.0 - rise || uniform < (-rise).exp();
        if is_admitted {
            self.commit();
        }
        is_admitted
    }
}

/// `U(s) = |A (s - centre)|² / 2`, which holds a chain near `centre`.
#[derive(Clone, Debug, PartialEq)]
pub struct QuadraticPotential {
    centre: Vec<f64>,
    /// The entries of `A` that are not 0: for each statistic, their rows and values.
    columns: Vec<Vec<(usize, f64)>>,
    /// `A (s - centre)`.
    position: Vec<f64>,
    /// `A` times the last change.
    step: Vec<f64>,
}

impl QuadraticPotential {
    /// With a column of `factor`, which is `A`, for each statistic.
    ///
    /// # Errors
    /// If the sizes differ, or a value is not finite.
    pub fn new(centre: &[f64], factor: ArrayView2<'_, f64>) -> Result<Self, Error> {
        Error::check_length("columns of the potential's factor", centre.len(), factor.ncols())?;
        let column = |at: usize| {
            let entries = (0..factor.nrows()).map(|row| (row, factor[[row, at]]));
            entries.filter(|&(_, value)| value != 0.0).collect()
        };
        Self::from_columns(centre, (0..centre.len()).map(column).collect(), factor.nrows())
    }

    /// The potential of a tapered model (Fellows and Handcock 2017): `Σ τ (s - observed)²`, with
    /// `τ = 1 / (r² max(1, |observed|))` for each statistic that is not an [offset](super::Model::offsets).
    ///
    /// # Errors
    /// Unless `r` is positive and finite, and the model is a linear exponential family without missing data.
    pub fn taper(model: &(impl super::Model + ?Sized), r: f64) -> Result<Self, Error> {
        let family = model.as_exponential_family().filter(|family| family.curve().is_none());
        let Some(family) = family else {
            return Err(Error::invalid(
                "taper",
                "it needs a linear exponential family; fix any decay that is to be estimated",
            ));
        };
        if model.as_partly_observed().is_some() {
            return Err(Error::invalid("taper", "with missing data, the statistics are not known"));
        }
        Self::tapering(&family.observed_statistics(), &model.offsets(), r)
    }

    fn tapering(observed: &[f64], offsets: &[Option<f64>], r: f64) -> Result<Self, Error> {
        if !(r > 0.0 && r.is_finite()) {
            return Err(Error::invalid("taper", format!("{r} is not positive and finite")));
        }
        Error::check_length("offsets", observed.len(), offsets.len())?;
        let column = |at: usize| match offsets[at] {
            None => vec![(at, (2.0 / observed[at].abs().max(1.0)).sqrt() / r)],
            Some(_) => Vec::new(),
        };
        Self::from_columns(observed, (0..observed.len()).map(column).collect(), observed.len())
    }

    fn from_columns(
        centre: &[f64],
        columns: Vec<Vec<(usize, f64)>>,
        rows: usize,
    ) -> Result<Self, Error> {
        let mut values = centre.iter().chain(columns.iter().flatten().map(|(_, value)| value));
        if !values.all(|value| value.is_finite()) {
            return Err(Error::invalid("potential", "every value must be finite"));
        }
        let (position, step) = (vec![0.0; rows], vec![0.0; rows]);
        Ok(Self { centre: centre.to_vec(), columns, position, step })
    }

    /// `U` at these statistics. It is NaN if they are too few or too many.
    pub fn value(&self, statistics: &[f64]) -> f64 {
        let mut position = self.position.clone();
        self.locate(statistics, &mut position);
        position.iter().map(|value| value * value).sum::<f64>() / 2.0
    }

    fn locate(&self, statistics: &[f64], position: &mut [f64]) {
        let shifts = statistics.iter().zip(&self.centre).map(|(own, centre)| own - centre);
        self.project(shifts.enumerate(), position);
        if statistics.len() != self.centre.len() {
            position.fill(f64::NAN);
        }
    }

    #[inline]
    fn project(&self, changes: impl Iterator<Item = (usize, f64)>, projected: &mut [f64]) {
        projected.fill(0.0);
        for (at, change) in changes {
            for &(row, value) in self.columns.get(at).into_iter().flatten() {
                projected[row] += value * change;
            }
        }
    }
}

impl Potential for QuadraticPotential {
    fn begin(&mut self, statistics: &[f64], _: f64) {
        let mut position = std::mem::take(&mut self.position);
        self.locate(statistics, &mut position);
        self.position = position;
    }

    fn rise(&mut self, change: Change<'_>) -> f64 {
        let mut step = std::mem::take(&mut self.step);
        self.project(change.statistics.iter().copied(), &mut step);
        self.step = step;
        self.step.iter().zip(&self.position).map(|(step, from)| step * (from + step / 2.0)).sum()
    }

    fn commit(&mut self) {
        self.position.iter_mut().zip(&self.step).for_each(|(position, step)| *position += step);
    }

    fn curvature(&self, change: Change<'_>) -> f64 {
        let mut step = self.step.clone();
        self.project(change.statistics.iter().copied(), &mut step);
        step.iter().map(|value| value * value).sum()
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use ndarray::array;

    use super::*;

    #[test]
    fn rises_add_up_to_the_value() {
        let factor = array![[1.0, 0.0, 2.0], [0.5, -1.0, 0.0]];
        let mut potential = QuadraticPotential::new(&[1.0, 2.0, 3.0], factor.view()).unwrap();
        potential.begin(&[2.0, 2.0, 2.0], 0.0);
        assert_eq!(potential.value(&[2.0, 2.0, 2.0]), 0.625);
        let first = potential.rise(Change::new(&[(0, 1.0), (2, -2.0)], 0.0));
        potential.commit();
        potential.rise(Change::new(&[(0, 50.0)], 0.0));
        let second = potential.rise(Change::new(&[(1, 3.0)], 0.0));
        assert_relative_eq!(0.625 + first + second, potential.value(&[3.0, 5.0, 0.0]));
    }

    #[test]
    fn a_taper_spares_the_offsets() {
        let taper = QuadraticPotential::tapering(&[9.0, 0.0, 5.0], &[None, None, Some(1.0)], 2.0);
        assert_relative_eq!(taper.unwrap().value(&[12.0, 2.0, 50.0]), 9.0 / 36.0 + 4.0 / 4.0);
    }
}
