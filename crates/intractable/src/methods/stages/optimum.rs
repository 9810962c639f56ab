//! Maximizing a likelihood that needs no simulation.

use mcmc_core::Error;

use super::estimate::{Estimate, OrBest, Staged, Stopped};
use super::pilot::pseudo_likelihood_guess;
use super::profile::columns;
use crate::likelihood::exact::ExactLikelihood;
use crate::likelihood::search::{Objective, Region};
use crate::numeric::domain::inverse_along;
use crate::numeric::metric::Metric;
use crate::numeric::newton::{Ascent, End};
use crate::simulation::budget::Budget;
use crate::simulation::problem::Problem;
use crate::stop::Stop;
use crate::stopping::profile::Profile;
use crate::tuning::exact;
use crate::tuning::profile::{MOST_COMPARISONS, PLAUSIBLE};

/// The highest maximum that is found from `start`, and from the trial values of each shape.
pub(crate) fn maximize(
    problem: &Problem<'_>,
    region: &Region<'_>,
    objective: Objective<'_>,
    start: &[f64],
) -> Staged<Estimate> {
    let ascend = |start: &[f64]| region.ascend(objective, start).map_err(Stop::Failed);
    let outside = || Error::invalid("start", "the likelihood is not defined there");
    let (mut best, mut weak) = (ascend(start)?.ok_or_else(outside)?, Vec::new());
    let shapes: Vec<usize> = (0..start.len()).filter(|&at| problem.shapes()[at]).collect();
    for _ in 0..MOST_COMPARISONS {
        let before = best.local.value;
        weak.clear();
        for &shape in &shapes {
            let mut points = region.profile(objective, &best.theta, shape).map_err(Stop::Failed)?;
            points.iter_mut().for_each(|point| point.value -= best.local.value);
            let (values, heights) = columns(&points, shape);
            let profile =
                Profile { values: &values, heights: &heights, estimate: best.theta[shape] };
            weak.extend(profile.is_weak().then_some(shape));
            for at in profile.peaks().into_iter().filter(|&at| heights[at] > -PLAUSIBLE) {
                let rival =
                    ascend(&points[at].theta)?.filter(|rival| rival.local.value > best.local.value);
                best = rival.unwrap_or(best);
            }
        }
        if best.local.value == before {
            break;
        }
    }
    conclude(region, &shapes, best, weak)
}

/// From the maximum of an approximated likelihood of independent parts to that of the true one.
pub(crate) fn corrected(
    problem: &Problem<'_>,
    mut estimate: Estimate,
    budget: &Budget,
) -> Staged<Estimate> {
    if !problem.abilities.needs_correction {
        return Ok(estimate);
    }
    let (mut likelihood, region) =
        (ExactLikelihood::new(problem)?, Region::new(problem, &estimate.theta));
    for _ in 0..exact::MOST_CORRECTIONS {
        let from = Estimate::bare(estimate.theta);
        likelihood.correct_at(&from.theta, budget).or_best(&from)?;
        let objective = |theta: &[f64], curvature| likelihood.local(theta, curvature);
        estimate = maximize(problem, &region, &objective, &from.theta)?;
        if likelihood.value(&estimate.theta)? - likelihood.value(&from.theta)? <= exact::LAST_GAIN {
            return Ok(estimate);
        }
    }
    Err(Stopped::new(
        Stop::IterationCap("correction of the sampled likelihood"),
        Estimate::bare(estimate.theta),
    ))
}

/// The pseudo-likelihood estimate, or the safe parameter if the likelihood is higher there.
pub(crate) fn exact_start(
    problem: &Problem<'_>,
    likelihood: &ExactLikelihood<'_>,
) -> Result<Vec<f64>, Error> {
    let Some((guess, _)) = pseudo_likelihood_guess(problem)? else {
        return Ok(problem.safe.clone());
    };
    let guess = problem.towards(&guess, 1.0);
    Ok(if likelihood.value(&guess)? >= likelihood.value(&problem.safe)? {
        guess
    } else {
        problem.safe.clone()
    })
}

fn conclude(
    region: &Region<'_>,
    shapes: &[usize],
    ascent: Ascent,
    weak: Vec<usize>,
) -> Staged<Estimate> {
    let Ascent { theta, local, end, edges } = ascent;
    let whole = Metric::strict(&local.information).map(|whole| whole.inverse().clone());
    let covariance = whole.or_else(|| inverse_along(&local.information, &region.held, &edges));
    let (at_limit, bare) = (region.shape_at_limit(&theta), Estimate::bare(theta));
    let estimate = match covariance.filter(|_| end == End::Maximum) {
        Some(covariance) => {
            Ok(Estimate { covariance, mcse: vec![0.0; bare.theta.len()], edges, weak, ..bare })
        }
        None => Err(bare),
    };
    let (cause, best) = match (estimate, end, at_limit) {
        (Ok(estimate), _, None) => return Ok(estimate),
        (Ok(best) | Err(best), _, Some(shape)) => (Stop::Flat(shape), best),
        (Err(best), End::Unbounded(direction), _) => {
            match shapes.iter().find(|&&at| direction[at] != 0.0) {
                Some(&shape) => (Stop::Flat(shape), best),
                None => (Stop::NoFiniteMle(direction), best),
            }
        }
        (Err(best), ..) => {
            (shapes.first().map_or(Stop::NoMaximum, |&shape| Stop::Flat(shape)), best)
        }
    };
    Err(Stopped::new(cause, best))
}
