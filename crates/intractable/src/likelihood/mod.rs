//! Maximum likelihood.

mod approach;
mod automatic;
mod bridged;
mod exact;
mod face;
mod log_likelihood;
mod mcmle;
mod mple;
mod optimum;
mod pipeline;
mod refine;
mod samcmc;
mod screen;
mod ssa;
mod trajectory;

pub(crate) use approach::{Survey, approach};
pub use automatic::MaximumLikelihood;
pub use exact::Exact;
pub use mcmle::Mcmle;
pub use mple::Mple;
use ndarray::{Array1, Array2};
pub use samcmc::{PublishedSettings, Samcmc};
pub use ssa::Ssa;
pub use trajectory::{Trajectory, Truncation};

use crate::sampling::Solution;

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
