//! Maximum likelihood where the normalizing constant can be computed.

use mcmc_core::Error;
use mcmc_core::model::ExactNormalizer;

use super::method::{Method, Outcome, Settings, Task, estimator_methods};
use super::pipeline;
use crate::fit::Fit;
use crate::likelihood::exact::ExactLikelihood;
use crate::likelihood::search::Region;
use crate::methods::stages::estimate::{Estimate, Log, Staged};
use crate::methods::stages::existence::check_existence;
use crate::methods::stages::optimum;
use crate::simulation::chains::Chains;
use crate::simulation::erased::Erased;
use crate::simulation::problem::Problem;
use crate::stop::Stop;

/// The exact maximum likelihood estimate, by Newton's method on a model's [`ExactNormalizer`].
///
/// The derivatives are finite differences, so a step computes the constant `p² + p + 1` times for
/// `p` parameters. The estimate is good to about 1e-5 of its standard error. Chains run only to
/// explain why there is none, so the seed, the chains and the precision, which every estimator takes, do not affect it.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Exact {
    settings: Settings,
}

impl Exact {
    estimator_methods!();

    /// Fits `model`.
    ///
    /// # Errors
    /// If a setting is bad, or [`Error::Limit`] if the data are too large.
    pub fn fit<M: ExactNormalizer + ?Sized>(&self, model: &M) -> Result<Fit, Error> {
        pipeline::fit(self, &self.settings, &Erased(model))
    }
}

impl Method for Exact {
    fn name(&self) -> &'static str {
        "exact"
    }

    fn solve<'a>(&self, chains: &mut Chains<'a>, task: &Task, _: &mut Log) -> Outcome<'a> {
        // Differences cannot tell a flat direction from rounding error.
        let abilities = &chains.problem.abilities;
        let can_tell = abilities.has_pseudo_likelihood && !abilities.is_independent;
        let estimate = match can_tell.then(|| check_existence(chains)) {
            Some(Err(cause @ Stop::Collinear(_))) => Err(cause.into()),
            Some(Err(cause @ Stop::NoFiniteMle(_))) => {
                maximize(chains.problem, task).map_err(|_| cause.into())
            }
            _ => maximize(chains.problem, task),
        };
        let estimate =
            estimate.and_then(|own| optimum::corrected(chains.problem, own, &chains.budget));
        Outcome { is_exact: true, ..Outcome::new(self.name(), estimate) }
    }
}

fn maximize(problem: &Problem<'_>, task: &Task) -> Staged<Estimate> {
    let likelihood = ExactLikelihood::new(problem).map_err(Stop::Failed)?;
    let start = match task.start_if_it_matters(problem) {
        Some(start) => start.to_vec(),
        None => optimum::exact_start(problem, &likelihood).map_err(Stop::Failed)?,
    };
    let objective = |theta: &[f64], curvature| likelihood.local(theta, curvature);
    optimum::maximize(problem, &Region::new(problem, &start), &objective, &start)
}
