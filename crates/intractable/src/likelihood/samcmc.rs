//! Varying-truncation stochastic approximation with trajectory averaging (Jin 2011; Liang 2010).
//!
//! After each sweep, `θ` moves by `a_k P (s(data) - s(draw))`. A step that is too long, or that leaves
//! the current compact set, is a *truncation*: the chain starts again, and the set grows. The
//! estimate is the mean of `θ` over the rest of the run.

use mcmc_core::diagnostics::{mcse_mean, mean};
use mcmc_core::model::Model;
use mcmc_core::{Draws, Kernel, Step, Stream};
use ndarray::{Array1, Array2, s};

use super::approach::{Survey, approach};
use super::refine::{Pacing, disagreement};
use super::{Estimate, verdict};
use crate::control::{Control, control_methods};
use crate::numeric::{Metric, Moments};
use crate::problem::Problem;
use crate::sampling::{Ensemble, Fence, Halt, Plan, Pool, Walker};
use crate::{Error, Fit};

/// Varying-truncation SAMCMC: stochastic approximation that restarts when it strays.
///
/// It tunes itself. A short pilot run gives the centre of the compact sets, the covariance `P⁻¹` that
/// preconditions the steps, and the mixing time that sets the gain. Each chain follows a trajectory of
/// its own until their average has the precision and a fresh simulation agrees with it.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Samcmc {
    control: Control,
    start: Option<Vec<f64>>,
}

impl Samcmc {
    control_methods!();

    /// Where the trajectories start.
    pub fn start(self, theta: impl Into<Vec<f64>>) -> Self {
        Self { start: Some(theta.into()), ..self }
    }

    /// Fits `model`. A model that cannot be fitted is not an error: see [`Fit::status`].
    ///
    /// # Errors
    /// If a setting is bad, or the model fails.
    pub fn fit<M: Model + ?Sized>(&self, model: &M) -> Result<Fit, Error> {
        let precision = self.control.precision_or(Control::ESTIMATE_PRECISION)?;
        let problem = Problem::new(model)?;
        let start = problem.start(self.start.as_deref())?;
        let mut pacing = Pacing::new(precision, problem.dimension(), self.control.chains);
        let mut ensemble = Ensemble::new(&problem, &self.control, pacing.goal);
        let mut best = Estimate::bare(problem.safe());
        let outcome = solve(&mut ensemble, &mut pacing, start, &mut best);
        let fit = best.into_fit(&problem, "samcmc", verdict(outcome, &ensemble.budget)?);
        Ok(Fit { sweeps: ensemble.budget.sweeps(), ..fit })
    }
}

/// The gains, the step limits and the compact sets.
struct Schedule {
    centre: Array1<f64>,
    metric: Metric,
    fence: Fence,
    /// `a_k` is `gain (plateau / max(plateau, k)) ^ 0.65`.
    gain: f64,
    plateau: f64,
    /// In standard errors: the radius of the first set, and the first limit on a step.
    radius: f64,
}

impl Schedule {
    const GAIN_DECAY: f64 = 0.65;
    const LIMIT_DECAY: f64 = 0.575;

    fn from_pilot<M: Model + ?Sized>(
        ensemble: &mut Ensemble<'_, M>,
        pacing: &mut Pacing,
        best: &mut Estimate,
    ) -> Result<Self, Halt> {
        let (survey, problem) = (Survey::new(ensemble)?, ensemble.problem);
        approach(ensemble, &survey, None, &mut best.theta)?;
        let mut pool = Pool::default();
        for _ in 0..25 {
            let round = ensemble.sample(
                &best.theta,
                pacing.plan(pacing.pilot, 1.0),
                Some(&survey.fence),
            )?;
            pacing.learn(&round);
            pool.push(round);
            let Some(solution) = pool.solve(|theta| problem.admits(theta)) else { continue };
            *best = Estimate::from(&solution);
            if solution.is_maximum && pool.effective_size() >= pacing.pilot {
                let spread = (problem.dimension() as f64).sqrt();
                return Ok(Self {
                    centre: solution.theta,
                    metric: solution.information,
                    fence: survey.fence,
                    // The trajectory's wandering biases its mean, the more so in many dimensions.
                    gain: 0.2 / (pacing.mixing_time * spread),
                    plateau: 4.0 * pacing.mixing_time,
                    radius: 3.0 + spread,
                });
            }
        }
        Err(Halt::Runaway)
    }

    fn decay(&self, sweep: u64, power: f64) -> f64 {
        (self.plateau / self.plateau.max(sweep as f64)).powf(power)
    }

    fn holds(&self, theta: &Array1<f64>, truncations: u32) -> bool {
        self.metric.step_length((theta - &self.centre).view())
            <= self.radius * f64::from(truncations + 1)
    }
}

/// One chain's trajectory.
struct Trajectory<'a, M: ?Sized> {
    problem: &'a Problem<'a, M>,
    schedule: &'a Schedule,
    spacing: usize,
    theta: Array1<f64>,
    sweeps: u64,
    truncations: u32,
}

impl<M: Model + ?Sized> Trajectory<'_, M> {
    fn sweep(&mut self, walker: &mut Walker<M::State>, rng: &mut Stream) -> Result<Step, Error> {
        let schedule = self.schedule;
        if !schedule.holds(&self.theta, self.truncations) || !self.problem.admits(self.theta.view())
        {
            self.truncate(walker);
        }
        self.sweeps += 1;
        walker.theta.assign(&self.theta);
        let mut point = self.problem.at(self.theta.view())?;
        let outcome = point.advance(&mut walker.state, rng).and_then(|report| {
            point.gap(&walker.state, &mut walker.gap)?;
            schedule.fence.check(walker.gap.view()).map(|_| report)
        });
        let step = schedule.metric.solve(walker.gap.view())
            * -(schedule.gain * schedule.decay(self.sweeps, Schedule::GAIN_DECAY));
        let limit = schedule.radius * schedule.decay(self.sweeps, Schedule::LIMIT_DECAY);
        match outcome {
            Ok(_) if schedule.metric.step_length(step.view()) <= limit => self.theta += &step,
            Ok(_) | Err(Error::Limit(_)) => self.truncate(walker),
            Err(error) => return Err(error),
        }
        Ok(outcome.unwrap_or_default())
    }

    fn truncate(&mut self, walker: &mut Walker<M::State>) {
        self.truncations += 1;
        self.theta.assign(&self.schedule.centre);
        walker.state.clone_from(self.problem.model.observed());
        walker.gap.fill(0.0);
    }
}

impl<M: Model + ?Sized> Kernel<Walker<M::State>> for Trajectory<'_, M> {
    fn step(&mut self, walker: &mut Walker<M::State>, rng: &mut Stream) -> Result<Step, Error> {
        (0..self.spacing).map(|_| self.sweep(walker, rng)).sum()
    }
}

fn solve<M: Model + ?Sized>(
    ensemble: &mut Ensemble<'_, M>,
    pacing: &mut Pacing,
    start: Option<Array1<f64>>,
    best: &mut Estimate,
) -> Result<(), Halt> {
    const MOST_RESTARTS: usize = 10;
    let schedule = Schedule::from_pilot(ensemble, pacing, best)?;
    let (problem, spacing) = (ensemble.problem, pacing.plan(0.0, 0.0).spacing);
    let theta = start.unwrap_or_else(|| schedule.centre.clone());
    let mut trajectories: Vec<_> = (0..ensemble.chains())
        .map(|_| Trajectory {
            problem,
            schedule: &schedule,
            spacing,
            theta: theta.clone(),
            sweeps: 0,
            truncations: 0,
        })
        .collect();
    let truncations =
        |all: &[Trajectory<'_, M>]| all.iter().map(|one| one.truncations).sum::<u32>();
    let record = |walker: &Walker<M::State>, row: &mut Vec<f64>| {
        row.extend(walker.gap.iter().chain(&walker.theta))
    };
    let steps_per_draw = pacing.mixing_time / (spacing * ensemble.chains()) as f64;
    let plan = |sweeps: f64| Plan { warm_up: 0, draws: (sweeps.ceil() as usize).max(16), spacing };
    let mut information = schedule.metric.clone();

    for _ in 0..MOST_RESTARTS {
        // The start, or a truncation, must be forgotten before the average begins.
        ensemble.run(
            &mut trajectories,
            plan(12.0 / (schedule.gain * spacing as f64)),
            |_, _| {},
        )?;
        let settled = truncations(&trajectories);
        let mut path =
            ensemble.run(&mut trajectories, plan(0.5 * pacing.goal * steps_per_draw), record)?;
        while truncations(&trajectories) == settled {
            *best = average(&path, &information);
            let shortfall = (best.mcse.pow2() / best.covariance.diag())
                .fold(0.0, |most: f64, &x| most.max(x))
                * pacing.goal;
            let mut growth = (1.1 * shortfall - 1.0).clamp(0.1, 2.0);
            if shortfall <= 1.0 {
                let fresh = ensemble.sample(
                    &best.theta,
                    pacing.plan(2.0 * pacing.confirming(), 1.0),
                    Some(&schedule.fence),
                )?;
                information =
                    Metric::new(Moments::of(fresh.gaps.view()).covariance).unwrap_or(information);
                *best = average(&path, &information);
                let is_precise = (best.mcse.pow2() / best.covariance.diag())
                    .iter()
                    .all(|x| x * pacing.goal <= 1.0);
                if disagreement(&fresh, &information, &best.mcse) > 1.0 {
                    growth = 1.0;
                } else if is_precise {
                    return Ok(());
                }
            }
            let more = ensemble.run(&mut trajectories, plan(growth * path.len() as f64), record)?;
            path.append(more.view())?;
        }
    }
    Err(Halt::Runaway)
}

/// The mean of a path of gaps and parameters, with its error.
///
/// Feedback makes the gaps look less noisy than they are. Each parameter plus its Newton step is free
/// of that, so the error is that series' error plus the distance between the two means.
fn average(path: &Draws, information: &Metric) -> Estimate {
    let (values, size) = (path.view(), information.matrix().nrows());
    let mut estimate = Estimate::bare(Array1::zeros(size));
    estimate.covariance.assign(information.inverse());
    for (at, solver) in information.inverse().rows().into_iter().enumerate() {
        let thetas = values.slice(s![.., .., size + at]);
        let corrected = Array2::from_shape_fn(thetas.dim(), |(chain, draw)| {
            thetas[[chain, draw]] - solver.dot(&values.slice(s![chain, draw, ..size]))
        });
        estimate.theta[at] = mean(thetas).unwrap_or(f64::NAN);
        let error = mean(corrected.view()).zip(mcse_mean(corrected.view()));
        estimate.mcse[at] =
            error.map_or(f64::NAN, |(mean, error)| error.hypot(mean - estimate.theta[at]));
    }
    estimate
}
