//! Parallel tempering and simulated annealing, over any kernel.
//!
//! Both work through [`Kernel::set_inverse_temperature`](crate::Kernel::set_inverse_temperature).
//! Metropolis-Hastings kernels and their combinations have it; [`Rebuilt`] gives it to any other.

mod annealing;
mod ladder;
mod parallel;
mod rebuilt;
mod swaps;

pub use annealing::{Annealed, Annealing};
pub use ladder::Ladder;
pub use parallel::{ParallelTempering, Replicas};
pub use rebuilt::Rebuilt;
pub use swaps::TemperingReport;
