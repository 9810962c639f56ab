//! Parallel tempering and simulated annealing, over any kernel.
//!
//! Both work through [`Kernel::set_inverse_temperature`](crate::Kernel::set_inverse_temperature).
//! Metropolis-Hastings, slice and gradient-based kernels and their combinations have it; [`Rebuilt`] gives it to any other.

mod annealing;
mod batches;
mod ladder;
mod parallel;
mod power;
mod rebuilt;
mod swaps;

pub use annealing::{Annealed, Annealing};
pub use ladder::Ladder;
pub use parallel::{ParallelTempering, Replicas};
pub use power::PowerPosterior;
pub use rebuilt::Rebuilt;
pub use swaps::TemperingReport;
