//! The Metropolis-Hastings kernel (Metropolis et al. 1953; Hastings 1970).

use rand::{Rng, RngExt};
use rand_distr::Exp1;

use super::{Kernel, Step, WholeState, check_inverse_temperature};
use crate::target::OwnedState;
use crate::{Adaptive, Error, Proposal, Stream, Target};

/// A change that is scored without touching the state, and committed only if accepted.
///
/// Use it where a small change to a large state has a cheap effect on the density: a dyad toggle, a
/// spin flip, a transposition.
///
/// ```
/// use mcmc_core::{Candidate, Error, Kernel, LocalMove, MetropolisHastings, Stream};
/// use mcmc_core::rand::RngExt;
///
/// /// Flips one of several independent bits, each with these log-odds.
/// struct FlipOne(f64);
///
/// impl LocalMove<Vec<bool>> for FlipOne {
///     type Change = usize;
///
///     fn propose(&mut self, bits: &Vec<bool>, rng: &mut Stream) -> Result<Candidate<usize>, Error> {
///         let site = rng.random_range(0..bits.len());
///         Ok(Candidate::new(site, if bits[site] { -self.0 } else { self.0 }))
///     }
///
///     fn commit(&mut self, bits: &mut Vec<bool>, site: usize) {
///         bits[site] ^= true;
///     }
/// }
///
/// let mut bits = vec![false; 8];
/// MetropolisHastings::local(FlipOne(2.0)).step(&mut bits, &mut Stream::new(1, 0))?;
/// assert!(bits.contains(&true));
/// # Ok::<(), Error>(())
/// ```
pub trait LocalMove<S> {
    /// What [`commit`](Self::commit) needs in order to make the change.
    type Change;

    /// Draws a change and scores it.
    ///
    /// # Errors
    /// If the density is undefined, or the state does not suit this move.
    fn propose(&mut self, state: &S, rng: &mut Stream) -> Result<Candidate<Self::Change>, Error>;

    /// As [`propose`](Self::propose), in a [`Kernel::step_again`].
    ///
    /// # Errors
    /// As [`propose`](Self::propose).
    #[inline]
    fn propose_again(
        &mut self,
        state: &S,
        rng: &mut Stream,
    ) -> Result<Candidate<Self::Change>, Error> {
        self.propose(state, rng)
    }

    /// Makes the change that was last proposed for `state`.
    fn commit(&mut self, state: &mut S, change: Self::Change);

    /// Is called after each step with the new state and the log acceptance ratio, so that the move can
    /// adapt.
    #[inline]
    fn feedback(&mut self, state: &S, log_acceptance_ratio: f64) {
        let _ = (state, log_acceptance_ratio);
    }

    /// As [`Kernel::for_each_adaptive`].
    fn for_each_adaptive(&mut self, visit: &mut dyn FnMut(&mut dyn Adaptive)) {
        let _ = visit;
    }
}

impl<S, M: LocalMove<S> + ?Sized> LocalMove<S> for Box<M> {
    type Change = M::Change;

    #[inline]
    fn propose(&mut self, state: &S, rng: &mut Stream) -> Result<Candidate<M::Change>, Error> {
        (**self).propose(state, rng)
    }

    #[inline]
    fn commit(&mut self, state: &mut S, change: M::Change) {
        (**self).commit(state, change);
    }

    #[inline]
    fn feedback(&mut self, state: &S, log_acceptance_ratio: f64) {
        (**self).feedback(state, log_acceptance_ratio);
    }

    fn for_each_adaptive(&mut self, visit: &mut dyn FnMut(&mut dyn Adaptive)) {
        (**self).for_each_adaptive(visit);
    }
}

/// A proposed change with its score.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate<C> {
    /// The change.
    pub change: C,
    /// `log p(proposed) - log p(current)`. Tempering scales this part alone.
    pub log_density_ratio: f64,
    /// `log q(current | proposed) - log q(proposed | current)`.
    pub log_hastings_ratio: f64,
}

impl<C> Candidate<C> {
    /// A change that is as likely to be proposed as its reverse. A ratio of minus infinity rejects.
    #[inline]
    pub fn new(change: C, log_density_ratio: f64) -> Self {
        Self { change, log_density_ratio, log_hastings_ratio: 0.0 }
    }

    /// Sets `log q(current | proposed) - log q(proposed | current)`.
    #[inline]
    #[must_use]
    pub fn with_log_hastings_ratio(self, log_hastings_ratio: f64) -> Self {
        Self { log_hastings_ratio, ..self }
    }

    /// The log acceptance ratio. Zero density rejects at every temperature, whatever the proposal.
    #[inline]
    fn log_acceptance_ratio(&self, inverse_temperature: f64) -> f64 {
        #[cold]
        fn unless_outside(log_density_ratio: f64) -> f64 {
            if log_density_ratio == f64::NEG_INFINITY { log_density_ratio } else { f64::NAN }
        }
        let log_ratio = inverse_temperature * self.log_density_ratio + self.log_hastings_ratio;
        if log_ratio.is_nan() { unless_outside(self.log_density_ratio) } else { log_ratio }
    }
}

/// The acceptance step: true with probability `min(1, exp(log_ratio))`.
///
/// # Errors
/// [`Error::Undefined`] if `log_ratio` is NaN.
#[inline]
pub fn accept(log_ratio: f64, rng: &mut (impl Rng + ?Sized)) -> Result<bool, Error> {
    if log_ratio.is_nan() {
        return Err(Error::Undefined { what: "the log acceptance ratio", value: log_ratio });
    }
    // The log of a uniform variate is minus an exponential one, which needs no logarithm.
    Ok(log_ratio >= 0.0 || rng.sample::<f64, _>(Exp1) > -log_ratio)
}

/// Proposes `y` from `x` and accepts it with probability `min(1, p(y) q(x|y) / (p(x) q(y|x)))`.
///
/// Build it from a [`Target`] and a [`Proposal`] with [`new`](Self::new), or from a [`LocalMove`]
/// with [`local`](Self::local). After its first step it allocates nothing.
#[derive(Clone, Debug)]
pub struct MetropolisHastings<M> {
    pub(crate) local_move: M,
    inverse_temperature: f64,
}

impl<S: ?Sized + OwnedState, T: Target<S>, P: Proposal<S>> MetropolisHastings<WholeState<S, T, P>> {
    /// A kernel that proposes whole states.
    pub fn new(target: T, proposal: P) -> Self {
        Self::local(WholeState::new(target, proposal))
    }

    /// The proposal, with whatever it has learned.
    pub fn proposal(&self) -> &P {
        self.local_move.proposal()
    }
}

impl<M> MetropolisHastings<M> {
    /// A kernel that makes local moves.
    pub fn local(local_move: M) -> Self {
        Self { local_move, inverse_temperature: 1.0 }
    }

    /// The move, with whatever it has learned.
    pub fn local_move(&self) -> &M {
        &self.local_move
    }

    #[inline(always)]
    fn decide<S>(
        &mut self,
        candidate: Candidate<M::Change>,
        state: &mut S,
        rng: &mut Stream,
    ) -> Result<Step, Error>
    where
        M: LocalMove<S>,
    {
        let log_ratio = candidate.log_acceptance_ratio(self.inverse_temperature);
        let accepted = accept(log_ratio, rng)?;
        if accepted {
            self.local_move.commit(state, candidate.change);
        }
        self.local_move.feedback(state, log_ratio);
        Ok(Step::new(1, accepted.into()))
    }
}

impl<S, M: LocalMove<S>> Kernel<S> for MetropolisHastings<M> {
    #[inline]
    fn step(&mut self, state: &mut S, rng: &mut Stream) -> Result<Step, Error> {
        let candidate = self.local_move.propose(state, rng)?;
        self.decide(candidate, state, rng)
    }

    #[inline]
    fn step_again(&mut self, state: &mut S, rng: &mut Stream) -> Result<Step, Error> {
        let candidate = self.local_move.propose_again(state, rng)?;
        self.decide(candidate, state, rng)
    }

    fn set_inverse_temperature(&mut self, inverse_temperature: f64) -> Result<(), Error> {
        self.inverse_temperature = check_inverse_temperature(inverse_temperature)?;
        Ok(())
    }

    fn for_each_adaptive(&mut self, visit: &mut dyn FnMut(&mut dyn Adaptive)) {
        self.local_move.for_each_adaptive(visit);
    }
}
