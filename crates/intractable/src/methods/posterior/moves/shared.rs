//! What the moves have in common.

use mcmc_core::model::Model;
use mcmc_core::{Candidate, Error, Proposal, Stream};

use crate::methods::posterior::prior::Prior;

/// What the moves share: a proposal, and the part of its ratio that needs no auxiliary draw.
#[derive(Clone, Debug)]
pub(super) struct Proposer<P> {
    pub(super) prior: Prior,
    pub(super) proposal: P,
    pub(super) candidate: Vec<f64>,
}

impl<P: Proposal<Vec<f64>>> Proposer<P> {
    pub(super) fn new(prior: Prior, proposal: P) -> Self {
        Self { prior, proposal, candidate: Vec::new() }
    }

    /// Draws a candidate. If the prior allows it, `likelihood_ratio(candidate, rng)` scores it.
    pub(super) fn propose<M: Model + ?Sized>(
        &mut self,
        model: &M,
        theta: &Vec<f64>,
        rng: &mut Stream,
        likelihood_ratio: impl FnOnce(&[f64], &mut Stream) -> Result<f64, Error>,
    ) -> Result<Candidate<()>, Error> {
        if self.candidate.len() != theta.len() {
            mcmc_core::model::check_parameters(model, theta)?;
            self.prior.check_size(theta.len())?;
        }
        let before = self.prior.log_density(model, theta);
        if before == f64::NEG_INFINITY {
            return Err(Error::ZeroDensity);
        }
        self.candidate.clone_from(theta);
        let hastings = self.proposal.propose(theta, &mut self.candidate, rng)?;
        let after = self.prior.log_density(model, &self.candidate);
        if after == f64::NEG_INFINITY || hastings == f64::NEG_INFINITY {
            return Ok(Candidate::new((), f64::NEG_INFINITY));
        }
        Ok(Candidate::new((), after - before)
            .with_log_hastings_ratio(hastings + likelihood_ratio(&self.candidate, rng)?))
    }
}

/// The data, with a draw of any part that is missing. That draw belongs to the chain's state.
#[derive(Clone)]
pub(super) struct Completed<S>(pub(super) Option<S>);

impl<S: Clone + Send + Sync> Completed<S> {
    /// Draws the missing part anew at `theta`, by that many sweeps.
    pub(super) fn renew<'a, M: Model<State = S> + ?Sized>(
        &'a mut self,
        model: &'a M,
        theta: &[f64],
        sweeps: usize,
        rng: &mut Stream,
    ) -> Result<&'a S, Error> {
        let Some(partly) = model.as_partly_observed() else { return Ok(model.observed()) };
        let state = self.0.get_or_insert_with(|| model.observed().clone());
        (0..sweeps).try_for_each(|_| partly.advance_unobserved(state, theta, rng).map(drop))?;
        Ok(state)
    }
}

/// The methods of `LocalMove` that concern the `proposer` field alone.
macro_rules! proposer_methods {
    () => {
        fn commit(&mut self, theta: &mut Vec<f64>, (): ()) {
            theta.clone_from(&self.proposer.candidate);
        }

        fn feedback(&mut self, theta: &Vec<f64>, log_acceptance_ratio: f64) {
            self.proposer.proposal.feedback(theta, log_acceptance_ratio);
        }

        fn for_each_adaptive(&mut self, visit: &mut dyn FnMut(&mut dyn mcmc_core::Adaptive)) {
            self.proposer.proposal.for_each_adaptive(visit);
        }
    };
}
pub(super) use proposer_methods;

/// `log g(state, to) - log g(state, from)`.
pub(super) fn gain<M: Model + ?Sized>(
    model: &M,
    state: &M::State,
    from: &[f64],
    to: &[f64],
) -> f64 {
    model.log_density(state, to) - model.log_density(state, from)
}

/// A chain that reaches the model's limit at some parameter has left the data far behind, so the likelihood
/// there is as good as 0.
pub(super) fn unless_limited(log_ratio: Result<f64, Error>) -> Result<f64, Error> {
    match log_ratio {
        Err(Error::Limit(_)) => Ok(f64::NEG_INFINITY),
        other => other,
    }
}
