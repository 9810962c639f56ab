//! One stretch of work on all chains, between two reports.

use std::time::Duration;

use ndarray::{Array3, ArrayView2, Axis};
use rayon::prelude::*;

use super::Record;
use crate::{Chain, Error, Kernel, Step};

/// What all the chains did in one stretch.
pub(super) struct Batch {
    /// The rows that every chain completed, indexed by (chain, row, variable).
    pub(super) rows: Array3<f64>,
    pub(super) steps: Step,
    /// The earliest failure.
    pub(super) failure: Option<Error>,
}

/// The work of a batch: `rows` times, take `spacing` steps and record `width` values.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) rows: usize,
    pub(super) spacing: usize,
    pub(super) width: usize,
}

struct Part {
    values: Vec<f64>,
    rows: usize,
    steps: Step,
    failure: Option<Error>,
}

impl Batch {
    pub(super) fn run<S: Send, K: Kernel<S> + Send>(
        chains: &mut [Chain<S, K>],
        record: &(impl Record<S> + Sync),
        shape: Shape,
    ) -> Self {
        let parts: Vec<Part> =
            chains.par_iter_mut().map(|chain| Part::run(chain, record, shape)).collect();
        let complete = parts.iter().map(|part| part.rows).min().unwrap_or(0);
        let mut rows = Array3::zeros((parts.len(), complete, shape.width));
        for (mut into, part) in rows.axis_iter_mut(Axis(0)).zip(&parts) {
            if let Ok(values) = ArrayView2::from_shape(into.dim(), &part.values) {
                into.assign(&values);
            }
        }
        let steps = parts.iter().map(|part| part.steps).sum();
        let failure = (parts.into_iter().zip(chains).enumerate())
            .filter_map(|(index, (part, chain))| Some((chain.steps, index, part.failure?)))
            .min_by_key(|&(step, chain, _)| (step, chain))
            .map(|(step, chain, cause)| Error::InChain { chain, step, cause: Box::new(cause) });
        Self { rows, steps, failure }
    }
}

impl Part {
    fn run<S, K: Kernel<S>>(
        chain: &mut Chain<S, K>,
        record: &impl Record<S>,
        shape: Shape,
    ) -> Self {
        let mut values = Vec::with_capacity(shape.rows * shape.width);
        let (mut rows, mut steps) = (0, Step::default());
        let outcome = (0..shape.rows).try_for_each(|_| {
            steps += chain.advance(shape.spacing)?;
            let before = values.len();
            record.record(&chain.state, &mut values);
            let recorded = values.len().saturating_sub(before);
            Error::check_length("recorded values", shape.width, recorded)?;
            rows += 1;
            Ok(())
        });
        Self { values, rows, steps, failure: outcome.err() }
    }
}

/// Sizes batches so that observers hear often and threads seldom wait for each other.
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
