//! The leapfrog step size, tuned by a Robbins-Monro recursion on its logarithm.

use crate::Error;
use crate::adaptive::Saved;

#[derive(Clone, Debug)]
pub(super) struct StepSize {
    log: f64,
    /// A mean of the later iterates, which is what sampling uses (Polyak and Juditsky 1992).
    mean_log: f64,
    /// The gain falls only as the error changes sign (Kesten 1958), so it stays large while the size is far off.
    turns: f64,
    last_error: f64,
    count: f64,
}

impl StepSize {
    /// Near its best size, the acceptance rate falls by about half of the rise in the logarithm.
    const GAIN: f64 = 1.5;

    pub(super) fn new(size: f64) -> Self {
        Self { log: size.ln(), mean_log: size.ln(), turns: 0.0, last_error: 0.0, count: 0.0 }
    }

    /// About the best for a standard normal (Beskos and others 2013).
    pub(super) fn for_dimension(dimension: usize) -> Self {
        Self::new((dimension as f64).powf(-0.25))
    }

    pub(super) fn current(&self, is_adapting: bool) -> f64 {
        if is_adapting { self.log } else { self.mean_log }.exp()
    }

    /// `error` is the acceptance rate less its goal.
    pub(super) fn learn(&mut self, error: f64) {
        self.turns += f64::from(error * self.last_error < 0.0);
        (self.last_error, self.count) = (error, self.count + 1.0);
        self.log =
            (self.log + Self::GAIN * error / (1.0 + self.turns).powf(0.6)).clamp(-345.0, 345.0);
        // These weights grow as the square of the count, so the start soon drops out.
        self.mean_log += (self.log - self.mean_log) * 3.0 / (self.count + 2.0);
    }

    /// Starts again from the present size, after a small change of the metric.
    pub(super) fn loosen(&mut self) {
        *self =
            Self { turns: (self.turns / 2.0).floor().min(8.0), ..Self::new(self.current(false)) };
    }

    pub(super) fn save(&self, saved: &mut Vec<f64>) {
        saved.extend([self.log, self.mean_log, self.turns, self.last_error, self.count]);
    }

    pub(super) fn read(saved: &mut Saved<'_>) -> Result<Self, Error> {
        let (log, mean_log, turns) = (saved.finite()?, saved.finite()?, saved.count()? as f64);
        Ok(Self { log, mean_log, turns, last_error: saved.finite()?, count: saved.count()? as f64 })
    }
}
