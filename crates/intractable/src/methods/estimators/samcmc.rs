//! Varying-truncation stochastic approximation (Andrieu, Moulines and Priouret 2005; Jin 2011).

use mcmc_core::model::Model;
use mcmc_core::{Error, Gain, Step, Stream};
use rand::RngExt;

use super::averaging;
use super::local::in_one_phase;
use super::method::{Method, Outcome, Settings, Task, estimator_methods};
use super::pipeline;
use super::trajectories::{Averaged, Course, Rough, Rule, Trajectories};
use crate::fit::Fit;
use crate::likelihood::solution::relative_error;
use crate::methods::stages::estimate::{Estimate, Log, OrBest, Staged, Stopped};
use crate::methods::stages::pilot::Pilot;
use crate::numeric::matrix;
use crate::numeric::metric::Metric;
use crate::round::Decision;
use crate::simulation::chains::Chains;
use crate::simulation::erased::Erased;
use crate::simulation::guard::Guard;
use crate::simulation::plan::Plan;
use crate::simulation::point::{Chain, Point};
use crate::simulation::problem::Problem;
use crate::simulation::scores::Scores;
use crate::stop::Stop;
use crate::stopping::averaging::growth;
use crate::tuning::{averaging::GAIN, rounds, samcmc as tuning};

/// Varying-truncation SAMCMC: stochastic approximation that restarts when it strays.
///
/// After each sweep, `θ` moves by `a_k P (s(data) - s(draw))`. A step that is too long, or that leaves
/// the current compact set, is a *truncation*: the chain starts again, and the set grows. The estimate
/// is the mean of `θ` over the rest of the run. [`Fit::trajectory`] holds the paths and the truncations.
///
/// By default it tunes itself. A rough fit gives the centre of the compact sets, the covariance `P⁻¹`,
/// and the autocorrelation time that sets the gain. It then runs until the average has the precision and a
/// fresh simulation agrees with it.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Samcmc {
    settings: Settings,
    published: Option<PublishedSettings>,
}

/// The fixed settings of Jin (2011), for [`Samcmc::published`].
///
/// `P` is the identity. The gain is `C_a (100 / max(100, k))^0.65`, and the limit on a step is
/// `1000 (100 / max(100, k))^0.575`. Compact set number `s` is the box of half-widths `4 (s + 1)` in the
/// first parameter and `2 (s + 1)` in the others, and a restart is at a random point of the first box.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct PublishedSettings {
    gain: f64,
    iterations: u64,
    warm_up: u64,
    sweeps: usize,
}

impl Default for PublishedSettings {
    fn default() -> Self {
        Self { gain: 0.01, iterations: 200_000, warm_up: 50_000, sweeps: 1 }
    }
}

impl PublishedSettings {
    /// `C_a`, 0.01 by default. Jin takes 0.001 where the statistics vary much.
    pub fn gain(self, gain: f64) -> Self {
        Self { gain, ..self }
    }

    /// The iterations of each chain, 200,000 by default, and those left out of the average, 50,000.
    pub fn iterations(self, iterations: u64, warm_up: u64) -> Self {
        Self { iterations, warm_up, ..self }
    }

    /// The sweeps of an iteration, 1 by default.
    pub fn sweeps(self, sweeps: usize) -> Self {
        Self { sweeps, ..self }
    }

    fn validate(&self) -> Result<(), Error> {
        let Self { gain, iterations, warm_up, sweeps } = *self;
        let is_sound = gain.is_finite()
            && gain > 0.0
            && warm_up < iterations
            && iterations < 1 << 40
            && (1..1 << 20).contains(&sweeps);
        let reason =
            "the gain and the sweeps must be positive, and the warm-up shorter than the run";
        is_sound.then_some(()).ok_or_else(|| Error::invalid("published settings", reason))
    }
}

impl Samcmc {
    estimator_methods!();

    /// Uses the published settings, and tunes nothing. The status still says whether the result has
    /// the precision and is confirmed.
    pub fn published(self, settings: PublishedSettings) -> Self {
        Self { published: Some(settings), ..self }
    }

    /// Fits `model`. A model that cannot be fitted is not an error: see [`Fit::status`].
    ///
    /// # Errors
    /// If a setting is bad, or the model fails.
    pub fn fit<M: Model + ?Sized>(&self, model: &M) -> Result<Fit, Error> {
        self.published.iter().try_for_each(PublishedSettings::validate)?;
        pipeline::fit(self, &self.settings, &Erased(model))
    }
}

impl Method for Samcmc {
    fn name(&self) -> &'static str {
        "samcmc"
    }

    fn solve<'a>(&self, chains: &mut Chains<'a>, task: &Task, log: &mut Log) -> Outcome<'a> {
        let Some(published) = &self.published else {
            return averaging::solve(self.name(), chains, (task, log), &|chains, rough, log| {
                self_tuned(chains, task, rough, log)
            });
        };
        let mut trajectory = None;
        let outcome = in_one_phase(self.name(), chains, task, &mut |chains, pilot| {
            let averaged = as_published(chains, (task, published), pilot, log);
            trajectory = averaged.trajectory;
            averaged.estimate
        });
        Outcome { trajectory, ..outcome }
    }
}

fn self_tuned(chains: &mut Chains<'_>, task: &Task, rough: &Rough, log: &mut Log) -> Averaged {
    let (time, spread) = (chains.autocorrelation_time, (rough.theta.len() as f64).sqrt());
    let (gain, radius) = (GAIN / (time * spread), tuning::FIRST_RADIUS + spread);
    let rule = Truncating {
        problem: chains.problem,
        metric: &rough.information,
        guard: Some(&rough.guard),
        schedule: Schedule { gain, limit: radius, plateau: tuning::PLATEAU * time },
        sets: Sets::Balls { centre: &rough.theta, radius },
        sweeps: 1,
    };
    let start = task.start.as_ref().unwrap_or(&rough.theta);
    let trajectories = Trajectories::new(rule, start, chains.count(), (1, Plan::spacing_for(time)));
    trajectories.converge(chains, (task.goal, rough), tuning::WARM_UP / gain, log)
}

fn as_published(
    chains: &mut Chains<'_>,
    (task, settings): (&Task, &PublishedSettings),
    pilot: &Pilot,
    log: &mut Log,
) -> Averaged {
    let (problem, identity) = (chains.problem, Metric::identity(chains.problem.dimension()));
    let rule = Truncating {
        problem,
        metric: &identity,
        guard: None,
        schedule: Schedule {
            gain: settings.gain,
            limit: tuning::PUBLISHED_LIMIT,
            plateau: tuning::PUBLISHED_PLATEAU,
        },
        sets: Sets::Boxes,
        sweeps: settings.sweeps,
    };
    let spacing = settings.iterations.div_ceil(tuning::MOST_KEPT) as usize;
    let start = task.start.as_ref().unwrap_or(&pilot.start);
    let mut trajectories =
        Trajectories::new(rule, start, chains.count(), (settings.sweeps, spacing));
    let mut run = || -> Staged<Estimate> {
        chains.budget.allow(settings.iterations as f64 * (settings.sweeps * chains.count()) as f64);
        trajectories.average_after(settings.warm_up);
        trajectories.extend(chains, settings.iterations as f64)?;
        trajectories.average_after(settings.warm_up.max(trajectories.last_truncation()));
        let average = Estimate::bare(trajectories.average(&identity).theta);
        if !problem.admits(&average.theta) {
            return Err(Stop::Imprecise.into());
        }
        chains.return_to_data();
        let plan = chains.plan(task.goal.pilot, rounds::WARM_UP + rounds::WARM_UP_PER_MOVE);
        let scores =
            Scores::draw(chains, &average.theta, plan, Some(&pilot.guard)).or_best(&average)?;
        chains.learn_time(scores.autocorrelation_time());
        let found = trajectories
            .confirm(chains, task.goal, &pilot.guard, &average.theta)
            .or_best(&average)?;
        let error = relative_error(&found.estimate.mcse, &found.estimate.covariance);
        let is_accepted = growth(task.goal, error, Some(found.contradiction)).is_none();
        let decision = if is_accepted { Decision::Accept } else { Decision::Abandon };
        log.push(problem, &average.theta, (found.effective_size, None), decision);
        if is_accepted {
            Ok(found.estimate)
        } else {
            Err(Stopped::new(Stop::Imprecise, found.estimate))
        }
    };
    let estimate = run();
    trajectories.finish(&problem.names, estimate)
}

/// The gain and the longest step, which stay level for `plateau` iterations and then decay.
#[derive(Clone, Copy)]
struct Schedule {
    gain: f64,
    limit: f64,
    plateau: f64,
}

impl Schedule {
    fn at(self, iteration: u64) -> Result<[f64; 2], Error> {
        let decay = |power| Gain::with_power(self.plateau, power).map(|decay| decay.at(iteration));
        Ok([self.gain * decay(tuning::GAIN_DECAY)?, self.limit * decay(tuning::LIMIT_DECAY)?])
    }
}

/// The compact sets, and where a chain restarts.
#[derive(Clone, Copy)]
enum Sets<'r> {
    /// In standard errors.
    Balls {
        centre: &'r [f64],
        radius: f64,
    },
    Boxes,
}

#[derive(Clone)]
struct Truncating<'r, 'a> {
    problem: &'a Problem<'a>,
    metric: &'r Metric,
    guard: Option<&'r Guard>,
    schedule: Schedule,
    sets: Sets<'r>,
    sweeps: usize,
}

fn half_width(parameter: usize) -> f64 {
    tuning::PUBLISHED_BOX[parameter.min(1)]
}

impl Truncating<'_, '_> {
    fn holds(&self, course: &Course) -> bool {
        let (theta, size) = (&course.theta, (course.truncations.len() + 1) as f64);
        self.problem.admits(theta)
            && match self.sets {
                Sets::Balls { centre, radius } => {
                    self.metric.step_length(&matrix::difference(theta, centre)) <= radius * size
                }
                Sets::Boxes => {
                    theta.iter().enumerate().all(|(at, value)| value.abs() <= half_width(at) * size)
                }
            }
    }

    fn truncate(&self, course: &mut Course, chain: &mut Chain<'_>, rng: &mut Stream) {
        course.truncations.push(course.iterations);
        course.theta = match self.sets {
            Sets::Balls { centre, .. } => centre.to_vec(),
            Sets::Boxes => {
                let point =
                    (0..course.theta.len()).map(|at| half_width(at) * rng.random_range(-1.0..1.0));
                self.problem.towards(&point.collect::<Vec<_>>(), 1.0)
            }
        };
        chain.return_to_data();
    }
}

impl<'a> Rule<'a> for Truncating<'_, 'a> {
    fn iterate(
        &mut self,
        course: &mut Course,
        chain: &mut Chain<'a>,
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        if !self.holds(course) {
            self.truncate(course, chain, rng);
        }
        let mut point =
            Point::for_scores(self.problem, &course.theta, self.guard.map(|_| self.metric))?;
        let is_guarded = |score: &[f64]| self.guard.is_none_or(|guard| guard.check(score).is_ok());
        let (report, score) = match point.advance(chain, self.sweeps, rng) {
            Ok((report, score)) => (report, Some(score).filter(|score| is_guarded(score))),
            Err(Error::Limit(_)) => (Step::default(), None),
            Err(error) => return Err(error),
        };
        chain.row.clear();
        chain.row.extend(score.unwrap_or_default());
        chain.row.resize(course.theta.len(), 0.0);
        chain.row.extend(&course.theta);
        let [gain, limit] = self.schedule.at(course.iterations)?;
        match score.map(|score| matrix::scaled(&self.metric.solve(score), -gain)) {
            Some(step) if self.metric.step_length(&step) <= limit => {
                matrix::add_scaled(&mut course.theta, 1.0, &step)
            }
            step => {
                course.departures += usize::from(step.is_none());
                self.truncate(course, chain, rng);
            }
        }
        Ok(report)
    }
}
