//! A model whose normalizing constant is hidden, so that the default methods must simulate it.

use mcmc_core::model::{ExponentialFamily, LocalMoves, Model, PseudoLikelihood};
use mcmc_core::{Error, Step, Stream};

pub(crate) struct Simulated<M>(pub(crate) M);

impl<M: Model> Model for Simulated<M> {
    type State = M::State;

    fn parameter_names(&self) -> Vec<String> {
        self.0.parameter_names()
    }

    fn observed(&self) -> &M::State {
        self.0.observed()
    }

    fn log_density(&self, state: &M::State, theta: &[f64]) -> f64 {
        self.0.log_density(state, theta)
    }

    fn advance(
        &self,
        state: &mut M::State,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        self.0.advance(state, theta, rng)
    }

    fn check_domain(&self, theta: &[f64]) -> Result<(), Error> {
        self.0.check_domain(theta)
    }

    fn safe_parameters(&self) -> Vec<f64> {
        self.0.safe_parameters()
    }

    fn anchor(&self, theta: &[f64]) -> Option<(Vec<f64>, f64)> {
        self.0.anchor(theta)
    }

    fn log_prior(&self, theta: &[f64]) -> f64 {
        self.0.log_prior(theta)
    }

    fn extreme_states(&self) -> Vec<(String, M::State)> {
        self.0.extreme_states()
    }

    fn as_exponential_family(&self) -> Option<&dyn ExponentialFamily<State = M::State>> {
        self.0.as_exponential_family()
    }

    fn as_pseudo_likelihood(&self) -> Option<&dyn PseudoLikelihood<State = M::State>> {
        self.0.as_pseudo_likelihood()
    }

    fn as_local_moves(&self) -> Option<&dyn LocalMoves<State = M::State>> {
        self.0.as_local_moves()
    }
}
