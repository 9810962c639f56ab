#![doc = include_str!("../README.md")]

// The four layers, from the top: `methods`, `stopping`, `likelihood`, `simulation`. None uses one above it.
mod likelihood;
mod methods;
mod simulation;
mod stopping;

mod control;
mod degeneracy;
mod fit;
mod method_name;
mod numeric;
mod progress;
mod round;
mod status;
mod stop;
mod trajectory;
mod tuning;

pub use degeneracy::{Degeneracy, OtherPhase, Valley};
pub use fit::{Fit, LikelihoodRatio, LogLikelihood};
pub use mcmc_core::{self, Error};
pub use methods::estimators::{
    Exact, MaximumLikelihood, Mcmle, Mple, PublishedSettings, Samcmc, Ssa, Tapered,
};
pub use methods::posterior;
pub use methods::simulate::{Simulated, Simulation};
pub use progress::{Progress, Stage};
pub use round::{Decision, Round};
pub use status::{Status, Warning, WarningCode};
pub use trajectory::{Trajectory, Truncation};
