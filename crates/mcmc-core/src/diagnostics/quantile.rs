//! Quantiles of draws.

use ndarray::ArrayView2;

/// The quantiles of all draws, interpolated as R's default does (type 7 of Hyndman and Fan 1996).
///
/// `None` if there are no draws, one is not finite, or a probability lies outside 0 to 1.
pub fn quantiles(draws: ArrayView2<'_, f64>, probabilities: &[f64]) -> Option<Vec<f64>> {
    let mut values: Vec<f64> = draws.iter().copied().collect();
    if values.is_empty() || values.iter().any(|value| !value.is_finite()) {
        return None;
    }
    let quantile = |probability: &f64| {
        (0.0..=1.0).contains(probability).then(|| {
            let position = probability * (values.len() - 1) as f64;
            let (_, &mut low, above) =
                values.select_nth_unstable_by(position as usize, f64::total_cmp);
            let high = above.iter().copied().reduce(f64::min).unwrap_or(low);
            low + position.fract() * (high - low)
        })
    };
    probabilities.iter().map(quantile).collect()
}

/// The standard normal quantile of a probability strictly between 0 and 1.
pub(super) fn normal_quantile(probability: f64) -> f64 {
    -std::f64::consts::SQRT_2 * statrs::function::erf::erfc_inv(2.0 * probability)
}
