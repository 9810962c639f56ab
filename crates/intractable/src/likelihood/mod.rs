//! Maximum likelihood.

/// The builder methods of an estimator with `start` and `log_likelihood` fields.
macro_rules! start_and_log_likelihood {
    () => {
        /// Where to start. The default is the pseudo-likelihood estimate, if the model has one.
        pub fn start(self, theta: impl Into<Vec<f64>>) -> Self {
            Self { start: Some(theta.into()), ..self }
        }

        /// Whether to report the log-likelihood too.
        pub fn log_likelihood(self, log_likelihood: bool) -> Self {
            Self { log_likelihood, ..self }
        }
    };
}

mod approach;
mod automatic;
mod exact;
mod mple;
mod optimum;
mod refine;
mod samcmc;

pub use automatic::MaximumLikelihood;
pub use exact::Exact;
use mcmc_core::model::Model;
pub use mple::Mple;
use ndarray::{Array1, Array2};
pub use samcmc::Samcmc;

use crate::problem::Problem;
use crate::sampling::{Budget, Halt, Solution};
use crate::status::Verdict;
use crate::{Error, Fit, Status};

/// The best that a method knows so far.
#[derive(Clone, Debug)]
struct Estimate {
    theta: Array1<f64>,
    covariance: Array2<f64>,
    mcse: Array1<f64>,
}

impl Estimate {
    /// A parameter about whose errors nothing is known.
    fn bare(theta: Array1<f64>) -> Self {
        let size = theta.len();
        let covariance = Array2::from_elem((size, size), f64::NAN);
        Self { theta, covariance, mcse: Array1::from_elem(size, f64::NAN) }
    }

    fn into_fit<M: Model + ?Sized>(
        self,
        problem: &Problem<'_, M>,
        method: &'static str,
        verdict: Verdict,
    ) -> Fit {
        Fit {
            status: verdict.status,
            message: verdict.message,
            method,
            names: problem.names.clone(),
            estimate: self.theta,
            covariance: self.covariance,
            mcse: self.mcse,
            log_likelihood: None,
            warnings: Vec::new(),
            sweeps: 0,
        }
    }
}

impl From<&Solution> for Estimate {
    fn from(solution: &Solution) -> Self {
        let mut estimate = Self::bare(solution.theta.clone());
        estimate.covariance.assign(solution.information.inverse());
        // Short of the maximum, the distance to it is unknown.
        if solution.is_maximum {
            estimate.mcse.assign(&solution.mcse);
        }
        estimate
    }
}

/// What to say about a method that ended with `outcome`.
fn verdict(outcome: Result<(), Halt>, budget: &Budget) -> Result<Verdict, Error> {
    match outcome {
        Ok(()) => Ok(Verdict::CONVERGED),
        Err(Halt::Exhausted) => Ok(budget.verdict()),
        Err(Halt::Runaway) => Ok(Verdict::new(
            Status::Degenerate,
            "The model is degenerate: at the coefficients that suit the data, its chains run away to \
             states far from them. The coefficients shown are not an estimate.",
        )),
        Err(Halt::Failed(error)) => Err(error),
    }
}
