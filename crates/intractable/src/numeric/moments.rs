//! Weighted means and covariances.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2};

#[derive(Clone, Debug)]
pub(crate) struct Moments {
    pub(crate) mean: Array1<f64>,
    pub(crate) covariance: Array2<f64>,
}

impl Moments {
    /// Of rows that count equally.
    pub(crate) fn of(rows: ArrayView2<'_, f64>) -> Self {
        Self::weighted(rows, Array1::from_elem(rows.nrows(), 1.0 / rows.nrows() as f64).view())
    }

    /// Of rows with weights that add up to 1.
    pub(crate) fn weighted(rows: ArrayView2<'_, f64>, weights: ArrayView1<'_, f64>) -> Self {
        let (rows, width) = (rows.as_standard_layout(), rows.ncols());
        let values = rows.as_slice().unwrap_or_default();
        let weighted_rows = || values.chunks_exact(width.max(1)).zip(weights);
        // Measuring from the first row keeps a constant column's variance exactly 0.
        let origin = &values[..width.min(values.len())];
        let mut shift = vec![0.0; width];
        for (row, weight) in weighted_rows() {
            shift
                .iter_mut()
                .zip(row)
                .zip(origin)
                .for_each(|((sum, x), x0)| *sum += weight * (x - x0));
        }
        let mean: Vec<f64> = shift.iter().zip(origin).map(|(shift, x0)| x0 + shift).collect();
        let (mut covariance, mut centred) = (Array2::zeros((width, width)), shift);
        for (row, &weight) in weighted_rows() {
            centred.iter_mut().zip(row).zip(&mean).for_each(|((gap, x), mean)| *gap = x - mean);
            add_outer_product(&mut covariance, &centred, weight);
        }
        Self { mean: mean.into(), covariance }
    }
}

/// Adds `weight x xᵀ` to a matrix in standard layout.
#[inline]
pub(crate) fn add_outer_product(matrix: &mut Array2<f64>, x: &[f64], weight: f64) {
    let rows = matrix.as_slice_mut().unwrap_or_default().chunks_exact_mut(x.len().max(1));
    for (row, a) in rows.zip(x) {
        let scaled = weight * a;
        row.iter_mut().zip(x).for_each(|(sum, b)| *sum += scaled * b);
    }
}
