//! The steps that all chains take between two reports to the observer.

use std::time::Duration;

use ndarray::{Array3, ArrayView2, Axis};
use rayon::prelude::*;

use super::worker::{Part, Shape, Worker};
use crate::{Error, Step};

/// What all the chains did in one batch.
pub(super) struct Batch {
    /// The rows that every chain completed, indexed by (chain, row, variable).
    pub(super) rows: Array3<f64>,
    pub(super) steps: Step,
    /// The earliest failure.
    pub(super) failure: Option<Error>,
}

impl Batch {
    pub(super) fn run(workers: &mut [Box<dyn Worker + '_>], shape: Shape) -> Self {
        let parts: Vec<Part> = workers.par_iter_mut().map(|worker| worker.run(shape)).collect();
        let complete = parts.iter().map(|part| part.rows).min().unwrap_or(0);
        let mut rows = Array3::zeros((parts.len(), complete, shape.width.unwrap_or(0)));
        for (mut into, part) in rows.axis_iter_mut(Axis(0)).zip(&parts) {
            if let Ok(values) = ArrayView2::from_shape(into.dim(), &part.values) {
                into.assign(&values);
            }
        }
        let steps = parts.iter().map(|part| part.steps).sum();
        let failure = (parts.into_iter().zip(workers).enumerate())
            .filter_map(|(index, (part, worker))| Some((worker.step_count(), index, part.failure?)))
            .min_by_key(|&(step, chain, _)| (step, chain))
            .map(|(step, chain, cause)| Error::InChain { chain, step, cause: Box::new(cause) });
        Self { rows, steps, failure }
    }
}

/// Sizes batches to take about [`Self::INTERVAL`]: short enough for an observer to react in time, and long
/// enough that threads seldom wait for each other.
#[derive(Debug)]
pub(super) struct Pace {
    rows: usize,
    most_rows: usize,
}

impl Pace {
    const INTERVAL: Duration = Duration::from_millis(50);
    /// Bounds the memory of a run that streams its draws.
    const MOST_VALUES: usize = 1 << 16;

    pub(super) fn new(width: usize) -> Self {
        Self { rows: 1, most_rows: (Self::MOST_VALUES / width.max(1)).max(1) }
    }

    pub(super) fn rows(&self, remaining: usize) -> usize {
        self.rows.min(remaining)
    }

    pub(super) fn update(&mut self, rows: usize, took: Duration) {
        let growth = Self::INTERVAL.div_duration_f64(took).min(16.0);
        self.rows = ((rows as f64 * growth) as usize).clamp(1, self.most_rows);
    }
}
