//! What every estimator does around its own method.

use mcmc_core::{Error, Stream};

use super::method::{Method, Outcome, Settings, Task};
use super::report::{Likelihood, report};
use super::tapered;
use crate::fit::Fit;
use crate::likelihood::exact::ExactLikelihood;
use crate::methods::log_likelihood;
use crate::methods::stages::estimate::{Estimate, Log, Stopped};
use crate::methods::stages::existence::infinite_coefficients;
use crate::methods::stages::pilot::Pilot;
use crate::numeric::matrix;
use crate::numeric::measured::Measured;
use crate::simulation::budget::Budget;
use crate::simulation::chains::Chains;
use crate::simulation::erased::{AnyModel, Update};
use crate::simulation::problem::{Family, Problem};
use crate::stop::Stop;
use crate::stopping::goal::Goal;
use crate::tuning::budget::RESTART_SHARE;
use crate::tuning::{existence, hold, precision, profile};

pub(super) fn fit(
    method: &dyn Method,
    settings: &Settings,
    model: &dyn AnyModel,
) -> Result<Fit, Error> {
    let (control, mut problem) = (&settings.control, Problem::new(model)?);
    let precision = control.precision_or(precision::ESTIMATE)?;
    let start = settings.start.as_deref().map(|start| problem.whole_start(start)).transpose()?;
    let (mut budget, mut rng) =
        (Budget::new(control, precision.powi(-2)), Stream::new(control.seed, 0));
    let (mut limits, mut log) = (infinite_coefficients(&problem), Log::default());
    let (mut other_starts, mut shapes_start) = (profile::OTHER_STARTS.into_iter(), None);
    // The first degenerate result, which stands unless other shapes do better.
    let mut verdict = None;
    loop {
        if limits.iter().any(Option::is_some) {
            problem = problem.fixing(&std::mem::take(&mut limits))?;
        }
        shapes_start.into_iter().for_each(|share| problem.start_shapes_at(share));
        let start = start.as_deref().filter(|_| shapes_start.is_none());
        let start = start.map(|start| problem.free_start(start)).transpose()?;
        let task = Task { start, goal: Goal::new(precision, problem.dimension()) };
        let mut chains = Chains::new(&problem, control.chains, budget, rng);
        chains.budget.expect(task.goal.draws * chains.autocorrelation_time);
        let mut outcome = match problem.dimension() {
            0 => Outcome::new(method.name(), Ok(Estimate::bare(Vec::new()))),
            _ if verdict.is_some() => {
                chains.within(RESTART_SHARE, |chains| method.solve(chains, &task, &mut log))
            }
            _ => method.solve(&mut chains, &task, &mut log),
        };
        // With missing data, a coefficient may turn out to be infinite only in the course of the fit.
        if let Some(found) = late_infinite_coefficient(&mut chains, &outcome) {
            (limits, budget, rng) = (found, chains.budget, chains.rng);
            continue;
        }
        if failed_at_first_shapes(&problem, &task, &outcome) {
            let is_degenerate =
                matches!(outcome.estimate, Err(Stopped { cause: Stop::Degenerate(_), .. }));
            match (other_starts.next(), verdict.take()) {
                (Some(share), earlier) => {
                    let own = is_degenerate
                        .then(|| report(&problem, outcome, Likelihood::Unwanted))
                        .transpose()?;
                    (verdict, shapes_start, budget, rng) =
                        (earlier.or(own), Some(share), chains.budget, chains.rng);
                    continue;
                }
                (None, Some(fit)) => {
                    return Ok(Fit { sweeps: chains.budget.sweeps(), rounds: log.0, ..fit });
                }
                (None, None) => {}
            }
        }
        outcome.estimate = outcome.estimate.and_then(|estimate| refuse_plateau(&problem, estimate));
        chains.budget.renew();
        let tapered = tapered_fit(&mut chains, &outcome, &task)?;
        let likelihood = match (&outcome.estimate, settings.log_likelihood) {
            (Ok(estimate), true) => {
                measure_likelihood(&mut chains, &outcome, &estimate.theta, precision)?
            }
            _ => Likelihood::Unwanted,
        };
        let sweeps = chains.budget.sweeps();
        return report(&problem, outcome, likelihood).map(|fit| Fit {
            sweeps,
            rounds: log.0,
            tapered,
            ..fit
        });
    }
}

/// What a degenerate fit offers in its place, if the model can be tapered.
fn tapered_fit(
    chains: &mut Chains<'_>,
    outcome: &Outcome<'_>,
    task: &Task,
) -> Result<Option<Box<Fit>>, Error> {
    let problem = chains.problem;
    let is_degenerate = matches!(outcome.estimate, Err(Stopped { cause: Stop::Degenerate(_), .. }));
    if !is_degenerate
        || !problem.abilities.can_be_biased
        || problem.model.taper(hold::TAPER).is_err()
    {
        return Ok(None);
    }
    let (task, mut log) =
        (Task { start: outcome.theta().map(<[f64]>::to_vec), goal: task.goal }, Log::default());
    let before = chains.budget.sweeps();
    let estimate = chains.within(hold::TAPERED_SHARE, |chains| {
        let pilot = match outcome.pilot.clone() {
            Some(pilot) => pilot,
            None => {
                chains.restart();
                Pilot::run(chains)?
            }
        };
        tapered::solve(chains, (&pilot, &task), hold::TAPER, &mut log)
    });
    let fit = report(problem, Outcome::new(tapered::NAME, estimate), Likelihood::Unwanted)?;
    let sweeps = chains.budget.sweeps() - before;
    Ok(Some(Box::new(Fit { taper: Some(hold::TAPER), rounds: log.0, sweeps, ..fit })))
}

/// Whether a search went astray before it had moved the shapes, which may merely have been a poor start.
fn failed_at_first_shapes(problem: &Problem<'_>, task: &Task, outcome: &Outcome<'_>) -> bool {
    let Err(stopped) = &outcome.estimate else { return false };
    let is_unmoved = |theta: &[f64]| {
        let mut starts = [Some(&problem.safe), task.start.as_ref()].into_iter().flatten();
        let shapes = problem.shapes();
        starts.any(|start| (0..theta.len()).all(|at| !shapes[at] || theta[at] == start[at]))
    };
    problem.has_shapes()
        && (stopped.cause.is_setback() || matches!(stopped.cause, Stop::Degenerate(_)))
        && stopped.theta().is_none_or(is_unmoved)
}

/// For a likelihood of partly observed data that rises without end in one coefficient, the values to fix. The
/// model must be able to hold that statistic at the data's value, since its chains start there.
fn late_infinite_coefficient(
    chains: &mut Chains<'_>,
    outcome: &Outcome<'_>,
) -> Option<Vec<Option<f64>>> {
    let problem = chains.problem;
    let Err(Stopped { cause: Stop::NoFiniteMle(direction), .. }) = &outcome.estimate else {
        return None;
    };
    let limits: Vec<Option<f64>> =
        direction.iter().map(|&own| (own != 0.0).then(|| f64::INFINITY.copysign(own))).collect();
    let (at, limit) = limits.iter().enumerate().find_map(|(at, limit)| Some((at, (*limit)?)))?;
    if !problem.abilities.is_partly_observed || limits.iter().flatten().count() > 1 {
        return None;
    }
    let (statistic, mut theta) = (problem.own_statistics()[at]?, problem.safe.clone());
    theta[at] = limit;
    let (whole, mut state) = (problem.whole(&theta), problem.model.observed());
    problem.model.check_domain(&whole).ok()?;
    // The limit leaves a statistic at the data's value only if that is an end of its range, so free sweeps follow.
    for sweep in 0..2 * existence::SWEEPS_PER_RUNG {
        let how =
            if sweep < existence::SWEEPS_PER_RUNG { Update::Unobserved } else { Update::Sweep };
        state.update(how, &whole, &mut chains.rng).ok()?;
    }
    let (data, mut statistics) = (problem.observed[statistic], problem.observed.clone());
    state.statistics(&mut statistics);
    ((statistics[statistic] - data).abs() <= 1e-12 * data.abs()).then_some(limits)
}

/// A curve without trial values is searched from one start, which may end on a plateau, where every step is
/// small beside the standard error. The sign is a parameter whose effect changes by a factor of e within a
/// tenth of that.
fn refuse_plateau(problem: &Problem<'_>, estimate: Estimate) -> Result<Estimate, Stopped> {
    if problem.family != Family::Curved || problem.has_shapes() {
        return Ok(estimate);
    }
    let statistics: Vec<usize> = (0..problem.statistic_count()).collect();
    let is_flat = |&at: &usize| {
        let effect = |shift: f64| {
            let mut theta = estimate.theta.clone();
            theta[at] += shift * estimate.covariance[[at, at]].sqrt();
            let slopes = problem.admits(&theta).then(|| problem.slopes(&theta, &statistics))?;
            Some(matrix::row(&slopes, at).iter().map(|slope| slope.abs()).sum::<f64>())
        };
        let change = |shift| Some((effect(shift)? / effect(0.0)?).ln().abs());
        [-0.1, 0.1].into_iter().filter_map(change).reduce(f64::min).is_none_or(|least| least > 1.0)
    };
    match (0..problem.dimension()).find(is_flat) {
        Some(at) => Err(Stopped::new(Stop::Flat(at), estimate)),
        None => Ok(estimate),
    }
}

fn measure_likelihood(
    chains: &mut Chains<'_>,
    outcome: &Outcome<'_>,
    theta: &[f64],
    precision: f64,
) -> Result<Likelihood, Error> {
    if outcome.is_exact || ExactLikelihood::is_affordable(chains.problem, 1) {
        return match ExactLikelihood::at(chains.problem, theta, &chains.budget) {
            Ok(value) => Ok(Likelihood::Known(Measured::exact(value))),
            Err(Stop::Failed(error)) => Err(error),
            Err(_) => Ok(Likelihood::Imprecise(None, chains.budget.limit())),
        };
    }
    let tolerance = precision::LOG_LIKELIHOOD * precision;
    Ok(match log_likelihood::simulate(chains, theta, outcome.spanned.as_ref(), tolerance) {
        Ok(Some(found)) if found.value.is_finite() && found.mcse <= tolerance => {
            Likelihood::Known(found)
        }
        Ok(Some(found)) if found.value.is_finite() && found.mcse.is_finite() => {
            Likelihood::Imprecise(Some(found), chains.budget.limit())
        }
        Ok(None) => Likelihood::Lacking(
            "the model has no anchor, a parameter at which its likelihood is known",
        ),
        Err(Stop::Exhausted(limit)) => Likelihood::Imprecise(None, limit),
        Err(Stop::Failed(error)) => return Err(error),
        _ => Likelihood::Lacking(
            "the chains could not follow a path to a parameter at which it is known",
        ),
    })
}
