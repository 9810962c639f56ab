//! Snijders' (2002) stochastic approximation.

use mcmc_core::kernel::accept;
use mcmc_core::model::Model;
use mcmc_core::{Error, Step, Stream};

use super::averaging;
use super::method::{Method, Outcome, Settings, Task, estimator_methods};
use super::pipeline;
use super::trajectories::{Course, Rough, Rule, Trajectories};
use crate::fit::Fit;
use crate::methods::stages::estimate::Log;
use crate::numeric::matrix;
use crate::simulation::chains::Chains;
use crate::simulation::erased::Erased;
use crate::simulation::point::{Chain, Point};
use crate::simulation::problem::Problem;
use crate::tuning::{averaging::GAIN, ssa as tuning};

/// SSA: Robbins-Monro steps on nearly independent draws, `θ -= a D⁻¹ (s(draw) - s(data))`.
///
/// A rough fit gives the start, `D`, the statistics' covariance, and the sweeps that make a draw. The gain `a`
/// halves from each subphase to the next, which is 2.52 times as long. The estimate is the average of
/// the later subphases, confirmed by a fresh simulation. There is no truncation, except that
/// a start of your own is given up if the chains leave the data from it.
///
/// If the model has a [complement](Model::complement), each draw is offered a Metropolis step to it,
/// and the update uses the expectation over that step. A chain stops offering after five in a row
/// with a probability below e^-100.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Ssa {
    settings: Settings,
}

impl Ssa {
    estimator_methods!();

    /// Fits `model`. A model that cannot be fitted is not an error: see [`Fit::status`].
    ///
    /// # Errors
    /// If a setting is bad, or the model fails.
    pub fn fit<M: Model + ?Sized>(&self, model: &M) -> Result<Fit, Error> {
        pipeline::fit(self, &self.settings, &Erased(model))
    }
}

impl Method for Ssa {
    fn name(&self) -> &'static str {
        "ssa"
    }

    fn solve<'a>(&self, chains: &mut Chains<'a>, task: &Task, log: &mut Log) -> Outcome<'a> {
        averaging::solve(self.name(), chains, (task, log), &|chains, rough, log| {
            let (problem, sweeps) = (chains.problem, chains.autocorrelation_time.ceil() as usize);
            let gain = GAIN / (problem.dimension() as f64).sqrt();
            let subphase = tuning::FIRST_SUBPHASE / gain;
            let rule = Subphases {
                problem,
                rough,
                sweeps,
                gain,
                subphase,
                remaining: subphase,
                hopeless: 0,
            };
            let mut run = |start: &[f64]| {
                let trajectories =
                    Trajectories::new(rule.clone(), start, chains.count(), (sweeps, 1));
                trajectories.converge(chains, (task.goal, rough), tuning::WARM_UP / gain, log)
            };
            let own = task.start.as_deref().map(&mut run);
            own.filter(|own| {
                !own.estimate.as_ref().is_err_and(|stopped| stopped.cause.is_departure())
            })
            .unwrap_or_else(|| run(&rough.theta))
        })
    }
}

#[derive(Clone)]
struct Subphases<'r, 'a> {
    problem: &'a Problem<'a>,
    rough: &'r Rough,
    sweeps: usize,
    gain: f64,
    /// The iterations of this subphase, and those that are left.
    subphase: f64,
    remaining: f64,
    /// The complements in a row that had no chance.
    hopeless: usize,
}

impl<'a> Subphases<'_, 'a> {
    /// Offers the chain a Metropolis step to its complement, and returns the expected score after that.
    fn offer_complement(
        &mut self,
        chain: &mut Chain<'a>,
        (point, theta): (&mut Point<'_>, &[f64]),
        rng: &mut Stream,
    ) -> Result<Vec<f64>, Error> {
        let (score, whole) = (point.score.clone(), self.problem.whole(theta));
        let opposite =
            (self.hopeless < tuning::MOST_HOPELESS).then(|| self.problem.complement(&chain.state));
        let Some(opposite) = opposite.flatten().map(|state| Chain::at(self.problem, state)) else {
            return Ok(score);
        };
        let log_ratio = opposite.state.log_density(&whole) - chain.state.log_density(&whole);
        self.hopeless = if log_ratio < tuning::HOPELESS { self.hopeless + 1 } else { 0 };
        let expected = matrix::between(&score, point.measure(&opposite)?, log_ratio.min(0.0).exp());
        if accept(log_ratio, rng)? {
            chain.state = opposite.state;
        }
        Ok(expected)
    }
}

impl<'a> Rule<'a> for Subphases<'_, 'a> {
    fn iterate(
        &mut self,
        course: &mut Course,
        chain: &mut Chain<'a>,
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        let Rough { information, guard, .. } = self.rough;
        let mut point = Point::for_scores(self.problem, &course.theta, Some(information))?;
        let (report, score) = point.advance(chain, self.sweeps, rng)?;
        guard.check(score)?;
        let score = self.offer_complement(chain, (&mut point, &course.theta), rng)?;
        chain.row.clear();
        chain.row.extend(score.iter().chain(&course.theta));
        // One wild draw may move the parameter by a standard error at most.
        let gain = self.gain.min(information.score_length(&score).recip());
        course.theta = self
            .problem
            .step_within(&course.theta, &matrix::scaled(&information.solve(&score), -gain));
        self.remaining -= 1.0;
        if self.remaining <= 0.0 {
            (self.gain, self.subphase) = (self.gain / 2.0, self.subphase * tuning::SUBPHASE_GROWTH);
            self.remaining = self.subphase;
        }
        Ok(report)
    }
}
