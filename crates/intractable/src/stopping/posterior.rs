//! When a posterior has its precision.

use mcmc_core::diagnostics::{Summary, VariableSummary};

use crate::numeric::values::worst;
use crate::tuning::{posterior as tuning, rounds};

/// How many times as long the chains on the parameters must be. It is above 1 until they agree.
pub(crate) fn chain_shortfall(summary: &Summary, precision: f64) -> f64 {
    let of = |row: &VariableSummary| {
        let by_error = (row.mcse_mean? / row.sd? / precision).powi(2);
        let by_size = precision.powi(-2) / row.ess_bulk?.min(2.0 * row.ess_tail?);
        let agrees = row.has_mixed() || row.rhat? < 1.0 + tuning::RHAT_SLACK * precision.powi(2);
        Some(by_error.max(by_size).max(if agrees { 0.0 } else { tuning::DISAGREEMENT }))
    };
    worst(summary.variables.iter().map(|row| of(row).unwrap_or(f64::INFINITY)))
}

/// The draws that each chain should have next, or `None` if those that it has are enough.
pub(crate) fn next_length(length: usize, shortfall: f64) -> Option<usize> {
    let growth = (rounds::MARGIN * shortfall).clamp(tuning::CHAIN_GROWTH.0, tuning::CHAIN_GROWTH.1);
    (shortfall > 1.0).then(|| (length.max(tuning::LEAST_LENGTH) as f64 * growth) as usize)
}

/// How many times as many draws an importance-sampled likelihood needs.
///
/// `errors` are its part in the error of each posterior mean, in standard deviations. `noise` is the posterior
/// mean of one over Kish's size, half of which is the bias of the log-likelihood.
pub(crate) fn likelihood_shortfall(errors: &[f64], noise: f64, precision: f64) -> f64 {
    let by_error = (worst(errors.iter().copied()) / precision).powi(2) / tuning::LIKELIHOOD_SHARE;
    worst([by_error, noise / (tuning::NOISE_PER_PRECISION * precision)])
}

/// How many further draws of the statistics to make, for each that has been.
pub(crate) fn likelihood_growth(shortfall: f64) -> f64 {
    (tuning::LIKELIHOOD_MARGIN * shortfall - 1.0)
        .clamp(tuning::LEAST_LIKELIHOOD_GROWTH, rounds::MOST_GROWTH)
}

#[cfg(test)]
mod tests {
    use mcmc_core::{Draws, Stream};
    use ndarray::Array3;
    use rand::RngExt;

    use super::*;

    fn summary(length: usize, offset: f64) -> Summary {
        let mut rng = Stream::new(1, 0);
        let draw = |(chain, ..): (usize, usize, usize)| rng.random::<f64>() + offset * chain as f64;
        Summary::new(
            &Draws::new(vec!["x".into()], Array3::from_shape_fn((4, length, 1), draw)).unwrap(),
        )
    }

    #[test]
    fn chains_must_be_long_enough_and_agree() {
        assert_eq!(next_length(1000, chain_shortfall(&summary(1000, 0.0), 0.04)), None);
        assert!(next_length(50, chain_shortfall(&summary(50, 0.0), 0.04)) > Some(100));
        assert!(next_length(1000, chain_shortfall(&summary(1000, 0.2), 0.04)) > Some(1000));
    }

    #[test]
    fn a_likelihood_must_have_little_error_and_little_bias() {
        assert!(likelihood_shortfall(&[0.01, 0.02], 0.001, 0.04) < 1.0);
        assert!(likelihood_shortfall(&[0.01, 0.04], 0.001, 0.04) > 1.0);
        assert!(likelihood_shortfall(&[0.01, 0.02], 0.1, 0.04) > 1.0);
        assert!(likelihood_shortfall(&[f64::NAN], 0.001, 0.04) > 1.0);
    }
}
