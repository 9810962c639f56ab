//! R-hat: whether the chains agree.

use ndarray::ArrayView2;

use super::quantiles;
use super::ranks::Ranks;
use super::sample::Sample;

/// Chains that have mixed have an [`rhat`] below this.
pub const RHAT_LIMIT: f64 = 1.01;

/// The rank-normalized split R-hat: the larger of those for location and for spread. It sees heavy
/// tails and unequal variances, which the classic one misses.
pub fn rhat(draws: ArrayView2<'_, f64>) -> Option<f64> {
    let ranks = Ranks::new(&Sample::split(draws)?);
    rank_normalized(&ranks, &ranks.scores(), quantiles(draws, &[0.5])?[0])
}

/// The classic split R-hat (Gelman and Rubin 1992): the root of the variance over all chains
/// divided by that within them.
pub fn rhat_basic(draws: ArrayView2<'_, f64>) -> Option<f64> {
    ratio(&Sample::split(draws)?)
}

pub(super) fn rank_normalized(ranks: &Ranks, scores: &Sample, median: f64) -> Option<f64> {
    Some(ratio(scores)?.max(ratio(&ranks.folded_scores(median))?))
}

pub(super) fn ratio(sample: &Sample) -> Option<f64> {
    sample.variances().map(|(within, overall)| (overall / within).sqrt())
}
