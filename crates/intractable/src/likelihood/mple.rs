//! Maximum pseudo-likelihood (Besag 1975; Strauss and Ikeda 1990).

use mcmc_core::model::{Model, PseudoLikelihood};

use super::optimum;
use super::pipeline::{self, Method, Settings, Work, estimator_methods};
use crate::numeric::null_direction;
use crate::sampling::Halt;
use crate::{Error, Fit, Warning, WarningCode};

/// The maximum pseudo-likelihood estimator. It does not simulate.
///
/// Where the parts of the data are independent, this is the exact maximum likelihood estimate.
/// Elsewhere it is biased, and its standard errors are usually too small.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Mple {
    settings: Settings,
}

impl Mple {
    estimator_methods!();

    /// Fits `model`.
    ///
    /// # Errors
    /// If a setting is bad, or the model fails.
    pub fn fit<M: PseudoLikelihood + ?Sized>(&self, model: &M) -> Result<Fit, Error> {
        pipeline::fit(self, &self.settings, model)
    }
}

impl Method for Mple {
    const NAME: &'static str = "mple";

    fn solve<M: Model + ?Sized>(&self, work: &mut Work<'_, M>) -> Result<(), Halt> {
        let problem = work.ensemble.problem;
        if !problem.is_independent() {
            work.warnings.push(Warning::new(
                WarningCode::PseudoLikelihood,
                "The data are dependent, so the pseudo-likelihood estimate is biased and its standard \
                 errors are not reliable. The default method maximizes the true likelihood.",
            ));
        }
        let approximation =
            problem.model.as_pseudo_likelihood().and_then(|pseudo| pseudo.approximation());
        work.warnings
            .extend(approximation.map(|words| Warning::new(WarningCode::PseudoLikelihood, words)));
        let at_safe = problem.pseudo_likelihood(problem.safe().view())?;
        let at_safe = at_safe.ok_or(Error::Unsupported(
            "a pseudo-likelihood that `as_pseudo_likelihood` does not return",
        ))?;
        if let Some(direction) =
            null_direction(&at_safe.information).filter(|_| problem.is_linear())
        {
            work.best.theta.fill(f64::NAN);
            return Err(Halt::Decided(problem.collinear(direction.view())));
        }
        optimum::solve(work, |theta| problem.pseudo_likelihood(theta), problem.safe())
    }
}
