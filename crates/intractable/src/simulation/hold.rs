//! A quadratic potential that holds chains near the data: `U = |A (s - c)|² / 2`.
//!
//! Under it a chain cannot run away, and its autocorrelation time has a bound. Its stiffness is `K = AᵀA`.

use mcmc_core::Error;
use mcmc_core::model::{Change, Potential, QuadraticPotential};

use super::problem::{Family, Problem};
use crate::numeric::matrix::{self, Matrix};
use crate::numeric::metric::Metric;
use crate::tuning::hold as tuning;

/// In the problem's centred statistics.
#[derive(Clone, Debug)]
pub(crate) struct Hold {
    /// `A`, with a column for each statistic.
    pub(crate) factor: Matrix,
    /// It is 0 unless data are missing.
    pub(crate) centre: Vec<f64>,
}

impl Hold {
    /// On the scores at `theta`, the shapes' aside, as gently as a sweep with this `response` allows. `None` if the
    /// model cannot be biased.
    pub(crate) fn gentle(problem: &Problem<'_>, theta: &[f64], response: &Metric) -> Option<Self> {
        Self::allowing(problem, theta, response, tuning::SWEEPS)
    }

    /// The same that allows a variance of that many responses.
    pub(crate) fn allowing(
        problem: &Problem<'_>,
        theta: &[f64],
        response: &Metric,
        sweeps: f64,
    ) -> Option<Self> {
        let (shapes, count) = (problem.shapes(), problem.statistic_count());
        let plain: Vec<usize> = (0..theta.len()).filter(|&at| !shapes[at]).collect();
        let size = plain.len();
        let stiffness = |a: usize, b: usize| response.inverse()[[plain[a], plain[b]]] / sweeps;
        let stiffness =
            problem.abilities.can_be_biased.then(|| matrix::from_fn(size, size, &stiffness))?;
        let root = matrix::transposed(&Metric::regularized(&stiffness)?.factor());
        let slopes = problem.slopes(theta, &(0..count).collect::<Vec<_>>());
        let slopes = matrix::from_fn(size, count, &|at, statistic| slopes[[plain[at], statistic]]);
        let factor = matrix::product(&root, &slopes);
        factor
            .iter()
            .all(|value| value.is_finite())
            .then(|| Self { factor, centre: vec![0.0; count] })
    }

    /// That of the tapered model.
    pub(crate) fn taper(problem: &Problem<'_>, r: f64) -> Result<Self, Error> {
        let (potential, size) = (problem.model.taper(r)?, problem.dimension());
        let stiffness =
            |at: usize| potential.curvature(Change::new(&[(problem.free[at], 1.0)], 0.0));
        let entry = |a: usize, b: usize| f64::from(a == b) * stiffness(a).sqrt();
        Ok(Self { factor: matrix::from_fn(size, size, &entry), centre: vec![0.0; size] })
    }

    /// With its stiffness divided by this.
    pub(crate) fn weakened(self, divisor: f64) -> Self {
        Self { factor: matrix::multiple(&self.factor, divisor.sqrt().recip()), ..self }
    }

    pub(crate) fn stiffness(&self) -> Matrix {
        let columns = matrix::transposed(&self.factor);
        matrix::products(&columns, &columns)
    }

    /// The same in the model's own statistics.
    pub(crate) fn potential(&self, problem: &Problem<'_>) -> Result<QuadraticPotential, Error> {
        let own = |at: usize| match problem.family {
            Family::Linear => problem.free.binary_search(&at).ok(),
            _ => Some(at),
        };
        let shifted =
            |(at, data): (usize, &f64)| data + own(at).map_or(0.0, |own| self.centre[own]);
        let centre: Vec<f64> = problem.observed.iter().enumerate().map(shifted).collect();
        let entry = |row: usize, at: usize| own(at).map_or(0.0, |own| self.factor[[row, own]]);
        QuadraticPotential::new(
            &centre,
            matrix::from_fn(self.factor.nrows(), centre.len(), &entry).view(),
        )
    }

    /// `U` at these centred statistics.
    pub(crate) fn value(&self, statistics: &[f64]) -> f64 {
        let position = matrix::apply(&self.factor, &matrix::difference(statistics, &self.centre));
        matrix::dot(&position, &position) / 2.0
    }

    /// That of each draw. `statistics` has a row for each that is `kept`, and the others are 0.
    pub(crate) fn values(&self, statistics: &Matrix, kept: &[usize]) -> Vec<f64> {
        let mut values = vec![0.0; statistics.ncols()];
        for row in matrix::rows(&self.factor) {
            let (own, origin) = (kept.iter().map(|&at| row[at]), matrix::dot(row, &self.centre));
            let positions = matrix::combine(statistics, &own.collect::<Vec<_>>());
            values
                .iter_mut()
                .zip(positions)
                .for_each(|(sum, at)| *sum += (at - origin).powi(2) / 2.0);
        }
        values
    }
}
