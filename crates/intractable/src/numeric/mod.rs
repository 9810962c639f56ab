//! Numerical tools that know nothing of models.
//!
//! Nothing here multiplies two matrices through a library: those pick fused instructions at run
//! time, and a result must not depend on the processor.

mod metric;
mod moments;
pub(crate) mod newton;
pub(crate) mod normal;

use std::borrow::Borrow;

pub(crate) use metric::{Metric, null_direction};
pub(crate) use moments::{Moments, add_outer_product};

pub(crate) fn log_mean_exp(logs: impl Iterator<Item = f64> + Clone) -> f64 {
    let largest = logs.clone().fold(f64::NEG_INFINITY, f64::max);
    let (sum, count) =
        logs.fold((0.0, 0.0), |(sum, count), log| (sum + (log - largest).exp(), count + 1.0));
    if largest.is_finite() { largest + f64::ln(sum / count) } else { largest }
}

/// The values of an array, a slice or a vector, owned or borrowed.
pub(crate) fn to_vec(values: impl IntoIterator<Item: Borrow<f64>>) -> Vec<f64> {
    values.into_iter().map(|value| *value.borrow()).collect()
}
