//! Posterior sampling.

mod bsamc;
mod chains;
mod checkpoint;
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
mod variant;

pub use bsamc::Bsamc;
pub use checkpoint::Checkpoint;
pub use marginal::{LatentModel, Marginal};
pub use method::{Automatic, DoubleMetropolis, Exchange, Mcmh, Moller, PosteriorMethod};
pub use prior::Prior;
pub use result::Posterior;
pub use sampler::Bayes;
pub use variant::McmhVariant;
