//! Varying-truncation stochastic approximation (Andrieu, Moulines and Priouret 2005; Jin 2011).

use mcmc_core::model::Model;
use mcmc_core::{Gain, Step, Stream};
use ndarray::{Array1, Array2};
use rand::RngExt;

use super::approach::Survey;
use super::pipeline::{self, Method, Settings, Work, estimator_methods};
use super::trajectory::{Course, Pilot, Rule, Trajectories, shortfall};
use crate::numeric::Metric;
use crate::problem::Problem;
use crate::sampling::{Fence, Halt, Walker};
use crate::status::Verdict;
use crate::{Error, Fit, Status};

/// Varying-truncation SAMCMC: stochastic approximation that restarts when it strays.
///
/// After each sweep, `θ` moves by `a_k P (s(data) - s(draw))`. A step that is too long, or that leaves
/// the current compact set, is a *truncation*: the chain starts again, and the set grows. The estimate
/// is the mean of `θ` over the rest of the run. [`Fit::trajectory`] holds the paths and the truncations.
///
/// By default it tunes itself. A pilot run gives the centre of the compact sets, the covariance `P⁻¹`,
/// and the mixing time that sets the gain. It then runs until the average has the precision and a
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
        if let Some(PublishedSettings { gain, iterations, warm_up, sweeps }) = self.published {
            let is_sound = gain.is_finite()
                && gain > 0.0
                && warm_up < iterations
                && iterations < 1 << 40
                && (1..1 << 20).contains(&sweeps);
            if !is_sound {
                return Err(Error::invalid(
                    "published settings",
                    "the gain and the sweeps must be positive, and the warm-up shorter than the run",
                ));
            }
        }
        pipeline::fit(self, &self.settings, model)
    }
}

impl Method for Samcmc {
    const NAME: &'static str = "samcmc";
    const IS_LOCAL: bool = true;

    fn solve<M: Model + ?Sized>(&self, work: &mut Work<'_, M>) -> Result<(), Halt> {
        if let Some(published) = &self.published {
            return solve_as_published(work, published);
        }
        let pilot = Pilot::run(work)?;
        let (time, spread) = (work.pacing.mixing_time, (pilot.centre.len() as f64).sqrt());
        // The trajectory's wandering biases its mean, the more so in many dimensions.
        let (gain, radius) = (0.2 / (time * spread), 3.0 + spread);
        let rule = Truncating {
            problem: work.ensemble.problem,
            metric: &pilot.information,
            fence: Some(&pilot.survey.fence),
            gain: (gain, Gain::with_power(4.0 * time, GAIN_DECAY)?),
            limit: (radius, Gain::with_power(4.0 * time, LIMIT_DECAY)?),
            sets: Sets::Balls { centre: &pilot.centre, radius },
            sweeps: 1,
        };
        let start = work.start.take().unwrap_or_else(|| pilot.centre.clone());
        let spacing = work.pacing.plan(0.0, 0.0).spacing;
        Trajectories::new(rule, start, work.ensemble.chains(), 1, spacing).converge(
            work,
            &pilot,
            12.0 / gain,
        )
    }
}

const GAIN_DECAY: f64 = 0.65;
const LIMIT_DECAY: f64 = 0.575;

fn solve_as_published<M: Model + ?Sized>(
    work: &mut Work<'_, M>,
    published: &PublishedSettings,
) -> Result<(), Halt> {
    let (survey, problem, chains) =
        (Survey::new(&mut work.ensemble)?, work.ensemble.problem, work.ensemble.chains());
    let identity = Metric::new(Array2::eye(problem.dimension())).ok_or(Halt::Runaway)?;
    let rule = Truncating {
        problem,
        metric: &identity,
        fence: None,
        gain: (published.gain, Gain::with_power(100.0, GAIN_DECAY)?),
        limit: (1000.0, Gain::with_power(100.0, LIMIT_DECAY)?),
        sets: Sets::Boxes,
        sweeps: published.sweeps,
    };
    let start = work.start.take().unwrap_or_else(|| survey.start.clone());
    let mut trajectories = Trajectories::new(
        rule,
        start,
        chains,
        published.sweeps,
        published.iterations.div_ceil(50_000) as usize,
    );
    work.ensemble.budget.allow(published.iterations as f64 * (published.sweeps * chains) as f64);
    trajectories.average_after(published.warm_up);
    trajectories.extend(work, published.iterations as f64)?;
    trajectories.average_after(published.warm_up.max(trajectories.last_truncation()));
    work.best.theta = trajectories.average(&identity).theta;
    if !problem.admits(work.best.theta.view()) {
        return Err(Halt::Runaway);
    }
    work.ensemble.return_to_data();
    let pilot = work.ensemble.sample(
        &work.best.theta,
        work.pacing.plan(work.pacing.pilot, 1.0),
        Some(&survey.fence),
    )?;
    work.pacing.learn(&pilot);
    if trajectories.confirm(work, &survey.fence, &mut identity.clone())?
        && shortfall(&work.best, work.pacing.goal) <= 1.0
    {
        return Ok(());
    }
    let message = "With these fixed settings, the average lacks the precision or a fresh simulation contradicts it.";
    Err(Halt::Decided(Verdict::new(Status::NotConverged, message)))
}

/// The compact sets, and where a chain restarts.
#[derive(Clone, Copy)]
enum Sets<'a> {
    /// In standard errors.
    Balls {
        centre: &'a Array1<f64>,
        radius: f64,
    },
    Boxes,
}

struct Truncating<'a, M: ?Sized> {
    problem: &'a Problem<'a, M>,
    metric: &'a Metric,
    fence: Option<&'a Fence>,
    gain: (f64, Gain),
    limit: (f64, Gain),
    sets: Sets<'a>,
    sweeps: usize,
}

impl<M: ?Sized> Clone for Truncating<'_, M> {
    fn clone(&self) -> Self {
        Self { ..*self }
    }
}

fn half_width(parameter: usize) -> f64 {
    if parameter == 0 { 4.0 } else { 2.0 }
}

impl<M: Model + ?Sized> Truncating<'_, M> {
    fn holds(&self, course: &Course) -> bool {
        let size = (course.truncations.len() + 1) as f64;
        self.problem.admits(course.theta.view())
            && match self.sets {
                Sets::Balls { centre, radius } => {
                    self.metric.step_length((&course.theta - centre).view()) <= radius * size
                }
                Sets::Boxes => course
                    .theta
                    .iter()
                    .enumerate()
                    .all(|(at, value)| value.abs() <= half_width(at) * size),
            }
    }

    fn truncate(&self, course: &mut Course, walker: &mut Walker<M::State>, rng: &mut Stream) {
        course.truncations.push(course.iterations);
        course.theta = match self.sets {
            Sets::Balls { centre, .. } => centre.clone(),
            Sets::Boxes => {
                let point: Array1<f64> = (0..course.theta.len())
                    .map(|at| half_width(at) * rng.random_range(-1.0..1.0))
                    .collect();
                self.problem.step_within(&self.problem.safe(), point - self.problem.safe())
            }
        };
        walker.return_to(self.problem.model.observed());
    }
}

impl<M: Model + ?Sized> Rule<M::State> for Truncating<'_, M> {
    fn iterate(
        &mut self,
        course: &mut Course,
        walker: &mut Walker<M::State>,
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        if !self.holds(course) {
            self.truncate(course, walker, rng);
        }
        walker.theta.assign(&course.theta);
        let outcome =
            self.problem.at(course.theta.view())?.walk(walker, self.sweeps, self.fence, rng);
        let [gain, limit] =
            [self.gain, self.limit].map(|(size, decay)| size * decay.at(course.iterations));
        let step = self.metric.solve(walker.gap.view()) * -gain;
        match outcome {
            Ok(_) if self.metric.step_length(step.view()) <= limit => course.theta += &step,
            Ok(_) | Err(Error::Limit(_)) => self.truncate(course, walker, rng),
            Err(error) => return Err(error),
        }
        Ok(outcome.unwrap_or_default())
    }
}
