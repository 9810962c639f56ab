//! From near the estimate to the stated precision.
//!
//! Each round draws at the best parameter so far. It first tests that parameter, as a simulation
//! that had no part in choosing it, and then joins the pool that gives the next one.

use mcmc_core::model::Model;
use ndarray::Array1;

use super::Estimate;
use crate::numeric::{Metric, normal};
use crate::sampling::{Ensemble, Fence, Halt, Plan, Pool, Round, Solution};

/// Sizes rounds from what is known of the chains' mixing.
#[derive(Clone, Debug)]
pub(super) struct Pacing {
    /// The sweeps that make one effective draw.
    pub(super) mixing_time: f64,
    /// The effective draws that the precision needs.
    pub(super) goal: f64,
    /// The fewest effective draws that give a usable covariance.
    pub(super) pilot: f64,
    chains: usize,
}

impl Pacing {
    pub(super) fn new(precision: f64, dimension: usize, chains: usize) -> Self {
        let pilot = 40.0 + 4.0 * dimension as f64;
        Self { mixing_time: 3.0, goal: precision.powi(-2), pilot, chains }
    }

    /// A round of that many effective draws, after a change of parameter of `moved` standard errors.
    pub(super) fn plan(&self, effective_draws: f64, moved: f64) -> Plan {
        Plan::for_effective_draws(
            effective_draws,
            self.mixing_time,
            1.0 + 2.0 * moved.min(1.0),
            self.chains,
        )
    }

    /// The effective draws of a round that may confirm an estimate.
    pub(super) fn confirming(&self) -> f64 {
        (self.goal / 4.0).max(self.pilot)
    }

    pub(super) fn learn(&mut self, round: &Round) {
        self.mixing_time = round.mixing_time().clamp(1.0, 4.0 * self.mixing_time);
    }
}

/// The largest number of standard deviations by which a round contradicts an estimate made without
/// it, over the number that 1 in 100 correct estimates would reach.
pub(super) fn disagreement(round: &Round, information: &Metric, mcse: &Array1<f64>) -> f64 {
    let error = round.step_error(&round.even_weights(), information);
    let step = information.solve(round.moments().mean.view());
    let scores = step.abs() / (error.pow2() + mcse.pow2()).sqrt();
    let worst =
        scores.fold(0.0, |worst: f64, &z| if z.is_nan() { f64::INFINITY } else { worst.max(z) });
    worst / normal::two_sided_quantile(0.01 / mcse.len() as f64)
}

/// Improves `best` until its Monte Carlo errors are within the precision and a round confirms it.
///
/// If the caller `can_bridge`, two signs of a second phase count as running away: chains that mix very
/// slowly, and a likelihood that goes on rising far from the start.
pub(super) fn refine<M: Model + ?Sized>(
    ensemble: &mut Ensemble<'_, M>,
    fence: &Fence,
    can_bridge: bool,
    pacing: &mut Pacing,
    best: &mut Estimate,
) -> Result<(), Halt> {
    const MOST_SETBACKS: usize = 60;
    const SLOWEST: f64 = 60.0;
    const FURTHEST: f64 = 15.0;
    let (problem, origin) = (ensemble.problem, best.theta.clone());
    let (mut pool, mut previous) = (Pool::default(), None::<Solution>);
    let (mut effective_draws, mut moved, mut setbacks) = (pacing.pilot, 1.0, 0);
    loop {
        let round =
            ensemble.sample(&best.theta, pacing.plan(effective_draws, moved), Some(fence))?;
        pacing.learn(&round);
        let known = |solution: &Solution| solution.relative_error().powi(-2);
        let tested = previous.take().filter(|solution| solution.is_maximum);
        let contradiction =
            tested.as_ref().map(|at| disagreement(&round, &at.information, &at.mcse));
        let confirms = contradiction.is_some_and(|level| level <= 1.0)
            && tested.as_ref().is_some_and(|at| known(at) >= pacing.goal / 3.0)
            && round.effective_size >= 0.6 * pacing.confirming();
        if contradiction.is_some_and(|level| level > 2.0) {
            pool.clear();
        }
        pool.push(round);
        let solution = pool.solve(|theta| problem.admits(theta));
        if !solution.as_ref().is_some_and(|solution| solution.is_maximum) {
            setbacks += 1;
            if setbacks > MOST_SETBACKS {
                return Err(Halt::Runaway);
            }
        }
        let Some(solution) = solution else {
            effective_draws = (2.0 * effective_draws).min(4.0 * pacing.goal.max(pacing.pilot));
            continue;
        };
        let travelled = fence.metric.step_length((&solution.theta - &origin).view());
        if can_bridge && (travelled > FURTHEST || pacing.mixing_time > SLOWEST) {
            *best = Estimate::bare(origin);
            return Err(Halt::Runaway);
        }
        moved = solution.information.step_length((&solution.theta - &best.theta).view());
        *best = Estimate::from(&solution);
        let known = if solution.is_maximum { known(&solution) } else { 0.0 };
        if confirms && known >= pacing.goal {
            return Ok(());
        }
        effective_draws = if known < pacing.goal / 3.0 {
            (16.0 * known).min(0.6 * pacing.goal - known).max(pacing.pilot)
        } else {
            // Coefficients can mix faster than the slowest statistic, by which rounds are sized.
            let size_per_known = (pool.effective_size() / known).clamp(0.25, 2.0);
            (1.1 * (pacing.goal - known) * size_per_known).max(pacing.confirming())
        };
        previous = Some(solution);
    }
}
