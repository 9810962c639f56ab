//! What it means that some combination of the statistics had the data's value in every draw of a large round.

use super::estimate::Estimate;
use crate::likelihood::stored::Stored;
use crate::numeric::matrix;
use crate::numeric::metric::Metric;
use crate::simulation::problem::Problem;
use crate::stop::Stop;

/// For a likelihood that need not have a maximum, whose search has ended at `estimate`.
pub(super) fn cause(
    problem: &Problem<'_>,
    batch: &Stored,
    estimate: &Estimate,
    metric: &Metric,
) -> Stop {
    let travel = matrix::difference(&estimate.theta, &problem.safe);
    let direction = match &batch.pinned_directions(problem)[..] {
        [] => return Stop::SingularCovariance,
        // There was a maximum with the shapes at their start.
        _ if problem.has_shapes() && !problem.abilities.is_partly_observed => {
            return Stop::Flat(least_determined_shape(problem, estimate));
        }
        [(_, only)] => only.clone(),
        // The data need not be extreme in any one of them, but they are in the one that the search followed.
        several => several.iter().fold(vec![0.0; travel.len()], |sum, (pivot, direction)| {
            matrix::moved(&sum, travel[*pivot], direction)
        }),
    };
    match matrix::dot(&direction, &matrix::apply(metric.matrix(), &travel)) {
        0.0 => Stop::Collinear(batch.pinned_directions(problem).swap_remove(0).1),
        along => Stop::NoFiniteMle(matrix::scaled(&direction, along.signum())),
    }
}

/// The shape with the largest standard error, beside the range of its trial values.
pub(super) fn least_determined_shape(problem: &Problem<'_>, estimate: &Estimate) -> usize {
    let spread = |(at, trials): (usize, &Vec<f64>)| {
        Some((at, estimate.covariance[[at, at]].sqrt() / (trials.last()? - trials.first()?)))
    };
    let spreads = problem.trial_values.iter().enumerate().filter_map(spread);
    spreads.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).map_or(0, |(at, _)| at)
}
