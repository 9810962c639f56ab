//! A step size that tunes itself.

use crate::adaptive::Saved;
use crate::{Adaptive, Error, Readiness};

/// A step size whose logarithm follows a Robbins-Monro recursion towards the acceptance rate that is best
/// for a random walk: 0.44 in one dimension, falling to 0.234 (Gelman, Roberts and Gilks 1996).
#[derive(Clone, Debug)]
pub(super) struct Scale {
    pub(super) value: f64,
    pub(super) is_adapting: bool,
    /// How often the error in the acceptance rate has changed sign. The gain falls only with this count
    /// (Kesten 1958), so it stays large while the scale is still wrong by orders of magnitude.
    turns: f64,
    last_error: f64,
}

impl Scale {
    pub(super) const ONE: Self =
        Self { value: 1.0, is_adapting: false, turns: 0.0, last_error: 0.0 };

    pub(super) fn new(value: f64) -> Result<Self, Error> {
        if !(value.is_finite() && value > 0.0) {
            return Err(Error::invalid("scale", format!("{value} is not a positive number")));
        }
        Ok(Self { value, ..Self::ONE })
    }

    pub(super) fn learn(&mut self, log_acceptance_ratio: f64, dimension: usize) {
        let error = log_acceptance_ratio.min(0.0).exp() - (0.234 + 0.206 / dimension as f64);
        self.turns += f64::from(error * self.last_error < 0.0);
        self.last_error = error;
        self.value =
            (self.value * (error / (1.0 + self.turns).powf(0.6)).exp()).clamp(1e-150, 1e150);
    }

    /// Raises the gain again after a new covariance is learned, which changes the best scale.
    pub(super) fn loosen(&mut self) {
        self.turns = (self.turns / 2.0).floor();
    }

    pub(super) fn read(&mut self, saved: &mut Saved<'_>) -> Result<(), Error> {
        let value = Self::new(saved.number()?)?.value;
        *self = Self {
            value,
            is_adapting: saved.flag()?,
            turns: saved.count()? as f64,
            last_error: saved.number()?,
        };
        Ok(())
    }
}

impl Adaptive for Scale {
    fn set_adapting(&mut self, adapting: bool) {
        self.is_adapting = adapting;
    }

    fn readiness(&self) -> Readiness {
        /// By then the gain has fallen to a sixth, and the scale is within some tens of percent.
        const LEAST_TURNS: f64 = 20.0;
        let is_learning = self.last_error != 0.0 && self.turns < LEAST_TURNS;
        Readiness::unless_unbounded(
            self.value,
            match self.value {
                ..=1e-150 => Readiness::Unsettled,
                _ if is_learning => Readiness::Learning,
                _ => Readiness::Unknown,
            },
        )
    }

    fn save(&self) -> Vec<f64> {
        vec![self.value, self.is_adapting.into(), self.turns, self.last_error]
    }

    fn restore(&mut self, saved: &[f64]) -> Result<(), Error> {
        let mut saved = Saved(saved);
        self.read(&mut saved)?;
        saved.finish()
    }
}
