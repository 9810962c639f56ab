//! Models of spins, which are -1 or +1.

mod model;
mod packed;
mod perfect;
mod state;
mod store;
mod terms;

pub use model::{Autologistic, Ising};
pub use state::Spins;

const ALLOWED: (&str, fn(i8) -> bool) = ("-1 or 1", |spin| spin == -1 || spin == 1);
