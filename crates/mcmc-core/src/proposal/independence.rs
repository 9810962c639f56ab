//! Candidates that ignore the current state.

use rand::distr::Distribution;

use super::Proposal;
use crate::target::defined;
use crate::{Error, Stream, Target};

/// Draws every candidate from one distribution, whose density must be known up to a constant.
///
/// Give it heavier tails than the target has, or the chain will stick in the target's.
///
/// ```
/// use mcmc_core::proposal::Independence;
/// use mcmc_core::rand_distr::Exp1;
///
/// let proposal = Independence::from_distribution(Exp1, |x: &f64| -x);
/// # let _: &dyn mcmc_core::Proposal<f64> = &proposal;
/// ```
#[derive(Clone)]
pub struct Independence<D, T> {
    draw: D,
    density: T,
}

impl<D, T> Independence<D, T> {
    /// From a function that overwrites a state with a draw, which spares a vector its allocation.
    pub fn new<S>(draw: D, log_density: T) -> Self
    where
        D: FnMut(&mut S, &mut Stream),
        T: Target<S>,
    {
        Self { draw, density: log_density }
    }
}

impl<T> Independence<(), T> {
    /// From a distribution of `rand` or `rand_distr`.
    pub fn from_distribution<S, D: Distribution<S> + Clone>(
        distribution: D,
        log_density: T,
    ) -> Independence<impl FnMut(&mut S, &mut Stream) + Clone, T>
    where
        T: Target<S>,
    {
        Independence::new(
            move |state: &mut S, rng: &mut Stream| *state = distribution.sample(rng),
            log_density,
        )
    }
}

impl<S, D: FnMut(&mut S, &mut Stream), T: Target<S>> Proposal<S> for Independence<D, T> {
    fn propose(&mut self, current: &S, candidate: &mut S, rng: &mut Stream) -> Result<f64, Error> {
        (self.draw)(candidate, rng);
        let [back, forth] = [current, candidate]
            .map(|state| defined("the proposal's log density", self.density.log_density(state)));
        match (back?, forth?) {
            (f64::NEG_INFINITY, _) => Err(Error::invalid(
                "proposal",
                "its density is 0 at the current state, which it could never leave",
            )),
            (_, f64::NEG_INFINITY) => {
                Err(Error::invalid("proposal", "its density is 0 at one of its own draws"))
            }
            (back, forth) => Ok(back - forth),
        }
    }
}

opaque_debug!(Independence<D, T>);
