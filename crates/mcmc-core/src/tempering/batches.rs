//! The error of a ladder's ratio of constants, by batch means and the delta method.

use crate::Error;
use crate::adaptive::Saved;
use crate::linear::log_add;

/// When all are full, neighbours merge. So from half as many to this many are in use, whatever the run's length.
const BATCHES: usize = 64;

/// For each batch of steps, the log sum of each of some importance weights.
#[derive(Clone, Debug)]
pub(super) struct Batches {
    /// Batch by batch.
    sums: Vec<f64>,
    length: u64,
    steps: u64,
}

impl Batches {
    pub(super) fn new(weights: usize) -> Self {
        Self { sums: vec![f64::NEG_INFINITY; BATCHES * weights], length: 1, steps: 0 }
    }

    fn width(&self) -> usize {
        self.sums.len() / BATCHES
    }

    pub(super) fn clear(&mut self) {
        self.sums.fill(f64::NEG_INFINITY);
        (self.length, self.steps) = (1, 0);
    }

    pub(super) fn add(&mut self, weight: usize, log_value: f64) {
        let at = (self.steps / self.length) as usize * self.width() + weight;
        self.sums[at] = log_add(self.sums[at], log_value);
    }

    pub(super) fn end_step(&mut self) {
        self.steps += 1;
        if self.steps == self.length * BATCHES as u64 {
            let (width, half) = (self.width(), self.sums.len() / 2);
            for at in 0..half {
                let first = at / width * 2 * width + at % width;
                self.sums[at] = log_add(self.sums[first], self.sums[first + width]);
            }
            self.sums[half..].fill(f64::NEG_INFINITY);
            self.length *= 2;
        }
    }

    /// The variance of the sum of the logs of the odd weights' means less those of the even ones, over that many
    /// steps. It is `None` while the batches are too few.
    pub(super) fn variance(&self, steps: u64) -> Option<f64> {
        let (full, width) = ((self.steps / self.length) as usize, self.width());
        let batches = || self.sums.chunks(width).take(full);
        let totals: Vec<f64> = (0..width)
            .map(|at| batches().map(|own| own[at]).fold(f64::NEG_INFINITY, log_add))
            .collect();
        let influence = |own: &[f64]| -> f64 {
            (0..width).map(|at| [-1.0, 1.0][at % 2] * (own[at] - totals[at]).exp()).sum()
        };
        let squares: f64 = batches().map(|own| influence(own).powi(2)).sum();
        let share = (full as u64 * self.length) as f64 / steps as f64;
        (full >= BATCHES / 2).then(|| squares * full as f64 / (full - 1) as f64 * share)
    }

    pub(super) fn save(&self) -> impl Iterator<Item = f64> {
        [self.length as f64, self.steps as f64].into_iter().chain(self.sums.iter().copied())
    }

    pub(super) fn read(&mut self, saved: &mut Saved<'_>) -> Result<(), Error> {
        let (length, steps) = (saved.count()?, saved.count()?);
        if steps >= length * BATCHES as u64 {
            return Err(Saved::mismatch());
        }
        (self.length, self.steps) = (length, steps);
        saved.fill(&mut self.sums)
    }
}
