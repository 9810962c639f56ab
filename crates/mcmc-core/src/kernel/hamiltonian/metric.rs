//! The metric, held as a square root `F` of the covariance that it stands for.
//!
//! Momenta live in the whitened space `F⁻¹ x`, where they are standard normal.

use super::products;
use crate::cholesky::Lower;

/// The form of the metric, or inverse mass matrix, that a gradient-based kernel learns in warm-up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// Dense if there are at most 300 coordinates and their correlations make that pay, and otherwise diagonal.
    #[default]
    Automatic,
    /// A scale for each coordinate.
    Diagonal,
    /// Correlations too. A step then costs the square of the dimension.
    Dense,
    /// The identity: nothing is learned.
    Unit,
}

impl Metric {
    pub(super) fn may_be_dense(self, dimension: usize) -> bool {
        /// Beyond this, one estimate takes longer than the warm-up of most targets.
        const MOST_DENSE: usize = 300;
        dimension > 1
            && (self == Self::Dense || (self == Self::Automatic && dimension <= MOST_DENSE))
    }
}

/// `F = diag(scales) × correlation`.
#[derive(Clone, Debug, Default)]
pub(super) struct Factor {
    pub(super) scales: Vec<f64>,
    /// It counts only if `is_dense`.
    pub(super) correlation: Lower,
    pub(super) is_dense: bool,
}

impl Factor {
    pub(super) fn identity(dimension: usize, may_be_dense: bool) -> Self {
        let correlation = Lower::identity(if may_be_dense { dimension } else { 0 });
        Self { scales: vec![1.0; dimension], correlation, is_dense: false }
    }

    /// `position ← position + time × F momentum`.
    #[inline]
    pub(super) fn drift(&self, position: &mut [f64], time: f64, momentum: &[f64]) {
        if self.is_dense {
            return products::add_product(
                &self.correlation,
                momentum,
                (time, &self.scales),
                position,
            );
        }
        position
            .iter_mut()
            .zip(&self.scales)
            .zip(momentum)
            .for_each(|((x, scale), p)| *x += time * scale * p);
    }

    /// `force ← factor × Fᵀ gradient`.
    #[inline]
    pub(super) fn whiten(&self, gradient: &[f64], factor: f64, force: &mut [f64]) {
        let scaled = gradient.iter().zip(&self.scales).map(|(slope, scale)| factor * slope * scale);
        force.iter_mut().zip(scaled).for_each(|(force, own)| *force = own);
        if self.is_dense {
            products::multiply_transposed(&self.correlation, force);
        }
    }

    /// The largest factor by which the variance of a whitened coordinate would change, up or down, if `other`
    /// were the truth.
    pub(super) fn distance(&self, other: &Self, [column, variances]: [&mut [f64]; 2]) -> f64 {
        for ((variance, own), other) in variances.iter_mut().zip(&self.scales).zip(&other.scales) {
            *variance = (other / own).powi(2);
        }
        if self.is_dense || other.is_dense {
            variances.fill(0.0);
            for at in 0..column.len() {
                for (row, entry) in column.iter_mut().enumerate() {
                    let own = if other.is_dense && row >= at {
                        other.correlation.row(row)[at]
                    } else {
                        f64::from(row == at)
                    };
                    *entry = own * other.scales[row] / self.scales[row];
                }
                if self.is_dense {
                    self.correlation.solve(column);
                }
                variances.iter_mut().zip(&*column).for_each(|(sum, entry)| *sum += entry * entry);
            }
        }
        variances.iter().map(|ratio| ratio.max(ratio.recip())).fold(1.0, f64::max)
    }
}
