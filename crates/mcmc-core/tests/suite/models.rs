//! The conformance check passes a right model, and finds each kind of slip.

use mcmc_core::model::{ExactNormalizer, ExponentialFamily, Model, PerfectSampler};
use mcmc_core::rand::RngExt;
use mcmc_core::testing::ModelCheck;
use mcmc_core::{Error, Step, Stream};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Slip {
    None,
    Statistic,
    SamplerSlope,
    SamplerShift,
    PerfectDraw,
    Normalizer,
}

/// Six coins, as the bits of a byte.
struct Coins(Slip);

impl Coins {
    fn off(&self, slip: Slip) -> f64 {
        if self.0 == slip { 0.3 } else { 0.0 }
    }
}

fn toss(log_odds: f64, rng: &mut Stream) -> u8 {
    (0..6).map(|bit| u8::from(rng.random_bool(1.0 / (1.0 + (-log_odds).exp()))) << bit).sum()
}

impl Model for Coins {
    type State = u8;
    mcmc_core::abilities!();

    fn parameter_names(&self) -> Vec<String> {
        vec!["heads".into()]
    }

    fn observed(&self) -> &u8 {
        &0b1011
    }

    fn log_density(&self, coins: &u8, theta: &[f64]) -> f64 {
        theta[0] * f64::from(coins.count_ones())
    }

    fn advance(&self, coins: &mut u8, theta: &[f64], rng: &mut Stream) -> Result<Step, Error> {
        *coins = toss(
            theta[0] * (1.0 + self.off(Slip::SamplerSlope)) + self.off(Slip::SamplerShift),
            rng,
        );
        Ok(Step::ACCEPTED)
    }
}

impl ExponentialFamily for Coins {
    fn statistics(&self, coins: &u8, into: &mut [f64]) {
        into[0] = f64::from(coins.count_ones()) + self.off(Slip::Statistic) * f64::from(coins & 1);
    }
}

impl PerfectSampler for Coins {
    fn draw(&self, coins: &mut u8, theta: &[f64], rng: &mut Stream) -> Result<Step, Error> {
        *coins = toss(theta[0] + self.off(Slip::PerfectDraw), rng);
        Ok(Step::ACCEPTED)
    }
}

impl ExactNormalizer for Coins {
    fn cost(&self) -> f64 {
        10.0
    }

    fn log_normalizer(&self, theta: &[f64]) -> Result<f64, Error> {
        Ok((6.0 + self.off(Slip::Normalizer)) * theta[0].exp().ln_1p())
    }
}

#[test]
fn a_right_model_conforms_with_all_its_abilities() -> Result<(), Error> {
    for seed in 0..20 {
        let found =
            ModelCheck::default().seed(seed).run_listed(&Coins(Slip::None), &[0.4], 0..64)?;
        assert_eq!(found.abilities, ["ExponentialFamily", "PerfectSampler", "ExactNormalizer"]);
    }
    Ok(())
}

#[test]
fn each_slip_is_found() {
    for slip in [
        Slip::Statistic,
        Slip::SamplerSlope,
        Slip::SamplerShift,
        Slip::PerfectDraw,
        Slip::Normalizer,
    ] {
        let outcome = ModelCheck::default().run(&Coins(slip), &[0.4]);
        assert!(
            matches!(outcome, Err(Error::Invalid { what: "model", .. })),
            "{slip:?}: {outcome:?}"
        );
    }
}
