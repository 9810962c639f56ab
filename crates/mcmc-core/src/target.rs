//! The distribution to sample.

use crate::{Elements, Error};

/// An unnormalized log density over states of type `S`. Any `Fn(&S) -> f64` is one.
///
/// Return minus infinity outside the support: a candidate there is rejected. NaN and plus infinity
/// stop the chain with an error. The same state must always get the same value.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a target for states of type `{S}`",
    note = "a target is a function such as `|x: &{S}| -> f64`",
    note = "for a function of a slice, write `OnSlice(function)`"
)]
pub trait Target<S: ?Sized> {
    /// The log density of `state`, up to a constant.
    fn log_density(&self, state: &S) -> f64;
}

#[diagnostic::do_not_recommend]
impl<S: ?Sized, F: Fn(&S) -> f64> Target<S> for F {
    #[inline]
    fn log_density(&self, state: &S) -> f64 {
        self(state)
    }
}

/// Every sized type. Written `S: ?Sized + OwnedState`, it replaces the compiler's complaint about `Sized` by advice.
#[diagnostic::on_unimplemented(
    // The compiler drops a note here, in favour of its own advice to borrow.
    message = "a chain cannot hold a `{Self}`: write `OnSlice(function)` to make this a target for a `Vec` or an array"
)]
pub trait OwnedState: Sized {}

#[diagnostic::do_not_recommend]
impl<S> OwnedState for S {}

/// A function of a slice, as a [`Target`] for a `Vec`, an array or any other [`Elements`].
///
/// ```
/// use mcmc_core::{MetropolisHastings, OnSlice, Runner, proposal::RandomWalk};
///
/// fn log_density(x: &[f64]) -> f64 {
///     -x.iter().map(|x| x * x).sum::<f64>() / 2.0
/// }
///
/// let kernel = MetropolisHastings::new(OnSlice(log_density), RandomWalk::default());
/// Runner::new(kernel, [vec![0.0; 3]], 1).run(100)?;
/// # Ok::<(), mcmc_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct OnSlice<F>(pub F);

impl<S: Elements, F: Fn(&[S::Element]) -> f64> Target<S> for OnSlice<F> {
    #[inline]
    fn log_density(&self, state: &S) -> f64 {
        state.elements().map_or(f64::NAN, &self.0)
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
