//! Weighted means and covariances.

use super::matrix::{self, Matrix};

#[derive(Clone, Debug)]
pub(crate) struct Moments {
    pub(crate) mean: Vec<f64>,
    pub(crate) covariance: Matrix,
}

impl Moments {
    /// Of a matrix with a row for each variable and a column for each draw.
    pub(crate) fn of(variables: &Matrix) -> Self {
        Self::weighted(variables, &vec![1.0 / variables.ncols() as f64; variables.ncols()])
    }

    /// The same with weights that add up to 1.
    pub(crate) fn weighted(variables: &Matrix, weights: &[f64]) -> Self {
        let (size, mut centred) = (variables.nrows(), variables.clone());
        let mean = (0..size).map(|at| centre(matrix::row_mut(&mut centred, at), weights)).collect();
        let (mut covariance, mut weighted) = (matrix::filled(size, size, 0.0), weights.to_vec());
        for a in 0..size {
            let terms = matrix::row(&centred, a).iter().zip(weights);
            weighted.iter_mut().zip(terms).for_each(|(slot, (x, weight))| *slot = x * weight);
            for b in 0..=a {
                covariance[[a, b]] = matrix::dot(&weighted, matrix::row(&centred, b));
                covariance[[b, a]] = covariance[[a, b]];
            }
        }
        Self { mean, covariance }
    }
}

/// Subtracts the weighted mean from `values`, and returns it. Equal values become exactly 0.
pub(crate) fn centre(values: &mut [f64], weights: &[f64]) -> f64 {
    let origin = values.first().copied().unwrap_or(0.0);
    values.iter_mut().for_each(|value| *value -= origin);
    let shift = matrix::dot(values, weights);
    values.iter_mut().for_each(|value| *value -= shift);
    origin + shift
}
