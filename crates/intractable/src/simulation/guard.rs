//! The divergence guard: how far from the data a chain may go.
//!
//! Beyond it a chain says nothing about the estimate, and its sweeps may be thousands of times as slow.
//! Passing it is no proof of anything, since its radius is a guess.

use mcmc_core::Error;

use crate::numeric::matrix::{self, Matrix};
use crate::numeric::metric::Metric;
use crate::numeric::moments::centre;
use crate::numeric::values::median;
use crate::stop::Diverged;
use crate::tuning::guard;

/// A ball of scores around 0.
#[derive(Clone, Debug)]
pub(crate) struct Guard {
    pub(crate) metric: Metric,
    pub(crate) radius: f64,
}

impl Guard {
    pub(crate) fn check(&self, score: &[f64]) -> Result<(), Error> {
        let is_inside = self.metric.score_length(score) <= self.radius;
        if is_inside { Ok(()) } else { Err(Error::other(Diverged)) }
    }

    /// Grows to leave room for the ordinary spread of these scores, which have a row for each parameter. The
    /// metric is that of one sweep, and chains that mix slowly spread much further.
    pub(crate) fn make_room_for(&mut self, scores: &Matrix) {
        let stride = scores.ncols().div_ceil(64).max(1);
        let count = scores.ncols() / stride;
        let mut some =
            matrix::from_fn(scores.nrows(), count, &|at, draw| scores[[at, draw * stride]]);
        let weights = vec![1.0 / count as f64; count];
        (0..some.nrows()).for_each(|at| _ = centre(matrix::row_mut(&mut some, at), &weights));
        let draws = matrix::transposed(&some);
        let spread =
            median(matrix::rows(&draws).map(|score| self.metric.score_length(score)).collect());
        self.radius = self.radius.max(guard::SPREADS * spread);
    }

    /// Grows after chains passed it for no reason that could be found.
    pub(crate) fn widen(&mut self) {
        self.radius *= guard::WIDENING;
    }
}
