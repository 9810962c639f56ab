//! Exponential random graph models (ERGMs): networks, terms, formulas and samplers.
//!
//! An ERGM gives a network `y` the probability `exp(θ · s(y)) / Z(θ)`, where the statistics `s` come
//! from the terms of a formula. An [`Ergm`] is an [`mcmc_core::model::Model`], so every estimator of
//! the `intractable` crate fits it.
//!
//! ```
//! use ergm_stats::{Ergm, Network};
//!
//! let network = Network::undirected(4, [(0, 1), (1, 2), (0, 2), (2, 3)])?
//!     .with_attribute("team", vec!["a", "a", "a", "b"])?;
//! let model = Ergm::parse(&network, "edges + triangle + nodematch('team')")?;
//! assert_eq!(model.state().statistics(), [4.0, 1.0, 3.0]);
//! # Ok::<(), ergm_stats::Error>(())
//! ```

mod constraints;
mod engine;
mod error;
mod formula;
pub mod gof;
mod model;
mod network;
mod parameters;
mod samplers;
mod state;
pub mod terms;
pub mod testing;
mod text;

pub use constraints::Constraints;
pub use error::Error;
pub use formula::Formula;
pub use model::{Ergm, ErgmBuilder};
pub use network::{Attribute, DyadValues, Mode, Network};
pub use samplers::{GibbsSweep, TieNoTie, Toggle};
pub use state::{NetworkState, Storage};
