//! Moves in which one auxiliary draw cancels the normalizing constants.

use std::fmt;

use mcmc_core::model::{Model, PerfectSampler};
use mcmc_core::{Candidate, Error, LocalMove, Proposal, Step, Stream};

use super::shared::{Completed, Proposer, gain, proposer_methods, unless_limited};
use crate::methods::posterior::prior::Prior;
use crate::numeric::matrix::between;

/// Proposes `θ'`, draws `y` at it, and takes `g(x, θ') g(y, θ) / (g(x, θ) g(y, θ'))` for the likelihood
/// ratio of the data `x`.
pub struct ExchangeMove<'a, M: Model + ?Sized, P> {
    model: &'a M,
    proposer: Proposer<P>,
    source: Source<M>,
    auxiliary: M::State,
    data: Completed<M::State>,
}

type Draw<M> = fn(&M, &mut <M as Model>::State, &[f64], &mut Stream) -> Result<Step, Error>;

enum Source<M: Model + ?Sized> {
    Perfect(Draw<M>),
    Sweeps(usize),
}

// A derive would ask for `M: Copy`.
impl<M: Model + ?Sized> Copy for Source<M> {}

impl<M: Model + ?Sized> Clone for Source<M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<'a, M: Model + ?Sized, P: Proposal<Vec<f64>>> ExchangeMove<'a, M, P> {
    /// With perfect draws: the exchange algorithm.
    pub fn perfect(model: &'a M, prior: Prior, proposal: P) -> Self
    where
        M: PerfectSampler,
    {
        Self { source: Source::Perfect(M::draw), ..Self::double(model, prior, proposal, 1) }
    }

    /// With that many sweeps from the data, at least 1, for a draw: double Metropolis-Hastings.
    pub fn double(model: &'a M, prior: Prior, proposal: P, sweeps: usize) -> Self {
        Self {
            model,
            proposer: Proposer::new(prior, proposal),
            source: Source::Sweeps(sweeps.max(1)),
            auxiliary: model.observed().clone(),
            data: Completed(None),
        }
    }
}

impl<M: Model + ?Sized, P: Proposal<Vec<f64>>> LocalMove<Vec<f64>> for ExchangeMove<'_, M, P> {
    type Change = ();

    fn propose(&mut self, theta: &Vec<f64>, rng: &mut Stream) -> Result<Candidate<()>, Error> {
        let Self { model, proposer, source, auxiliary, data } = self;
        let sweeps = if let Source::Sweeps(sweeps) = *source { sweeps } else { 1 };
        let data = data.renew(*model, theta, sweeps, rng)?;
        proposer.propose(*model, theta, rng, |candidate, rng| {
            let ratio = |drawn: &M::State| {
                gain(*model, data, theta, candidate) - gain(*model, drawn, theta, candidate)
            };
            match *source {
                Source::Perfect(draw) => {
                    draw(model, auxiliary, candidate, rng).map(|_| ratio(auxiliary))
                }
                Source::Sweeps(sweeps) => {
                    auxiliary.clone_from(data);
                    let outcome = (0..sweeps)
                        .try_for_each(|_| model.advance(auxiliary, candidate, rng).map(drop));
                    unless_limited(outcome.map(|()| ratio(auxiliary)))
                }
            }
        })
    }

    proposer_methods!();
}

impl<M: Model + ?Sized, P: Clone> Clone for ExchangeMove<'_, M, P> {
    fn clone(&self) -> Self {
        Self {
            model: self.model,
            proposer: self.proposer.clone(),
            source: self.source,
            auxiliary: self.auxiliary.clone(),
            data: self.data.clone(),
        }
    }
}

impl<M: Model + ?Sized, P: fmt::Debug> fmt::Debug for ExchangeMove<'_, M, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ExchangeMove").field("proposer", &self.proposer).finish_non_exhaustive()
    }
}

/// Møller's sampler, as the estimate for a [`PseudoMarginal`](mcmc_core::kernel::PseudoMarginal) move.
///
/// For a perfect draw `y` at `θ`, `g(y, guess) / g(y, θ)` is unbiased for `Z(guess) / Z(θ)`. The `guess`
/// should lie near the posterior's centre.
pub fn moller_estimate<M: PerfectSampler + ?Sized>(
    model: &M,
    prior: Prior,
    guess: Vec<f64>,
) -> impl FnMut(&Vec<f64>, &mut Stream) -> Result<f64, Error> + Clone + Send {
    annealed_estimate(model, prior, guess, 1)
}

/// The same, with the draw annealed to the `guess` in that many stages of one sweep (Murray, Ghahramani and
/// MacKay 2006). It stays unbiased, and the variance of its log falls about as one over their number.
pub(crate) fn annealed_estimate<M: PerfectSampler + ?Sized>(
    model: &M,
    prior: Prior,
    guess: Vec<f64>,
    stages: usize,
) -> impl FnMut(&Vec<f64>, &mut Stream) -> Result<f64, Error> + Clone + Send {
    let mut auxiliary = model.observed().clone();
    move |theta, rng| {
        Error::check_length("parameters", guess.len(), theta.len())?;
        if model.as_partly_observed().is_some() {
            return Err(Error::Unsupported("Møller's sampler with missing data"));
        }
        let log_prior = prior.log_density(model, theta);
        if log_prior == f64::NEG_INFINITY {
            return Ok(log_prior);
        }
        model.draw(&mut auxiliary, theta, rng)?;
        let (mut log_weight, mut from) = (0.0, theta.clone());
        for stage in 1..stages {
            let to = between(theta, &guess, stage as f64 / stages as f64);
            if model.check_domain(&to).is_ok() {
                log_weight += gain(model, &auxiliary, &from, &to);
                model.advance(&mut auxiliary, &to, rng)?;
                from = to;
            }
        }
        log_weight += gain(model, &auxiliary, &from, &guess);
        Ok(log_prior + gain(model, model.observed(), &guess, theta) + log_weight)
    }
}
