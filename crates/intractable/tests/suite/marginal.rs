//! A random-effects model with its posterior by quadrature, and marginal MCMH on it.

use crate::common::{Moments, Outcome, assert_posterior_meets, weighted_moments};
use intractable::Error;
use intractable::posterior::McmhVariant;
use intractable::posterior::{LatentModel, Marginal};
use mcmc_core::{Step, Stream};
use rand::RngExt;
use rand_distr::StandardNormal;

const COUNTS: [f64; 6] = [0.0, 2.0, 1.0, 5.0, 3.0, 9.0];
const SPREAD: f64 = 0.6;

/// Each count is Poisson with the log mean `mu + SPREAD * effect`. The effects and `mu` are N(0, 1).
pub(crate) struct PoissonLogNormal;

fn log_term(count: f64, effect: f64, mu: f64) -> f64 {
    let log_mean = mu + SPREAD * effect;
    count * log_mean - log_mean.exp() - effect * effect / 2.0
}

impl LatentModel for PoissonLogNormal {
    type State = [f64; 6];

    fn parameter_names(&self) -> Vec<String> {
        vec!["mu".into()]
    }

    fn start(&self) -> (Vec<f64>, [f64; 6]) {
        (vec![0.0], [0.0; 6])
    }

    fn log_joint(&self, effects: &[f64; 6], theta: &[f64]) -> f64 {
        let terms =
            COUNTS.iter().zip(effects).map(|(&count, &effect)| log_term(count, effect, theta[0]));
        terms.sum::<f64>() - theta[0].powi(2) / 2.0
    }

    fn advance(
        &self,
        effects: &mut [f64; 6],
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        for (&count, effect) in COUNTS.iter().zip(effects) {
            let proposed = *effect + rng.random_range(-2.0..2.0);
            if rng.random::<f64>().ln()
                < log_term(count, proposed, theta[0]) - log_term(count, *effect, theta[0])
            {
                *effect = proposed;
            }
        }
        Ok(Step::default())
    }

    fn draw_trial(
        &self,
        effects: &mut [f64; 6],
        _: &[f64],
        rng: &mut Stream,
    ) -> Result<f64, Error> {
        effects.fill_with(|| rng.sample(StandardNormal));
        Ok(effects.iter().map(|effect| -(effect * effect + std::f64::consts::TAU.ln()) / 2.0).sum())
    }
}

pub(crate) fn by_quadrature() -> Moments {
    let nodes = || (-400..=400).map(|node| f64::from(node) / 50.0);
    weighted_moments(nodes().map(|mu| vec![mu]), |theta| {
        let integral = |&count: &f64| {
            nodes().map(|effect| log_term(count, effect, theta[0]).exp()).sum::<f64>().ln()
        };
        COUNTS.iter().map(integral).sum::<f64>() - theta[0].powi(2) / 2.0
    })
}

#[test]
fn mcmh_meets_quadrature() -> Outcome {
    for variant in
        [McmhVariant::Recycled, McmhVariant::Fresh, McmhVariant::AtProposal, McmhVariant::Bridge]
    {
        assert_posterior_meets(
            &Marginal::mcmh(variant).sample(&PoissonLogNormal)?,
            &by_quadrature(),
        );
    }
    Ok(())
}
