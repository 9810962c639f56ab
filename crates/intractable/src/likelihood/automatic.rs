//! The default estimator.

use mcmc_core::model::Model;
use ndarray::Array1;

use super::approach::{Survey, approach};
use super::refine::{Pacing, refine};
use super::{Estimate, exact, mple, verdict};
use crate::control::{Control, control_methods};
use crate::problem::Problem;
use crate::sampling::{Ensemble, Halt};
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
    control: Control,
    start: Option<Vec<f64>>,
    log_likelihood: bool,
}

impl MaximumLikelihood {
    control_methods!();

    start_and_log_likelihood!();

    /// Fits `model`. A model that cannot be fitted is not an error: see [`Fit::status`].
    ///
    /// # Errors
    /// If a setting is bad, or the model fails.
    pub fn fit<M: Model + ?Sized>(&self, model: &M) -> Result<Fit, Error> {
        let precision = self.control.precision_or(Control::ESTIMATE_PRECISION)?;
        let problem = Problem::new(model)?;
        let start = problem.start(self.start.as_deref())?;
        if model.as_pseudo_likelihood().is_some_and(|pseudo| pseudo.is_likelihood()) {
            return mple::fit(&problem, start, self.log_likelihood);
        }
        if problem.affords_exact(5 * (problem.dimension() + 1).pow(2)) {
            return exact::fit(&problem, start, self.log_likelihood);
        }
        let mut pacing = Pacing::new(precision, problem.dimension(), self.control.chains);
        let mut ensemble = Ensemble::new(&problem, &self.control, pacing.goal);
        let mut best = Estimate::bare(problem.safe());
        let outcome = solve(&mut ensemble, &mut pacing, start, &mut best);
        let fit = best.into_fit(&problem, "auto", verdict(outcome, &ensemble.budget)?);
        Ok(Fit { sweeps: ensemble.budget.sweeps(), ..fit })
    }
}

fn solve<M: Model + ?Sized>(
    ensemble: &mut Ensemble<'_, M>,
    pacing: &mut Pacing,
    mut start: Option<Array1<f64>>,
    best: &mut Estimate,
) -> Result<(), Halt> {
    const ATTEMPTS: usize = 3;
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
