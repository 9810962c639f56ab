//! Moves in which auxiliary draws estimate the ratio of normalizing constants.

use std::fmt;

use mcmc_core::model::Model;
use mcmc_core::{Candidate, Error, LocalMove, Proposal, Stream};
use rand::RngExt;
use rand::distr::weighted::WeightedIndex;

use super::shared::{Completed, Proposer, gain, proposer_methods, unless_limited};
use crate::methods::posterior::prior::Prior;
use crate::methods::posterior::variant::McmhVariant;
use crate::numeric::matrix::scaled;
use crate::numeric::values::log_mean_exp;

/// The auxiliary draws of one chain, which estimate `log Z(to) - log Z(from)`.
#[derive(Clone)]
pub(crate) struct Ratios<S> {
    variant: McmhVariant,
    spacing: usize,
    states: Vec<S>,
    /// Where the states were drawn. It is empty while they are all the start.
    theta: Vec<f64>,
}

impl<S: Clone> Ratios<S> {
    pub(crate) fn new(start: &S, variant: McmhVariant, draws: usize, spacing: usize) -> Self {
        Self {
            variant,
            spacing: spacing.max(1),
            states: vec![start.clone(); draws.max(1)],
            theta: Vec::new(),
        }
    }

    fn gains<M: Model<State = S> + ?Sized>(&self, model: &M, to: &[f64]) -> Vec<f64> {
        self.states.iter().map(|state| gain(model, state, &self.theta, to)).collect()
    }

    /// Draws at `theta`, starting from one of the last draws, resampled by its importance weight.
    fn draw_at<M: Model<State = S> + ?Sized>(
        &mut self,
        model: &M,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<(), Error> {
        let mut warm_up = 10 * self.spacing;
        if self.theta.is_empty() {
            self.states[0].clone_from(model.observed());
        } else {
            let gains = self.gains(model, theta);
            let level = log_mean_exp(&gains);
            let choice = WeightedIndex::new(gains.iter().map(|gain| (gain - level).exp()));
            self.states.swap(0, choice.map_or(0, |choice| rng.sample(choice)));
            warm_up = self.spacing;
        }
        self.theta.clear();
        (0..warm_up).try_for_each(|_| model.advance(&mut self.states[0], theta, rng).map(drop))?;
        for next in 1..self.states.len() {
            let (earlier, later) = self.states.split_at_mut(next);
            later[0].clone_from(&earlier[next - 1]);
            (0..self.spacing)
                .try_for_each(|_| model.advance(&mut later[0], theta, rng).map(drop))?;
        }
        self.theta.extend(theta);
        Ok(())
    }

    pub(crate) fn estimate<M: Model<State = S> + ?Sized>(
        &mut self,
        model: &M,
        from: &[f64],
        to: &[f64],
        rng: &mut Stream,
    ) -> Result<f64, Error> {
        let towards = |ratios: &Self, theta| log_mean_exp(&ratios.gains(model, theta));
        match self.variant {
            McmhVariant::Recycled if self.theta == from => Ok(towards(self, to)),
            McmhVariant::Recycled | McmhVariant::Fresh => {
                self.draw_at(model, from, rng).map(|()| towards(self, to))
            }
            McmhVariant::AtProposal => self.draw_at(model, to, rng).map(|()| -towards(self, from)),
            McmhVariant::Midpoint => {
                let middle: Vec<f64> = from.iter().zip(to).map(|(a, b)| (a + b) / 2.0).collect();
                self.draw_at(model, &middle, rng).map(|()| towards(self, to) - towards(self, from))
            }
            McmhVariant::Bridge => {
                if self.theta != from {
                    self.draw_at(model, from, rng)?;
                }
                let forward = self.gains(model, to);
                self.draw_at(model, to, rng)?;
                Ok(bridge(&forward, &self.gains(model, from)))
            }
        }
    }
}

/// Meng and Wong's iteration, from the log ratios of each side's draws towards the other.
fn bridge(forward: &[f64], backward: &[f64]) -> f64 {
    let log_logistic = |x: f64| x.min(0.0) - (-x.abs()).exp().ln_1p();
    let side = |gains: &[f64], shift: f64| {
        log_mean_exp(&gains.iter().map(|gain| log_logistic(gain + shift)).collect::<Vec<_>>())
    };
    let first = log_mean_exp(&scaled(forward, 0.5)) - log_mean_exp(&scaled(backward, 0.5));
    (0..5).fold(first, |ratio, _| ratio + side(forward, -ratio) - side(backward, ratio))
}

/// Proposes `θ'`, and takes `g(x, θ') / g(x, θ)` over an estimate of `Z(θ') / Z(θ)` for the likelihood
/// ratio of the data `x`.
///
/// It keeps its auxiliary draws, which a checkpoint does not: a resumed run draws them anew.
pub struct McmhMove<'a, M: Model + ?Sized, P> {
    model: &'a M,
    proposer: Proposer<P>,
    ratios: Ratios<M::State>,
    data: Completed<M::State>,
}

impl<'a, M: Model + ?Sized, P: Proposal<Vec<f64>>> McmhMove<'a, M, P> {
    /// With that many auxiliary draws, `spacing` sweeps apart. Both are at least 1.
    pub fn new(
        model: &'a M,
        prior: Prior,
        proposal: P,
        variant: McmhVariant,
        draws: usize,
        spacing: usize,
    ) -> Self {
        Self {
            model,
            proposer: Proposer::new(prior, proposal),
            ratios: Ratios::new(model.observed(), variant, draws, spacing),
            data: Completed(None),
        }
    }
}

impl<M: Model + ?Sized, P: Proposal<Vec<f64>>> LocalMove<Vec<f64>> for McmhMove<'_, M, P> {
    type Change = ();

    fn propose(&mut self, theta: &Vec<f64>, rng: &mut Stream) -> Result<Candidate<()>, Error> {
        let Self { model, proposer, ratios, data } = self;
        let data = data.renew(*model, theta, ratios.spacing, rng)?;
        proposer.propose(*model, theta, rng, |candidate, rng| {
            unless_limited(
                ratios
                    .estimate(*model, theta, candidate, rng)
                    .map(|ratio| gain(*model, data, theta, candidate) - ratio),
            )
        })
    }

    proposer_methods!();
}

impl<M: Model + ?Sized, P: Clone> Clone for McmhMove<'_, M, P> {
    fn clone(&self) -> Self {
        Self {
            model: self.model,
            proposer: self.proposer.clone(),
            ratios: self.ratios.clone(),
            data: self.data.clone(),
        }
    }
}

impl<M: Model + ?Sized, P: fmt::Debug> fmt::Debug for McmhMove<'_, M, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("McmhMove")
            .field("proposer", &self.proposer)
            .field("variant", &self.ratios.variant)
            .finish_non_exhaustive()
    }
}
