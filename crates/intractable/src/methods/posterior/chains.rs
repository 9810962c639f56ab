//! Running a kernel on the parameters until the posterior has its precision.

use std::ops::ControlFlow::{Break, Continue};

use mcmc_core::runner::{self, Everything, Observer, Progress, Record};
use mcmc_core::{Chain, Kernel, Runner, Stream};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::checkpoint::Journal;
use super::result::Posterior;
use super::task::Sampled;
use crate::numeric::matrix::{self, Matrix};
use crate::progress::Stage;
use crate::simulation::budget::Budget;
use crate::stop::Stop;
use crate::stopping::posterior::{chain_shortfall, next_length};
use crate::tuning::posterior as tuning;

/// A chain whose kernel's type is hidden, so that the runner is compiled once for all methods.
pub(super) type AnyChain<'a, S> = Chain<S, Box<dyn Kernel<S> + Send + 'a>>;

/// That many chains with a copy of `kernel`, whose starts are spread over these draws.
pub(super) fn spread_over<'a, S>(
    draws: &Matrix,
    (count, rng): (usize, &mut Stream),
    kernel: impl Kernel<S> + Clone + Send + 'a,
    start: fn(Vec<f64>) -> S,
) -> Vec<AnyChain<'a, S>> {
    let chain = |chain: usize| {
        let theta = matrix::row(draws, (2 * chain + 1) * draws.nrows() / (2 * count));
        Chain::new(
            Box::new(kernel.clone()) as Box<dyn Kernel<S> + Send>,
            start(theta.to_vec()),
            rng.fork(),
        )
    };
    (0..count).map(chain).collect()
}

/// How to run some chains.
pub(super) struct Run<'a> {
    pub(super) method: &'static str,
    /// What tells their target from any other in a checkpoint.
    pub(super) label: &'a str,
    pub(super) names: &'a [String],
    pub(super) precision: f64,
    pub(super) warm_up: usize,
    /// The sweeps of the model that a step takes.
    pub(super) sweeps_per_step: usize,
    /// The updates of one sweep, if that is known.
    pub(super) sweep_cost: Option<f64>,
}

impl Run<'_> {
    pub(super) fn until_precise<S: Clone + Send + Serialize + DeserializeOwned>(
        &self,
        chains: Vec<AnyChain<'_, S>>,
        budget: &mut Budget,
        journal: &mut Journal,
    ) -> Result<Sampled, Stop>
    where
        Everything: Record<S>,
    {
        let sweeps_per_draw = (chains.len() * self.sweeps_per_step).max(1);
        let first =
            ((2.0 * self.precision.powi(-2)) as usize / chains.len()).max(tuning::LEAST_LENGTH);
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
                false => Ok(runner::Stop::Draws),
            };
            let made = runner.draws().len();
            budget.spend((made - before) * sweeps_per_draw, self.sweep_cost);
            if outcome.is_ok() {
                journal.keep_chains(self.label, goal, &mut runner)?;
            }
            // It paused only to be saved.
            if matches!(outcome, Ok(runner::Stop::Observer))
                && made < affordable
                && !budget.is_interrupted()
            {
                continue;
            }
            let posterior = Posterior::new(self.method, runner.draws().clone());
            let stop = match (
                outcome,
                next_length(made, chain_shortfall(&posterior.summary, self.precision)),
            ) {
                (Err(error), _) => Some(error.into()),
                // The goal was a guess, and the draws that the budget paid for may be enough.
                (_, None) if !budget.is_interrupted() => None,
                _ if made < goal => Some(budget.exhausted()),
                (_, None) => None,
                (_, Some(length)) => {
                    goal = length;
                    continue;
                }
            };
            let posterior =
                Posterior { acceptance_rate: runner.steps().acceptance_rate(), ..posterior };
            return Ok(Sampled { posterior: Some(posterior), stop, ..Sampled::default() });
        }
    }
}
