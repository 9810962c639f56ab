//! Whether chains have forgotten their start.

use ndarray::{ArrayView2, s};

use super::{ess_mean, mean, standard_deviation};
use crate::Draws;

/// The draws that make one effective draw of the slowest variable, if every chain of `window` is at least
/// 16 times as long and its two halves agree. `None` means that a warm-up should go on.
pub fn settled_autocorrelation_time(window: &Draws) -> Option<f64> {
    const LEAST_TIMES: f64 = 16.0;
    let (size, half) = ((window.chain_count() * window.len()) as f64, window.len() / 2);
    let time = |values: ArrayView2<'_, f64>| {
        // A statistic that never moves has nothing to forget.
        let Some(effective) = ess_mean(values) else { return Some(1.0) };
        let drift = mean(values.slice(s![.., ..half]))? - mean(values.slice(s![.., half..]))?;
        let error = 2.0 * standard_deviation(values)? / effective.sqrt();
        (drift.abs() <= 3.5 * error).then_some(size / effective)
    };
    let slowest = window
        .variables()
        .try_fold(1.0, |slowest: f64, values| Some(slowest.max(time(values)?)))?;
    (window.len() as f64 >= LEAST_TIMES * slowest).then_some(slowest)
}

/// The former name of [`settled_autocorrelation_time`].
#[deprecated(since = "0.2.0", note = "use `settled_autocorrelation_time`")]
pub fn settled_mixing_time(window: &Draws) -> Option<f64> {
    settled_autocorrelation_time(window)
}
