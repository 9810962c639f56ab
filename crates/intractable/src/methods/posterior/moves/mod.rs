//! The auxiliary variable methods as parts for `mcmc_core`, on parameters held in a `Vec<f64>`.
//!
//! [`Bayes`](super::Bayes) tunes and runs these. Use them directly to put them in a cycle with other
//! kernels, or to give them a proposal of your own.
//!
//! With missing data, the two moves draw the missing part anew before each step.
//!
//! Tempering one of the two moves raises the *prior* to a power, because no power of the likelihood
//! can be exchanged. Swap by the log prior.
//!
//! ```
//! use intractable::posterior::{Prior, moves::ExchangeMove};
//! use lattice_models::{Grid, Ising};
//! use mcmc_core::{MetropolisHastings, Runner, proposal::RandomWalk};
//!
//! let model = Ising::new(&Grid::new(2, 3).sites()?, ndarray::array![1, 1, -1, 1, 1, -1].view())?;
//! let exchange = ExchangeMove::perfect(&model, Prior::default(), RandomWalk::gaussian(0.3)?);
//! let mut runner = Runner::new(MetropolisHastings::local(exchange), vec![vec![0.5]; 2], 1).warm_up(0);
//! runner.run(1000)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod exchange;
mod mcmh;
mod shared;

pub(super) use exchange::annealed_estimate;
pub use exchange::{ExchangeMove, moller_estimate};
pub use mcmh::McmhMove;
pub(super) use mcmh::Ratios;
