//! Hidden Markov random fields (Besag 1986): classes that are seen only through noise.

mod model;
mod noise;
mod normal;
mod start;
mod state;

pub use model::{Classes, Classification, HiddenField};
pub use noise::{Noise, NoiseFamily};
pub use state::NoisyLabels;
