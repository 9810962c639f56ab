//! A second phase, in which a path cannot start, since its chains would not find it.

use crate::likelihood::importance::Likelihood;
use crate::methods::phases::spanned::Phase;
use crate::numeric::matrix;
use crate::numeric::measured::Measured;
use crate::simulation::multicanonical::Bins;
use crate::tuning::trust::WITHIN_BINS;

/// Draws that span the phases, and the bins over which they are flat.
pub(crate) struct Spanned<'a> {
    pub(crate) likelihood: Likelihood<'a>,
    pub(crate) bins: Bins,
}

impl Spanned<'_> {
    /// A point on the way to `anchor` at which the second phase has faded, and the log-likelihood at `theta`
    /// less that there.
    pub(crate) fn leave_phase(&self, theta: &[f64], anchor: &[f64]) -> (Vec<f64>, Measured) {
        const STRIDES: u32 = 10;
        let (likelihood, [ruler, _]) =
            (&self.likelihood, self.likelihood.free().covariances(&self.bins));
        let way = matrix::difference(&likelihood.natural(anchor), &likelihood.natural(theta));
        let furthest = (WITHIN_BINS / matrix::quadratic_form(&ruler, &way).sqrt()).min(1.0);
        let point = |stride| {
            matrix::between(theta, anchor, furthest * f64::from(stride) / f64::from(STRIDES))
        };
        let has_faded = |point: &Vec<f64>| Phase::find(likelihood, &self.bins, point).is_none();
        let end = (0..STRIDES).map(point).find(has_faded).unwrap_or_else(|| point(STRIDES));
        let difference = likelihood.difference(&likelihood.at(theta), &likelihood.at(&end));
        (end, difference)
    }
}
