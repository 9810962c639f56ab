//! Positive definite matrices, handled so that the units of a coordinate do not matter.

use nalgebra::DMatrix;

use super::matrix::{self, Matrix};

/// Below this, a variance relative to those of its parts is taken for rounding error.
const SINGULAR: f64 = 1e-11;

/// A covariance of statistics, which is also the information about their coefficients.
#[derive(Clone, Debug)]
pub(crate) struct Metric {
    matrix: Matrix,
    inverse: Matrix,
}

impl Metric {
    /// `None` unless the matrix is clearly positive definite.
    pub(crate) fn new(matrix: Matrix) -> Option<Self> {
        let (scales, correlations) = standardized(&matrix)?;
        let factor = correlations.cholesky()?;
        let size = scales.len();
        if (0..size).any(|at| factor.l_dirty()[(at, at)].powi(2) < SINGULAR) {
            return None;
        }
        let inverse = factor.inverse();
        let entry = |a: usize, b: usize| inverse[(a.max(b), a.min(b))] / (scales[a] * scales[b]);
        Some(Self { matrix, inverse: matrix::from_fn(size, size, &entry) })
    }

    /// A positive definite matrix near this symmetric one. A singular one gets a ridge, and negative
    /// eigenvalues change their sign (Dauphin and others 2014). `None` unless it is finite.
    pub(crate) fn regularized(matrix: &Matrix) -> Option<Self> {
        let with_ridge = |ridge: f64| {
            let mut raised = matrix.clone();
            for at in 0..raised.nrows() {
                let own = raised[[at, at]];
                raised[[at, at]] = if own == 0.0 { 1.0 } else { own * (1.0 + ridge) };
            }
            Self::new(raised)
        };
        [0.0, 1e-9, 1e-6].into_iter().find_map(with_ridge).or_else(|| Self::new(absolute(matrix)?))
    }

    /// What `build` makes of the coordinates that are not `held`. The others get rows of zeros, in the
    /// matrix and in its inverse, so that no step moves them.
    pub(crate) fn holding(
        matrix: &Matrix,
        held: &[bool],
        build: fn(&Matrix) -> Option<Self>,
    ) -> Option<Self> {
        if !held.contains(&true) {
            return build(matrix);
        }
        let masked = |matrix: &Matrix, diagonal: f64| {
            let entry = |a: usize, b: usize| match held[a] || held[b] {
                true => diagonal * f64::from(a == b),
                false => matrix[[a, b]],
            };
            matrix::from_fn(held.len(), held.len(), &entry)
        };
        let whole = build(&masked(matrix, 1.0))?;
        Some(Self { matrix: masked(&whole.matrix, 0.0), inverse: masked(&whole.inverse, 0.0) })
    }

    pub(crate) fn identity(size: usize) -> Self {
        Self { matrix: matrix::identity(size), inverse: matrix::identity(size) }
    }

    /// As [`new`](Self::new), for [`holding`](Self::holding).
    pub(crate) fn strict(matrix: &Matrix) -> Option<Self> {
        Self::new(matrix.clone())
    }

    pub(crate) fn inverted(self) -> Self {
        Self { matrix: self.inverse, inverse: self.matrix }
    }

    pub(crate) fn matrix(&self) -> &Matrix {
        &self.matrix
    }

    pub(crate) fn inverse(&self) -> &Matrix {
        &self.inverse
    }

    /// The Cholesky factor, which turns independent standard normals into a draw with this covariance.
    pub(crate) fn factor(&self) -> Matrix {
        let parts = standardized(&self.matrix)
            .and_then(|(scales, correlations)| Some((scales, correlations.cholesky()?.unpack())));
        let entry =
            |a, b| parts.as_ref().map_or(f64::NAN, |(scales, lower)| lower[(a, b)] * scales[a]);
        matrix::from_fn(self.matrix.nrows(), self.matrix.nrows(), &entry)
    }

    /// The change of coefficients that moves the mean statistics by `score`.
    pub(crate) fn solve(&self, score: &[f64]) -> Vec<f64> {
        matrix::apply(&self.inverse, score)
    }

    /// The Mahalanobis length of a change of statistics, in standard deviations.
    pub(crate) fn score_length(&self, score: &[f64]) -> f64 {
        matrix::quadratic_form(&self.inverse, score).abs().sqrt()
    }

    /// The length of a change of coefficients, in standard errors.
    pub(crate) fn step_length(&self, step: &[f64]) -> f64 {
        matrix::quadratic_form(&self.matrix, step).abs().sqrt()
    }
}

/// The square roots of the diagonal's sizes, with 1 for 0, and the matrix divided by them on both sides.
fn standardized(matrix: &Matrix) -> Option<(Vec<f64>, DMatrix<f64>)> {
    let scale = |own: f64| if own == 0.0 { 1.0 } else { own.abs().sqrt() };
    let scales: Vec<f64> = matrix::diagonal(matrix).into_iter().map(scale).collect();
    let size = scales.len();
    let scaled = DMatrix::from_fn(size, size, |a, b| matrix[[a, b]] / (scales[a] * scales[b]));
    scaled.as_slice().iter().all(|value| value.is_finite()).then_some((scales, scaled))
}

/// The matrix with the sizes of its eigenvalues, none of them negligible beside the largest.
fn absolute(matrix: &Matrix) -> Option<Matrix> {
    let (scales, scaled) = standardized(matrix)?;
    let size = scales.len();
    let (values, vectors) = eigen(&matrix::from_fn(size, size, &|a, b| scaled[(a, b)]))?;
    let floor = 1e-9 * values.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    let entry = |a: usize, b: usize| {
        let term = |k: usize| vectors[[k, a]] * vectors[[k, b]] * values[k].abs().max(floor);
        scales[a] * scales[b] * (0..size).map(term).sum::<f64>()
    };
    Some(matrix::from_fn(size, size, &entry))
}

/// The eigenvalues of a symmetric matrix, and its eigenvectors as rows. `None` unless it is finite.
pub(crate) fn eigen(matrix: &Matrix) -> Option<(Vec<f64>, Matrix)> {
    let size = matrix.nrows();
    let own = DMatrix::from_fn(size, size, |a, b| matrix[[a, b]]);
    let found = own.try_symmetric_eigen(f64::EPSILON, 10_000)?;
    Some((
        found.eigenvalues.as_slice().to_vec(),
        matrix::from_fn(size, size, &|a, b| found.eigenvectors[(b, a)]),
    ))
}

/// A basis of the [null directions](null_direction) among the coordinates that are not `held`. Each comes with its
/// pivot: a coordinate in which it has 1, and the others have 0.
pub(crate) fn null_space(covariance: &Matrix, mut held: Vec<bool>) -> Vec<(usize, Vec<f64>)> {
    let next = || {
        let entry = |a: usize, b: usize| {
            if held[a] || held[b] { f64::from(a == b) } else { covariance[[a, b]] }
        };
        let direction = null_direction(&matrix::from_fn(held.len(), held.len(), &entry))?;
        let pivot = direction.iter().rposition(|&weight| weight != 0.0)?;
        held[pivot] = true;
        Some((pivot, direction))
    };
    std::iter::from_fn(next).collect()
}

/// A combination of as few leading coordinates as possible that has no variance, if there is one.
pub(crate) fn null_direction(covariance: &Matrix) -> Option<Vec<f64>> {
    let leading = |size| Metric::new(matrix::from_fn(size, size, &|a, b| covariance[[a, b]]));
    let size = covariance.nrows();
    if leading(size).is_some() {
        return None;
    }
    let last = (1..=size).collect::<Vec<_>>().partition_point(|&size| leading(size).is_some());
    let mut direction = vec![0.0; size];
    direction[last] = 1.0;
    let slopes = leading(last)?.solve(&matrix::row(covariance, last)[..last]);
    for (at, slope) in slopes.into_iter().enumerate() {
        let matters = slope * slope * covariance[[at, at]] > 1e-12 * covariance[[last, last]];
        direction[at] = if matters { -slope } else { 0.0 };
    }
    Some(direction)
}
