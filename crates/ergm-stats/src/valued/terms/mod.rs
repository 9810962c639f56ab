//! The built-in terms of counts.

mod covariance;
mod dyadwise;
mod mutual;
mod triadic;

pub(crate) use covariance::NodeCovariance;
pub(crate) use dyadwise::{Dyadwise, Weighted, binary_only};
pub(crate) use mutual::Mutual;
pub(crate) use triadic::TriadicWeights;
