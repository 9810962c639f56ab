//! The top layer: each method is a short loop of [`stages`].

pub(crate) mod estimators;
mod log_likelihood;
mod phases;
pub mod posterior;
pub(crate) mod simulate;
mod stages;
