//! Parts of a sampler that learn as it runs.

use crate::Error;

/// A part of a sampler with a memory of its own, such as a proposal that learns its scale.
///
/// A part is frozen until it is told to adapt, so a kernel stepped by hand is a true Markov kernel.
/// The [`Runner`](crate::Runner) lets it adapt during warm-up only, and a checkpoint saves what it
/// has learned. Both find the parts through [`Kernel::for_each_adaptive`](crate::Kernel).
pub trait Adaptive {
    /// Starts or stops learning.
    fn set_adapting(&mut self, adapting: bool);

    /// Everything that later steps depend on and that the constructor does not set.
    fn save(&self) -> Vec<f64>;

    /// Takes back what [`save`](Self::save) returned.
    ///
    /// # Errors
    /// If the values cannot have come from a part like this one.
    fn restore(&mut self, saved: &[f64]) -> Result<(), Error>;
}
