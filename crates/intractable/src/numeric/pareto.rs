//! The Pareto `k` diagnostic of importance weights (Vehtari, Simpson, Gelman, Yao and Gabry 2024).
//!
//! It is the shape of a generalized Pareto distribution fitted to the largest weights, which have `1 / k`
//! finite moments. Above 0.7, an importance-sampled mean cannot be trusted.

use super::values::{maximum, sorted};

/// `None` if the tail is too short or too even to fit.
pub(crate) fn shape(weights: &[f64]) -> Option<f64> {
    let size = weights.len() as f64;
    let length = (size / 5.0).min(3.0 * size.sqrt()) as usize;
    if length < 5 {
        return None;
    }
    let mut weights = weights.to_vec();
    let (_, &mut threshold, tail) =
        weights.select_nth_unstable_by(size as usize - length - 1, f64::total_cmp);
    // Discrete statistics tie many weights with the threshold, and those are not in the tail.
    let excesses = tail.iter().map(|weight| weight - threshold);
    let excesses = sorted(excesses.filter(|&excess| excess > 1e-9 * threshold).collect());
    (excesses.len() >= 5).then(|| fitted_shape(&excesses)).filter(|shape| shape.is_finite())
}

/// Zhang and Stephens' (2009) estimate from ascending values, with a weak prior at 1/2.
fn fitted_shape(values: &[f64]) -> f64 {
    let count = values.len() as f64;
    let (quartile, largest) = (values[(count / 4.0 + 0.5) as usize - 1], values[values.len() - 1]);
    let shape_at = |rate: f64| values.iter().map(|x| (-rate * x).ln_1p()).sum::<f64>() / count;
    let points = 30 + count.sqrt() as u32;
    let rate = |point: u32| {
        let spread = 1.0 - (f64::from(points) / (f64::from(point) - 0.5)).sqrt();
        1.0 / largest + spread / (3.0 * quartile)
    };
    let rates: Vec<f64> = (1..=points).map(rate).collect();
    let profile = |&rate: &f64| {
        let shape = shape_at(rate);
        count * ((-rate / shape).ln() - shape - 1.0)
    };
    let heights: Vec<f64> = rates.iter().map(profile).collect();
    let top = maximum(&heights);
    let (sum, total) =
        rates.iter().zip(&heights).fold((0.0, 0.0), |(sum, total), (rate, height)| {
            let weight = (height - top).exp();
            (sum + weight * rate, total + weight)
        });
    (count * shape_at(sum / total) + 5.0) / (count + 10.0)
}

#[cfg(test)]
mod tests {
    use super::shape;

    #[test]
    fn the_quantiles_of_a_pareto_distribution_give_its_shape() {
        for truth in [-0.5, 0.3, 1.0] {
            let quantile =
                |at: u32| (((f64::from(at) + 0.5) / 40_000.0).powf(-truth) - 1.0) / truth;
            let found = shape(&(0..40_000).map(quantile).collect::<Vec<_>>()).unwrap();
            // The prior is worth 10 of the tail's 600 values.
            assert!((found - truth).abs() < 0.025, "{found} for {truth}");
        }
        assert_eq!(shape(&[1.0; 1000]), None);
    }
}
