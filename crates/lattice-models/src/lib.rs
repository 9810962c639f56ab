#![doc = include_str!("../README.md")]

mod autonormal;
mod discrete;
mod error;
mod exact;
mod potts;
mod sites;
mod spins;

pub use autonormal::{Autonormal, Field};
pub use discrete::{Sampler, Sweep};
pub use error::Error;
pub use mcmc_core;
pub use potts::{Colours, Potts};
pub use sites::{Boundary, Grid, Neighbourhood, Sites};
pub use spins::{Autologistic, Ising, Spins};

/// The `as_` methods of `Model`, for the abilities that a model has.
macro_rules! abilities {
    ($($method:ident: $ability:ident),*) => {$(
        fn $method(&self) -> Option<&dyn $ability<State = Self::State>> {
            Some(self)
        }
    )*};
}
use abilities;
