//! Iterated Monte Carlo maximum likelihood (Geyer and Thompson 1992).

use mcmc_core::model::Model;

use super::Estimate;
use super::approach::Survey;
use super::pipeline::{self, Method, Settings, Work, estimator_methods};
use super::refine::refine;
use crate::sampling::Halt;
use crate::{Error, Fit};

/// Iterated MCMLE: draw at a parameter, maximize the importance-sampled likelihood, and repeat.
///
/// The step length is controlled, in the spirit of Hummel, Hunter and Handcock (2012): a step ends
/// where the draws keep a quarter of their effective size, so it never leaves what they can vouch
/// for. If the chains run away, it goes halfway back to the model's safe parameter.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Mcmle {
    settings: Settings,
}

impl Mcmle {
    estimator_methods!();

    /// Fits `model`. A model that cannot be fitted is not an error: see [`Fit::status`].
    ///
    /// # Errors
    /// If a setting is bad, or the model fails.
    pub fn fit<M: Model + ?Sized>(&self, model: &M) -> Result<Fit, Error> {
        pipeline::fit(self, &self.settings, model)
    }
}

impl Method for Mcmle {
    const NAME: &'static str = "mcmle";
    const IS_LOCAL: bool = true;

    fn solve<M: Model + ?Sized>(&self, work: &mut Work<'_, M>) -> Result<(), Halt> {
        const RETREATS: usize = 12;
        let (survey, problem) = (Survey::new(&mut work.ensemble)?, work.ensemble.problem);
        let mut theta = work.start.take().unwrap_or(survey.start);
        for _ in 0..RETREATS {
            work.best = Estimate::bare(theta);
            match refine(&mut work.ensemble, &survey.fence, false, &mut work.pacing, &mut work.best)
            {
                Err(Halt::Runaway) => {
                    theta = problem
                        .step_within(&problem.safe(), (&work.best.theta - &problem.safe()) / 2.0)
                }
                outcome => return outcome,
            }
            work.ensemble.return_to_data();
        }
        Err(Halt::Runaway)
    }
}
