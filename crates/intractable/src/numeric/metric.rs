//! Positive definite matrices, handled so that the units of a coordinate do not matter.

use nalgebra::DMatrix;
use ndarray::{Array1, Array2, ArrayView1};

/// Below this, a variance relative to those of its parts is taken for rounding error.
const SINGULAR: f64 = 1e-11;

/// A covariance of statistics, which is also the information about their coefficients.
#[derive(Clone, Debug)]
pub(crate) struct Metric {
    matrix: Array2<f64>,
    inverse: Array2<f64>,
}

impl Metric {
    /// `None` unless the matrix is clearly positive definite.
    pub(crate) fn new(matrix: Array2<f64>) -> Option<Self> {
        let (scales, correlations) = standardized(&matrix)?;
        let factor = correlations.cholesky()?;
        if factor.l_dirty().diagonal().iter().any(|pivot| pivot * pivot < SINGULAR) {
            return None;
        }
        let inverse = factor.inverse();
        let inverse = Array2::from_shape_fn(matrix.dim(), |(a, b)| {
            inverse[(a.max(b), a.min(b))] / (scales[a] * scales[b])
        });
        Some(Self { matrix, inverse })
    }

    /// Raises the diagonal as little as makes the matrix positive definite.
    pub(crate) fn regularized(matrix: &Array2<f64>) -> Option<Self> {
        [0.0, 1e-9, 1e-6, 1e-3, 1.0].into_iter().find_map(|ridge| {
            let mut raised = matrix.clone();
            raised
                .diag_mut()
                .mapv_inplace(|value| if value > 0.0 { value * (1.0 + ridge) } else { 1.0 });
            Self::new(raised)
        })
    }

    pub(crate) fn matrix(&self) -> &Array2<f64> {
        &self.matrix
    }

    pub(crate) fn inverse(&self) -> &Array2<f64> {
        &self.inverse
    }

    /// A matrix that turns independent standard normals into a draw with this covariance.
    pub(crate) fn factor(&self) -> Array2<f64> {
        let parts = standardized(&self.matrix)
            .and_then(|(scales, correlations)| Some((scales, correlations.cholesky()?.unpack())));
        Array2::from_shape_fn(self.matrix.dim(), |(a, b)| {
            parts.as_ref().map_or(f64::NAN, |(scales, lower)| scales[a] * lower[(a, b)])
        })
    }

    /// The change of coefficients that moves the statistics by `gap`.
    pub(crate) fn solve(&self, gap: ArrayView1<'_, f64>) -> Array1<f64> {
        self.inverse.rows().into_iter().map(|row| row.dot(&gap)).collect()
    }

    /// The length of a change of statistics, in standard deviations.
    pub(crate) fn gap_length(&self, gap: ArrayView1<'_, f64>) -> f64 {
        length(&self.inverse, gap)
    }

    /// The length of a change of coefficients, in standard errors.
    pub(crate) fn step_length(&self, step: ArrayView1<'_, f64>) -> f64 {
        length(&self.matrix, step)
    }
}

fn length(form: &Array2<f64>, vector: ArrayView1<'_, f64>) -> f64 {
    let square: f64 =
        form.rows().into_iter().zip(vector).map(|(row, x)| x * row.dot(&vector)).sum();
    square.abs().sqrt()
}

/// The square roots of the diagonal, with 1 for 0, and the matrix divided by them on both sides.
fn standardized(matrix: &Array2<f64>) -> Option<(Array1<f64>, DMatrix<f64>)> {
    let scales = matrix.diag().mapv(|value| if value > 0.0 { value.sqrt() } else { 1.0 });
    let size = scales.len();
    let scaled = DMatrix::from_fn(size, size, |a, b| matrix[[a, b]] / (scales[a] * scales[b]));
    scaled.iter().all(|value| value.is_finite()).then_some((scales, scaled))
}

/// A combination of as few leading coordinates as possible that has no variance, if there is one.
pub(crate) fn null_direction(covariance: &Array2<f64>) -> Option<Array1<f64>> {
    let leading = |size: usize| covariance.slice(ndarray::s![..size, ..size]).to_owned();
    let size = covariance.nrows();
    let sizes: Vec<usize> = (1..=size).collect();
    let last = sizes.partition_point(|&size| Metric::new(leading(size)).is_some());
    if last == size {
        return None;
    }
    let earlier = Metric::new(leading(last))?;
    let mut direction = Array1::zeros(size);
    direction[last] = 1.0;
    let slopes = earlier.solve(covariance.slice(ndarray::s![last, ..last]));
    for (at, slope) in slopes.into_iter().enumerate() {
        let matters = slope * slope * covariance[[at, at]] > 1e-12 * covariance[[last, last]];
        direction[at] = if matters { -slope } else { 0.0 };
    }
    Some(direction)
}
