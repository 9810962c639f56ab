#![doc = include_str!("../README.md")]

mod autonormal;
mod discrete;
mod error;
mod exact;
mod hidden;
mod instructions;
mod observables;
mod potts;
mod sites;
mod spins;

pub use autonormal::{Autonormal, Field};
pub use discrete::{Sampler, Sweep};
pub use error::Error;
pub use hidden::{Classes, Classification, HiddenField, Noise, NoiseFamily, NoisyLabels};
pub use instructions::InstructionSet;
pub use mcmc_core;
pub use observables::{Experiment, Magnet, Measurements, Observables};
pub use potts::{Colours, Potts};
pub use sites::{Boundary, Grid, Neighbourhood, Sites};
pub use spins::{Autologistic, Ising, Spins};
