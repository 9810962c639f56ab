//! The default fit across two phases, where that is affordable.

use super::method::{Outcome, Task};
use super::release::Local;
use crate::methods::log_likelihood::Spanned;
use crate::methods::phases::across::AcrossPhases;
use crate::methods::phases::probe::{FarStates, Finding};
use crate::methods::phases::rivals::{higher_maximum, highest_of_curve};
use crate::methods::phases::spanned::Phase;
use crate::methods::phases::survey::{Brief, Weighed, survey};
use crate::methods::stages::approach::approach;
use crate::methods::stages::estimate::{Estimate, Log, OrBest, Staged, Stopped};
use crate::methods::stages::pilot::Pilot;
use crate::methods::stages::profile::{Refinement, highest_maximum};
use crate::methods::stages::rounds::Rounds;
use crate::numeric::values::log_sum_exp;
use crate::simulation::batch::Options;
use crate::simulation::chains::Chains;
use crate::simulation::hold::Hold;
use crate::simulation::scores::Scores;
use crate::stop::Stop;
use crate::tuning::{multicanonical, probe};

/// The whole fit of a [tiny](crate::methods::phases::probe::is_tiny) model. Any doubt leads across the phases.
pub(super) fn fit_tiny<'a>(
    method: &'static str,
    chains: &mut Chains<'a>,
    (far, pilot): (&FarStates<'a>, &Pilot),
    task: &Task,
    log: &mut Log,
) -> Outcome<'a> {
    let task = &match chains.afresh(|chains| highest_of_curve(chains, far)) {
        Ok(start) => Task { start: start.or_else(|| task.start.clone()), goal: task.goal },
        Err(stopped) => return Outcome::new(method, Err(stopped)),
    };
    let (local, finding) = until_suspicion(chains, far, pilot, task, log);
    let (problem, local) = (chains.problem, Outcome::new(method, local));
    let outcome = match finding {
        Some(finding) => {
            let start = local.theta().unwrap_or(&problem.safe);
            let across = AcrossPhases::new(problem, far, finding, start, task.goal);
            let outcome = maximize(method, chains, across, task, log);
            // Multicanonical draws vary even where the model's have ceased to.
            let mut rounds = Rounds::new(problem, start, task.goal, pilot);
            match outcome.theta().map(|theta| rounds.check_level(chains, theta)) {
                Some(Err(cause @ (Stop::NoFiniteMle(_) | Stop::Collinear(_) | Stop::Flat(_)))) => {
                    outcome.stopped_by(cause)
                }
                Some(Err(cause)) if outcome.estimate.is_ok() => outcome.stopped_by(cause),
                _ => outcome,
            }
        }
        None => local,
    };
    let outcome = unless_outdone(chains, far, outcome);
    let has_looked = !matches!(outcome.estimate, Err(Stopped { cause: Stop::Exhausted(_), .. }));
    Outcome { checked_from: if has_looked { far.descriptions() } else { Vec::new() }, ..outcome }
}

/// Withdraws an estimate, or a rise without end, if the likelihood is higher elsewhere.
fn unless_outdone<'a>(
    chains: &mut Chains<'a>,
    far: &FarStates<'a>,
    outcome: Outcome<'a>,
) -> Outcome<'a> {
    let (Ok(_) | Err(Stopped { cause: Stop::NoFiniteMle(_), .. }), Some(theta)) =
        (&outcome.estimate, outcome.theta())
    else {
        return outcome;
    };
    match chains.afresh(|chains| higher_maximum(chains, far, theta)) {
        Ok(Some(rival)) => Outcome::new(
            outcome.method,
            Err(Stopped::new(Stop::SeveralMaxima, Estimate::bare(rival))),
        ),
        Err(cause) if !cause.is_setback() => outcome.stopped_by(cause),
        _ => outcome,
    }
}

/// The fit within the data's phase, which stops at the first hint of a second one.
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

/// For a larger model that is degenerate as far as `local` goes. It returns an outcome only if that accounts for
/// every phase, or if the run is interrupted.
pub(super) fn attempt<'a>(
    method: &'static str,
    chains: &mut Chains<'a>,
    (local, pilot): (&Local, &Pilot),
    task: &Task,
    log: &mut Log,
) -> Result<Option<Outcome<'a>>, Stop> {
    let (problem, Some(theta)) =
        (chains.problem, local.estimate.as_ref().err().and_then(Stopped::theta))
    else {
        return Ok(None);
    };
    let far = FarStates::of(problem);
    let Some(finding) = shown_by_the_order(chains, &far, (local, pilot), theta)? else {
        return Ok(None);
    };
    let across = AcrossPhases::new(problem, &far, finding, theta, task.goal);
    let outcome = chains
        .within(multicanonical::MOST_SHARE, |chains| maximize(method, chains, across, task, log));
    let (Ok(estimate), Some(spanned)) = (&outcome.estimate, &outcome.spanned) else {
        return if chains.budget.is_interrupted() {
            Err(chains.budget.exhausted())
        } else {
            Ok(None)
        };
    };
    // A phase that the order does not show, such as a hub, has far more mass than these draws give its orders.
    let masses = spanned.likelihood.log_masses(&estimate.theta, &spanned.bins);

    let is_known = |found: &Weighed| {
        found.orders.is_some_and(|orders| {
            let (low, high) = (spanned.bins.of(orders.low), spanned.bins.of(orders.high));
            let log_share = log_sum_exp(&masses[low..=high]) - log_sum_exp(&masses);
            found.phase.log_odds.min(0.0) <= log_share + multicanonical::AGREEMENT
        })
    };
    chains.restart();
    let hold = Hold::gentle(problem, &estimate.theta, &pilot.guard.metric);
    let options = Options { hold: hold.as_ref(), ..Options::default() };
    let brief = Brief {
        options,
        is_known: &is_known,
        ..Brief::new(&estimate.theta, task.goal.precision())
    };
    let survey = chains.afresh(|chains| survey(chains, brief))?;
    Ok(survey.found.is_none().then_some(Outcome { checked_from: survey.checked_from, ..outcome }))
}

/// What chains from the extreme states find, if that is the phase of the survey and can be spanned.
fn shown_by_the_order<'a>(
    chains: &mut Chains<'a>,
    far: &FarStates<'a>,
    (local, pilot): (&Local, &Pilot),
    theta: &[f64],
) -> Result<Option<Finding>, Stop> {
    let around = far.around_data();
    let Some(found) = &local.survey.found else {
        return Ok(far.can_span(chains, around).then(|| far.suspicion()));
    };
    // The estimate moves until the phase has little mass, and the phase comes nearer as it does.
    let Some(orders) = found.orders.filter(|orders| far.can_span(chains, orders.join(around)))
    else {
        return Ok(None);
    };
    chains.restart();
    let hold = Hold::gentle(chains.problem, theta, &pilot.guard.metric);
    let (plan, options) = (
        chains.plan(probe::HOME_DRAWS, probe::SETTLING_WARM_UP),
        Options { hold: hold.as_ref(), ..Options::default() },
    );
    let home = Scores::draw_with(chains, theta, plan, options)?;
    let finding = far.probe_around(chains, (theta, &home), probe::SHORT_PATIENCE, &|_| true)?;
    Ok(finding
        .filter(|finding| finding.is_evidence() && finding.orders.within(orders).width() >= 0.0))
}

fn maximize<'a>(
    method: &'static str,
    chains: &mut Chains<'a>,
    mut across: AcrossPhases<'_, 'a>,
    task: &Task,
    log: &mut Log,
) -> Outcome<'a> {
    let start = across.bias.theta.clone();
    let estimate = highest_maximum(&mut across, chains, &start, log);
    let best = estimate.as_ref().map_or_else(|stopped| stopped.best.as_deref(), Some);
    let spanned = best.filter(|at| at.has_errors()).and_then(|at| {
        let spanned =
            Spanned { likelihood: across.likelihood().ok()?, bins: across.bias.bins.clone() };
        Some((Phase::find(&spanned.likelihood, &spanned.bins, &at.theta), spanned))
    });
    let Some((phase, spanned)) = spanned else {
        return Outcome {
            warnings: across.finding.warning().into_iter().collect(),
            ..Outcome::new(method, estimate)
        };
    };
    let phase = phase.filter(|phase| !phase.is_negligible(task.goal.precision()));
    let warnings =
        phase.iter().map(|phase| phase.warning(chains.problem, "At this estimate")).collect();
    Outcome { warnings, spanned: Some(spanned), ..Outcome::new(method, estimate) }
}
