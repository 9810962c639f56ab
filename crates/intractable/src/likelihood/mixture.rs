//! The normalizing constants of several distributions, from draws of each: reverse logistic regression (Geyer
//! 1994), also known as MBAR (Shirts and Chodera 2008).
//!
//! With unnormalized densities `q_k` and `N_k` draws of each, the pooled draws come from the mixture
//! `Σ c_k q_k`, where `c_k = N_k / Z_k`. The *responsibility* of component `k` for a draw is its share of that
//! sum. The `c_k` are estimated by making each component responsible for as many draws as it made.

use crate::numeric::matrix::{self, Matrix};
use crate::numeric::metric::Metric;
use crate::numeric::values::{maximum, worst};

pub(super) struct Mixture {
    /// A row for each draw, and a column for each component.
    responsibilities: Matrix,
    /// The log of the mixture's density at each draw.
    pub(super) log_densities: Vec<f64>,
    /// The derivative of the summed responsibilities by the `log c_k`, of which the first is held.
    curvature: Metric,
}

/// The mixture under some values of the `log c_k`.
struct Trial {
    log_scales: Vec<f64>,
    responsibilities: Matrix,
    log_densities: Vec<f64>,
}

impl Mixture {
    /// From `log q_k`, with a row for each draw, component after component. `None` if they do not overlap.
    pub(super) fn solve(log_densities: &Matrix, sizes: &[usize]) -> Option<Self> {
        let counts: Vec<f64> = sizes.iter().map(|&size| size as f64).collect();
        // The scales minimize this convex function.
        let loss = |at: &Trial| {
            at.log_densities.iter().sum::<f64>() - matrix::dot(&counts, &at.log_scales)
        };
        let mut trial = Trial::new(log_densities, first_guess(log_densities, sizes));
        for _ in 0..100 {
            let credits =
                matrix::combine(&trial.responsibilities, &vec![1.0; log_densities.nrows()]);
            let misfit = |(count, credit): (&f64, &f64)| (count / credit.max(1e-100)).ln();
            let misfits: Vec<f64> = counts.iter().zip(&credits).map(misfit).collect();
            let largest = worst(misfits.iter().map(|misfit| misfit.abs()));
            let curvature = (largest < 2.0).then(|| trial.curvature(&credits)).flatten();
            if largest < 1e-4 {
                let Trial { responsibilities, log_densities, .. } = trial;
                return Some(Self { responsibilities, log_densities, curvature: curvature? });
            }
            // Far from the solution, the self-consistent iteration is safer than Newton's.
            let step =
                curvature.map_or(misfits, |at| at.solve(&matrix::difference(&counts, &credits)));
            let mut trials = (0..30).map(|halvings| {
                trial.moved(log_densities, &matrix::scaled(&step, 0.5_f64.powi(halvings)))
            });
            let floor = loss(&trial);
            trial = trials.find(|next| loss(next) <= floor + 1e-12 * floor.abs())?;
        }
        None
    }

    /// Whether the components share enough draws to fix every log constant to within about 1.
    pub(super) fn is_joined(&self) -> bool {
        worst(matrix::diagonal(self.curvature.inverse())) <= 1.0
    }

    /// Adds to each draw's term of a weighted sum its effect on that sum through the estimated constants.
    pub(super) fn add_influence(&self, terms: &mut [f64]) {
        let responses = self.curvature.solve(&matrix::combine(&self.responsibilities, terms));
        let rows = matrix::rows(&self.responsibilities);
        terms.iter_mut().zip(rows).for_each(|(term, row)| *term += matrix::dot(row, &responses));
    }
}

impl Trial {
    fn new(log_densities: &Matrix, log_scales: Vec<f64>) -> Self {
        let mut responsibilities = log_densities.clone();
        let log_density = |draw: usize| {
            let row = matrix::row_mut(&mut responsibilities, draw);
            matrix::add_scaled(row, 1.0, &log_scales);
            let largest = maximum(row);
            row.iter_mut().for_each(|value| *value = (*value - largest).exp());
            largest + normalize(row).ln()
        };
        let log_densities = (0..log_densities.nrows()).map(log_density).collect();
        Self { log_scales, responsibilities, log_densities }
    }

    /// After a step of the `log c_k`. A short one only rescales the responsibilities, which takes no `exp` for
    /// each draw. After a long one, those that were rounded to 0 could matter.
    fn moved(&self, log_densities: &Matrix, step: &[f64]) -> Self {
        let log_scales = matrix::moved(&self.log_scales, 1.0, step);
        if worst(step.iter().map(|step| step.abs())) > 5.0 {
            return Self::new(log_densities, log_scales);
        }
        let factors: Vec<f64> = step.iter().map(|step| step.exp()).collect();
        let mut responsibilities = self.responsibilities.clone();
        let log_density = |(draw, log_density): (usize, &f64)| {
            let row = matrix::row_mut(&mut responsibilities, draw);
            row.iter_mut().zip(&factors).for_each(|(value, factor)| *value *= factor);
            log_density + normalize(row).ln()
        };
        let log_densities = self.log_densities.iter().enumerate().map(log_density).collect();
        Self { log_scales, responsibilities, log_densities }
    }

    fn curvature(&self, credits: &[f64]) -> Option<Metric> {
        let size = credits.len();
        let mut curvature = matrix::from_fn(size, size, &|a, b| f64::from(a == b) * credits[a]);
        for row in matrix::rows(&self.responsibilities) {
            matrix::add_outer_product(&mut curvature, row, -1.0);
        }
        let held: Vec<bool> = (0..size).map(|component| component == 0).collect();
        Metric::holding(&curvature, &held, Metric::strict)
    }
}

/// Scales the values to add up to 1, and returns their sum before.
fn normalize(values: &mut [f64]) -> f64 {
    let sum: f64 = values.iter().sum();
    values.iter_mut().for_each(|value| *value *= sum.recip());
    sum
}

/// Each constant from the one before, by the mean log density ratio over the draws of both.
fn first_guess(log_densities: &Matrix, sizes: &[usize]) -> Vec<f64> {
    let (mut log_constants, mut start) = (vec![0.0], 0);
    for (earlier, pair) in sizes.windows(2).enumerate() {
        let mean_ratio = |draws: std::ops::Range<usize>| {
            let ratios = draws
                .map(|draw| log_densities[[draw, earlier + 1]] - log_densities[[draw, earlier]]);
            let finite: Vec<f64> = ratios.filter(|ratio| ratio.is_finite()).collect();
            finite.iter().sum::<f64>() / finite.len().max(1) as f64
        };
        let middle = start + pair[0];
        let ratio = (mean_ratio(start..middle) + mean_ratio(middle..middle + pair[1])) / 2.0;
        log_constants.push(log_constants[earlier] + ratio);
        start = middle;
    }
    sizes.iter().zip(log_constants).map(|(&size, constant)| (size as f64).ln() - constant).collect()
}
