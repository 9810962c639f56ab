//! Maximum pseudo-likelihood (Besag 1975; Strauss and Ikeda 1990).

use mcmc_core::model::{Model, PseudoLikelihood};
use ndarray::Array1;

use super::{Estimate, optimum};
use crate::numeric::null_direction;
use crate::problem::Problem;
use crate::status::Verdict;
use crate::{Error, Fit, Status, Warning, WarningCode};

/// The maximum pseudo-likelihood estimator. It does not simulate.
///
/// Where the parts of the data are independent, this is the exact maximum likelihood estimate.
/// Elsewhere it is biased, and its standard errors are usually too small.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Mple {
    start: Option<Vec<f64>>,
    log_likelihood: bool,
}

impl Mple {
    /// Where to start. It matters only for a curved model: any other has one maximum.
    pub fn start(self, theta: impl Into<Vec<f64>>) -> Self {
        Self { start: Some(theta.into()), ..self }
    }

    /// Whether to report the log-likelihood too.
    pub fn log_likelihood(self, log_likelihood: bool) -> Self {
        Self { log_likelihood, ..self }
    }

    /// Fits `model`.
    ///
    /// # Errors
    /// If the start is not a parameter of the model, or the model fails.
    pub fn fit<M: PseudoLikelihood + ?Sized>(&self, model: &M) -> Result<Fit, Error> {
        let problem = Problem::new(model)?;
        let start = problem.start(self.start.as_deref())?;
        let mut fit = fit(&problem, start, self.log_likelihood && model.is_likelihood())?;
        if !model.is_likelihood() {
            fit.warnings.push(Warning::new(
                WarningCode::PseudoLikelihood,
                "The data are dependent, so the pseudo-likelihood estimate is biased and its standard \
                 errors are not reliable. The default method maximizes the true likelihood.",
            ));
        }
        Ok(fit)
    }
}

pub(super) fn fit<M: Model + ?Sized>(
    problem: &Problem<'_, M>,
    start: Option<Array1<f64>>,
    log_likelihood: bool,
) -> Result<Fit, Error> {
    let start = start.filter(|_| !problem.is_linear()).unwrap_or_else(|| problem.safe());
    let at_start = problem
        .pseudo_likelihood(start.view())?
        .ok_or(Error::Unsupported("the pseudo-likelihood of this model"))?;
    if problem.is_linear()
        && let Some(direction) = null_direction(&at_start.information)
    {
        let message = format!(
            "No single change to the data alters {}, so its terms cannot be told apart. Drop one of them.",
            problem.describe(direction.view())
        );
        let nothing = Estimate::bare(start * f64::NAN);
        return Ok(nothing.into_fit(problem, "mple", Verdict::new(Status::Collinear, message)));
    }
    optimum::fit(problem, "mple", |theta| problem.pseudo_likelihood(theta), start, log_likelihood)
}
