//! Markov chain Monte Carlo from parts that compose.

mod adaptive;
mod chain;
pub mod diagnostics;
mod draws;
mod error;
pub mod kernel;
pub mod model;
pub mod proposal;
pub mod runner;
mod stream;
mod target;
pub mod testing;

pub use adaptive::Adaptive;
pub use chain::Chain;
pub use draws::Draws;
pub use error::Error;
pub use kernel::{Candidate, Kernel, LocalMove, MetropolisHastings, Step};
pub use proposal::Proposal;
pub use runner::Runner;
pub use stream::Stream;
pub use target::Target;
pub use {ndarray, rand, rand_distr};
