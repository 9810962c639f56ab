//! A problem as a [`Model`] again, so that the public moves on the parameters are compiled once for all models.

use mcmc_core::model::{Model, PartlyObserved, PerfectSampler};
use mcmc_core::{Error, Step, Stream};

use super::erased::{State, Update};
use super::problem::Problem;

/// Its parameters are the free ones.
pub(crate) struct FreeModel<'a> {
    problem: &'a Problem<'a>,
    data: State<'a>,
}

impl<'a> FreeModel<'a> {
    pub(crate) fn new(problem: &'a Problem<'a>) -> Self {
        Self { problem, data: problem.model.observed() }
    }
}

impl<'a> Model for FreeModel<'a> {
    type State = State<'a>;

    fn parameter_names(&self) -> Vec<String> {
        self.problem.names.clone()
    }

    fn observed(&self) -> &State<'a> {
        &self.data
    }

    fn log_density(&self, state: &State<'a>, theta: &[f64]) -> f64 {
        state.log_density(&self.problem.whole_finite(theta))
    }

    fn advance(
        &self,
        state: &mut State<'a>,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        state.update(Update::Sweep, &self.problem.whole(theta), rng)
    }

    fn check_domain(&self, theta: &[f64]) -> Result<(), Error> {
        self.problem.model.check_domain(&self.problem.whole(theta))
    }

    fn log_prior(&self, theta: &[f64]) -> f64 {
        self.problem.log_prior(theta)
    }

    fn as_partly_observed(&self) -> Option<&dyn PartlyObserved<State = State<'a>>> {
        self.problem.abilities.is_partly_observed.then_some(self)
    }
}

impl<'a> PartlyObserved for FreeModel<'a> {
    fn advance_unobserved(
        &self,
        state: &mut State<'a>,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        state.update(Update::Unobserved, &self.problem.whole(theta), rng)
    }
}

impl<'a> PerfectSampler for FreeModel<'a> {
    fn draw(&self, state: &mut State<'a>, theta: &[f64], rng: &mut Stream) -> Result<Step, Error> {
        state.update(Update::Perfect, &self.problem.whole(theta), rng)
    }
}
