//! Running a kernel on the parameters until the posterior has its precision.

use std::ops::ControlFlow::{Break, Continue};

use mcmc_core::model::Model;
use mcmc_core::proposal::{Adaptation, RandomWalk};
use mcmc_core::runner::{Everything, Observer, Progress, Record, Stop};
use mcmc_core::{Chain, Kernel, Runner, Stream};
use ndarray::Array2;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Posterior;
use super::checkpoint::Journal;
use super::sampler::Job;
use crate::sampling::{Budget, Halt};
use crate::{Error, Stage};

/// The state of a chain on the parameters.
pub(super) trait Position: Clone + Send + Serialize + DeserializeOwned {}

impl<S: Clone + Send + Serialize + DeserializeOwned> Position for S {}

/// How to run some chains.
pub(super) struct Run<'a> {
    pub(super) method: &'static str,
    /// What tells their target from any other that the run has.
    pub(super) label: &'a str,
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
    pub(super) fn until_precise<S: Position, K: Kernel<S> + Send>(
        &self,
        chains: Vec<Chain<S, K>>,
        budget: &mut Budget,
        journal: &mut Journal,
        result: &mut Option<Posterior>,
    ) -> Result<(), Halt>
    where
        Everything: Record<S>,
    {
        let sweeps_per_draw = (chains.len() * self.sweeps_per_step).max(1);
        let first = (2.0 * self.precision.powi(-2) / chains.len() as f64).max(100.0) as usize;
        let mut runner = Runner::from_chains(chains).warm_up(self.warm_up).names(self.names);
        let mut goal = journal.resume_chains(self.label, &mut runner)?.unwrap_or(first);
        budget.begin(Stage::Sampling, 0.0..1.0);
        loop {
            let before = runner.draws().len();
            let affordable = goal.min(before.saturating_add(budget.remaining() / sweeps_per_draw));
            let mut observer = |progress: &Progress<'_>| {
                budget.observe(progress)?;
                if journal.is_due() { Break(()) } else { Continue(()) }
            };
            let outcome = match before < affordable {
                true => runner.run_observed(affordable, &mut observer),
                false => Ok(Stop::Draws),
            };
            let made = runner.draws().len();
            budget.spend((made - before) * sweeps_per_draw, self.sweep_cost);
            if outcome.is_ok() {
                journal.keep_chains(self.label, goal, &mut runner)?;
            }
            if matches!(outcome, Ok(Stop::Observer))
                && made < affordable
                && !budget.is_interrupted()
            {
                continue;
            }
            let posterior = Posterior::new(self.method, runner.draws().clone());
            let shortfall = posterior.shortfall(self.precision);
            *result =
                Some(Posterior { acceptance_rate: runner.steps().acceptance_rate(), ..posterior });
            outcome.map_err(Halt::from_posterior_chain)?;
            if made < goal {
                return Err(Halt::Exhausted);
            }
            if shortfall <= 1.0 {
                return Ok(());
            }
            goal = (made.max(100) as f64 * (1.1 * shortfall).clamp(1.15, 4.0)) as usize;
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
    pub(super) fn run<S: Position, K: Kernel<S> + Send>(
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
            label: method,
            names,
            precision,
            warm_up: 30 * (names.len() + 1),
            sweeps_per_step,
            sweep_cost: None,
        };
        run.until_precise(chains, &mut self.ensemble.budget, &mut self.journal, &mut self.result)
    }
}
