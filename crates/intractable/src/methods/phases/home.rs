//! Where the chains from the data stay.

use crate::numeric::matrix;
use crate::numeric::metric::Metric;
use crate::numeric::moments::Moments;
use crate::numeric::values::{sorted, sorted_quantile};
use crate::simulation::multicanonical::Span;
use crate::simulation::problem::Problem;
use crate::simulation::scores::Scores;
use crate::tuning::probe as tuning;

pub(super) struct Home {
    /// One for each score, and then one for the order.
    ranges: Vec<Span>,
    /// Of the scores.
    pub(super) mean: Vec<f64>,
    pub(super) covariance: Option<Metric>,
}

impl Home {
    /// Its ranges are by quartiles, which a chain that leaves for another phase does not move.
    pub(super) fn of(problem: &Problem<'_>, draws: &Scores) -> Self {
        let quartiles = |values: &[f64]| {
            let values = sorted(values.to_vec());
            Span::of([0.25, 0.75].map(|share| sorted_quantile(&values, share)))
        };
        let Moments { mean, covariance } = Moments::of(&draws.values);
        let range = |(at, scores): (usize, &[f64])| {
            let middle = quartiles(scores);
            let spread = if middle.width() > 0.0 {
                middle.width()
            } else {
                2.0 * covariance[[at, at]].sqrt()
            };
            let margin = tuning::HOME_MARGIN * spread + 1e-9 * middle.high.abs();
            middle.stretched(margin, margin)
        };
        let ranges = matrix::rows(&draws.values).enumerate().map(range);
        Self {
            ranges: ranges.chain([quartiles(&draws.orders)]).collect(),
            covariance: Metric::holding(&covariance, &problem.shapes(), Metric::regularized),
            mean,
        }
    }

    /// How far outside the ranges a state is, in their widths. It is 0 at home.
    pub(super) fn excess(&self, score: &[f64], order: f64) -> f64 {
        let excess = |(range, &value): (&Span, &f64)| {
            let width = if range.width() > 0.0 { range.width() } else { 1.0 };
            (range.low - value).max(value - range.high).max(0.0) / width
        };
        self.ranges.iter().zip(score.iter().chain(&[order])).map(excess).sum()
    }

    /// The log odds below which a phase with this score is negligible for a result of this precision.
    pub(super) fn negligible_below(&self, score: &[f64], precision: f64) -> f64 {
        negligible_share(self.distance(score, &self.mean), precision).ln()
    }

    /// Between two scores, in its standard deviations.
    pub(super) fn distance(&self, a: &[f64], b: &[f64]) -> f64 {
        self.covariance.as_ref().map_or(1.0, |own| own.score_length(&matrix::difference(a, b)))
    }
}

/// A phase that lies `distance` standard deviations away moves the mean statistics by its share of that. It moves
/// no estimate by more standard errors.
pub(super) fn negligible_share(distance: f64, precision: f64) -> f64 {
    tuning::NEGLIGIBLE_SHIFT * precision / distance.max(1.0)
}
