//! What the methods of stochastic approximation do before their [trajectories](super::trajectories) begin.

use super::local::in_one_phase;
use super::method::{Outcome, Task};
use super::trajectories::{Averaged, Rough};
use crate::methods::stages::approach::approach;
use crate::methods::stages::estimate::{Estimate, Log, OrBest};
use crate::methods::stages::pilot::Pilot;
use crate::methods::stages::profile::highest_maximum;
use crate::methods::stages::rounds::Rounds;
use crate::numeric::metric::Metric;
use crate::simulation::chains::Chains;
use crate::stopping::goal::Goal;

/// Runs a stochastic approximation from a rough fit, and returns its path too.
pub(super) type Approximate<'r, 'a> = &'r dyn Fn(&mut Chains<'a>, &Rough, &mut Log) -> Averaged;

/// Fits roughly, and lets `approximate` do the rest.
///
/// A trajectory cannot wander around a maximum on the edge of the domain, and would wander off along a flat
/// likelihood. Importance sampling finishes such a fit.
pub(super) fn solve<'a>(
    method: &'static str,
    chains: &mut Chains<'a>,
    (task, log): (&Task, &mut Log),
    approximate: Approximate<'_, 'a>,
) -> Outcome<'a> {
    let (mut used, mut trajectory) = (method, None);
    let mut attempt = |chains: &mut Chains<'a>, pilot: &Pilot| {
        let start = approach(chains, pilot, None)?;
        let draws =
            if chains.problem.has_shapes() { task.goal.confirming() } else { task.goal.pilot };
        let mut rounds = Rounds::new(chains.problem, &start, Goal { draws, ..task.goal }, pilot);
        let rough = highest_maximum(&mut rounds, chains, &start, log)?;
        let is_regular = rough.edges.is_empty() && rough.weak.is_empty();
        let Some(covariance) = Metric::strict(&rough.covariance).filter(|_| is_regular) else {
            used = "mcmle";
            return highest_maximum(&mut rounds.aiming_at(task.goal), chains, &rough.theta, log);
        };
        let rough =
            Rough { theta: rough.theta, information: covariance.inverted(), guard: rounds.guard };
        let averaged = approximate(chains, &rough, log);
        trajectory = averaged.trajectory;
        averaged.estimate.or_best(&Estimate::bare(rough.theta))
    };
    let outcome = in_one_phase(method, chains, task, &mut attempt);
    Outcome { method: used, trajectory, ..outcome }
}
