//! The default estimator.

use mcmc_core::model::Model;

use super::approach::{Survey, approach};
use super::pipeline::{self, Method, Settings, Work, estimator_methods};
use super::refine::refine;
use super::{Estimate, Exact, Mple};
use crate::sampling::Halt;
use crate::{Error, Fit};

/// Maximum likelihood for any [`Model`], with nothing to tune.
///
/// Where the pseudo-likelihood is the likelihood, it is maximized exactly. Otherwise chains steer
/// from the pseudo-likelihood estimate to the neighbourhood of the maximum, and rounds of importance
/// sampling finish. The run goes on until the Monte Carlo error of every estimate is at most 0.025
/// of its standard error, and a simulation that had no part in the estimate agrees with it.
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
        const ATTEMPTS: usize = 3;
        let problem = work.ensemble.problem;
        if problem.is_independent() {
            work.method = Mple::NAME;
            return Mple::default().solve(work);
        }
        if problem.affords_exact(5 * (problem.dimension() + 1).pow(2)) {
            work.method = Exact::NAME;
            return Exact::default().solve(work);
        }
        let Work { ensemble, pacing, start, best, .. } = work;
        let survey = Survey::new(ensemble)?;
        for _ in 0..ATTEMPTS {
            approach(ensemble, &survey, start.take(), &mut best.theta)?;
            match refine(ensemble, &survey.fence, pacing, best) {
                Err(Halt::Runaway) => *best = Estimate::bare(best.theta.clone()),
                outcome => return outcome,
            }
        }
        Err(Halt::Runaway)
    }
}
