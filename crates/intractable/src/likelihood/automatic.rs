//! The default estimator.

use mcmc_core::model::Model;

use super::approach::{Survey, approach};
use super::pipeline::{self, Method, Settings, Work, estimator_methods};
use super::refine::refine;
use super::{Estimate, Exact, Mple, bridged};
use crate::phases::{Extremes, Finding};
use crate::sampling::Halt;
use crate::{Error, Fit};

/// Maximum likelihood for any [`Model`], with nothing to tune.
///
/// Where the pseudo-likelihood is the likelihood, it is maximized exactly. Otherwise chains steer
/// from the pseudo-likelihood estimate to the neighbourhood of the maximum, and rounds of importance
/// sampling finish. The run goes on until the Monte Carlo error of every estimate is at most 0.025
/// of its standard error, and a simulation that had no part in the estimate agrees with it.
///
/// Chains from the model's extreme states look for a second phase. If there is one, flat-histogram
/// sampling bridges the two and the true likelihood is maximized, or else the fit is degenerate.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct MaximumLikelihood {
    settings: Settings,
}

impl MaximumLikelihood {
    estimator_methods!();

    /// Fits `model`. A model that cannot be fitted is not an error: see [`Fit::status`].
    ///
    /// # Errors
    /// If a setting is bad, or the model fails.
    pub fn fit<M: Model + ?Sized>(&self, model: &M) -> Result<Fit, Error> {
        pipeline::fit(self, &self.settings, model)
    }
}

impl Method for MaximumLikelihood {
    const NAME: &'static str = "auto";

    fn solve<M: Model + ?Sized>(&self, work: &mut Work<'_, M>) -> Result<(), Halt> {
        let problem = work.ensemble.problem;
        if problem.is_independent() {
            work.method = Mple::NAME;
            return Mple::default().solve(work);
        }
        if problem.affords_exact(5 * (problem.dimension() + 1).pow(2)) {
            work.method = Exact::NAME;
            return Exact::default().solve(work);
        }
        work.check_existence()?;
        let extremes = Extremes::of(&work.ensemble);
        let finding = match solve_in_one_phase(work, &extremes) {
            Err(Halt::Runaway) if extremes.can_bridge => {
                work.best = Estimate::bare(work.best.theta.clone());
                // What was measured was the time between phases, which would make later probes too patient.
                work.pacing.mixing_time = work.pacing.mixing_time.min(6.0);
                Some(extremes.around_data(&work.ensemble))
            }
            outcome => outcome?,
        };
        work.checked_from = extremes.descriptions();
        match finding {
            None => Ok(()),
            Some(finding) if extremes.can_bridge => bridged::solve(work, &extremes, finding),
            Some(finding) => Err(Halt::Decided(finding.verdict(problem.model.advice()))),
        }
    }
}

/// Stops as soon as there is a sign of a second phase.
fn solve_in_one_phase<M: Model + ?Sized>(
    work: &mut Work<'_, M>,
    extremes: &Extremes<M::State>,
) -> Result<Option<Finding>, Halt> {
    const ATTEMPTS: usize = 3;
    let Work { ensemble, pacing, start, best, .. } = work;
    let survey = Survey::new(ensemble)?;
    for _ in 0..ATTEMPTS {
        approach(ensemble, &survey, start.take(), &mut best.theta)?;
        // Chains that change phase now and then would never reach the precision, so look first.
        if extremes.can_bridge
            && let Some(finding) =
                extremes.probe(ensemble, &best.theta, pacing.mixing_time, |_| true)?
        {
            return Ok(Some(finding));
        }
        match refine(ensemble, &survey.fence, extremes.can_bridge, pacing, best) {
            Ok(()) => return extremes.probe(ensemble, &best.theta, pacing.mixing_time, |_| true),
            Err(Halt::Runaway) if !extremes.can_bridge => {
                *best = Estimate::bare(best.theta.clone())
            }
            Err(halt) => return Err(halt),
        }
    }
    Err(Halt::Runaway)
}
