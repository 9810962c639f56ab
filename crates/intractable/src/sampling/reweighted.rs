//! The likelihood of an exponential family everywhere, from weighted draws of its statistics.
//!
//! `ℓ(θ) = -log Σ exp(η(θ) · gap + log weight)`, up to a constant. Draws from several distributions
//! get their weights by multistate reweighting (Geyer 1994; Shirts and Chodera 2008). The draws fall
//! into groups that are nearly independent, and leaving out each in turn shows the Monte Carlo error.

use mcmc_core::Draws;
use ndarray::{Array1, Array2, ArrayView1};
use rayon::prelude::*;

use super::mixture::Mixture;
use super::{Bins, Flattened};
use crate::numeric::{Metric, Moments, add_outer_product, log_mean_exp};

/// Each chain gives this many groups.
const GROUPS_PER_CHAIN: usize = 3;

/// Draws from one distribution: the gaps of the statistics, and then a level.
#[derive(Clone, Debug)]
pub(crate) struct Component {
    pub(crate) natural: Array1<f64>,
    pub(crate) flattened: Option<Flattened>,
    pub(crate) draws: Draws,
}

#[derive(Clone, Debug)]
pub(crate) struct Reweighted {
    /// The statistics that vary, and a row of gaps for each.
    statistics: Vec<usize>,
    gaps: Array2<f64>,
    /// The number of all statistics.
    width: usize,
    pub(crate) levels: Array1<f64>,
    log_weights: Array1<f64>,
    /// A row for each group: the factor on every weight when that group is left out.
    without: Array2<f64>,
}

/// All draws in one table, with the group of each.
fn stack(parts: &[&Draws]) -> (Array2<f64>, Vec<usize>) {
    let (mut rows, mut groups) = (Vec::new(), Vec::new());
    for draws in parts {
        rows.extend(draws.view().iter().copied());
        let group = |at: usize| at * GROUPS_PER_CHAIN / draws.len();
        groups.extend((0..draws.chain_count() * draws.len()).map(group));
    }
    let width = rows.len() / groups.len().max(1);
    (
        Array2::from_shape_fn((width, groups.len()), |(column, row)| rows[row * width + column]),
        groups,
    )
}

impl Reweighted {
    /// With equal weights, from a table whose last row is the levels.
    fn unweighted(table: &Array2<f64>, groups: &[usize]) -> Self {
        let last = table.nrows() - 1;
        let statistics: Vec<usize> =
            (0..last).filter(|&at| table.row(at).iter().any(|&gap| gap != 0.0)).collect();
        let count = groups.iter().max().map_or(0, |last| last + 1);
        Self {
            gaps: Array2::from_shape_fn((statistics.len(), groups.len()), |(row, draw)| {
                table[[statistics[row], draw]]
            }),
            statistics,
            width: last,
            levels: table.row(last).to_owned(),
            log_weights: Array1::zeros(groups.len()),
            without: Array2::from_shape_fn((count, groups.len()), |(group, draw)| {
                f64::from(groups[draw] != group)
            }),
        }
    }

    /// From draws whose level is the log density of the trial distribution, relative to the data's.
    pub(crate) fn with_trial_density(draws: &Draws) -> Self {
        let (table, groups) = stack(&[draws]);
        let plain = Self::unweighted(&table, &groups);
        Self { log_weights: -&plain.levels, ..plain }
    }

    /// From components whose normalizing constants are unknown. `None` if they do not overlap.
    pub(crate) fn from_components(components: &[Component]) -> Option<Self> {
        let (table, groups) =
            stack(&components.iter().map(|component| &component.draws).collect::<Vec<_>>());
        let mut sample = Self::unweighted(&table, &groups);
        let mut densities = Array2::zeros((groups.len(), components.len()));
        for (component, mut column) in components.iter().zip(densities.columns_mut()) {
            let bias = component
                .flattened
                .as_ref()
                .map(|flat| sample.levels.mapv(|level| flat.log_weight(level)));
            column.assign(
                &bias
                    .into_iter()
                    .fold(sample.exponents(component.natural.view()), |own, bias| own - bias),
            );
        }
        let sizes: Vec<usize> = components
            .iter()
            .map(|component| component.draws.chain_count() * component.draws.len())
            .collect();
        let mixture = Mixture::solve(densities, &sizes)?;
        let curvature = mixture.curvature()?;
        let rows: Vec<_> = sample.without.outer_iter_mut().collect();
        rows.into_par_iter().for_each(|mut kept| {
            let factors = mixture.factors(kept.view(), &sizes, &curvature);
            kept.assign(&factors);
        });
        sample.log_weights = -mixture.log_densities;
        Some(sample)
    }

    pub(crate) fn len(&self) -> usize {
        self.log_weights.len()
    }

    fn exponents(&self, natural: ArrayView1<'_, f64>) -> Array1<f64> {
        self.project(natural) + &self.log_weights
    }

    /// Each draw's gap times `direction`.
    pub(crate) fn project(&self, direction: ArrayView1<'_, f64>) -> Array1<f64> {
        let mut sums = Array1::zeros(self.len());
        self.gaps
            .outer_iter()
            .zip(&self.statistics)
            .for_each(|(gaps, &at)| sums.scaled_add(direction[at], &gaps));
        sums
    }

    /// The gaps of all statistics, a row for each draw.
    fn rows(&self) -> Array2<f64> {
        let mut rows = Array2::zeros((self.len(), self.width));
        self.gaps
            .outer_iter()
            .zip(&self.statistics)
            .for_each(|(gaps, &at)| rows.column_mut(at).assign(&gaps));
        rows
    }

    pub(crate) fn moments(&self, shares: &Array1<f64>) -> Moments {
        Moments::weighted(self.rows().view(), shares.view())
    }

    /// The log of the mass in each bin of the level, up to a constant.
    pub(crate) fn log_masses(&self, natural: ArrayView1<'_, f64>, bins: &Bins) -> Vec<f64> {
        let mut members = vec![Vec::new(); bins.count];
        self.levels
            .iter()
            .zip(self.exponents(natural))
            .for_each(|(&level, exponent)| members[bins.of(level)].push(exponent));
        let total = |logs: Vec<f64>| {
            if logs.is_empty() {
                f64::NEG_INFINITY
            } else {
                log_mean_exp(logs.iter().copied()) + (logs.len() as f64).ln()
            }
        };
        members.into_iter().map(total).collect()
    }

    /// The covariance of the draws' gaps among those in the same bin.
    pub(crate) fn covariance_within(&self, bins: &Bins) -> Array2<f64> {
        let (rows, mut sums) =
            (self.rows(), vec![(Array1::<f64>::zeros(self.width), 0.0); bins.count]);
        for (row, &level) in rows.outer_iter().zip(&self.levels) {
            let (sum, count) = &mut sums[bins.of(level)];
            (*sum, *count) = (&*sum + &row, *count + 1.0);
        }
        let mut covariance = Array2::zeros((self.width, self.width));
        for (row, &level) in rows.outer_iter().zip(&self.levels) {
            let (sum, count) = &sums[bins.of(level)];
            add_outer_product(
                &mut covariance,
                &(&row - &(sum / *count)).to_vec(),
                1.0 / self.len() as f64,
            );
        }
        covariance
    }

    /// The coefficients at which the draws' shares are most even, by least squares, or else `natural`.
    pub(crate) fn balanced(&self, natural: &Array1<f64>) -> Array1<f64> {
        let (rows, exponents) = (self.rows(), self.exponents(natural.view()));
        let centred = (&exponents - exponents.sum() / self.len() as f64) / self.len() as f64;
        let slopes = Metric::regularized(&Moments::of(rows.view()).covariance)
            .map(|metric| metric.solve(centred.dot(&rows).view()));
        slopes.map_or_else(|| natural.clone(), |slopes| natural - slopes)
    }

    /// Each draw's share at a parameter, and the log-likelihood there.
    pub(crate) fn shares(&self, natural: ArrayView1<'_, f64>) -> (Array1<f64>, f64) {
        let mut shares = self.exponents(natural);
        let largest = shares.fold(f64::NEG_INFINITY, |most, &value| most.max(value));
        // Most draws count for nothing at most parameters.
        shares.mapv_inplace(
            |value| if value - largest < -25.0 { 0.0 } else { (value - largest).exp() },
        );
        let total = shares.sum();
        (shares / total, -largest - total.ln())
    }

    /// For these shares, how the log-likelihood changes as each group is left out.
    pub(crate) fn jackknife(&self, shares: &Array1<f64>) -> Array1<f64> {
        self.without.outer_iter().map(|factors| -factors.dot(shares).max(1e-3).ln()).collect()
    }
}
