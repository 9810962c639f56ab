//! Inference for models whose normalizing constant cannot be computed.
//!
//! Every method here sees a model only through the traits of [`mcmc_core::model`], so it works on
//! networks, on lattices and on a model of your own.
//!
//! ```
//! use ergm_stats::{Ergm, Network};
//! use intractable::{MaximumLikelihood, Status};
//!
//! let ties = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (4, 5), (3, 5), (5, 6), (7, 8)];
//! let model = Ergm::parse(&Network::undirected(10, ties)?, "edges + gwesp(0.25, fixed=TRUE)")?;
//! let fit = MaximumLikelihood::default().seed(1).fit(&model)?;
//! assert_eq!(fit.status, Status::Converged);
//! println!("{fit}");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod control;
mod fit;
mod likelihood;
mod numeric;
mod phases;
pub mod posterior;
mod problem;
mod restricted;
mod sampling;
mod simulate;
mod status;

pub use fit::{Fit, LogLikelihood};
pub use likelihood::{
    Exact, MaximumLikelihood, Mcmle, Mple, PublishedSettings, Samcmc, Ssa, Trajectory, Truncation,
};
pub use mcmc_core::Error;
pub use simulate::{Simulated, Simulation};
pub use status::{Status, Warning, WarningCode};
