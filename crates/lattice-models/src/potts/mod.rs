//! The Potts model (Potts 1952).

mod model;
mod pseudo;
mod state;

pub use model::Potts;
pub(crate) use pseudo::Conditionals;
pub use state::Colours;
pub(crate) use state::{Labels, Terms};
