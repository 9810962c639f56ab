//! What it means that the chains of a method left the data.
//!
//! It may mean a valley or a second phase, or only that the divergence guard was too tight for chains that mix
//! slowly. [Held](super::held) chains tell these apart. A model that cannot be held is tested for hysteresis: with two
//! phases there is a parameter at which chains from the data have settled, and one from far away does not join them.

use mcmc_core::Error;

use super::approach::approach;
use super::estimate::{Estimate, Log, OrBest, Staged, Stopped};
use super::held::Held;
use super::pilot::Pilot;
use crate::degeneracy::Degeneracy;
use crate::methods::phases::probe::{FarStates, is_tiny};
use crate::methods::phases::survey::{Brief, survey};
use crate::progress::Stage;
use crate::simulation::batch::Options;
use crate::simulation::chains::Chains;
use crate::simulation::guard::Guard;
use crate::simulation::point::{Chain, Point};
use crate::simulation::scores::Scores;
use crate::stop::Stop;
use crate::stopping::goal::Goal;
use crate::stopping::release::Shape;
use crate::tuning::{budget, guard, probe as tuning, rounds};

/// Makes an `attempt` until it meets no setback. After a few setbacks, evidence of degeneracy ends the run. Without
/// any the guard widens, if it was the guard that stopped the chains.
pub(crate) fn until_contained<'a>(
    chains: &mut Chains<'a>,
    mut pilot: Pilot,
    goal: Goal,
    attempt: &mut dyn FnMut(&mut Chains<'a>, &Pilot) -> Staged<Estimate>,
) -> Staged<Estimate> {
    // The second phase of a tiny model may lie within the guard.
    pilot.is_wary = is_tiny(chains.problem);
    let (mut attempts, mut widenings) = (0, 0);
    loop {
        let stopped = match attempt(chains, &pilot) {
            Err(stopped) if stopped.cause.is_setback() => stopped,
            outcome => return outcome,
        };
        chains.restart();
        attempts += 1;
        if matches!(stopped.cause, Stop::Suspicion) {
            pilot.is_wary = false;
            continue;
        }
        if attempts < rounds::MOST_ATTEMPTS {
            continue;
        }
        if widenings == 0 {
            check_for_degeneracy(chains, &pilot, &stopped, goal)?;
            chains.restart();
        }
        if !stopped.cause.is_departure() || widenings == guard::MOST_WIDENINGS {
            return Err(stopped);
        }
        pilot.guard.widen();
        (attempts, widenings) = (0, widenings + 1);
    }
}

/// Stops if there is evidence.
fn check_for_degeneracy(
    chains: &mut Chains<'_>,
    pilot: &Pilot,
    stopped: &Stopped,
    goal: Goal,
) -> Staged<()> {
    if !chains.problem.abilities.can_be_biased {
        // After any other setback, the search may have ended far from where chains suit the data.
        let theta = stopped.theta().filter(|_| stopped.cause.is_departure());
        let best = Estimate::bare(theta.unwrap_or(&pilot.start).to_vec());
        return match find_hysteresis(chains, &best.theta, &pilot.guard).or_best(&best)? {
            Some(evidence) => Err(Stopped::new(evidence, best)),
            None => Ok(()),
        };
    }
    let look = |chains: &mut Chains<'_>| {
        let theta = approach(chains, pilot, None)?;
        let Some(held) = Held::first(chains, pilot, &theta, (goal, &mut Log::default())) else {
            return Ok(());
        };
        let held = held?;
        let evidence = match held.shape {
            Shape::Valley => Some(Degeneracy::Valley(held.valley)),
            _ => {
                let brief = Brief::new(&held.estimate.theta, goal.precision());
                let found =
                    survey(chains, Brief { options: Options::held(&held.hold), ..brief })?.found;
                found.map(|found| Degeneracy::OtherPhase(found.phase))
            }
        };
        evidence.map_or(Ok(()), |evidence| Err(Stopped::new(evidence, held.estimate)))
    };
    match chains.within(budget::SIDE_SHARE, look) {
        Err(stopped) if stopped.cause.is_setback() => Ok(()),
        outcome => outcome,
    }
}

/// Retreats from `theta` towards the safe parameter until chains from the data settle, and probes there.
fn find_hysteresis(
    chains: &mut Chains<'_>,
    theta: &[f64],
    guard: &Guard,
) -> Result<Option<Degeneracy>, Stop> {
    chains.budget.begin(Stage::Probing, None);
    let far = FarStates::of(chains.problem);
    let far = if far.states.is_empty() { escape(chains, theta)? } else { far };
    for share in tuning::RETREATS {
        let theta = chains.problem.towards(theta, share);
        let Some(home) = settle(chains, &theta, guard)? else { continue };
        let finding =
            far.probe_around(chains, (&theta, &home), tuning::SHORT_PATIENCE, &|_| true)?;
        return Ok(finding.and_then(|finding| finding.evidence).map(Degeneracy::OtherPhase));
    }
    Ok(None)
}

/// For a model without extreme states: where a chain from the data ends with no guard.
fn escape<'a>(chains: &mut Chains<'a>, theta: &[f64]) -> Result<FarStates<'a>, Stop> {
    let (problem, mut chain) = (chains.problem, Chain::at_data(chains.problem));
    let mut point = Point::for_scores(problem, theta, None)?;
    for _ in 0..tuning::ESCAPE_SWEEPS {
        if chains.budget.is_interrupted() {
            return Err(chains.budget.exhausted());
        }
        chains.budget.spend(1, None);
        match point.sweep(&mut chain, 1, &mut [], &mut chains.rng) {
            Ok(_) => {}
            // The state may be half made, and could not be continued anyway.
            Err(Error::Limit(_)) => return Ok(FarStates::new(problem, Vec::new())),
            Err(error) => return Err(error.into()),
        }
    }
    Ok(FarStates::new(problem, vec![("the data".into(), chain.state)]))
}

/// Draws from the data at `theta` until a run is long beside its own autocorrelation time. `None` if the chains
/// leave, or go on drifting.
fn settle(chains: &mut Chains<'_>, theta: &[f64], guard: &Guard) -> Result<Option<Scores>, Stop> {
    let before = chains.autocorrelation_time;
    chains.return_to_data();
    while chains.autocorrelation_time <= tuning::MOST_SETTLING_TIME {
        let plan = chains.plan(tuning::HOME_DRAWS, tuning::SETTLING_WARM_UP);
        match Scores::draw(chains, theta, plan, Some(guard)) {
            Ok(draws) if chains.learn_time(draws.autocorrelation_time()) => return Ok(Some(draws)),
            Ok(_) => {}
            Err(cause) if cause.is_departure() => break,
            Err(cause) => return Err(cause),
        }
    }
    chains.autocorrelation_time = before;
    Ok(None)
}
