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
    /// The recent means of the chance of accepting, and of that times the log ratio. In equilibrium the second is 0,
    /// by reversibility. It is large while the chain climbs from a distant start.
    recent: [f64; 2],
}

/// Added to the saved flag of adapting. Checkpoints of version 1 lack it, and the recent means.
const HAS_RECENT: u64 = 2;

impl Scale {
    pub(super) const ONE: Self =
        Self { value: 1.0, is_adapting: false, turns: 0.0, last_error: 0.0, recent: [1.0, 0.0] };

    pub(super) fn new(value: f64) -> Result<Self, Error> {
        if !(value.is_finite() && value > 0.0) {
            return Err(Error::invalid("scale", format!("{value} is not a positive number")));
        }
        Ok(Self { value, ..Self::ONE })
    }

    pub(super) fn learn(&mut self, log_acceptance_ratio: f64, dimension: usize) {
        /// The steps that the recent means cover, which gives them errors of about 0.03 and 0.05.
        const MEMORY: f64 = 100.0;
        let acceptance = log_acceptance_ratio.min(0.0).exp();
        for (mean, own) in self
            .recent
            .iter_mut()
            .zip([acceptance, acceptance * log_acceptance_ratio.clamp(-5.0, 5.0)])
        {
            *mean += (own - *mean) / MEMORY;
        }
        let error = acceptance - (0.234 + 0.206 / dimension as f64);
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
        let (flags, turns, last_error) = (saved.count()?, saved.count()? as f64, saved.number()?);
        let recent = match flags & !1 {
            0 => Self::ONE.recent,
            HAS_RECENT => [saved.finite()?, saved.finite()?],
            _ => return Err(Saved::mismatch()),
        };
        *self = Self { value, is_adapting: flags & 1 == 1, turns, last_error, recent };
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
        /// After a climb the steps are far too long, and next to none is accepted.
        const LEAST_ACCEPTANCE: f64 = 0.04;
        const MOST_RISE: f64 = 0.25;
        let [acceptance, rise] = self.recent;
        let is_learning = self.last_error != 0.0
            && (self.turns < LEAST_TURNS || acceptance < LEAST_ACCEPTANCE || rise > MOST_RISE);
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
        let flags = (HAS_RECENT + u64::from(self.is_adapting)) as f64;
        [&[self.value, flags, self.turns, self.last_error][..], &self.recent].concat()
    }

    fn restore(&mut self, saved: &[f64]) -> Result<(), Error> {
        let mut saved = Saved(saved);
        self.read(&mut saved)?;
        saved.finish()
    }
}
