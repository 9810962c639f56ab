//! Second phases: far regions of the states that hold mass, and that a chain from the data rarely finds.

mod probe;
mod valley;

pub(crate) use probe::{Extremes, Finding};
pub(crate) use valley::Phase;
