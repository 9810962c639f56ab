//! Targets that can only be estimated (Beaumont 2003; Andrieu and Roberts 2009).

use super::{Candidate, LocalMove};
use crate::runner::{Everything, Record};
use crate::target::{defined, occupied};
use crate::{Adaptive, Error, Proposal, Stream};

/// A value together with the estimate of its density that it was accepted with.
///
/// The estimate is part of the state: drawing it afresh would bias the chain. So it survives
/// tempering swaps and checkpoints, and the value cannot be changed without it.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Estimated<S> {
    value: S,
    log_estimate: Option<f64>,
}

impl<S> Estimated<S> {
    /// A start. The first step only estimates its density.
    pub fn new(value: S) -> Self {
        Self { value, log_estimate: None }
    }

    /// A value whose density has been estimated.
    pub fn with_log_estimate(value: S, log_estimate: f64) -> Self {
        Self { value, log_estimate: Some(log_estimate) }
    }

    /// The value.
    pub fn value(&self) -> &S {
        &self.value
    }

    /// The log of the estimate, once there is one.
    pub fn log_estimate(&self) -> Option<f64> {
        self.log_estimate
    }
}

impl<S> Record<Estimated<S>> for Everything
where
    Self: Record<S>,
{
    fn record(&self, state: &Estimated<S>, row: &mut Vec<f64>) {
        self.record(&state.value, row);
    }
}

/// The pseudo-marginal move on [`Estimated`] states, for
/// [`MetropolisHastings::local`](super::MetropolisHastings::local).
///
/// If the estimate of the density is unbiased, the values have exactly the target distribution. The
/// chain mixes well while the log estimate has a standard deviation of about 1 or less.
#[derive(Clone)]
pub struct PseudoMarginal<S, E, P> {
    estimate: E,
    proposal: P,
    candidate: Option<S>,
}

impl<S, E: FnMut(&S, &mut Stream) -> Result<f64, Error>, P: Proposal<S>> PseudoMarginal<S, E, P> {
    /// `log_estimate` returns the log of an unbiased estimate of the unnormalized density.
    pub fn new(log_estimate: E, proposal: P) -> Self {
        Self { estimate: log_estimate, proposal, candidate: None }
    }
}

impl<S: Clone, E: FnMut(&S, &mut Stream) -> Result<f64, Error>, P: Proposal<S>>
    LocalMove<Estimated<S>> for PseudoMarginal<S, E, P>
{
    /// The candidate's log estimate.
    type Change = f64;

    fn propose(&mut self, state: &Estimated<S>, rng: &mut Stream) -> Result<Candidate<f64>, Error> {
        let candidate = self.candidate.get_or_insert_with(|| state.value.clone());
        candidate.clone_from(&state.value);
        let Some(before) = state.log_estimate else {
            return Ok(Candidate::new(occupied((self.estimate)(candidate, rng)?)?, 0.0));
        };
        let log_hastings_ratio = self.proposal.propose(&state.value, candidate, rng)?;
        if log_hastings_ratio == f64::NEG_INFINITY {
            return Ok(Candidate::new(before, f64::NEG_INFINITY));
        }
        let after = defined("the log estimate at the candidate", (self.estimate)(candidate, rng)?)?;
        Ok(Candidate::new(after, after - occupied(before)?)
            .with_log_hastings_ratio(log_hastings_ratio))
    }

    fn commit(&mut self, state: &mut Estimated<S>, log_estimate: f64) {
        if let Some(candidate) = &mut self.candidate {
            std::mem::swap(&mut state.value, candidate);
            state.log_estimate = Some(log_estimate);
        }
    }

    fn feedback(&mut self, state: &Estimated<S>, log_acceptance_ratio: f64) {
        // The estimate's noise caps the acceptance rate however short the steps, so the usual goal could
        // shrink them to 0. Doubling the reported acceptance probability lowers the goal.
        let forgiving = (2.0 * log_acceptance_ratio.min(0.0).exp()).ln().min(0.0);
        self.proposal.feedback(&state.value, forgiving);
    }

    fn for_each_adaptive(&mut self, visit: &mut dyn FnMut(&mut dyn Adaptive)) {
        self.proposal.for_each_adaptive(visit);
    }
}

opaque_debug!(PseudoMarginal<S, E, P>);
