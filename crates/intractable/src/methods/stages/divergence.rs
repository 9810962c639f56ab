//! What it means that chains left the data.
//!
//! It may mean a second phase, or only that the divergence guard was too tight for chains that mix slowly.
//! Hysteresis tells them apart: with two phases there is a parameter at which chains from the data have settled,
//! and one from far away does not join them.

use std::iter::repeat_n;

use mcmc_core::Error;

use super::estimate::{Estimate, OrBest, Staged, Stopped};
use super::pilot::Pilot;
use super::probe::{FarStates, Finding};
use crate::progress::Stage;
use crate::simulation::chains::Chains;
use crate::simulation::guard::Guard;
use crate::simulation::point::{Chain, Point};
use crate::simulation::scores::Scores;
use crate::stop::Stop;
use crate::tuning::{guard, probe as tuning, rounds};

/// Makes an `attempt` until it meets no setback. After a few setbacks, a second phase ends the run. Without one
/// the guard widens, if it was the guard that stopped the chains.
///
/// A phase that is found on a mere suspicion may not matter at the estimate, so it leaves one more attempt.
pub(crate) fn until_contained<'a>(
    chains: &mut Chains<'a>,
    far: &FarStates<'a>,
    mut pilot: Pilot,
    attempt: &mut dyn FnMut(&mut Chains<'a>, &Pilot) -> Staged<Estimate>,
) -> Staged<Estimate> {
    let (mut attempts, mut widenings) = (0, 0);
    pilot.is_wary = far.can_be_spanned;
    loop {
        let stopped = match attempt(chains, &pilot) {
            Err(stopped) if stopped.cause.is_setback() => stopped,
            outcome => return outcome,
        };
        chains.restart();
        attempts += 1;
        let is_suspect = matches!(stopped.cause, Stop::Suspicion);
        if !is_suspect && attempts < rounds::MOST_ATTEMPTS {
            continue;
        }
        // After any other setback, the search may have ended far from where chains suit the data.
        let theta = stopped.theta().filter(|_| is_suspect || stopped.cause.is_departure());
        let best = Estimate::bare(theta.unwrap_or(&pilot.start).to_vec());
        let mut found = find_hysteresis(chains, far, &best.theta, &pilot.guard).or_best(&best)?;
        if far.can_be_spanned && found.is_none() && best.theta != pilot.start {
            found = find_hysteresis(chains, far, &pilot.start, &pilot.guard).or_best(&best)?;
        }
        chains.restart();
        (pilot.is_wary, attempts) = (pilot.is_wary && !is_suspect, 0);
        match found {
            Some(finding) if is_suspect => {
                pilot.is_last_attempt = true;
                return attempt(chains, &pilot).map_err(|last| match finding.explain(last.cause) {
                    cause @ Stop::SecondPhase(_) => Stopped::new(cause, best),
                    cause => Stopped { cause, best: last.best },
                });
            }
            Some(finding) => return Err(Stopped::new(Stop::SecondPhase(finding.strays), best)),
            None if is_suspect => {}
            None if stopped.cause.is_departure() && widenings < guard::MOST_WIDENINGS => {
                pilot.guard.widen();
                widenings += 1;
            }
            None => return Err(stopped),
        }
    }
}

/// Retreats from `theta` towards the safe parameter until chains from the data settle, and probes there.
pub(crate) fn find_hysteresis<'a>(
    chains: &mut Chains<'a>,
    far: &FarStates<'a>,
    theta: &[f64],
    guard: &Guard,
) -> Result<Option<Finding>, Stop> {
    chains.budget.begin(Stage::Probing, None);
    let escaped = if far.states.is_empty() { Some(escape(chains, theta)?) } else { None };
    // Both phases of a small model are short-lived, so that any one look may miss them. Looks are cheap there.
    let looks = if far.can_be_spanned { tuning::TRIALS } else { 1 };
    let mut misses = 0;
    for share in tuning::RETREATS.into_iter().flat_map(|share| repeat_n(share, looks)) {
        let theta = chains.problem.towards(theta, share);
        let Some(home) = settle(chains, &theta, guard)? else { continue };
        let far = escaped.as_ref().unwrap_or(far);
        match far.probe_around(chains, (&theta, &home), tuning::SHORT_PATIENCE, &|_| true)? {
            Some(finding) if finding.is_evidence() => return Ok(Some(finding)),
            // The chains have settled in the other phase, within the guard.
            Some(_) => chains.restart(),
            None if misses + 1 == looks => break,
            None => misses += 1,
        }
    }
    Ok(None)
}

/// For a model without extreme states: where a chain from the data ends with no guard.
fn escape<'a>(chains: &mut Chains<'a>, theta: &[f64]) -> Result<FarStates<'a>, Stop> {
    let (problem, mut chain) = (chains.problem, Chain::at_data(chains.problem));
    let point = Point::for_scores(problem, theta, None)?;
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
    let mut far =
        FarStates::new(problem, vec![("where those from the data had gone".into(), chain.state)]);
    far.can_be_spanned = false;
    Ok(far)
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
