//! A batch as a fit stores it.

use super::control_variates;
use crate::numeric::matrix::{self, Matrix};
use crate::numeric::metric::null_space;
use crate::numeric::moments::{Moments, centre};
use crate::simulation::batch::Batch;
use crate::simulation::problem::Problem;

/// A batch, with what is worked out from it once.
#[derive(Clone, Debug)]
pub(crate) struct Stored {
    pub(crate) batch: Batch,
    /// Those of the free draws, with a row for each parameter.
    pub(crate) scores: Matrix,
    /// With missing data, less that of the conditional draws.
    pub(crate) mean_score: Vec<f64>,
    /// The effective sample size of the slowest score that varies.
    pub(crate) effective_size: f64,
    /// What control variates explain of the scores.
    pub(super) explained: Option<Matrix>,
}

impl Stored {
    pub(crate) fn new(problem: &Problem<'_>, batch: Batch) -> Self {
        let (shape, mut sides) = (batch.shape(), batch.scores(problem));
        let sizes = sides.iter().flat_map(matrix::rows).filter_map(|row| shape.effective_size(row));
        let effective_size = sizes.reduce(f64::min).unwrap_or(1.0);
        let weights = vec![1.0 / shape.size() as f64; shape.size()];
        let mean = |side: &Matrix| -> Vec<f64> {
            matrix::rows(side).map(|row| centre(&mut row.to_vec(), &weights)).collect()
        };
        let mean_score =
            sides.iter().map(mean).reduce(|free, given| matrix::difference(&free, &given));
        let (scores, mean_score) = (sides.swap_remove(0), mean_score.unwrap_or_default());
        let time = shape.size() as f64 / effective_size;
        let explained = control_variates::explained(&scores, &batch.controls, time);
        Self { batch, scores, mean_score, effective_size, explained }
    }

    /// The sweeps that make one effective draw, or `None` if the chains never moved.
    pub(crate) fn autocorrelation_time(&self) -> Option<f64> {
        let sweeps = self.batch.shape().size() * self.batch.spacing;
        (self.effective_size != 1.0).then(|| sweeps as f64 / self.effective_size)
    }

    /// A [basis](null_space) of the combinations of the statistics that have the data's value in all its draws, the
    /// shapes aside.
    pub(crate) fn pinned_directions(&self, problem: &Problem<'_>) -> Vec<(usize, Vec<f64>)> {
        let mut squares = Moments::of(&self.scores).covariance;
        matrix::add_outer_product(&mut squares, &self.mean_score, 1.0);
        null_space(&squares, problem.shapes())
    }

    pub(crate) fn is_pinned(&self, problem: &Problem<'_>) -> bool {
        !self.pinned_directions(problem).is_empty()
    }
}
