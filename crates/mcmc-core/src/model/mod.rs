//! Statistical models whose normalizing constant is unknown.
//!
//! A model has a likelihood `g(y, θ) / Z(θ)` in which only `g` can be computed. These traits are all
//! that a model and an estimator know of each other. [`Model`] is the least that an estimator needs;
//! each further trait is an ability that makes some method possible or faster.
//!
//! A model that implements an ability also overrides the matching `as_` method of [`Model`] to return
//! `Some(self)`, as that is how every method reaches it. [`abilities!`](crate::abilities) writes those, and
//! [`ModelCheck`](crate::testing::ModelCheck) tests the whole. A method that cannot do without the ability also says
//! so in a trait bound.

mod abilities;
mod biased;
mod declare;
mod family;
mod kernel;
mod logistic;
mod phases;
mod potential;
mod pseudo;

pub use abilities::{
    BoxedMoves, ControlVariates, ExactNormalizer, LocalMoves, PartlyObserved, PerfectSampler, Shift,
};
pub use biased::{BiasedKernel, BiasedSampler, advance_biased, can_be_biased};
#[doc(hidden)]
pub use declare::{Lacking, Probe};
pub use family::{Curve, ExponentialFamily, dot, temper};
pub use kernel::ModelKernel;
pub use logistic::{LogisticDesign, LogisticDesignBuilder};
pub use phases::{BoxedModel, Nucleus, Phases, ReferencePath};
pub use potential::{Change, Potential, QuadraticPotential};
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

    /// Checks that the model exists at `theta`: that `Z(theta)` is finite. By default it always does.
    ///
    /// # Errors
    /// With the reason why not.
    fn check_domain(&self, theta: &[f64]) -> Result<(), Error> {
        let _ = theta;
        Ok(())
    }

    /// A parameter at which chains are well behaved, such as a fit without dependence.
    /// Estimators retreat to it. The default is all zeros.
    fn safe_parameters(&self) -> Vec<f64> {
        vec![0.0; self.parameter_names().len()]
    }

    /// The number of observations (dyads, sites), for the Bayesian information criterion.
    fn observation_count(&self) -> Option<u64> {
        None
    }

    /// For each parameter, its value if it is not to be estimated: an offset. It may be infinite,
    /// and is NaN while it has not been given.
    fn offsets(&self) -> Vec<Option<f64>> {
        vec![None; self.parameter_names().len()]
    }

    /// A parameter at which the log-likelihood is known, and its value there. Bridge sampling finds
    /// the log-likelihood at `theta` along the line from it, so the nearer the better.
    ///
    /// `theta` may hold infinite coefficients. The anchor may keep those, or give them finite values.
    fn anchor(&self, theta: &[f64]) -> Option<(Vec<f64>, f64)> {
        let _ = theta;
        None
    }

    /// The log of the prior density that is used when none is given, up to a constant. The default
    /// makes the parameters independent normals with mean 0 and standard deviation 10.
    fn log_prior(&self, theta: &[f64]) -> f64 {
        -theta.iter().map(|value| value * value).sum::<f64>() / 200.0
    }

    /// States as unlike the data as can be, each with a description such as "the empty network".
    /// Estimators start chains there to look for a second phase.
    fn extreme_states(&self) -> Vec<(String, Self::State)> {
        Vec::new()
    }

    /// The opposite of `state`, if the model has such a thing. Taken twice, it must give `state` back.
    fn complement(&self, state: &Self::State) -> Option<Self::State> {
        let _ = state;
        None
    }

    /// Whether the [complement](Self::complement) is a symmetry of a linear family, which only changes the signs of some
    /// statistics, and [`advance`](Self::advance) chooses between a state and its complement.
    ///
    /// Estimators then take the mirror image of the data's phase for part of the model, and not for a second phase.
    fn has_mirror_phases(&self) -> bool {
        false
    }

    /// A sentence on how to change the model if it turns out to be degenerate.
    fn advice(&self) -> Option<String> {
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

    /// `Some(self)` for a [`PerfectSampler`].
    fn as_perfect_sampler(&self) -> Option<&dyn PerfectSampler<State = Self::State>> {
        None
    }

    /// `Some(self)` for a model with an [`ExactNormalizer`].
    fn as_exact_normalizer(&self) -> Option<&dyn ExactNormalizer<State = Self::State>> {
        None
    }

    /// `Some(self)` for a model whose data are [`PartlyObserved`].
    fn as_partly_observed(&self) -> Option<&dyn PartlyObserved<State = Self::State>> {
        None
    }

    /// `Some(self)` for a model with [`ControlVariates`].
    fn as_control_variates(&self) -> Option<&dyn ControlVariates<State = Self::State>> {
        None
    }

    /// `Some(self)` for a [`BiasedSampler`].
    fn as_biased_sampler(&self) -> Option<&dyn BiasedSampler<State = Self::State>> {
        None
    }

    /// `Some(self)` for a model that knows its [`Phases`].
    fn as_phases(&self) -> Option<&dyn Phases<State = Self::State>> {
        None
    }

    /// `Some(self)` for a model with [`LocalMoves`].
    fn as_local_moves(&self) -> Option<&dyn LocalMoves<State = Self::State>> {
        None
    }
}

/// Checks that `theta` is a parameter of `model`.
///
/// # Errors
/// If it has the wrong length, holds NaN, or lies outside the domain.
pub fn check_parameters(model: &(impl Model + ?Sized), theta: &[f64]) -> Result<(), Error> {
    let names = model.parameter_names();
    if names.len() != theta.len() {
        let (expected, found) = (names.len(), theta.len());
        return Err(Error::Length { what: "coefficients", expected, found });
    }
    if let Some((name, _)) = names.iter().zip(theta).find(|(_, value)| value.is_nan()) {
        return Err(Error::invalid("coefficients", format!("that of {name} is NaN")));
    }
    model.check_domain(theta)
}

/// All the parameters of `model`, from a `theta` that may leave out the [offsets](Model::offsets).
///
/// # Errors
/// As [`check_parameters`].
pub fn with_offsets(model: &(impl Model + ?Sized), theta: &[f64]) -> Result<Vec<f64>, Error> {
    let (fixed, mut free) = (model.offsets(), theta.iter().copied());
    let all = if theta.len() == fixed.iter().filter(|fixed| fixed.is_none()).count() {
        fixed.into_iter().filter_map(|fixed| fixed.or_else(|| free.next())).collect()
    } else {
        theta.to_vec()
    };
    check_parameters(model, &all).map(|()| all)
}
