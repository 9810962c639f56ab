//! Snijders' (2002) stochastic approximation.

use mcmc_core::kernel::accept;
use mcmc_core::model::Model;
use mcmc_core::{Step, Stream};

use super::pipeline::{self, Method, Settings, Work, estimator_methods};
use super::trajectory::{Course, Pilot, Rule, Trajectories};
use crate::problem::Problem;
use crate::sampling::{Halt, Walker};
use crate::{Error, Fit};

/// SSA: Robbins-Monro steps on nearly independent draws, `θ -= a D⁻¹ (s(draw) - s(data))`.
///
/// A pilot run gives `D`, the statistics' covariance, and the sweeps that make a draw. The gain `a`
/// halves from each subphase to the next, which is 2.52 times as long. The estimate is the average of
/// the later subphases, confirmed by a fresh simulation. There is no truncation: a chain that runs
/// away ends the fit as degenerate.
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
        pipeline::fit(self, &self.settings, model)
    }
}

impl Method for Ssa {
    const NAME: &'static str = "ssa";
    const IS_LOCAL: bool = true;

    fn solve<M: Model + ?Sized>(&self, work: &mut Work<'_, M>) -> Result<(), Halt> {
        let pilot = Pilot::run(work)?;
        let (sweeps, gain) =
            (work.pacing.mixing_time.ceil() as usize, 0.2 / (pilot.centre.len() as f64).sqrt());
        let rule = Subphases {
            problem: work.ensemble.problem,
            pilot: &pilot,
            sweeps,
            gain,
            subphase: 4.0 / gain,
            remaining: 4.0 / gain,
            hopeless: 0,
        };
        let start = work.start.take().unwrap_or_else(|| pilot.survey.start.clone());
        Trajectories::new(rule, start, work.ensemble.chains(), sweeps, 1).converge(
            work,
            &pilot,
            14.0 / gain,
        )
    }
}

struct Subphases<'a, M: ?Sized> {
    problem: &'a Problem<'a, M>,
    pilot: &'a Pilot,
    sweeps: usize,
    gain: f64,
    /// The iterations of this subphase, and those that are left.
    subphase: f64,
    remaining: f64,
    /// The complements in a row that had no chance.
    hopeless: usize,
}

impl<M: ?Sized> Clone for Subphases<'_, M> {
    fn clone(&self) -> Self {
        Self { ..*self }
    }
}

impl<M: Model + ?Sized> Rule<M::State> for Subphases<'_, M> {
    fn iterate(
        &mut self,
        course: &mut Course,
        walker: &mut Walker<M::State>,
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        let (model, information) = (self.problem.model, &self.pilot.information);
        walker.theta.assign(&course.theta);
        let mut point = self.problem.at(course.theta.view())?;
        let report = point.walk(walker, self.sweeps, Some(&self.pilot.survey.fence), rng)?;
        if let Some(opposite) =
            (self.hopeless < 5).then(|| model.complement(&walker.state)).flatten()
        {
            let theta = course.theta.to_vec();
            let log_ratio =
                model.log_density(&opposite, &theta) - model.log_density(&walker.state, &theta);
            let (chance, mut gap) = (log_ratio.min(0.0).exp(), walker.gap.clone());
            point.gap(&opposite, &mut gap)?;
            walker.gap = &walker.gap * (1.0 - chance) + gap * chance;
            self.hopeless = if log_ratio < -100.0 { self.hopeless + 1 } else { 0 };
            if accept(log_ratio, rng)? {
                walker.state = opposite;
            }
        }
        // One wild draw may move the parameter by a standard error at most.
        let gain = self.gain.min(1.0 / information.gap_length(walker.gap.view()));
        course.theta =
            self.problem.step_within(&course.theta, information.solve(walker.gap.view()) * -gain);
        self.remaining -= 1.0;
        if self.remaining <= 0.0 {
            (self.gain, self.subphase) = (self.gain / 2.0, self.subphase * 2.52);
            self.remaining = self.subphase;
        }
        Ok(report)
    }
}
