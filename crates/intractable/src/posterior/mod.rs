//! Posterior sampling.

mod bsamc;
mod chains;
mod grid;
mod locate;
mod marginal;
mod method;
pub mod moves;
mod multistate;
mod phases;
mod prior;
mod result;
mod sampler;
mod surrogate;

pub use bsamc::Bsamc;
pub use marginal::{LatentModel, Marginal};
pub use method::{Automatic, DoubleMetropolis, Exchange, Mcmh, Moller, PosteriorMethod};
pub use prior::Prior;
pub use result::Posterior;
pub use sampler::Bayes;
