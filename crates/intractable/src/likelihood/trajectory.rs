//! Stochastic approximation with trajectory averaging (Polyak and Juditsky 1992; Liang 2010).
//!
//! A [`Rule`] moves each chain's parameter against its gap. The estimate is the mean of the
//! parameters, once the start and the last truncation are forgotten.

use mcmc_core::diagnostics::{mcse_mean, mean};
use mcmc_core::model::Model;
use mcmc_core::{Draws, Kernel, Step, Stream};
use ndarray::{Array1, Array2, ArrayView1, s};

use super::Estimate;
use super::approach::{Survey, approach};
use super::pipeline::Work;
use super::refine::disagreement;
use crate::numeric::Metric;
use crate::sampling::{Fence, Halt, Plan, Pool, Walker};
use crate::{Error, Stage};

/// The path of a stochastic approximation.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trajectory {
    /// Each chain's free parameters, from its start.
    pub parameters: Draws,
    /// The iterations from one of those to the next.
    pub spacing: usize,
    /// The first of them that is part of the average.
    pub averaged_from: usize,
    /// The restarts, chain by chain.
    pub truncations: Vec<Truncation>,
}

/// A restart of one chain's trajectory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Truncation {
    /// The chain, counted from 0.
    pub chain: usize,
    /// The iterations before it.
    pub iteration: u64,
}

/// What a short run near the estimate finds.
pub(super) struct Pilot {
    pub(super) survey: Survey,
    pub(super) centre: Array1<f64>,
    pub(super) information: Metric,
}

impl Pilot {
    pub(super) fn run<M: Model + ?Sized>(work: &mut Work<'_, M>) -> Result<Self, Halt> {
        let Work { ensemble, pacing, best, .. } = work;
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
                return Ok(Self {
                    survey,
                    centre: solution.theta,
                    information: solution.information,
                });
            }
        }
        Err(Halt::Runaway)
    }
}

/// How far one chain has come.
#[derive(Clone, Debug)]
pub(super) struct Course {
    pub(super) theta: Array1<f64>,
    pub(super) iterations: u64,
    pub(super) truncations: Vec<u64>,
}

/// One iteration of a stochastic approximation. Each chain has its own copy.
pub(super) trait Rule<S>: Clone + Send {
    /// Leaves in `walker` the parameter that it drew at and the gap that it used.
    fn iterate(
        &mut self,
        course: &mut Course,
        walker: &mut Walker<S>,
        rng: &mut Stream,
    ) -> Result<Step, Error>;
}

struct Follower<R> {
    rule: R,
    course: Course,
    spacing: usize,
}

impl<S, R: Rule<S>> Kernel<Walker<S>> for Follower<R> {
    fn step(&mut self, walker: &mut Walker<S>, rng: &mut Stream) -> Result<Step, Error> {
        let iterate = |_| {
            self.course.iterations += 1;
            self.rule.iterate(&mut self.course, walker, rng)
        };
        (0..self.spacing).map(iterate).sum()
    }
}

/// All the chains' trajectories.
pub(super) struct Trajectories<R> {
    followers: Vec<Follower<R>>,
    /// The sweeps of an iteration.
    sweeps: usize,
    /// The gaps, and then the parameters.
    path: Option<Draws>,
    averaged_from: usize,
}

impl<R> Trajectories<R> {
    /// One in `spacing` iterations is kept.
    pub(super) fn new(
        rule: R,
        start: Array1<f64>,
        chains: usize,
        sweeps: usize,
        spacing: usize,
    ) -> Self
    where
        R: Clone,
    {
        let course = Course { theta: start, iterations: 0, truncations: Vec::new() };
        let follower = |_| Follower { rule: rule.clone(), course: course.clone(), spacing };
        Self {
            followers: (0..chains).map(follower).collect(),
            sweeps,
            path: None,
            averaged_from: 0,
        }
    }

    fn spacing(&self) -> usize {
        self.followers.first().map_or(1, |follower| follower.spacing)
    }

    fn length(&self) -> usize {
        self.path.as_ref().map_or(0, Draws::len)
    }

    pub(super) fn last_truncation(&self) -> u64 {
        self.followers
            .iter()
            .filter_map(|follower| follower.course.truncations.last().copied())
            .max()
            .unwrap_or(0)
    }

    /// Runs each chain for that many more iterations, and updates the fit's trajectory.
    pub(super) fn extend<M: Model + ?Sized>(
        &mut self,
        work: &mut Work<'_, M>,
        iterations: f64,
    ) -> Result<(), Halt>
    where
        R: Rule<M::State>,
    {
        let draws = ((iterations / self.spacing() as f64).ceil() as usize).max(16);
        let plan = Plan { warm_up: 0, draws, spacing: self.sweeps * self.spacing() };
        work.ensemble.budget.begin(Stage::Simulating, 0.0..1.0);
        let more = work.ensemble.run(&mut self.followers, plan, |walker, row| {
            row.extend(walker.gap.iter().chain(&walker.theta))
        })?;
        let is_complete = more.len() == draws;
        match &mut self.path {
            Some(path) => path.append(more.view())?,
            empty => *empty = Some(more),
        }
        self.publish(work)?;
        if is_complete { Ok(()) } else { Err(Halt::Exhausted) }
    }

    fn publish<M: Model + ?Sized>(&self, work: &mut Work<'_, M>) -> Result<(), Error> {
        let (Some(path), names) = (&self.path, &work.ensemble.problem.names) else { return Ok(()) };
        let truncations = self.followers.iter().enumerate().flat_map(|(chain, follower)| {
            follower
                .course
                .truncations
                .iter()
                .map(move |&iteration| Truncation { chain, iteration: iteration - 1 })
        });
        work.trajectory = Some(Trajectory {
            parameters: Draws::new(
                names.clone(),
                path.view().slice(s![.., .., names.len()..]).to_owned(),
            )?,
            spacing: self.spacing(),
            averaged_from: self.averaged_from,
            truncations: truncations.collect(),
        });
        Ok(())
    }

    /// Leaves out of the average all iterations up to this one.
    pub(super) fn average_after(&mut self, iteration: u64) {
        self.averaged_from = (iteration as usize).div_ceil(self.spacing());
    }

    /// The mean of the parameters, with its error.
    ///
    /// Feedback makes the gaps look less noisy than they are. Each parameter plus its Newton step is
    /// free of that, so the error is that series' error plus the distance between the two means.
    pub(super) fn average(&self, information: &Metric) -> Estimate {
        let size = information.matrix().nrows();
        let mut estimate = Estimate::bare(Array1::from_elem(size, f64::NAN));
        estimate.covariance.assign(information.inverse());
        let Some(path) = &self.path else { return estimate };
        let values = path.view().slice_move(s![.., self.averaged_from.min(path.len()).., ..]);
        for (at, solver) in information.inverse().rows().into_iter().enumerate() {
            let thetas = values.slice(s![.., .., size + at]);
            let step = |(chain, draw)| {
                solver.dot::<ArrayView1<'_, f64>>(&values.slice(s![chain, draw, ..size]))
            };
            let corrected = &thetas - Array2::from_shape_fn(thetas.dim(), step);
            estimate.theta[at] = mean(thetas).unwrap_or(f64::NAN);
            let error = mean(corrected.view()).zip(mcse_mean(corrected.view()));
            estimate.mcse[at] =
                error.map_or(f64::NAN, |(mean, error)| error.hypot(mean - estimate.theta[at]));
        }
        estimate
    }

    /// Simulates afresh at the average, which gives the information. Returns whether that agrees.
    pub(super) fn confirm<M: Model + ?Sized>(
        &self,
        work: &mut Work<'_, M>,
        fence: &Fence,
        information: &mut Metric,
    ) -> Result<bool, Halt> {
        const MOST_GROWTH: f64 = 32.0;
        let mut simulate = |effective_draws: f64| {
            let plan = work.pacing.plan(effective_draws, 1.0);
            let round = work.ensemble.sample(&work.best.theta, plan, Some(fence))?;
            Metric::new(round.moments().covariance).map(|found| (round, found)).ok_or(Halt::Runaway)
        };
        let first = 2.0 * work.pacing.confirming();
        let mut fresh;
        (fresh, *information) = simulate(first)?;
        // Heavy tails or missing data make the information noisier than a Gaussian's.
        let growth = work.pacing.se_shortfall(fresh.se_error(information));
        if growth > 1.0 {
            (fresh, *information) = simulate(first * (1.2 * growth).min(MOST_GROWTH))?;
        }
        work.best = self.average(information);
        Ok(disagreement(&fresh, information, &work.best.mcse) <= 1.0)
    }

    /// Goes on until the average has the precision and is confirmed. A start or a truncation is
    /// forgotten after `warm_up` iterations.
    pub(super) fn converge<M: Model + ?Sized>(
        &mut self,
        work: &mut Work<'_, M>,
        pilot: &Pilot,
        warm_up: f64,
    ) -> Result<(), Halt>
    where
        R: Rule<M::State>,
    {
        const MOST_RESTARTS: usize = 10;
        let (goal, mut information) = (work.pacing.goal, pilot.information.clone());
        let iterations_per_draw =
            (work.pacing.mixing_time / self.sweeps as f64).max(1.0) / self.followers.len() as f64;
        for _ in 0..MOST_RESTARTS {
            self.extend(work, warm_up)?;
            self.averaged_from = self.length();
            let (settled, mut more) = (self.last_truncation(), 0.5 * goal * iterations_per_draw);
            loop {
                self.extend(work, more)?;
                if self.last_truncation() != settled {
                    break;
                }
                work.best = self.average(&information);
                let is_doubted = shortfall(&work.best, goal) <= 1.0
                    && !self.confirm(work, &pilot.survey.fence, &mut information)?;
                let growth = match shortfall(&work.best, goal) {
                    _ if is_doubted => 1.0,
                    ..=1.0 => return Ok(()),
                    shortfall => (1.1 * shortfall - 1.0).clamp(0.1, 2.0),
                };
                more = growth * ((self.length() - self.averaged_from) * self.spacing()) as f64;
            }
        }
        Err(Halt::Runaway)
    }
}

/// How many times as long a run must be to reach the goal.
pub(super) fn shortfall(estimate: &Estimate, goal: f64) -> f64 {
    let shares = estimate.mcse.pow2() / estimate.covariance.diag();
    goal * shares
        .fold(0.0, |most: f64, &share| if share.is_nan() { f64::INFINITY } else { most.max(share) })
}
