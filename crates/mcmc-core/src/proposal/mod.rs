//! Proposals for [`MetropolisHastings`](crate::MetropolisHastings).

mod discrete;
mod independence;
mod laplace;
mod positive;
mod random_walk;
mod scale;
mod shape;

pub use discrete::{Flip, Transposition};
pub use independence::Independence;
pub use laplace::Laplace;
pub use positive::{GammaWalk, LogScale};
pub use random_walk::{Adaptation, RandomWalk};

use crate::{Adaptive, Error, Stream};

/// A way to draw a candidate from the current state.
///
/// ```
/// use mcmc_core::{Error, Proposal, Stream, rand::RngExt};
///
/// /// One up or one down.
/// struct Neighbour;
///
/// impl Proposal<i64> for Neighbour {
///     fn propose(&mut self, current: &i64, candidate: &mut i64, rng: &mut Stream) -> Result<f64, Error> {
///         *candidate = current + if rng.random() { 1 } else { -1 };
///         Ok(0.0)
///     }
/// }
/// ```
pub trait Proposal<S> {
    /// Overwrites `candidate`, which holds some earlier state, and returns the log Hastings ratio
    /// `log q(current | candidate) - log q(candidate | current)`: 0 for a symmetric proposal. Minus
    /// infinity rejects the candidate without a look at the target.
    ///
    /// # Errors
    /// If `current` does not suit this proposal.
    fn propose(&mut self, current: &S, candidate: &mut S, rng: &mut Stream) -> Result<f64, Error>;

    /// Is called after each step with the new state and the log acceptance ratio, so that the proposal
    /// can adapt.
    #[inline]
    fn feedback(&mut self, state: &S, log_acceptance_ratio: f64) {
        let _ = (state, log_acceptance_ratio);
    }

    /// As [`Kernel::for_each_adaptive`](crate::Kernel::for_each_adaptive).
    fn for_each_adaptive(&mut self, visit: &mut dyn FnMut(&mut dyn Adaptive)) {
        let _ = visit;
    }
}

impl<S, P: Proposal<S> + ?Sized> Proposal<S> for Box<P> {
    fn propose(&mut self, current: &S, candidate: &mut S, rng: &mut Stream) -> Result<f64, Error> {
        (**self).propose(current, candidate, rng)
    }

    fn feedback(&mut self, state: &S, log_acceptance_ratio: f64) {
        (**self).feedback(state, log_acceptance_ratio);
    }

    fn for_each_adaptive(&mut self, visit: &mut dyn FnMut(&mut dyn Adaptive)) {
        (**self).for_each_adaptive(visit);
    }
}
