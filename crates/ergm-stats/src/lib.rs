#![doc = include_str!("../README.md")]

mod constraints;
mod dyad;
mod engine;
mod error;
mod formula;
pub mod gof;
mod model;
mod network;
mod numbering;
mod parameters;
mod ranks;
mod samplers;
mod state;
pub mod terms;
pub mod testing;
mod text;

pub use constraints::Constraints;
pub use error::Error;
pub use formula::Formula;
pub use mcmc_core;
pub use model::{Ergm, ErgmBuilder};
pub use network::{Attribute, DyadValues, Mode, Network};
pub use samplers::{GibbsSweep, TieNoTie, Toggle};
pub use state::{NetworkState, Storage};
