//! The trajectories of a stochastic approximation, and their average (Polyak and Juditsky 1992; Liang 2010).
//!
//! A [`Rule`] moves each chain's parameter against its score. The estimate is the mean of the parameters, once
//! the start and the last truncation are forgotten.

use mcmc_core::{Draws, Error, Kernel, Step, Stream};
use ndarray::Array3;

use crate::likelihood::importance::Likelihood;
use crate::likelihood::quadratic::Quadratic;
use crate::likelihood::search::Curvature;
use crate::likelihood::solution::{contradiction, newton_step, relative_error, se_error};
use crate::likelihood::stored::Stored;
use crate::methods::stages::estimate::{Estimate, Log, OrBest, Staged, Stopped};
use crate::numeric::matrix;
use crate::numeric::metric::Metric;
use crate::progress::Stage;
use crate::round::Decision;
use crate::simulation::batch::{self, Options};
use crate::simulation::chains::Chains;
use crate::simulation::guard::Guard;
use crate::simulation::plan::Plan;
use crate::simulation::point::Chain;
use crate::simulation::table::Table;
use crate::stop::Stop;
use crate::stopping::averaging::growth;
use crate::stopping::goal::Goal;
use crate::trajectory::{Trajectory, Truncation};
use crate::tuning::{averaging as tuning, rounds};

/// What a rough fit tells a stochastic approximation.
pub(super) struct Rough {
    pub(super) theta: Vec<f64>,
    pub(super) information: Metric,
    pub(super) guard: Guard,
}

pub(super) struct Averaged {
    pub(super) estimate: Staged<Estimate>,
    pub(super) trajectory: Option<Trajectory>,
}

/// How far one chain has come.
#[derive(Clone, Debug, Default)]
pub(super) struct Course {
    pub(super) theta: Vec<f64>,
    pub(super) iterations: u64,
    /// The iterations at which it started again.
    pub(super) truncations: Vec<u64>,
    /// How many of those were because its state had left the data.
    pub(super) departures: usize,
}

/// One iteration of a stochastic approximation. Each chain has its own copy.
pub(super) trait Rule<'a>: Send {
    /// Leaves in the chain's row the score that it used, and then the parameter at which it drew.
    fn iterate(
        &mut self,
        course: &mut Course,
        chain: &mut Chain<'a>,
        rng: &mut Stream,
    ) -> Result<Step, Error>;
}

struct Follower<'r, 'a> {
    rule: Box<dyn Rule<'a> + 'r>,
    course: Course,
    spacing: usize,
}

impl<'a> Kernel<Chain<'a>> for Follower<'_, 'a> {
    /// It records the mean score. The last alone would be noisier than all that moved the parameter.
    fn step(&mut self, chain: &mut Chain<'a>, rng: &mut Stream) -> Result<Step, Error> {
        let (size, mut report) = (self.course.theta.len(), Step::default());
        let mut mean = vec![0.0; size];
        for _ in 0..self.spacing {
            self.course.iterations += 1;
            report += self.rule.iterate(&mut self.course, chain, rng)?;
            matrix::add_scaled(&mut mean, (self.spacing as f64).recip(), &chain.row[..size]);
        }
        chain.row[..size].copy_from_slice(&mean);
        Ok(report)
    }
}

/// All the chains' trajectories.
pub(super) struct Trajectories<'r, 'a> {
    followers: Vec<Follower<'r, 'a>>,
    /// The sweeps of an iteration.
    sweeps: usize,
    /// The iterations from one that is kept to the next.
    spacing: usize,
    /// The scores, and then the parameters.
    path: Option<Table>,
    averaged_from: usize,
}

impl<'r, 'a> Trajectories<'r, 'a> {
    pub(super) fn new(
        rule: impl Rule<'a> + Clone + 'r,
        start: &[f64],
        chains: usize,
        (sweeps, spacing): (usize, usize),
    ) -> Self {
        let course = Course { theta: start.to_vec(), ..Course::default() };
        let follower =
            |_| Follower { rule: Box::new(rule.clone()), course: course.clone(), spacing };
        Self {
            followers: (0..chains).map(follower).collect(),
            sweeps,
            spacing,
            path: None,
            averaged_from: 0,
        }
    }

    fn length(&self) -> usize {
        self.path.as_ref().map_or(0, |path| path.shape.length)
    }

    pub(super) fn last_truncation(&self) -> u64 {
        self.followers
            .iter()
            .filter_map(|own| own.course.truncations.last().copied())
            .max()
            .unwrap_or(0)
    }

    /// Runs each chain for that many more iterations.
    pub(super) fn extend(&mut self, chains: &mut Chains<'a>, iterations: f64) -> Result<(), Stop> {
        let draws = (iterations / self.spacing as f64).max(crate::tuning::runs::LEAST_DRAWS).ceil()
            as usize;
        let plan = Plan { warm_up: 0, draws, spacing: self.sweeps * self.spacing };
        chains.budget.begin(Stage::Simulating, 0.0..1.0);
        let more = chains.run(&mut self.followers, plan, 2 * chains.problem.dimension())?;
        let is_complete = more.shape.length == draws;
        match &mut self.path {
            Some(path) => path.append(&more),
            empty => *empty = Some(more),
        }
        if is_complete { Ok(()) } else { Err(chains.budget.exhausted()) }
    }

    /// Leaves out of the average all iterations up to this one.
    pub(super) fn average_after(&mut self, iteration: u64) {
        self.averaged_from = (iteration as usize).div_ceil(self.spacing);
    }

    /// With `estimate`, as a method returns them.
    pub(super) fn finish(self, names: &[String], estimate: Staged<Estimate>) -> Averaged {
        let of_chain = |(chain, own): (usize, &Follower<'_, '_>)| -> Vec<Truncation> {
            own.course
                .truncations
                .iter()
                .map(|&iteration| Truncation { chain, iteration: iteration - 1 })
                .collect()
        };
        let trajectory = self.path.as_ref().and_then(|path| {
            let (size, length) = (names.len(), path.shape.length);
            let value = |(chain, draw, at)| path.value(chain * length + draw, size + at);
            let values = Array3::from_shape_fn((path.shape.chains, length, size), value);
            Some(Trajectory {
                parameters: Draws::new(names.to_vec(), values).ok()?,
                spacing: self.spacing,
                averaged_from: self.averaged_from,
                truncations: self.followers.iter().enumerate().flat_map(of_chain).collect(),
            })
        });
        Averaged { estimate, trajectory }
    }

    /// The mean of the parameters, with its error.
    ///
    /// Feedback makes the scores look less noisy than they are. Each parameter plus its Newton step is free of
    /// that, so the error is that series' error together with the distance between the two means.
    pub(super) fn average(&self, information: &Metric) -> Estimate {
        let size = information.matrix().nrows();
        let mut estimate = Estimate {
            covariance: information.inverse().clone(),
            ..Estimate::bare(vec![f64::NAN; size])
        };
        let Some(mut path) = self.path.as_ref().map(|path| path.since(self.averaged_from)) else {
            return estimate;
        };
        let steps = path.take(size).project(information.inverse());
        let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
        for (at, steps) in matrix::rows(&steps).enumerate() {
            let thetas = path.column(at);
            estimate.theta[at] = mean(&thetas);
            let error = path.shape.mcse(&matrix::difference(&thetas, steps));
            estimate.mcse[at] = error.map_or(f64::NAN, |error| error.hypot(mean(steps)));
        }
        estimate
    }

    /// Simulates afresh at the average, which gives the information.
    pub(super) fn confirm(
        &self,
        chains: &mut Chains<'a>,
        goal: Goal,
        guard: &Guard,
        theta: &[f64],
    ) -> Result<Confirmation, Stop> {
        let (problem, mut size) = (chains.problem, 2.0 * goal.confirming());
        let mut batches = Vec::new();
        loop {
            let plan = chains.plan(size, rounds::WARM_UP + rounds::WARM_UP_PER_MOVE);
            batches.push(Stored::new(
                problem,
                batch::draw(chains, theta, plan, Options::guarded(guard))?,
            ));
            let likelihood = Likelihood::of_batches(problem, &batches)?;
            let at = likelihood.at(theta);
            let local = Quadratic::new(&likelihood, &at).at(theta, Curvature::Observed)?;
            let information = local
                .and_then(|local| Metric::new(local.information))
                .ok_or(Stop::SingularCovariance)?;
            // Heavy tails or missing data make the information noisier than a Gaussian's.
            let shortfall = goal.se_shortfall(se_error(&likelihood, &at, information.inverse()));
            if shortfall > 1.0 && batches.len() == 1 {
                size *= (rounds::MARGIN * shortfall).min(tuning::MOST_CONFIRMING_GROWTH) - 1.0;
                continue;
            }
            let estimate = self.average(&information);
            let contradiction = contradiction(
                &newton_step(&likelihood, &at, information.inverse()),
                &estimate.mcse,
            );
            return Ok(Confirmation {
                estimate,
                information,
                contradiction,
                effective_size: likelihood.effective_size(&at),
            });
        }
    }

    /// Goes on until the average has the precision and is confirmed. A start or a truncation is forgotten after
    /// `warm_up` iterations.
    pub(super) fn converge(
        mut self,
        chains: &mut Chains<'a>,
        (goal, rough): (Goal, &Rough),
        warm_up: f64,
        log: &mut Log,
    ) -> Averaged {
        let mut information = rough.information.clone();
        let estimate = loop {
            match self.average_between_truncations(
                chains,
                (goal, &rough.guard),
                warm_up,
                &mut information,
                log,
            ) {
                Ok(Some(estimate)) => break Ok(estimate),
                Ok(None)
                    if self
                        .followers
                        .iter()
                        .all(|own| own.course.departures <= tuning::MOST_DEPARTURES) => {}
                Ok(None) => break Err(Stop::Divergence.into()),
                Err(stopped) => break Err(stopped),
            }
        };
        self.finish(&chains.problem.names, estimate)
    }

    /// `None` if a chain is truncated before the average is accepted.
    fn average_between_truncations(
        &mut self,
        chains: &mut Chains<'a>,
        (goal, guard): (Goal, &Guard),
        warm_up: f64,
        information: &mut Metric,
        log: &mut Log,
    ) -> Staged<Option<Estimate>> {
        self.extend(chains, warm_up)?;
        self.averaged_from = self.length();
        let per_draw =
            (chains.autocorrelation_time / self.sweeps as f64).max(1.0) / chains.count() as f64;
        let (settled, mut more) = (self.last_truncation(), goal.draws * per_draw / 2.0);
        loop {
            let extended = self.extend(chains, more);
            let mut estimate = self.average(information);
            if let Err(cause) = extended {
                return Err(Stopped {
                    cause,
                    best: estimate.has_errors().then(|| Box::new(estimate)),
                });
            }
            if self.last_truncation() != settled {
                return Ok(None);
            }
            let (mut size, mut contradiction) =
                (relative_error(&estimate.mcse, &estimate.covariance).powi(-2), None);
            if size >= goal.draws {
                let confirmation =
                    self.confirm(chains, goal, guard, &estimate.theta).or_best(&estimate)?;
                (estimate, *information) = (confirmation.estimate, confirmation.information);
                (size, contradiction) =
                    (confirmation.effective_size, Some(confirmation.contradiction));
            }
            let growth =
                growth(goal, relative_error(&estimate.mcse, &estimate.covariance), contradiction);
            let decision = if growth.is_some() { Decision::Extend } else { Decision::Accept };
            log.push(chains.problem, &estimate.theta, (size, None), decision);
            let Some(growth) = growth else { return Ok(Some(estimate)) };
            more = growth * ((self.length() - self.averaged_from) * self.spacing) as f64;
        }
    }
}

/// What a fresh simulation at the average showed.
pub(super) struct Confirmation {
    /// The average, with the errors that follow from the information there.
    pub(super) estimate: Estimate,
    information: Metric,
    pub(super) contradiction: f64,
    pub(super) effective_size: f64,
}
