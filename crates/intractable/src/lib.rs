#![doc = include_str!("../README.md")]

mod control;
mod fit;
mod likelihood;
mod numeric;
mod phases;
pub mod posterior;
mod problem;
mod progress;
mod restricted;
mod sampling;
mod simulate;
mod status;

pub use fit::{Fit, LogLikelihood};
pub use likelihood::{
    Exact, MaximumLikelihood, Mcmle, Mple, PublishedSettings, Samcmc, Ssa, Trajectory, Truncation,
};
pub use mcmc_core::{self, Error};
pub use progress::{Progress, Stage};
pub use simulate::{Simulated, Simulation};
pub use status::{Status, Warning, WarningCode};
