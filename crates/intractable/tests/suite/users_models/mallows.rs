//! Mallows' model of a ranking has one phase, and swaps of neighbours explore it slowly. Slow is not
//! degenerate.

use intractable::Status;
use intractable::posterior::Bayes;
use mcmc_core::model::{ExponentialFamily, Model};
use mcmc_core::{Error, Step, Stream};
use rand::RngExt;

use super::UsersModel;
use crate::common::estimator::{Estimate, Estimator};
use crate::common::findings::{Findings, require, seeds};
use crate::common::tolerance::Tolerance;
use crate::common::{Outcome, weighted_moments};
use crate::oracle::{Likelihood, Table};

const ITEMS: usize = 60;

/// A state is the items in order, and then their number of inversions.
struct Mallows {
    observed: Vec<f64>,
    has_extreme_states: bool,
}

/// The items in order, but for each run of this length being reversed.
fn reversed_in_runs(length: usize) -> Vec<f64> {
    let mut state: Vec<f64> = (0..ITEMS).map(|item| item as f64).collect();
    state.chunks_mut(length).for_each(<[f64]>::reverse);
    let inversions: usize = state.chunks(length).map(|run| run.len() * (run.len() - 1) / 2).sum();
    state.push(inversions as f64);
    state
}

impl Model for Mallows {
    type State = Vec<f64>;

    fn parameter_names(&self) -> Vec<String> {
        vec!["inversions".into()]
    }

    fn observed(&self) -> &Vec<f64> {
        &self.observed
    }

    fn log_density(&self, state: &Vec<f64>, theta: &[f64]) -> f64 {
        theta[0] * state[ITEMS]
    }

    /// A Gibbs update of the order of each two neighbours.
    fn advance(
        &self,
        state: &mut Vec<f64>,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        let probability = 1.0 / (1.0 + (-theta[0]).exp());
        for at in 1..ITEMS {
            let (was_inverted, is_inverted) =
                (state[at - 1] > state[at], rng.random_bool(probability));
            if was_inverted != is_inverted {
                state.swap(at - 1, at);
                state[ITEMS] += if is_inverted { 1.0 } else { -1.0 };
            }
        }
        Ok(Step::ACCEPTED)
    }

    fn extreme_states(&self) -> Vec<(String, Vec<f64>)> {
        let extremes = [("the identity", 1), ("the reversal", ITEMS)].into_iter();
        let offered = extremes.filter(|_| self.has_extreme_states);
        offered.map(|(name, length)| (name.into(), reversed_in_runs(length))).collect()
    }

    fn as_exponential_family(&self) -> Option<&dyn ExponentialFamily<State = Vec<f64>>> {
        Some(self)
    }
}

impl ExponentialFamily for Mallows {
    fn statistics(&self, state: &Vec<f64>, statistics: &mut [f64]) {
        statistics[0] = state[ITEMS];
    }
}

/// The `k`th item adds from 0 to `k - 1` inversions, whatever the order of those before it.
fn likelihood(inversions: f64) -> Likelihood {
    let mut counts = vec![1.0];
    for item in 1..ITEMS {
        let ways =
            |total: usize| counts.iter().take(total + 1).skip(total.saturating_sub(item)).sum();
        counts = (0..counts.len() + item).map(ways).collect::<Vec<f64>>();
    }
    let mut table = Table::default();
    for (total, count) in counts.into_iter().enumerate() {
        table.push(&[total as f64], count.ln(), total);
    }
    Likelihood::of_statistics(table, &[inversions])
}

fn check_methods(runs: u64) -> Outcome {
    let observed = reversed_in_runs(6);
    let likelihood = likelihood(observed[ITEMS]);
    let truth = likelihood.truth();
    assert!(!truth.may_have_two_phases);
    let (exact, mut findings) = (truth.highest(), Findings::default());
    let grid = (-100..=100).map(|at| vec![exact.theta[0] + exact.se[0] * f64::from(at) / 10.0]);
    let (mean, _) =
        weighted_moments(grid, |theta| likelihood.log_likelihood(theta) - theta[0].powi(2) / 200.0)
            [0];
    // Four estimates with their standard errors, and a posterior mean.
    let tolerance = Tolerance::for_comparisons(9 * runs);
    // A budget may run out on so slow a chain, which is the one true excuse.
    let is_unfinished = |status| require(status == Status::NotConverged, "a false verdict");
    for seed in seeds(runs) {
        let model: &UsersModel =
            &Mallows { observed: observed.clone(), has_extreme_states: seed % 2 == 1 };
        for estimator in Estimator::ALL {
            let fit = estimator.fit(model, seed)?;
            let check = match fit.status {
                Status::Converged => Estimate::of(&fit).check(exact, tolerance),
                status => is_unfinished(status),
            };
            findings.note(
                format_args!("{estimator:?}, seed {seed}"),
                check,
                format_args!("{fit}\n{truth}"),
            );
        }
        let posterior = Bayes::default().seed(seed).sample(model)?;
        let check = match posterior.status {
            Status::Converged => require(
                (posterior.mean()[0] - mean).abs() <= tolerance.errors() * posterior.mcse()[0],
                format_args!("the exact mean is {mean}"),
            ),
            status => is_unfinished(status),
        };
        findings.note(format_args!("Bayes, seed {seed}"), check, posterior);
    }
    findings.assert_none();
    Ok(())
}

#[test]
fn no_method_calls_slow_mixing_degenerate() -> Outcome {
    check_methods(2)
}

#[test]
#[ignore = "takes a minute"]
fn long() -> Outcome {
    check_methods(20)
}
