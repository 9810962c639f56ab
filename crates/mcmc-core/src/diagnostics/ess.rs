//! Effective sample size: the number of independent draws that would be as precise.

use ndarray::ArrayView2;

use super::autocovariance::Autocovariance;
use super::ranks::Ranks;
use super::sample::Sample;
use super::{quantiles, standard_deviation};

/// The effective sample size for estimating the mean. It needs 6 draws a chain.
pub fn ess_mean(draws: ArrayView2<'_, f64>) -> Option<f64> {
    effective_size(&Sample::split(draws)?)
}

/// The effective sample size of the rank-normalized draws, which heavy tails do not upset.
pub fn ess_bulk(draws: ArrayView2<'_, f64>) -> Option<f64> {
    effective_size(&Ranks::new(&Sample::split(draws)?).scores())
}

/// The smaller of the effective sample sizes for the 5 and the 95 percent quantile.
pub fn ess_tail(draws: ArrayView2<'_, f64>) -> Option<f64> {
    at_quantiles(&Sample::split(draws)?, &quantiles(draws, &TAILS)?)
}

pub(super) const TAILS: [f64; 2] = [0.05, 0.95];

pub(super) fn at_quantiles(sample: &Sample, quantiles: &[f64]) -> Option<f64> {
    quantiles.iter().try_fold(f64::INFINITY, |least, &quantile| {
        Some(effective_size(&sample.map(|value| f64::from(value <= quantile))?)?.min(least))
    })
}

/// The classic effective sample size of Gelman and others (2013), from the variogram of the split
/// chains. Its sum of autocorrelations ends before the first even and odd pair with a negative sum.
pub fn ess_variogram(draws: ArrayView2<'_, f64>) -> Option<f64> {
    let sample = Sample::split(draws).filter(|sample| sample.length >= 3)?;
    let (_, overall) = sample.variances()?;
    let mut autocovariance = Autocovariance::new(sample.chains());
    // The variogram from the autocovariance: `2 (c(0) - c(lag))`, less the squares of the draws at the
    // ends that have no partner at this lag.
    let mut ends = 0.0;
    let mut correlations = (1..sample.length).map(|lag| {
        ends += autocovariance.end_squares(lag - 1);
        let squares = 2.0 * (autocovariance.at(0) - autocovariance.at(lag)) - ends;
        1.0 - squares * sample.length as f64 / (sample.length - lag) as f64 / (2.0 * overall)
    });
    let first = correlations.next()?;
    let pairs = std::iter::from_fn(|| Some(correlations.next()? + correlations.next()?));
    let time = 1.0 + 2.0 * (first + pairs.take_while(|&pair| pair >= 0.0).sum::<f64>());
    Some(sample.size() / time.max(1.0 / sample.size().log10()))
}

/// The Monte Carlo standard error of the mean.
pub fn mcse_mean(draws: ArrayView2<'_, f64>) -> Option<f64> {
    Some(standard_deviation(draws)? / ess_mean(draws)?.sqrt())
}

/// Sums autocorrelations in pairs while the pairs are positive, each at most the one before:
/// Geyer's (1992) initial monotone sequence, measured against the variance over all chains.
pub(super) fn effective_size(sample: &Sample) -> Option<f64> {
    if sample.length < 3 {
        return None;
    }
    let (within, overall) = sample.variances()?;
    let mut autocovariance = Autocovariance::new(sample.chains());
    let mut correlation = |lag| 1.0 - (within - autocovariance.at(lag)) / overall;

    let (mut even, mut odd) = (1.0, correlation(1));
    let (mut lag, mut sum, mut ceiling) = (0, 0.0, f64::INFINITY);
    while lag + 5 < sample.length && even + odd > 0.0 {
        ceiling = ceiling.min(even + odd);
        sum += ceiling;
        lag += 2;
        (even, odd) = (correlation(lag), correlation(lag + 1));
    }
    // Counting the next even lag once steadies the estimate for antithetic chains.
    let last = if even + odd >= 0.0 { even } else { even.max(0.0) };
    let sum = if lag == 0 { 1.0 } else { sum };
    let time = (2.0 * sum - 1.0 + last).max(1.0 / sample.size().log10());
    Some(sample.size() / time)
}
