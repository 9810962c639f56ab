//! The standard normal distribution.

use std::f64::consts::SQRT_2;

use statrs::function::erf::{erfc, erfc_inv};

/// The probability of a value further from 0 than `z`.
pub(crate) fn two_sided_p(z: f64) -> f64 {
    erfc(z.abs() / SQRT_2)
}

/// The inverse of [`two_sided_p`].
pub(crate) fn two_sided_quantile(p: f64) -> f64 {
    SQRT_2 * erfc_inv(p)
}
