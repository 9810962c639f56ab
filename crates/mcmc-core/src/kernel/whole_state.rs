//! The [`LocalMove`] that proposes a whole new state, and evaluates the target there.

use std::fmt;

use super::{Candidate, LocalMove};
use crate::target::OwnedState;
use crate::target::{defined, occupied};
use crate::{Adaptive, Error, Proposal, Stream, Target};

/// The move of [`MetropolisHastings::new`](crate::MetropolisHastings::new): replace the state by a
/// proposed one.
///
/// It evaluates the target once a step. The current density is remembered together with the state
/// it belongs to, so another kernel, a swap or the caller may change the state at any time.
#[derive(Clone)]
pub struct WholeState<S: ?Sized + OwnedState, T, P> {
    target: T,
    pub(super) proposal: P,
    memory: Option<Memory<S>>,
}

#[derive(Clone)]
struct Memory<S> {
    log_density: f64,
    /// The state that `log_density` belongs to, if `keeps_current`. `propose_again` clears that flag and
    /// so saves a copy of the state at each acceptance.
    current: S,
    keeps_current: bool,
    candidate: S,
}

impl<S, T, P> WholeState<S, T, P> {
    /// Pairs a target with a proposal.
    pub fn new(target: T, proposal: P) -> Self {
        Self { target, proposal, memory: None }
    }

    /// The proposal, with whatever it has learned.
    pub fn proposal(&self) -> &P {
        &self.proposal
    }

    /// The state that was last proposed, until it is committed.
    pub(crate) fn candidate(&self) -> Option<&S> {
        self.memory.as_ref().map(|memory| &memory.candidate)
    }
}

impl<S: Clone + PartialEq, T: Target<S>, P: Proposal<S>> LocalMove<S> for WholeState<S, T, P> {
    /// The log density of the candidate.
    type Change = f64;

    #[inline]
    fn propose(&mut self, state: &S, rng: &mut Stream) -> Result<Candidate<f64>, Error> {
        let memory = match &mut self.memory {
            Some(memory) if memory.keeps_current && memory.current == *state => memory,
            stale => Memory::refresh(stale, state, occupied(self.target.log_density(state))?),
        };
        let log_hastings_ratio = self.proposal.propose(state, &mut memory.candidate, rng)?;
        memory.score(&self.target, log_hastings_ratio)
    }

    #[inline(always)]
    fn propose_again(&mut self, state: &S, rng: &mut Stream) -> Result<Candidate<f64>, Error> {
        let Some(memory) = &mut self.memory else { return self.propose(state, rng) };
        memory.keeps_current = false;
        let log_hastings_ratio = self.proposal.propose(state, &mut memory.candidate, rng)?;
        memory.score(&self.target, log_hastings_ratio)
    }

    #[inline]
    fn commit(&mut self, state: &mut S, log_density: f64) {
        if let Some(memory) = &mut self.memory {
            std::mem::swap(state, &mut memory.candidate);
            memory.log_density = log_density;
            if memory.keeps_current {
                memory.current.clone_from(state);
            }
        }
    }

    #[inline]
    fn feedback(&mut self, state: &S, log_acceptance_ratio: f64) {
        self.proposal.feedback(state, log_acceptance_ratio);
    }

    fn for_each_adaptive(&mut self, visit: &mut dyn FnMut(&mut dyn Adaptive)) {
        self.proposal.for_each_adaptive(visit);
    }
}

impl<S: Clone> Memory<S> {
    #[cold]
    fn refresh<'a>(slot: &'a mut Option<Self>, state: &S, log_density: f64) -> &'a mut Self {
        let memory = slot.get_or_insert_with(|| Self {
            current: state.clone(),
            keeps_current: true,
            log_density,
            candidate: state.clone(),
        });
        memory.current.clone_from(state);
        memory.candidate.clone_from(state);
        (memory.log_density, memory.keeps_current) = (log_density, true);
        memory
    }

    #[inline(always)]
    fn score(
        &self,
        target: &impl Target<S>,
        log_hastings_ratio: f64,
    ) -> Result<Candidate<f64>, Error> {
        let log_density = if log_hastings_ratio == f64::NEG_INFINITY {
            f64::NEG_INFINITY
        } else {
            defined("the log density of the candidate", target.log_density(&self.candidate))?
        };
        Ok(Candidate::new(log_density, log_density - self.log_density)
            .with_log_hastings_ratio(log_hastings_ratio))
    }
}

impl<S, T, P: fmt::Debug> fmt::Debug for WholeState<S, T, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WholeState").field("proposal", &self.proposal).finish_non_exhaustive()
    }
}
