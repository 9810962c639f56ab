//! The importance-sampled log-likelihood (Geyer and Thompson 1992; Geyer 1994).
//!
//! Up to a constant, `ℓ(θ) = -log Σ w(θ)`, over the [weights](super::reweighted) of all draws. With missing
//! data, `log Σ w(θ)` over the draws of the completed data is added (Gelfand and Carlin 1993).

use super::reweighted::{Reweighted, Weights};
use super::stored::Stored;
use crate::numeric::matrix::{self, Matrix};
use crate::numeric::measured::Measured;
use crate::numeric::pareto;
use crate::numeric::values::maximum;
use crate::simulation::batch::Component;
use crate::simulation::multicanonical::Bins;
use crate::simulation::problem::{Family, Problem};
use crate::stop::Stop;

pub(crate) struct Likelihood<'a> {
    pub(crate) problem: &'a Problem<'a>,
    /// The statistics that are kept. The others are 0 in every draw.
    kept: Vec<usize>,
    /// The free draws, and then any conditional ones.
    sides: Vec<Reweighted>,
    /// For each free component, its draws per effective draw. It is empty if that was not measured.
    thinning: Vec<f64>,
    /// For each free component, what control variates explain of its scores.
    explained: Vec<Option<Matrix>>,
}

/// The likelihood at one parameter.
#[derive(Clone, Debug)]
pub(crate) struct Evaluation {
    pub(crate) theta: Vec<f64>,
    /// The coefficients of the statistics that are kept.
    pub(crate) natural: Vec<f64>,
    pub(crate) value: f64,
    /// For each side.
    pub(crate) weights: Vec<Weights>,
}

impl Evaluation {
    /// Adds a multiple of each draw's share to `sums`, side after side.
    pub(crate) fn add_shares(&self, mut sums: &mut [f64], factor: f64) {
        for Weights { shares, .. } in &self.weights {
            matrix::add_scaled(
                sums.split_off_mut(..shares.len()).unwrap_or_default(),
                factor,
                shares,
            );
        }
    }

    /// Kish's size of the side that has the smaller one.
    pub(crate) fn kish_size(&self) -> f64 {
        self.weights.iter().map(Weights::kish_size).fold(f64::INFINITY, f64::min)
    }

    /// The largest weight, over that of equally weighted draws of the same Kish size.
    pub(crate) fn largest_weight(&self) -> f64 {
        self.weights.iter().map(|own| maximum(&own.shares) * own.kish_size()).fold(0.0, f64::max)
    }

    /// The Pareto `k` of the side that has the heavier tail.
    pub(crate) fn pareto_k(&self) -> Option<f64> {
        self.weights.iter().filter_map(|weights| pareto::shape(&weights.shares)).reduce(f64::max)
    }
}

/// The sign of each side's mean score in the gradient of minus the log-likelihood.
const SIGNS: [f64; 2] = [1.0, -1.0];

impl<'a> Likelihood<'a> {
    /// From the batches of a fit. There must be one, and they must all overlap.
    pub(crate) fn of_batches(problem: &'a Problem<'a>, stored: &[Stored]) -> Result<Self, Stop> {
        let free: Vec<&Component> = stored.iter().map(|own| &own.batch.free).collect();
        let conditional: Vec<&Component> =
            stored.iter().flat_map(|own| &own.batch.conditional).collect();
        let plain = Self::of_sides(problem, free, conditional)?;
        if !plain.sides.iter().all(Reweighted::is_joined) {
            return Err(Stop::PoorOverlap);
        }
        Ok(Self {
            thinning: stored
                .iter()
                .map(|own| own.batch.shape().size() as f64 / own.effective_size)
                .collect(),
            explained: stored.iter().map(|own| own.explained.clone()).collect(),
            ..plain
        })
    }

    /// From draws of the whole model, of which there must be some, and those of any completed data.
    pub(crate) fn of_components(
        problem: &'a Problem<'a>,
        free: &[Component],
        conditional: &[Component],
    ) -> Result<Self, Stop> {
        Self::of_sides(problem, free.iter().collect(), conditional.iter().collect())
    }

    fn of_sides(
        problem: &'a Problem<'a>,
        free: Vec<&Component>,
        conditional: Vec<&Component>,
    ) -> Result<Self, Stop> {
        let kept = kept_statistics(problem, &[&free[..], &conditional].concat());
        let sides = [free, conditional].into_iter().filter(|side| !side.is_empty());
        let sides = sides.map(|side| Reweighted::new(&side, &kept)).collect::<Result<_, _>>()?;
        Ok(Self { problem, kept, sides, thinning: Vec::new(), explained: Vec::new() })
    }

    /// From draws whose level is the log density of their distribution, less that of the data.
    pub(crate) fn with_known_density(problem: &'a Problem<'a>, draws: &Component) -> Self {
        let kept = kept_statistics(problem, &[draws]);
        let sides = vec![Reweighted::with_known_density(draws, &kept)];
        Self { problem, kept, sides, thinning: Vec::new(), explained: Vec::new() }
    }

    /// The draws of all sides.
    pub(crate) fn len(&self) -> usize {
        self.sides.iter().map(Reweighted::len).sum()
    }

    /// The draws of the whole model.
    pub(crate) fn free(&self) -> &Reweighted {
        &self.sides[0]
    }

    /// Each side with its sign, and its weights at a parameter.
    pub(super) fn sides<'s>(
        &'s self,
        at: &'s Evaluation,
    ) -> impl Iterator<Item = (f64, &'s Reweighted, &'s Weights)> {
        SIGNS
            .into_iter()
            .zip(&self.sides)
            .zip(&at.weights)
            .map(|((sign, side), weights)| (sign, side, weights))
    }

    pub(crate) fn natural(&self, theta: &[f64]) -> Vec<f64> {
        let all = self.problem.natural(theta);
        if all.len() == self.kept.len() {
            all
        } else {
            self.kept.iter().map(|&at| all[at]).collect()
        }
    }

    /// `∂η/∂θ`, with a row for each parameter.
    pub(crate) fn slopes(&self, theta: &[f64]) -> Matrix {
        self.problem.slopes(theta, &self.kept)
    }

    pub(crate) fn at(&self, theta: &[f64]) -> Evaluation {
        let natural = self.natural(theta);
        let weights: Vec<Weights> = self.sides.iter().map(|side| side.weights(&natural)).collect();
        let value = weights.iter().zip(SIGNS).map(|(weights, sign)| -sign * weights.log_sum).sum();
        Evaluation { theta: theta.to_vec(), natural, value, weights }
    }

    /// The log of the model's mass in each bin of the level, up to a constant.
    pub(crate) fn log_masses(&self, theta: &[f64], bins: &Bins) -> Vec<f64> {
        self.free().log_masses(&self.natural(theta), bins)
    }

    /// The Monte Carlo error of the log of the ratio of the masses in two bins, of draws with these `shares`.
    pub(crate) fn mass_ratio_error(&self, shares: &[f64], bins: &Bins, pair: [usize; 2]) -> f64 {
        let side = self.free();
        let [first, second] = pair.map(|bin| {
            let inside =
                |(share, &level): (&f64, &f64)| if bins.of(level) == bin { *share } else { 0.0 };
            let own: Vec<f64> = shares.iter().zip(&side.levels).map(inside).collect();
            matrix::scaled(&own, own.iter().sum::<f64>().max(f64::MIN_POSITIVE).recip())
        });
        side.variance(&side.influence(matrix::difference(&first, &second))).sqrt()
    }

    /// The log-likelihood at one parameter, less that at another.
    pub(crate) fn difference(&self, first: &Evaluation, second: &Evaluation) -> Measured {
        let variance = |((_, side, own), other): ((f64, &Reweighted, &Weights), &Weights)| {
            side.variance(&side.influence(matrix::difference(&own.shares, &other.shares)))
        };
        let mcse = self.sides(first).zip(&second.weights).map(variance).sum::<f64>().sqrt();
        Measured { value: first.value - second.value, mcse }
    }

    /// The share of the weight that each free component has.
    pub(crate) fn component_shares(&self, at: &Evaluation) -> Vec<f64> {
        self.free().ranges().map(|draws| at.weights[0].shares[draws].iter().sum()).collect()
    }

    /// The independent draws at this parameter that the weighted ones are worth, for the slowest score.
    pub(crate) fn effective_size(&self, at: &Evaluation) -> f64 {
        let variance = |(draws, thinning): (std::ops::Range<usize>, &f64)| {
            let shares = &at.weights[0].shares[draws];
            thinning * matrix::dot(shares, shares)
        };
        self.free().ranges().zip(&self.thinning).map(variance).sum::<f64>().recip()
    }

    /// The mean of `direction · score`, with control variates.
    pub(super) fn mean_score(
        &self,
        at: &Evaluation,
        slopes: &Matrix,
        direction: &[f64],
    ) -> Measured {
        let (natural, mut sum) = (matrix::combine(slopes, direction), Measured::exact(0.0));
        for (sign, side, weights) in self.sides(at) {
            let (mut mean, mut influences) =
                side.influence_on_mean(side.project(&natural), weights);
            let controlled = side.ranges().zip(&self.explained).filter(|_| sign > 0.0);
            for (draws, explained) in controlled {
                let Some(explained) = explained else { continue };
                let share = weights.shares[draws.clone()].iter().sum::<f64>() / draws.len() as f64;
                let noise = matrix::combine(explained, direction);
                mean -= share * noise.iter().sum::<f64>();
                matrix::add_scaled(&mut influences[draws], -share, &noise);
            }
            sum = sum + Measured { value: sign * mean, mcse: side.variance(&influences).sqrt() };
        }
        sum
    }

    /// The Monte Carlo error of the variance of `direction · score`.
    pub(super) fn variance_error(
        &self,
        at: &Evaluation,
        slopes: &Matrix,
        direction: &[f64],
    ) -> f64 {
        let natural = matrix::combine(slopes, direction);
        let variance = |(_, side, weights): (f64, &Reweighted, &Weights)| {
            let mut values = side.project(&natural);
            let mean = matrix::dot(&values, &weights.shares);
            values.iter_mut().for_each(|value| *value = (*value - mean).powi(2));
            side.variance(&side.influence_on_mean(values, weights).1)
        };
        self.sides(at).map(variance).sum::<f64>().sqrt()
    }

    /// The jackknife error of `Σ c ℓ(θ)` over some parameters, whose factors `c` add up to 0, from the
    /// [sum of their shares](Evaluation::add_shares).
    pub(crate) fn contrast_error(&self, mut terms: &[f64]) -> f64 {
        let variance = |side: &Reweighted| {
            let own = terms.split_off(..side.len()).unwrap_or_default();
            side.jackknife_variance(&side.influence(own.to_vec()))
        };
        self.sides.iter().map(variance).sum::<f64>().sqrt()
    }
}

fn kept_statistics(problem: &Problem<'_>, components: &[&Component]) -> Vec<usize> {
    let is_kept = |&at: &usize| {
        problem.family == Family::Linear || components.iter().any(|own| !own.statistics.is_zero(at))
    };
    (0..problem.statistic_count()).filter(is_kept).collect()
}
