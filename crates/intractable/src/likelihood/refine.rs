//! From near the estimate to the stated precision.
//!
//! Each round draws at the best parameter so far. It first tests that parameter, as a simulation
//! that had no part in choosing it, and then joins the pool that gives the next one.

use mcmc_core::model::Model;
use ndarray::Array1;

use super::Estimate;
use crate::Stage;
use crate::numeric::{Metric, normal};
use crate::sampling::{Ensemble, Fence, Halt, Plan, Pool, Round, Solution};

/// The most that an effective draw of the slowest statistic counts for. A run with fewer could miss a slow
/// part of its error.
const MOST_WORTH: f64 = 8.0;
/// The relative error of a standard error may be this many times the precision.
const SE_SLACK: f64 = 1.2;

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

    /// How many times as many draws it takes to make standard errors with that relative error precise.
    pub(super) fn se_shortfall(&self, se_error: f64) -> f64 {
        self.goal * (se_error / SE_SLACK).powi(2)
    }

    /// How many effective draws a solution is worth, from a pool with that many of its slowest statistic.
    ///
    /// Coefficients mix faster than that statistic, and control variates make them more precise still. That
    /// counts only up to a limit, and as far as the standard errors are precise too.
    fn worth(solution: &Solution, effective_size: f64) -> f64 {
        let by_se = (solution.se_error / SE_SLACK)
            .powi(-2)
            .max(effective_size)
            .min(MOST_WORTH * effective_size);
        if solution.is_maximum { solution.relative_error().powi(-2).min(by_se) } else { 0.0 }
    }

    /// Control variates cost a third more, and cannot help once the limit on a draw's worth or the least
    /// size of a round decides. Only a large model's statistics are regular enough to be regressed on them in
    /// a short run.
    fn wants_controls(&self, observations: Option<u64>) -> bool {
        self.mixing_time <= 1.5 * MOST_WORTH
            && self.goal > 2.0 * self.pilot
            && observations.is_some_and(|count| count >= 2000)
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
    let (mut pool, mut previous) = (Pool::default(), None::<(Solution, f64)>);
    let (mut effective_draws, mut moved, mut setbacks) = (pacing.pilot, 1.0, 0);
    loop {
        let (plan, made) = (pacing.plan(effective_draws, moved), pool.effective_size());
        let done = previous.as_ref().map_or(0.0, |(_, known)| known / pacing.goal).min(0.75);
        let growth =
            if made > 0.0 { done * effective_draws / made } else { pacing.pilot / pacing.goal };
        ensemble.budget.begin(Stage::Simulating, done..(done + growth).min(1.0));
        let round =
            if previous.is_some() && pacing.wants_controls(problem.model.observation_count()) {
                ensemble.sample_controlled(&best.theta, plan, Some(fence))?
            } else {
                ensemble.sample(&best.theta, plan, Some(fence))?
            };
        pacing.learn(&round);
        let tested = previous.take().filter(|(solution, _)| solution.is_maximum);
        let contradiction =
            tested.as_ref().map(|(at, _)| disagreement(&round, &at.information, &at.mcse));
        // Where a likelihood levels off, the earlier rounds alone still show a curvature.
        let has_levelled =
            round.moments().covariance.diag().iter().any(|&variance| variance <= 0.0);
        let confirms = !has_levelled
            && contradiction.is_some_and(|level| level <= 1.0)
            && tested.is_some_and(|(_, known)| known >= pacing.goal / 3.0)
            && round.effective_size >= 0.5 * effective_draws;
        if contradiction.is_some_and(|level| level > 2.0) {
            pool.clear();
        }
        pool.push(round);
        let solution = pool.solve(|theta| problem.admits(theta));
        if has_levelled || !solution.as_ref().is_some_and(|solution| solution.is_maximum) {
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
        let size = pool.effective_size();
        let known = Pacing::worth(&solution, size);
        if confirms && known >= pacing.goal {
            return Ok(());
        }
        let wanted = if known < pacing.goal / 3.0 {
            0.65 * pacing.goal - known
        } else {
            (1.1 * (pacing.goal - known)).max(pacing.goal / 4.0)
        };
        // A small pool says little about what a draw is worth, and its parameter may yet move.
        let most = if solution.is_maximum { 3.0 * size } else { 0.0 };
        effective_draws = (wanted * (size / known).min(2.0)).min(most).max(pacing.pilot);
        previous = Some((solution, known));
    }
}
