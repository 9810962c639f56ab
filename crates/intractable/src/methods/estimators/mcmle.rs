//! Iterated Monte Carlo maximum likelihood (Geyer and Thompson 1992).

use mcmc_core::Error;
use mcmc_core::model::Model;

use super::local::in_one_phase;
use super::method::{Method, Outcome, Settings, Task, estimator_methods};
use super::pipeline;
use crate::fit::Fit;
use crate::methods::stages::estimate::{Estimate, Log, Staged, Stopped};
use crate::methods::stages::pilot::Pilot;
use crate::methods::stages::profile::highest_maximum;
use crate::methods::stages::rounds::Rounds;
use crate::simulation::chains::Chains;
use crate::simulation::erased::Erased;
use crate::stop::Stop;
use crate::tuning::rounds::MOST_RETREATS;

/// Iterated MCMLE: draw at a parameter, maximize the importance-sampled likelihood, and repeat.
///
/// The step length is controlled, in the spirit of Hummel, Hunter and Handcock (2012): a step ends
/// where the draws keep a quarter of their effective size, so it never leaves what they can vouch
/// for. If the chains leave the data, it goes halfway back to the model's safe parameter.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Mcmle {
    settings: Settings,
}

impl Mcmle {
    estimator_methods!();

    /// Fits `model`. A model that cannot be fitted is not an error: see [`Fit::status`].
    ///
    /// # Errors
    /// If a setting is bad, or the model fails.
    pub fn fit<M: Model + ?Sized>(&self, model: &M) -> Result<Fit, Error> {
        pipeline::fit(self, &self.settings, &Erased(model))
    }
}

impl Method for Mcmle {
    fn name(&self) -> &'static str {
        "mcmle"
    }

    fn solve<'a>(&self, chains: &mut Chains<'a>, task: &Task, log: &mut Log) -> Outcome<'a> {
        in_one_phase(self.name(), chains, task, &mut |chains, pilot| {
            iterate(chains, pilot, task, log)
        })
    }
}

fn iterate(chains: &mut Chains<'_>, pilot: &Pilot, task: &Task, log: &mut Log) -> Staged<Estimate> {
    let (problem, mut outcome) = (chains.problem, Err(Stop::Divergence.into()));
    let mut theta = task.start.clone().unwrap_or_else(|| pilot.start.clone());
    for _ in 0..MOST_RETREATS {
        let mut rounds = Rounds::new(problem, &theta, task.goal, pilot).starting_anywhere();
        outcome = highest_maximum(&mut rounds, chains, &theta, log);
        match &outcome {
            Err(Stopped { cause: Stop::Suspicion, .. }) => break,
            Err(stopped) if stopped.cause.is_setback() => {
                theta = problem.towards(stopped.theta().unwrap_or(&theta), 0.5)
            }
            _ => break,
        }
        chains.restart();
    }
    outcome
}
