//! The lowest layer: chains of one model, and their draws as tables.
//!
//! Only [`erased`] is generic over the model. All else is compiled once, in this crate.

pub(crate) mod as_model;
pub(crate) mod batch;
pub(crate) mod budget;
pub(crate) mod chains;
pub(crate) mod erased;
pub(crate) mod flat_histogram;
pub(crate) mod guard;
pub(crate) mod hold;
pub(crate) mod mirror;
pub(crate) mod multicanonical;
pub(crate) mod plan;
pub(crate) mod point;
pub(crate) mod problem;
pub(crate) mod scores;
pub(crate) mod table;
