//! The path of a stochastic approximation.

use mcmc_core::Draws;
use serde::{Deserialize, Serialize};

/// The path of a stochastic approximation.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trajectory {
    /// Each chain's free parameters, from its start.
    pub parameters: Draws,
    /// The iterations from one of those to the next.
    pub spacing: usize,
    /// The first of them that is part of the average.
    pub averaged_from: usize,
    /// The restarts, chain by chain.
    pub truncations: Vec<Truncation>,
}

/// A restart of one chain's trajectory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Truncation {
    /// The chain, counted from 0.
    pub chain: usize,
    /// The iterations before it.
    pub iteration: u64,
}
