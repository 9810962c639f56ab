//! A number with its Monte Carlo standard error.

use std::ops::{Add, Sub};

/// Sums and differences take the errors to be independent.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Measured {
    pub(crate) value: f64,
    pub(crate) mcse: f64,
}

impl Measured {
    pub(crate) const fn exact(value: f64) -> Self {
        Self { value, mcse: 0.0 }
    }
}

impl Add for Measured {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { value: self.value + other.value, mcse: self.mcse.hypot(other.mcse) }
    }
}

impl Sub for Measured {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { value: self.value - other.value, mcse: self.mcse.hypot(other.mcse) }
    }
}
