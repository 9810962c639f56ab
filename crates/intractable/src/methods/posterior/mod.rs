//! Posterior sampling.

mod annealed;
mod annealing;
mod automatic;
mod auxiliary;
mod bsamc;
mod ceiling;
mod chains;
mod checkpoint;
mod cut;
mod evidence;
mod grid;
mod growing;
mod independence;
mod locate;
mod marginal;
mod method;
pub mod moves;
mod multistate;
mod phases;
mod prior;
mod prior_bound;
mod prior_mass;
mod result;
mod sampler;
mod slowing;
mod surrogate;
mod task;
mod variant;

pub use checkpoint::Checkpoint;

pub use marginal::{LatentModel, Marginal};
pub use method::{Automatic, Bsamc, DoubleMetropolis, Exchange, Mcmh, Moller, PosteriorMethod};
pub use prior::Prior;
pub use result::{LogEvidence, Posterior};
pub use sampler::Bayes;
pub use variant::McmhVariant;
