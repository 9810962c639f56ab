//! The step sizes of stochastic approximation.

use crate::Error;

/// The sequence `(t₀ / max(t₀, t)) ^ power`: level up to `t₀`, then falling.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gain {
    plateau: f64,
    power: f64,
}

impl Gain {
    /// The sequence with this `t₀` and the power 1.
    ///
    /// # Errors
    /// Unless `t₀` is at least 1.
    pub fn new(plateau: f64) -> Result<Self, Error> {
        Self::with_power(plateau, 1.0)
    }

    /// The sequence with this `t₀` and this power.
    ///
    /// # Errors
    /// Unless `t₀` is at least 1, and the power is above 1/2 and at most 1. Otherwise the steps
    /// would not add up to infinity, or their squares would.
    pub fn with_power(plateau: f64, power: f64) -> Result<Self, Error> {
        if !(1.0..f64::INFINITY).contains(&plateau) {
            return Err(Error::invalid("gain", format!("t0 must be at least 1, not {plateau}")));
        }
        if !(power > 0.5 && power <= 1.0) {
            return Err(Error::invalid(
                "gain",
                format!("its power must be in (0.5, 1], not {power}"),
            ));
        }
        Ok(Self { plateau, power })
    }

    /// The gain of update number `t`, counted from 1.
    #[inline]
    pub fn at(&self, t: u64) -> f64 {
        let ratio = self.plateau / self.plateau.max(t as f64);
        if self.power == 1.0 { ratio } else { ratio.powf(self.power) }
    }
}
