//! The default estimator.

use mcmc_core::Error;
use mcmc_core::model::Model;

use super::exact::Exact;
use super::method::{Method, Outcome, Settings, Task, estimator_methods};
use super::mple::Mple;
use super::pipeline;
use crate::fit::Fit;
use crate::likelihood::exact::ExactLikelihood;
use crate::methods::log_likelihood::Spanned;
use crate::methods::stages::across_phases::AcrossPhases;
use crate::methods::stages::approach::approach;
use crate::methods::stages::divergence::until_contained;
use crate::methods::stages::estimate::{Estimate, Log, OrBest, Staged, Stopped};
use crate::methods::stages::existence::check_existence;
use crate::methods::stages::pilot::Pilot;
use crate::methods::stages::probe::{FarStates, Finding};
use crate::methods::stages::profile::{Refinement, highest_maximum};
use crate::methods::stages::rounds::Rounds;
use crate::methods::stages::valley::Phase;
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
/// Chains from the model's extreme states look for a second phase. If there is one, multicanonical
/// sampling spans the two and the true likelihood is maximized, or else the fit is degenerate.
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
        let far = FarStates::of(problem);
        let (local, finding) = match far.can_be_spanned {
            true => until_suspicion(chains, &far, &pilot, task, log),
            false => until_evidence(chains, &far, pilot.clone(), task, log),
        };
        let local = Outcome::new(NAME, local);
        let outcome = match finding {
            Some(finding) if far.can_be_spanned => {
                let start = local.theta().unwrap_or(&problem.safe);
                let across = AcrossPhases::new(problem, &far, finding, start, task.goal);
                let outcome = across_phases(chains, across, log);
                // Multicanonical draws vary even where the model's have ceased to.
                let mut rounds = Rounds::new(problem, start, task.goal, &pilot);
                match outcome.theta().map(|theta| rounds.check_level(chains, theta)) {
                    Some(Err(
                        cause @ (Stop::NoFiniteMle(_) | Stop::Collinear(_) | Stop::Flat(_)),
                    )) => outcome.stopped_by(cause),
                    Some(Err(cause)) if outcome.estimate.is_ok() => outcome.stopped_by(cause),
                    _ => outcome,
                }
            }
            Some(finding) => local.stopped_by(Stop::SecondPhase(finding.strays)),
            None => local,
        };
        let has_looked =
            !matches!(outcome.estimate, Err(Stopped { cause: Stop::Exhausted(_), .. }));
        Outcome {
            checked_from: if has_looked { far.descriptions() } else { Vec::new() },
            ..outcome
        }
    }
}

/// The fit within the data's phase, for a model whose phases can be spanned. It stops at the first hint of a
/// second one.
fn until_suspicion<'a>(
    chains: &mut Chains<'a>,
    far: &FarStates<'a>,
    pilot: &Pilot,
    task: &Task,
    log: &mut Log,
) -> (Staged<Estimate>, Option<Finding>) {
    let mut local = approach(chains, pilot, task.start.as_deref()).map(Estimate::bare);
    // Chains that change phase now and then would never reach the precision, so look first.
    let mut finding = look(chains, far, &mut local);
    if let (Ok(Estimate { theta, .. }), None) = (&local, &finding) {
        let mut rounds = Rounds::new(chains.problem, theta, task.goal, &pilot.clone().wary());
        local = highest_maximum(&mut rounds, chains, theta, log);
        finding = look(chains, far, &mut local);
    }
    if local.as_ref().is_err_and(|stopped| stopped.cause.is_setback()) {
        chains.restart();
        finding = Some(far.suspicion());
    }
    (local, finding)
}

/// The same for any other model, which only evidence of a second phase may stop.
fn until_evidence<'a>(
    chains: &mut Chains<'a>,
    far: &FarStates<'a>,
    pilot: Pilot,
    task: &Task,
    log: &mut Log,
) -> (Staged<Estimate>, Option<Finding>) {
    let mut start = task.start.as_deref();
    let mut local = until_contained(chains, far, pilot, &mut |chains, pilot| {
        let theta = approach(chains, pilot, start.take())?;
        let mut rounds = Rounds::new(chains.problem, &theta, task.goal, pilot);
        highest_maximum(&mut rounds, chains, &theta, log)
    });
    let finding = look(chains, far, &mut local).filter(Finding::is_evidence);
    (local, finding)
}

/// Probes at an estimate, or where a likelihood seemed flat. If the probe is cut short, so is the fit.
fn look<'a>(
    chains: &mut Chains<'a>,
    far: &FarStates<'a>,
    local: &mut Staged<Estimate>,
) -> Option<Finding> {
    let estimate = match &*local {
        Ok(estimate) => estimate,
        Err(Stopped { cause: Stop::Flat(_), best: Some(best) }) => best,
        Err(_) => return None,
    };
    far.probe(chains, &estimate.theta, &|_| true).or_best(estimate).unwrap_or_else(|stopped| {
        *local = Err(stopped);
        None
    })
}

fn across_phases<'a>(
    chains: &mut Chains<'a>,
    mut across: AcrossPhases<'_, 'a>,
    log: &mut Log,
) -> Outcome<'a> {
    let start = across.bias.theta.clone();
    let estimate = highest_maximum(&mut across, chains, &start, log);
    let has_errors = estimate
        .as_ref()
        .map_or_else(|stopped| stopped.best.as_deref(), Some)
        .filter(|at| at.has_errors());
    let spanned = has_errors.and_then(|at| {
        let spanned =
            Spanned { likelihood: across.likelihood().ok()?, bins: across.bias.bins.clone() };
        Some((Phase::find(&spanned.likelihood, &spanned.bins, &at.theta), spanned))
    });
    let Some((phase, spanned)) = spanned else {
        let estimate = estimate.map_err(|Stopped { cause, best }| Stopped {
            cause: across.finding.explain(cause),
            best,
        });
        let is_explained = matches!(estimate, Err(Stopped { cause: Stop::SecondPhase(_), .. }));
        let warnings = across.finding.warning().filter(|_| !is_explained).into_iter().collect();
        return Outcome { warnings, ..Outcome::new(NAME, estimate) };
    };
    let warnings =
        phase.iter().map(|phase| phase.warning(chains.problem, "At this estimate")).collect();
    Outcome { warnings, spanned: Some(spanned), ..Outcome::new(NAME, estimate) }
}
