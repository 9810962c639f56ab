//! Mirror phases: those of a model whose complement is a symmetry, and whose sampler passes between the two.
//!
//! Changing the signs of the coefficients that the complement negates keeps the constant. So at the maximum, the data
//! are at least as likely as their mirror image. Beyond the plane on which the two tie, chains of an ordered model see
//! only the mirror phase, which says nothing of the data's. On the plane they see both.

use super::problem::{Family, Problem};
use crate::numeric::matrix;
use crate::numeric::metric::Metric;
use crate::tuning::guard::MIRROR_LOG_ODDS;

/// The score of the data's mirror image.
#[derive(Clone, Debug)]
pub(crate) struct Mirror(Vec<f64>);

impl Mirror {
    pub(crate) fn of(problem: &Problem<'_>) -> Option<Self> {
        let is_whole =
            problem.family == Family::Linear && problem.fixed.iter().all(Option::is_none);
        let image = (problem.abilities.has_mirror_phases && is_whole)
            .then(|| problem.complement(&problem.model.observed()));
        Some(Self(problem.score_of(&problem.safe, &problem.statistics_of(&image??))))
    }

    /// How far it is from the data.
    pub(crate) fn distance(&self, metric: &Metric) -> f64 {
        metric.score_length(&self.0)
    }

    /// If `theta` is well beyond the plane, the nearest point on that.
    pub(crate) fn retreat(&self, theta: &[f64], metric: &Metric) -> Option<Vec<f64>> {
        let (log_odds, direction) = (matrix::dot(theta, &self.0), metric.solve(&self.0));
        let share = -log_odds / matrix::dot(&direction, &self.0);
        (log_odds > MIRROR_LOG_ODDS && share.is_finite())
            .then(|| matrix::moved(theta, share, &direction))
    }
}
