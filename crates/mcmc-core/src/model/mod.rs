//! Statistical models whose normalizing constant is unknown.
//!
//! A model has a likelihood `g(y, θ) / Z(θ)` in which only `g` can be computed. These traits are all
//! that a model and an estimator know of each other. [`Model`] is the least that an estimator needs;
//! each further trait is an ability that makes some method possible or faster.
//!
//! A method that needs an ability says so in a trait bound. A method that can do without finds it at
//! run time, so a model that implements an ability also overrides the matching `as_` method of
//! [`Model`] to return `Some(self)`.

mod family;
mod kernel;
mod logistic;
mod pseudo;

pub use family::{Curve, ExponentialFamily, dot};
pub use kernel::ModelKernel;
pub use logistic::{LogisticDesign, LogisticDesignBuilder};
pub use pseudo::{Expansion, PseudoLikelihood};

use crate::{Error, Step, Stream};

/// A family of distributions `g(y, θ) / Z(θ)`, with the data to fit it to.
///
/// Every `theta` holds one value for each of the [`parameter_names`](Self::parameter_names).
pub trait Model: Sync {
    /// A possible data set `y`, with whatever a chain keeps up to date about it.
    type State: Clone + Send + Sync;

    /// The names of the parameters, in order.
    fn parameter_names(&self) -> Vec<String>;

    /// The data.
    fn observed(&self) -> &Self::State;

    /// `log g(state, theta)`.
    fn log_density(&self, state: &Self::State, theta: &[f64]) -> f64;

    /// Moves `state` by a Markov step that leaves the distribution at `theta` invariant.
    ///
    /// A step should be a sweep: about one update of each part of the state. Estimators measure how
    /// many steps make an independent draw.
    ///
    /// # Errors
    /// If `theta` is not valid, or [`Error::Limit`] if the state grows past what can be held.
    fn advance(
        &self,
        state: &mut Self::State,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, Error>;

    /// Whether `Z(theta)` is finite. The default admits everything.
    fn admits(&self, theta: &[f64]) -> bool {
        let _ = theta;
        true
    }

    /// An admitted parameter at which chains are well behaved, such as a fit without dependence.
    /// Estimators retreat to it. The default is all zeros.
    fn safe_parameters(&self) -> Vec<f64> {
        vec![0.0; self.parameter_names().len()]
    }

    /// The number of observations (dyads, sites), for the Bayesian information criterion.
    fn observations(&self) -> Option<u64> {
        None
    }

    /// `Some(self)` for an [`ExponentialFamily`].
    fn as_exponential_family(&self) -> Option<&dyn ExponentialFamily<State = Self::State>> {
        None
    }

    /// `Some(self)` for a model with a [`PseudoLikelihood`].
    fn as_pseudo_likelihood(&self) -> Option<&dyn PseudoLikelihood<State = Self::State>> {
        None
    }
}

/// Checks that `theta` is a parameter of `model`.
///
/// # Errors
/// If it has the wrong length, holds NaN, or is not admitted.
pub fn check_parameters(model: &(impl Model + ?Sized), theta: &[f64]) -> Result<(), Error> {
    let names = model.parameter_names();
    if names.len() != theta.len() {
        let (expected, found) = (names.len(), theta.len());
        return Err(Error::Length { what: "coefficients", expected, found });
    }
    if let Some((name, _)) = names.iter().zip(theta).find(|(_, value)| value.is_nan()) {
        return Err(Error::invalid("coefficients", format!("that of {name} is NaN")));
    }
    if !model.admits(theta) {
        return Err(Error::invalid(
            "coefficients",
            format!("the model is not defined at {theta:?}"),
        ));
    }
    Ok(())
}
