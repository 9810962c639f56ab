#![doc = include_str!("../README.md")]
#![allow(clippy::needless_maybe_sized, reason = "see `OwnedState`")]

#[macro_use]
mod macros;

mod adaptive;
mod chain;
mod cholesky;
pub mod diagnostics;
mod draws;
mod elements;
mod error;
mod gain;
pub mod gradient;
pub mod kernel;
mod linear;
#[cfg(feature = "serde")]
#[doc(hidden)]
pub mod lossless;
pub mod model;
pub mod proposal;
pub mod runner;
pub mod samc;
mod stream;
// For the sibling crates alone.
#[doc(hidden)]
pub mod table;
mod target;
pub mod tempering;
pub mod testing;
mod transform;

pub use adaptive::{Adaptive, Readiness};
pub use chain::Chain;
pub use draws::Draws;
pub use elements::{Elements, Real};
pub use error::Error;
pub use gain::Gain;
pub use gradient::Differentiable;
pub use kernel::{Candidate, Kernel, LocalMove, MetropolisHastings, Step};
pub use proposal::Proposal;
pub use runner::Runner;
pub use stream::Stream;
pub use target::{OnSlice, Target};
pub use transform::{Transform, Transformed};
pub use {ndarray, rand, rand_distr};
