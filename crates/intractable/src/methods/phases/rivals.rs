//! The several maxima of a tiny model whose likelihood is not concave, by its [density of states](Tally).
//!
//! A search by simulation finds only one maximum, and follows a ridge slowly. With missing data the likelihood is a
//! sum over the completions, each term of it log-concave, so it is climbed from the estimate of each. With a curve it
//! is climbed from each peak of the profile.

use super::across::learn_weights;
use super::probe::FarStates;
use crate::likelihood::search::{Curvature, Region};
use crate::likelihood::tally::{TalliedLikelihood, Tally};
use crate::methods::stages::estimate::{Estimate, Staged, Stopped};
use crate::methods::stages::optimum::maximize;
use crate::numeric::newton::Newton;
use crate::simulation::chains::Chains;
use crate::simulation::flat_histogram;
use crate::simulation::multicanonical::Span;
use crate::simulation::plan::Plan;
use crate::simulation::problem::Family;
use crate::stop::Stop;
use crate::tuning::rivals as tuning;

/// A parameter at which the likelihood of partly observed data is plainly higher than on any climb from `theta`.
pub(crate) fn higher_maximum<'a>(
    chains: &mut Chains<'a>,
    far: &FarStates<'a>,
    theta: &[f64],
) -> Result<Option<Vec<f64>>, Stop> {
    let problem = chains.problem;
    if !problem.abilities.is_partly_observed || problem.family != Family::Linear {
        return Ok(None);
    }
    let (completions, all) = tallies(chains, far.around_data())?;
    let likelihood = TalliedLikelihood { problem, given: &completions, all: &all };
    let climb = |given: &Tally, start: &[f64]| {
        let own = TalliedLikelihood { given, ..likelihood };
        let function = |theta: &[f64]| Ok(Some(own.local(theta, Curvature::Expected)));
        Ok::<_, Stop>(Newton::UNCONSTRAINED.maximize(&function, start)?.map(|top| top.theta))
    };
    let own = climb(&completions, theta)?.unwrap_or(theta.to_vec());
    let mut best = (likelihood.height(&own), None);
    for completion in completions.singly(tuning::STARTS) {
        let Some(own) = climb(&completion, &problem.safe)? else { continue };
        let rival = climb(&completions, &own)?.unwrap_or(own);
        let lead = likelihood.height(&rival) - best.0;
        if lead.value > tuning::ERRORS * lead.mcse.max(tuning::LEAST_ERROR)
            && problem.admits(&rival)
        {
            best = (likelihood.height(&rival), Some(rival));
        }
    }
    Ok(best.1)
}

/// Roughly where the likelihood of a curved family is highest, or `None` if draws cannot meet all its statistics.
/// It stops if that is at an end of a shape's range, or on a ridge.
pub(crate) fn highest_of_curve<'a>(
    chains: &mut Chains<'a>,
    far: &FarStates<'a>,
) -> Staged<Option<Vec<f64>>> {
    let problem = chains.problem;
    if !problem.has_shapes() || problem.abilities.moves_per_sweep > Some(tuning::MOST_TALLIED) {
        return Ok(None);
    }
    let (given, all) = match tallies(chains, far.orders) {
        Ok((given, all)) if given.is_complete() && all.is_complete() => (given, all),
        Err(cause) if !cause.is_setback() => return Err(cause.into()),
        _ => return Ok(None),
    };
    let likelihood = TalliedLikelihood { problem, given: &given, all: &all };
    let objective = |theta: &[f64], curvature| {
        Ok(problem.admits(theta).then(|| likelihood.local(theta, curvature)))
    };
    match maximize(problem, &Region::new(problem, &problem.safe), &objective, &problem.safe) {
        Ok(estimate) => Ok(Some(estimate.theta)),
        Err(Stopped { cause: cause @ Stop::Flat(_), best: Some(best) }) => {
            Err(Stopped::new(cause, Estimate::bare(best.theta)))
        }
        Err(_) => Ok(None),
    }
}

fn tallies(chains: &mut Chains<'_>, orders: Span) -> Result<(Tally, Tally), Stop> {
    let problem = chains.problem;
    let bias = learn_weights(chains, &problem.safe, orders)?;
    let moves = chains.count() * problem.abilities.moves_per_sweep.unwrap_or(1);
    let batch = flat_histogram::draw(chains, &bias, Plan::sweeps(tuning::MOVES / moves + 1))?;
    chains.restart();
    Ok(Tally::both_of(&batch))
}
