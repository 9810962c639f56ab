//! The Curie-Weiss magnet below its critical temperature, in a field that is to be estimated. It has two
//! phases with the data between them, and names no extreme states from which to find them.

use intractable::{Degeneracy, MaximumLikelihood, Status};
use mcmc_core::model::{BiasedSampler, Change, ExponentialFamily, Model, Potential};
use mcmc_core::{Error, Step, Stream};
use rand::RngExt;
use statrs::function::factorial::ln_binomial;

use super::UsersModel;
use crate::common::Outcome;
use crate::common::estimator::{Estimate, Estimator};
use crate::common::findings::{Findings, require, seeds};
use crate::common::tolerance::Tolerance;
use crate::oracle::{Likelihood, Table};

/// The critical value is 1. At this one, the valley is 0.115 deep in log-probability for each spin.
const COUPLING: f64 = 1.5;

struct CurieWeiss(Vec<f64>);

impl CurieWeiss {
    fn log_interaction(&self, magnetization: f64) -> f64 {
        COUPLING * magnetization.powi(2) / (2 * self.0.len()) as f64
    }

    /// A Gibbs update of each spin, whose change of the magnetization must be `admitted`.
    fn sweep(
        &self,
        spins: &mut [f64],
        field: f64,
        rng: &mut Stream,
        admits: &mut dyn FnMut(f64, &mut Stream) -> bool,
    ) -> Step {
        let mut magnetization: f64 = spins.iter().sum();
        for spin in spins {
            magnetization -= *spin;
            let log_odds = 2.0 * (field + COUPLING * magnetization / self.0.len() as f64);
            let drawn = if rng.random_bool(1.0 / (1.0 + (-log_odds).exp())) { 1.0 } else { -1.0 };
            if drawn != *spin && admits(2.0 * drawn, rng) {
                *spin = drawn;
            }
            magnetization += *spin;
        }
        Step::ACCEPTED
    }

    fn likelihood(&self) -> Likelihood {
        let (spins, mut table) = (self.0.len(), Table::default());
        for up in 0..=spins {
            let magnetization = 2.0 * up as f64 - spins as f64;
            let log_count = ln_binomial(spins as u64, up as u64);
            table.push(&[magnetization], log_count + self.log_interaction(magnetization), up);
        }
        Likelihood::of_statistics(table, &self.observed_statistics())
    }
}

impl Model for CurieWeiss {
    type State = Vec<f64>;

    fn parameter_names(&self) -> Vec<String> {
        vec!["field".into()]
    }

    fn observed(&self) -> &Vec<f64> {
        &self.0
    }

    fn log_density(&self, spins: &Vec<f64>, theta: &[f64]) -> f64 {
        let magnetization = spins.iter().sum();
        theta[0] * magnetization + self.log_interaction(magnetization)
    }

    fn advance(
        &self,
        spins: &mut Vec<f64>,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        Ok(self.sweep(spins, theta[0], rng, &mut |_, _| true))
    }

    fn as_exponential_family(&self) -> Option<&dyn ExponentialFamily<State = Vec<f64>>> {
        Some(self)
    }
}

impl ExponentialFamily for CurieWeiss {
    fn statistics(&self, spins: &Vec<f64>, statistics: &mut [f64]) {
        statistics[0] = spins.iter().sum();
    }
}

fn check_estimators(estimators: &[Estimator], runs: u64) -> Outcome {
    // Chains cross the first valley often, the second seldom, and the third never.
    let sizes = [20, 60, 150];
    let tolerance = Tolerance::for_comparisons((2 * sizes.len() * estimators.len()) as u64 * runs);
    let mut findings = Findings::default();
    for size in sizes {
        let magnet = CurieWeiss((0..size).map(|at| if at % 5 < 3 { 1.0 } else { -1.0 }).collect());
        let truth = magnet.likelihood().truth();
        assert!(truth.may_have_two_phases);
        for (estimator, seed) in
            estimators.iter().flat_map(|by| seeds(runs).map(move |at| (by, at)))
        {
            let fit = estimator.fit::<UsersModel>(&magnet, seed)?;
            let check = match fit.status {
                Status::Converged => Estimate::of(&fit).check(truth.highest(), tolerance),
                status => require(
                    matches!(status, Status::NotConverged | Status::Degenerate),
                    "the maximum is finite and unique",
                ),
            };
            let run = format!("{estimator:?}, {size} spins, seed {seed}");
            findings.note(run, check, format_args!("{fit}\n{truth}"));
        }
    }
    findings.assert_none();
    Ok(())
}

#[test]
fn data_in_a_valley_never_converge_to_a_wrong_value() -> Outcome {
    check_estimators(&[Estimator::MaximumLikelihood], 1)
}

#[test]
#[ignore = "takes a minute"]
fn long() -> Outcome {
    check_estimators(&Estimator::ALL, 3)
}

/// The same magnet, which takes a bias potential and names the state with every spin down.
struct Steerable(CurieWeiss);

impl Steerable {
    const SPINS: usize = 400;

    fn with_ups(ups: usize) -> Self {
        Self(CurieWeiss((0..Self::SPINS).map(|at| if at < ups { 1.0 } else { -1.0 }).collect()))
    }
}

impl Model for Steerable {
    type State = Vec<f64>;

    fn parameter_names(&self) -> Vec<String> {
        self.0.parameter_names()
    }

    fn observed(&self) -> &Vec<f64> {
        self.0.observed()
    }

    fn log_density(&self, spins: &Vec<f64>, theta: &[f64]) -> f64 {
        self.0.log_density(spins, theta)
    }

    fn advance(
        &self,
        spins: &mut Vec<f64>,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        self.0.advance(spins, theta, rng)
    }

    fn extreme_states(&self) -> Vec<(String, Vec<f64>)> {
        vec![("all spins down".into(), vec![-1.0; Self::SPINS])]
    }

    fn as_exponential_family(&self) -> Option<&dyn ExponentialFamily<State = Vec<f64>>> {
        Some(self)
    }

    fn as_biased_sampler(&self) -> Option<&dyn BiasedSampler<State = Vec<f64>>> {
        Some(self)
    }
}

impl ExponentialFamily for Steerable {
    fn statistics(&self, spins: &Vec<f64>, statistics: &mut [f64]) {
        self.0.statistics(spins, statistics);
    }
}

impl BiasedSampler for Steerable {
    fn sweep_biased(
        &self,
        spins: &mut Vec<f64>,
        theta: &[f64],
        potential: &mut dyn Potential,
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        let mut admits =
            |rise, rng: &mut Stream| potential.admits(Change::new(&[(0, rise)], 0.0), rng.random());
        Ok(self.0.sweep(spins, theta[0], rng, &mut admits))
    }
}

#[test]
fn held_chains_show_a_valley() -> Outcome {
    // The log-probability is convex in the mean spin up to 0.577.
    for seed in seeds(3) {
        let fit = MaximumLikelihood::default().seed(seed).fit(&Steerable::with_ups(220))?;
        assert!(matches!(fit.degeneracy, Some(Degeneracy::Valley(_))), "{fit}");
    }
    Ok(())
}

#[test]
fn pulled_chains_bound_the_odds_of_a_phase_closely_from_below() -> Outcome {
    let (magnet, spins) = (Steerable::with_ups(360), Steerable::SPINS);
    for seed in seeds(3) {
        let fit = MaximumLikelihood::default().seed(seed).fit(&magnet)?;
        let Some(Degeneracy::OtherPhase(phase)) = &fit.degeneracy else { panic!("{fit}") };
        let mass = |up: usize| {
            let magnetization = 2.0 * up as f64 - spins as f64;
            let log_density =
                fit.estimate[0] * magnetization + magnet.0.log_interaction(magnetization);
            (ln_binomial(spins as u64, up as u64) + log_density).exp()
        };
        let exact = ((0..spins / 2).map(mass).sum::<f64>()
            / (spins / 2..=spins).map(mass).sum::<f64>())
        .ln();
        // The bound is of use if it falls short by less than the log odds at which a phase starts to matter.
        assert!((exact - 10.0..exact).contains(&phase.log_odds), "{exact}: {fit}");
    }
    Ok(())
}
