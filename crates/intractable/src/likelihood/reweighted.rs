//! Draws from several distributions, reweighted to stand for the model at any coefficients.
//!
//! A draw with centred statistics `s` has the weight `exp(η · s) / m`, where `m` is the density of the
//! [mixture](super::mixture) of all that were drawn from. The weights add up to `Z(η) / g(data, η)`, times a
//! constant.

use std::ops::Range;

use super::mixture::Mixture;
use crate::numeric::matrix::{self, Matrix};
use crate::numeric::moments::{Moments, centre};
use crate::numeric::values::{log_sum_exp, maximum};
use crate::simulation::batch::Component;
use crate::simulation::multicanonical::Bins;
use crate::simulation::table::Shape;
use crate::stop::Stop;
use crate::tuning::posterior::GROUPS_PER_CHAIN;

pub(crate) struct Reweighted {
    /// A row for each statistic that is kept, and a column for each draw, component after component.
    statistics: Matrix,
    pub(crate) levels: Vec<f64>,
    /// `log m` of each draw.
    log_densities: Vec<f64>,
    shapes: Vec<Shape>,
    /// `None` if there is one component, whose constant does not matter.
    mixture: Option<Mixture>,
}

/// The draws' weights at some coefficients.
#[derive(Clone, Debug)]
pub(crate) struct Weights {
    /// They add up to 1.
    pub(crate) shares: Vec<f64>,
    /// The log of their sum before that.
    pub(crate) log_sum: f64,
}

impl Weights {
    /// The number of equal weights that would be as precise (Kish 1965).
    pub(crate) fn kish_size(&self) -> f64 {
        matrix::dot(&self.shares, &self.shares).recip()
    }
}

impl Reweighted {
    /// Keeps these statistics, which must include all that are not 0 throughout. If the last component was held,
    /// the draws stand for the model under that hold.
    pub(super) fn new(components: &[&Component], kept: &[usize]) -> Result<Self, Stop> {
        let mut sample = Self::unweighted(components, kept);
        let target = components.last().map_or(&None, |last| &last.hold);
        let log_density = |component: &Component| {
            let natural: Vec<f64> = kept.iter().map(|&at| component.natural[at]).collect();
            let mut own = sample.project(&natural);
            if let Some(bias) = &component.bias {
                own.iter_mut()
                    .zip(&sample.levels)
                    .for_each(|(own, &level)| *own -= bias.potential(level));
            }
            for (hold, sign) in [(&component.hold, -1.0), (target, 1.0)] {
                let values = hold.iter().map(|hold| hold.values(&sample.statistics, kept));
                values.for_each(|values| matrix::add_scaled(&mut own, sign, &values));
            }
            own
        };
        let mut columns: Vec<Vec<f64>> = components.iter().map(|own| log_density(own)).collect();
        if columns.len() == 1 {
            return Ok(Self { log_densities: columns.swap_remove(0), ..sample });
        }
        let table = matrix::from_fn(sample.len(), columns.len(), &|draw, own| columns[own][draw]);
        let sizes: Vec<usize> = sample.shapes.iter().map(|shape| shape.size()).collect();
        let mut mixture = Mixture::solve(&table, &sizes).ok_or(Stop::PoorOverlap)?;
        sample.log_densities = std::mem::take(&mut mixture.log_densities);
        Ok(Self { mixture: Some(mixture), ..sample })
    }

    /// From draws whose level is the log density of their distribution, less that of the data.
    pub(super) fn with_known_density(draws: &Component, kept: &[usize]) -> Self {
        let sample = Self::unweighted(&[draws], kept);
        Self { log_densities: sample.levels.clone(), ..sample }
    }

    fn unweighted(components: &[&Component], kept: &[usize]) -> Self {
        let shapes: Vec<Shape> = components.iter().map(|component| component.shape()).collect();
        let mut levels = Vec::new();
        let mut statistics =
            matrix::filled(kept.len(), shapes.iter().map(|at| at.size()).sum(), 0.0);
        for (component, draws) in components.iter().zip(ranges(&shapes)) {
            levels.extend_from_slice(&component.levels.column(0));
            for (row, &at) in kept.iter().enumerate() {
                let own = &mut matrix::row_mut(&mut statistics, row)[draws.clone()];
                own.copy_from_slice(&component.statistics.column(at));
            }
        }
        Self { statistics, levels, log_densities: Vec::new(), shapes, mixture: None }
    }

    pub(crate) fn len(&self) -> usize {
        self.levels.len()
    }

    /// Whether each component overlaps the others.
    pub(super) fn is_joined(&self) -> bool {
        self.mixture.as_ref().is_none_or(Mixture::is_joined)
    }

    /// The draws of each component.
    pub(super) fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        ranges(&self.shapes)
    }

    /// Each draw's statistics times `direction`.
    pub(super) fn project(&self, direction: &[f64]) -> Vec<f64> {
        matrix::combine(&self.statistics, direction)
    }

    fn log_weights(&self, natural: &[f64]) -> Vec<f64> {
        let mut log_weights = self.project(natural);
        matrix::add_scaled(&mut log_weights, -1.0, &self.log_densities);
        log_weights
    }

    pub(super) fn weights(&self, natural: &[f64]) -> Weights {
        let mut shares = self.log_weights(natural);
        let largest = maximum(&shares);
        // Most draws of a wide sample count for nothing at any one parameter, and need no `exp`.
        let weight = |log: f64| if log < -30.0 { 0.0 } else { log.exp() };
        shares.iter_mut().for_each(|share| *share = weight(*share - largest));
        let sum: f64 = shares.iter().sum();
        shares.iter_mut().for_each(|share| *share /= sum);
        Weights { shares, log_sum: largest + sum.ln() }
    }

    pub(crate) fn moments(&self, shares: &[f64]) -> Moments {
        Moments::weighted(&self.statistics, shares)
    }

    /// The log of the mass in each bin of the level, up to a constant.
    pub(super) fn log_masses(&self, natural: &[f64], bins: &Bins) -> Vec<f64> {
        let mut members = vec![Vec::new(); bins.count];
        for (&level, log_weight) in self.levels.iter().zip(self.log_weights(natural)) {
            members[bins.of(level)].push(log_weight);
        }
        members.iter().map(|logs| log_sum_exp(logs)).collect()
    }

    /// The covariance of the unweighted statistics: among the draws of one bin, and among all.
    pub(crate) fn covariances(&self, bins: &Bins) -> [Matrix; 2] {
        let places: Vec<usize> = self.levels.iter().map(|&level| bins.of(level)).collect();
        let mut counts = vec![0.0; bins.count];
        places.iter().for_each(|&bin| counts[bin] += 1.0);
        let mut residuals = self.statistics.clone();
        for at in 0..residuals.nrows() {
            let (values, mut means) = (matrix::row_mut(&mut residuals, at), vec![0.0; bins.count]);
            values.iter().zip(&places).for_each(|(value, &bin)| means[bin] += value / counts[bin]);
            values.iter_mut().zip(&places).for_each(|(value, &bin)| *value -= means[bin]);
        }
        [&residuals, &self.statistics].map(|values| Moments::of(values).covariance)
    }

    /// Each draw's influence on the weighted mean of `values`, one for each draw, and that mean.
    pub(super) fn influence_on_mean(
        &self,
        mut values: Vec<f64>,
        weights: &Weights,
    ) -> (f64, Vec<f64>) {
        let mean = centre(&mut values, &weights.shares);
        values.iter_mut().zip(&weights.shares).for_each(|(value, share)| *value *= share);
        (mean, self.influence(values))
    }

    /// Each draw's influence on a sum of `terms` that adds up to 0, each of them proportional to its draw's
    /// weight. To first order, the Monte Carlo error of that sum is the sum of the influences.
    pub(super) fn influence(&self, mut terms: Vec<f64>) -> Vec<f64> {
        self.mixture.iter().for_each(|mixture| mixture.add_influence(&mut terms));
        terms
    }

    /// The variance of a sum of influences, from their autocorrelation within each component.
    pub(super) fn variance(&self, influences: &[f64]) -> f64 {
        let of = |(shape, draws): (&Shape, Range<usize>)| {
            let own = &influences[draws];
            match shape.mcse(own) {
                Some(mcse) => (mcse * shape.size() as f64).powi(2),
                None if own.iter().all(|&influence| influence == own[0]) => 0.0,
                None => f64::NAN,
            }
        };
        self.shapes.iter().zip(self.ranges()).map(of).sum()
    }

    /// The same by a grouped jackknife, for many components that are each too short to show an autocorrelation.
    /// A group is one stretch of one chain, in every component.
    pub(super) fn jackknife_variance(&self, influences: &[f64]) -> f64 {
        let groups = GROUPS_PER_CHAIN * self.shapes.first().map_or(1, |shape| shape.chains);
        let mut sums = vec![0.0; groups];
        for (shape, draws) in self.shapes.iter().zip(self.ranges()) {
            let own = &influences[draws];
            let mean = own.iter().sum::<f64>() / own.len() as f64;
            for (draw, influence) in own.iter().enumerate() {
                sums[draw * GROUPS_PER_CHAIN / shape.length] += influence - mean;
            }
        }
        matrix::dot(&sums, &sums) * groups as f64 / (groups as f64 - 1.0)
    }
}

fn ranges(shapes: &[Shape]) -> impl Iterator<Item = Range<usize>> {
    shapes.iter().scan(0, |end, shape| {
        *end += shape.size();
        Some(*end - shape.size()..*end)
    })
}
