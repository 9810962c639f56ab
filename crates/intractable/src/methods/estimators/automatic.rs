//! The default estimator.

use mcmc_core::Error;
use mcmc_core::model::Model;

use super::exact::Exact;
use super::method::{Method, Outcome, Settings, Task, estimator_methods};
use super::mple::Mple;
use super::{pipeline, release, spanning};
use crate::degeneracy::Degeneracy;
use crate::fit::Fit;
use crate::likelihood::exact::ExactLikelihood;
use crate::methods::phases::probe::{FarStates, has_order, is_tiny};
use crate::methods::phases::survey::remedy;
use crate::methods::stages::estimate::{Log, Stopped};
use crate::methods::stages::existence::check_existence;
use crate::methods::stages::pilot::Pilot;
use crate::simulation::chains::Chains;
use crate::simulation::erased::Erased;
use crate::stop::Stop;
use crate::tuning::exact;

const NAME: &str = "auto";

/// Maximum likelihood for any [`Model`], with nothing to tune.
///
/// Where the likelihood is cheap to compute, it is maximized exactly. Otherwise chains steer
/// from the pseudo-likelihood estimate to the neighbourhood of the maximum, and rounds of importance
/// sampling finish. The run goes on until the Monte Carlo error of every estimate is at most 0.025
/// of its standard error, and a simulation that had no part in the estimate agrees with it.
///
/// It then looks for other phases, and weighs any that it finds. If one matters, multicanonical sampling spans the
/// two and the true likelihood is maximized. Where that is not affordable the fit is degenerate, and holds the
/// [evidence](Fit::degeneracy), the local solution and the [tapered fit](Fit::tapered).
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct MaximumLikelihood {
    settings: Settings,
}

impl MaximumLikelihood {
    estimator_methods!();

    /// Fits `model`. A model that cannot be fitted is not an error: see [`Fit::status`].
    ///
    /// # Errors
    /// If a setting is bad, or the model fails.
    pub fn fit<M: Model + ?Sized>(&self, model: &M) -> Result<Fit, Error> {
        pipeline::fit(self, &self.settings, &Erased(model))
    }
}

impl Method for MaximumLikelihood {
    fn name(&self) -> &'static str {
        NAME
    }

    fn solve<'a>(&self, chains: &mut Chains<'a>, task: &Task, log: &mut Log) -> Outcome<'a> {
        let problem = chains.problem;
        if problem.abilities.is_independent {
            return Mple::default().solve(chains, task, log);
        }
        if ExactLikelihood::is_affordable(
            problem,
            exact::NEWTON_STEPS * (problem.dimension() + 1).pow(2),
        ) {
            return Exact::default().solve(chains, task, log);
        }
        let pilot = match check_existence(chains).and_then(|()| Pilot::run(chains)) {
            Ok(pilot) => pilot,
            Err(cause) => return Outcome::new(NAME, Err(cause.into())),
        };
        let far = is_tiny(problem).then(|| FarStates::of(problem));
        match far.filter(|far| far.can_span(chains, far.orders)) {
            Some(far) => spanning::fit_tiny(NAME, chains, (&far, &pilot), task, log),
            None => fit_any(chains, &pilot, task, log),
        }
    }
}

fn fit_any<'a>(chains: &mut Chains<'a>, pilot: &Pilot, task: &Task, log: &mut Log) -> Outcome<'a> {
    let mut local = release::fit(chains, pilot, task, log);
    let sweeps = chains.budget.sweeps();
    if let Err(Stopped { cause: Stop::Degenerate(evidence), best: Some(best) }) =
        &mut local.estimate
    {
        if let (Degeneracy::OtherPhase(phase), true) = (&mut **evidence, local.is_solution) {
            phase.constraint =
                chains.afresh(|chains| remedy(chains, &best.theta, task.goal.precision()));
        }
        if has_order(chains.problem) {
            chains.budget.renew();
            match spanning::attempt(NAME, chains, (&local, pilot), task, log) {
                Ok(Some(outcome)) => return outcome,
                Err(cause @ Stop::Failed(_)) => return Outcome::new(NAME, Err(cause.into())),
                // The evidence stands, however that ended.
                _ => log.abandon(),
            }
        }
    }
    Outcome {
        checked_from: local.survey.checked_from,
        pilot: (local.is_at_home && chains.budget.sweeps() == sweeps).then(|| pilot.clone()),
        ..Outcome::new(NAME, local.estimate)
    }
}
