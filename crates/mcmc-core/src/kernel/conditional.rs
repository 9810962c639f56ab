//! Metropolis-within-Gibbs.

use super::{Candidate, LocalMove};
use crate::target::{defined, occupied};
use crate::{Adaptive, Error, Proposal, Stream};

/// Moves one part of a state under its full conditional, for
/// [`MetropolisHastings::local`](super::MetropolisHastings::local).
///
/// ```
/// use mcmc_core::{MetropolisHastings, kernel::Conditional, proposal::RandomWalk};
///
/// struct State { mean: f64, spread: f64 }
///
/// let update_mean = MetropolisHastings::local(Conditional::new(
///     |state: &State| &state.mean,
///     |state| &mut state.mean,
///     |mean, state| -(mean / state.spread).powi(2) / 2.0,
///     RandomWalk::default(),
/// ));
/// ```
pub struct Conditional<S, V, T, P, R = fn(&mut P, &S) -> Result<(), Error>> {
    part: fn(&S) -> &V,
    part_mut: fn(&mut S) -> &mut V,
    log_density: T,
    proposal: P,
    refit: R,
    candidate: Option<V>,
}

impl<S, V, T: Fn(&V, &S) -> f64, P> Conditional<S, V, T, P> {
    /// The first two functions find the part. `log_density(value, state)` is its conditional at
    /// `value` up to a constant, and must not read the part from `state`.
    pub fn new(
        part: fn(&S) -> &V,
        part_mut: fn(&mut S) -> &mut V,
        log_density: T,
        proposal: P,
    ) -> Self {
        Self { part, part_mut, log_density, proposal, refit: |_, _| Ok(()), candidate: None }
    }

    /// Calls `refit` before each proposal, for one that depends on the rest of the state, such as a
    /// [`Laplace`](crate::proposal::Laplace) approximation. It must not read the part itself.
    pub fn refit<R: FnMut(&mut P, &S) -> Result<(), Error>>(
        self,
        refit: R,
    ) -> Conditional<S, V, T, P, R> {
        let Self { part, part_mut, log_density, proposal, candidate, .. } = self;
        Conditional { part, part_mut, log_density, proposal, refit, candidate }
    }
}

impl<S, V, T, P, R> LocalMove<S> for Conditional<S, V, T, P, R>
where
    V: Clone,
    T: Fn(&V, &S) -> f64,
    P: Proposal<V>,
    R: FnMut(&mut P, &S) -> Result<(), Error>,
{
    type Change = ();

    fn propose(&mut self, state: &S, rng: &mut Stream) -> Result<Candidate<()>, Error> {
        let current = (self.part)(state);
        let before = occupied((self.log_density)(current, state))?;
        let candidate = self.candidate.get_or_insert_with(|| current.clone());
        candidate.clone_from(current);
        (self.refit)(&mut self.proposal, state)?;
        let log_hastings_ratio = self.proposal.propose(current, candidate, rng)?;
        if log_hastings_ratio == f64::NEG_INFINITY {
            return Ok(Candidate::new((), f64::NEG_INFINITY));
        }
        let after = defined(
            "the conditional log density of the candidate",
            (self.log_density)(candidate, state),
        )?;
        Ok(Candidate::new((), after - before).with_log_hastings_ratio(log_hastings_ratio))
    }

    fn commit(&mut self, state: &mut S, (): ()) {
        if let Some(candidate) = &mut self.candidate {
            std::mem::swap((self.part_mut)(state), candidate);
        }
    }

    fn feedback(&mut self, state: &S, log_acceptance_ratio: f64) {
        self.proposal.feedback((self.part)(state), log_acceptance_ratio);
    }

    fn for_each_adaptive(&mut self, visit: &mut dyn FnMut(&mut dyn Adaptive)) {
        self.proposal.for_each_adaptive(visit);
    }
}

impl<S, V: Clone, T: Clone, P: Clone, R: Clone> Clone for Conditional<S, V, T, P, R> {
    fn clone(&self) -> Self {
        let (log_density, proposal, refit) =
            (self.log_density.clone(), self.proposal.clone(), self.refit.clone());
        Self { log_density, proposal, refit, candidate: self.candidate.clone(), ..*self }
    }
}

opaque_debug!(Conditional<S, V, T, P, R>);
