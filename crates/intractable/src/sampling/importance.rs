//! The importance-sampled likelihood (Geyer and Thompson 1992).
//!
//! Draws at `θ₀` estimate `ℓ(θ) - ℓ(θ₀) = -log mean exp((θ - θ₀) · gap)`. That is exact in a linear
//! family, and right to second order in any other. Several rounds are averaged, each weighted by
//! what it knows about the parameter at hand.

use mcmc_core::model::Expansion;
use ndarray::{Array1, Array2, ArrayView1};

use super::Round;
use crate::numeric::{Metric, Moments};

/// Rounds at nearby parameters.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pool {
    rounds: Vec<Round>,
}

/// Where the pool's likelihood is highest, within the reach of its draws.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    pub(crate) theta: Array1<f64>,
    pub(crate) information: Metric,
    pub(crate) mcse: Array1<f64>,
    /// The largest Monte Carlo error of a standard error, relative to it.
    pub(crate) se_error: f64,
    /// Whether this is the maximum, and not just the end of the reach.
    pub(crate) is_maximum: bool,
}

impl Solution {
    /// The largest Monte Carlo error as a share of its standard error. NaN counts as infinite.
    pub(crate) fn relative_error(&self) -> f64 {
        largest(&self.mcse / self.information.inverse().diag().sqrt())
    }
}

fn largest(errors: Array1<f64>) -> f64 {
    errors.fold(0.0, |most, &error| if error.is_nan() { f64::INFINITY } else { most.max(error) })
}

/// One round's draws, weighted to stand for another parameter.
struct Tilt {
    /// For each side of the round.
    weights: Vec<Array1<f64>>,
    /// The log of the mean weight.
    log_ratio: f64,
    /// The share of the draws' information that the weights leave (Kish 1965).
    efficiency: f64,
}

impl Tilt {
    fn new(round: &Round, theta: ArrayView1<'_, f64>) -> Self {
        let shift = &theta - &round.theta;
        let mut tilt = Self { weights: Vec::new(), log_ratio: 0.0, efficiency: 1.0 };
        for (sign, gaps) in round.sides() {
            let mut weights: Array1<f64> =
                gaps.rows().into_iter().map(|gap| gap.dot(&shift)).collect();
            let largest = weights.fold(f64::NEG_INFINITY, |most, &value| most.max(value));
            weights.mapv_inplace(|value| (value - largest).exp());
            let (total, size) = (weights.sum(), weights.len() as f64);
            weights /= total;
            tilt.log_ratio += sign * (largest + (total / size).ln());
            tilt.efficiency = tilt.efficiency.min(1.0 / (size * weights.dot(&weights)));
            tilt.weights.push(weights);
        }
        tilt
    }
}

impl Pool {
    /// The latest round is trusted as far as it keeps this efficiency: about 1.2 standard errors.
    const REACH: f64 = 0.25;
    /// An earlier round is dropped once it keeps less.
    const OVERLAP: f64 = 0.6;

    /// Adds a round, and drops those that say little about its parameter.
    pub(crate) fn push(&mut self, round: Round) {
        self.rounds.retain(|old| Tilt::new(old, round.theta.view()).efficiency >= Self::OVERLAP);
        self.rounds.push(round);
    }

    /// The effective draws of the slowest statistic, over all rounds.
    pub(crate) fn effective_size(&self) -> f64 {
        self.rounds.iter().map(|round| round.effective_size).sum()
    }

    pub(crate) fn clear(&mut self) {
        self.rounds.clear();
    }

    /// Climbs from the latest round's parameter. `None` if the draws do not vary in every direction.
    pub(crate) fn solve(&self, admits: impl Fn(ArrayView1<'_, f64>) -> bool) -> Option<Solution> {
        let mut theta = self.rounds.last()?.theta.clone();
        let mut tilts = self.tilts(theta.view());
        let shares: Array1<f64> = self
            .rounds
            .iter()
            .zip(&tilts)
            .map(|(round, tilt)| round.effective_size * tilt.efficiency)
            .collect();
        let shares = &shares / shares.sum();
        let value = |tilts: &[Tilt]| {
            -tilts.iter().zip(&shares).map(|(tilt, share)| share * tilt.log_ratio).sum::<f64>()
        };

        let Some(first) = Metric::new(self.expansion(&tilts, &shares).information) else {
            return self.step_uphill(admits);
        };
        let origin = theta.clone();
        let (mut steps, mut short_steps) = (0, 0);
        let (information, is_maximum) = loop {
            let expansion = self.expansion(&tilts, &shares);
            let Some(information) = Metric::new(expansion.information) else {
                return self.step_uphill(admits);
            };
            let step = information.solve(expansion.gradient.view());
            // Where the draws do not surround the data, the curvature fades on a rise without end.
            let way = &theta - &origin;
            let has_faded =
                3.0 * information.step_length(way.view()) < first.step_length(way.view());
            let is_maximum = !has_faded && information.step_length(step.view()) < 1e-4;
            if is_maximum || has_faded || steps == 20 || short_steps == 3 {
                break (information, is_maximum);
            }
            let taken = (0..30)
                .map(|halvings| (halvings, &theta + &step * 0.5_f64.powi(halvings)))
                .find_map(|(halvings, to)| {
                    let moved = admits(to.view()).then(|| self.tilts(to.view()))?;
                    let is_within = moved.last()?.efficiency >= Self::REACH;
                    (is_within && value(&moved) >= value(&tilts)).then_some((halvings, to, moved))
                });
            let Some((halvings, to, moved)) = taken else { break (information, false) };
            (theta, tilts) = (to, moved);
            steps += 1;
            short_steps += usize::from(halvings > 0);
        };
        let pooled = |error: fn(&Round, &[Array1<f64>], &Metric) -> Array1<f64>| {
            let parts = self.rounds.iter().zip(&tilts).zip(&shares);
            let squares = parts.map(|((round, tilt), &share)| {
                (error(round, &tilt.weights, &information) * share).pow2()
            });
            squares.fold(Array1::zeros(theta.len()), |sum, square| sum + square).sqrt()
        };
        let mcse = pooled(Round::step_error);
        let se_error = largest(pooled(Round::variance_error) / information.inverse().diag() / 2.0);
        Some(Solution { theta, information, mcse, se_error, is_maximum })
    }

    /// With missing data the likelihood need not be concave. There, half a standard error of complete data
    /// uphill is the best that can be said.
    fn step_uphill(&self, admits: impl Fn(ArrayView1<'_, f64>) -> bool) -> Option<Solution> {
        let round = self.rounds.last().filter(|round| round.sides().count() > 1)?;
        let information = Metric::new(Moments::of(round.gaps.view()).covariance)?;
        let step = information.solve(round.moments().mean.view());
        let theta = &round.theta - &step * (0.5 / information.step_length(step.view()));
        let mcse = Array1::from_elem(theta.len(), f64::NAN);
        admits(theta.view()).then_some(Solution {
            theta,
            information,
            mcse,
            se_error: f64::NAN,
            is_maximum: false,
        })
    }

    fn tilts(&self, theta: ArrayView1<'_, f64>) -> Vec<Tilt> {
        self.rounds.iter().map(|round| Tilt::new(round, theta)).collect()
    }

    fn expansion(&self, tilts: &[Tilt], shares: &Array1<f64>) -> Expansion {
        let size = self.rounds.first().map_or(0, |round| round.theta.len());
        let mut sum = Expansion::new(0.0, Array1::zeros(size), Array2::zeros((size, size)));
        for ((round, tilt), &share) in self.rounds.iter().zip(tilts).zip(shares) {
            let moments = round.weighted_moments(&tilt.weights);
            sum.value -= share * tilt.log_ratio;
            sum.gradient.scaled_add(-share, &moments.mean);
            sum.information.scaled_add(share, &moments.covariance);
        }
        sum
    }
}
