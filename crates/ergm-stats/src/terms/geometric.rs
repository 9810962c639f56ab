//! Geometric weights (Snijders, Pattison, Robins and Handcock 2006; Hunter and Handcock 2006).

use super::{Count, Definition};
use crate::Error;
use crate::text::r_number;

/// `e^decay (1 - (1 - e^-decay)^count)`: each further unit adds `1 - e^-decay` times the last one.
pub(super) fn weight(decay: f64, count: usize) -> f64 {
    let loss = (-decay).exp();
    if count <= 1 || loss == 0.0 {
        return count as f64;
    }
    -(count as f64 * (-loss).ln_1p()).exp_m1() / loss
}

/// The statistic `{prefix}.fixed.{decay}`: the sum of the weights of the counts.
pub(super) fn define(
    term: &str,
    prefix: &str,
    count: Count,
    decay: f64,
) -> Result<Definition, Error> {
    if !(decay.is_finite() && decay >= 0.0) {
        return Err(Error::term(term, format!("the decay must be 0 or more, not {decay}")));
    }
    let name = format!("{prefix}.fixed.{}", r_number(decay));
    Ok(Definition::new([name]).sum(0, count, move |count| weight(decay, count)))
}
