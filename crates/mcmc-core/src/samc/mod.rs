//! Stochastic approximation Monte Carlo: the flat-histogram sampler (Liang, Liu and Carroll 2007).
//!
//! Cut the states into regions. SAMC divides the density in each region by a weight, and learns
//! the weights so that all regions are visited equally often. The chain then crosses any valley that
//! the regions span, and the weights estimate the regions' masses.

mod histogram;
mod kernel;

pub use histogram::{FlatHistogram, Flatness};
pub use kernel::{ByChange, ByState, Partition, Samc, Weighted};
