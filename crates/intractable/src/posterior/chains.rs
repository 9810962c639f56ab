//! Running a kernel on the parameters until the posterior has its precision.

use mcmc_core::model::Model;
use mcmc_core::proposal::{Adaptation, RandomWalk};
use mcmc_core::runner::{Everything, Record, Stop};
use mcmc_core::{Chain, Kernel, Runner, Stream};
use ndarray::Array2;

use super::Posterior;
use super::sampler::Job;
use crate::Error;
use crate::sampling::{Budget, Halt};

/// How to run some chains.
pub(super) struct Run<'a> {
    pub(super) method: &'static str,
    pub(super) names: &'a [String],
    pub(super) precision: f64,
    pub(super) warm_up: usize,
    /// The sweeps of the model that a step takes.
    pub(super) sweeps_per_step: usize,
    /// The updates of one sweep, if that is known.
    pub(super) sweep_cost: Option<f64>,
}

/// A chain whose kernel's type is hidden, so that the runner is compiled once for all methods.
pub(super) type AnyChain<'a, S> = Chain<S, Box<dyn Kernel<S> + Send + 'a>>;

pub(super) fn any_chain<'a, S>(
    kernel: impl Kernel<S> + Send + 'a,
    start: S,
    rng: Stream,
) -> AnyChain<'a, S> {
    Chain::new(Box::new(kernel), start, rng)
}

impl Run<'_> {
    /// Leaves the best so far in `result`, also when the budget runs out.
    pub(super) fn until_precise<S: Send, K: Kernel<S> + Send>(
        &self,
        chains: Vec<Chain<S, K>>,
        budget: &mut Budget,
        result: &mut Option<Posterior>,
    ) -> Result<(), Halt>
    where
        Everything: Record<S>,
    {
        let sweeps_per_draw = (chains.len() * self.sweeps_per_step).max(1);
        let mut goal = (2.0 * self.precision.powi(-2) / chains.len() as f64).max(100.0) as usize;
        let mut runner = Runner::from_chains(chains).warm_up(self.warm_up).names(self.names);
        loop {
            let before = runner.draws().len();
            let affordable = goal.min(before.saturating_add(budget.remaining() / sweeps_per_draw));
            if affordable <= before {
                return Err(Halt::Exhausted);
            }
            let outcome = runner.run_observed(affordable, budget);
            budget.spend((runner.draws().len() - before) * sweeps_per_draw, self.sweep_cost);
            let posterior = Posterior::new(self.method, runner.draws().clone());
            let shortfall = posterior.shortfall(self.precision);
            *result =
                Some(Posterior { acceptance_rate: runner.steps().acceptance_rate(), ..posterior });
            match outcome {
                Err(error) => return Err(Halt::from_posterior_chain(error)),
                Ok(Stop::Observer) => return Err(Halt::Exhausted),
                Ok(_) if shortfall <= 1.0 => return Ok(()),
                Ok(_) => goal = (affordable as f64 * (1.1 * shortfall).clamp(1.15, 4.0)) as usize,
            }
        }
    }
}

impl<M: Model + ?Sized> Job<'_, M> {
    /// A start and a stream for each chain, spread over the posterior.
    pub(super) fn starts(&mut self, draws: &Array2<f64>) -> Vec<(Vec<f64>, Stream)> {
        let chains = self.ensemble.chains();
        (0..chains)
            .map(|chain| {
                (
                    draws.row((2 * chain + 1) * draws.nrows() / (2 * chains)).to_vec(),
                    self.ensemble.rng.fork(),
                )
            })
            .collect()
    }

    /// The user's random walk, or one shaped like the posterior whose steps span about `reach`
    /// standard errors of the likelihood. The noise of an auxiliary draw grows with that span.
    pub(super) fn walk(&self, reach: f64) -> Result<RandomWalk, Error> {
        let fitted = || {
            let covariance = self.location.covariance();
            let span = (&covariance * self.location.information.matrix()).sum();
            let best = 2.38_f64.powi(2) / covariance.nrows() as f64;
            covariance * best.min(reach * reach / span)
        };
        let covariance = self.proposal_covariance.map_or_else(fitted, Clone::clone);
        Ok(RandomWalk::with_covariance(covariance.view())?.adaptation(Adaptation::Fixed))
    }

    /// Runs a chain from each start, made by `build`.
    pub(super) fn run<S: Send, K: Kernel<S> + Send>(
        &mut self,
        method: &'static str,
        sweeps_per_step: usize,
        build: impl Fn(Vec<f64>) -> Result<(K, S), Error>,
    ) -> Result<(), Halt>
    where
        Everything: Record<S>,
    {
        let starts = self.starts(&self.location.draws.clone());
        let chain =
            |(start, rng)| build(start).map(|(kernel, state)| any_chain(kernel, state, rng));
        let chains = starts.into_iter().map(chain).collect::<Result<_, _>>()?;
        let (names, precision) = (&self.ensemble.problem.names, self.precision);
        let run = Run {
            method,
            names,
            precision,
            warm_up: 30 * (names.len() + 1),
            sweeps_per_step,
            sweep_cost: None,
        };
        run.until_precise(chains, &mut self.ensemble.budget, &mut self.result)
    }
}
