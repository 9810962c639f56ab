//! Summaries of lists of numbers.

use std::borrow::Borrow;

/// `log mean exp(logs)`, without overflow.
pub(crate) fn log_mean_exp(logs: &[f64]) -> f64 {
    let largest = maximum(logs);
    let sum: f64 = logs.iter().map(|log| (log - largest).exp()).sum();
    if largest.is_finite() { largest + (sum / logs.len() as f64).ln() } else { largest }
}

/// The same for the sum.
pub(crate) fn log_sum_exp(logs: &[f64]) -> f64 {
    log_mean_exp(logs) + (logs.len() as f64).ln()
}

/// The largest value that is not NaN, or minus infinity if there is none.
pub(crate) fn maximum(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::NEG_INFINITY, f64::max)
}

/// The largest of some errors, or 0 if there are none. One that is NaN counts as infinite.
pub(crate) fn worst(errors: impl IntoIterator<Item = f64>) -> f64 {
    let worse =
        |most: f64, error: f64| if error.is_nan() { f64::INFINITY } else { most.max(error) };
    errors.into_iter().fold(0.0, worse)
}

/// The values in ascending order.
pub(crate) fn sorted(mut values: Vec<f64>) -> Vec<f64> {
    values.sort_unstable_by(f64::total_cmp);
    values
}

/// The upper median, or NaN if there are no values.
pub(crate) fn median(values: Vec<f64>) -> f64 {
    sorted_quantile(&sorted(values), 0.5)
}

/// The value that has about this share of some ascending values below it.
pub(crate) fn sorted_quantile(values: &[f64], share: f64) -> f64 {
    let place = (share * values.len() as f64) as usize;
    values.get(place).or(values.last()).copied().unwrap_or(f64::NAN)
}

/// The values of an array, a slice or a vector, owned or borrowed.
pub(crate) fn to_vec(values: impl IntoIterator<Item: Borrow<f64>>) -> Vec<f64> {
    values.into_iter().map(|value| *value.borrow()).collect()
}

/// Three significant digits, for a sentence.
pub(crate) fn rounded(value: f64) -> String {
    let short = format!("{value:.2e}");
    let plain =
        short.parse().ok().filter(|own: &f64| *own == 0.0 || (1e-4..1e15).contains(&own.abs()));
    plain.map_or(short, |own| own.to_string())
}
