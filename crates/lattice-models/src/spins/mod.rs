//! Models of spins, which are -1 or +1.

mod covariate;
mod model;
mod packed;
mod perfect;
mod state;

pub use model::{Autologistic, Ising};
pub use state::Spins;
