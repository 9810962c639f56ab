//! Heaps of coins, each with log-odds of its own. Its sweeps mix at different speeds, and it hides that the coins are
//! independent, so it stands for a model of many terms whose posterior is known.

use mcmc_core::model::{
    Expansion, ExponentialFamily, Model, PartlyObserved, PseudoLikelihood, dot,
};
use mcmc_core::{Error, Step, Stream};
use ndarray::{Array1, Array2};
use rand::RngExt;

const COINS: usize = 30;
/// Some are rare, and two are at an end of their range, where only the prior bounds the posterior.
const HEADS: [usize; 12] = [15, 0, 1, 2, 9, 22, 30, 5, 12, 27, 3, 18];

pub(crate) struct Coins {
    faces: Vec<f64>,
    /// The further coins of each heap, which were not seen.
    hidden: usize,
}

impl Coins {
    pub(crate) fn with_hidden(hidden: usize) -> Self {
        let heap = |heads| (0..COINS + hidden).map(move |coin| f64::from(coin < heads));
        Self { faces: HEADS.into_iter().flat_map(heap).collect(), hidden }
    }

    pub(crate) fn log_likelihood_of(heap: usize, log_odds: f64) -> f64 {
        HEADS[heap] as f64 * log_odds - COINS as f64 * log_odds.exp().ln_1p()
    }

    /// Tosses some of each heap's coins, from this one on.
    fn toss(&self, coins: &mut [f64], first: usize, theta: &[f64], rng: &mut Stream) -> Step {
        for (heap, coins) in coins.chunks_mut(COINS + self.hidden).enumerate() {
            let heads = chance(theta[heap]);
            for coin in &mut coins[first..] {
                if rng.random_ratio(1, 1 + heap as u32 % 3) {
                    *coin = f64::from(rng.random_bool(heads));
                }
            }
        }
        Step::new(coins.len() as u64, 0)
    }
}

fn chance(log_odds: f64) -> f64 {
    1.0 / (1.0 + (-log_odds).exp())
}

impl Model for Coins {
    type State = Vec<f64>;

    fn parameter_names(&self) -> Vec<String> {
        (0..HEADS.len()).map(|heap| format!("heap{heap}")).collect()
    }

    fn observed(&self) -> &Vec<f64> {
        &self.faces
    }

    fn log_density(&self, coins: &Vec<f64>, theta: &[f64]) -> f64 {
        let mut heads = [0.0; HEADS.len()];
        self.statistics(coins, &mut heads);
        dot(theta, &heads)
    }

    fn advance(
        &self,
        coins: &mut Vec<f64>,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        Ok(self.toss(coins, 0, theta, rng))
    }

    fn anchor(&self, theta: &[f64]) -> Option<(Vec<f64>, f64)> {
        Some((theta.to_vec(), self.pseudo_likelihood(theta).ok()?.value))
    }

    fn as_partly_observed(&self) -> Option<&dyn PartlyObserved<State = Vec<f64>>> {
        (self.hidden > 0).then_some(self)
    }

    fn as_exponential_family(&self) -> Option<&dyn ExponentialFamily<State = Vec<f64>>> {
        Some(self)
    }

    fn as_pseudo_likelihood(&self) -> Option<&dyn PseudoLikelihood<State = Vec<f64>>> {
        Some(self)
    }
}

impl PartlyObserved for Coins {
    fn advance_unobserved(
        &self,
        coins: &mut Vec<f64>,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        Ok(self.toss(coins, COINS, theta, rng))
    }
}

impl ExponentialFamily for Coins {
    fn statistics(&self, coins: &Vec<f64>, statistics: &mut [f64]) {
        statistics
            .iter_mut()
            .zip(coins.chunks(COINS + self.hidden))
            .for_each(|(own, heap)| *own = heap.iter().sum());
    }
}

impl PseudoLikelihood for Coins {
    fn pseudo_likelihood(&self, theta: &[f64]) -> Result<Expansion, Error> {
        let value = theta.iter().enumerate().map(|(heap, &own)| Self::log_likelihood_of(heap, own));
        let chances = Array1::from_iter(theta.iter().map(|&own| chance(own)));
        let gradient = Array1::from_iter(HEADS.map(|own| own as f64)) - COINS as f64 * &chances;
        let variances = chances.mapv(|own| COINS as f64 * own * (1.0 - own));
        Ok(Expansion::new(value.sum(), gradient, Array2::from_diag(&variances)))
    }
}
