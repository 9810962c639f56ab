//! The distribution to sample.

use crate::Error;

/// An unnormalized log density over states of type `S`. Any `Fn(&S) -> f64` is one.
///
/// Return minus infinity outside the support: a candidate there is rejected. NaN and plus infinity
/// stop the chain with an error. The same state must always get the same value.
pub trait Target<S: ?Sized> {
    /// The log density of `state`, up to a constant.
    fn log_density(&self, state: &S) -> f64;
}

impl<S: ?Sized, F: Fn(&S) -> f64> Target<S> for F {
    #[inline]
    fn log_density(&self, state: &S) -> f64 {
        self(state)
    }
}

/// Refuses a log density that is NaN or plus infinity. Minus infinity only rejects a candidate.
#[inline]
pub(crate) fn defined(what: &'static str, value: f64) -> Result<f64, Error> {
    if value < f64::INFINITY { Ok(value) } else { Err(Error::Undefined { what, value }) }
}

/// Refuses any log density that is not finite, because the current state must be in the support.
pub(crate) fn occupied(value: f64) -> Result<f64, Error> {
    if value == f64::NEG_INFINITY {
        return Err(Error::ZeroDensity);
    }
    defined("the log density of the current state", value)
}
