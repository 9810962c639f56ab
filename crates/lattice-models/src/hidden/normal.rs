//! Normal noise, with a mean for each class and one standard deviation.

use std::f64::consts::TAU;

use mcmc_core::Error;
use ndarray::{Array2, array};
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

use super::{Noise, NoiseFamily};

/// Its statistics and its prior are in the units of the data, so that an offset or a scale costs no digits.
pub(super) struct Normal {
    centre: f64,
    spread: f64,
}

impl Normal {
    pub(super) fn around(values: &[f64]) -> Self {
        let centre = mean(values);
        Self { centre, spread: (squares(values, centre) / values.len() as f64).sqrt() }
    }
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn squares(values: &[f64], centre: f64) -> f64 {
    values.iter().map(|value| (value - centre).powi(2)).sum()
}

#[inline]
fn parts(parameters: &[f64]) -> (&[f64], f64) {
    (&parameters[..parameters.len() - 1], parameters[parameters.len() - 1])
}

impl Noise for Normal {
    fn parameter_names(&self, classes: usize) -> Vec<String> {
        (1..=classes).map(|class| format!("mu{class}")).chain(["sigma".into()]).collect()
    }

    fn check(&self, parameters: &[f64]) -> Result<(), Error> {
        match parts(parameters) {
            // Below that, it is the rounding error of values that have no noise.
            (_, sigma) if sigma <= 1e-7 * self.spread => {
                Err(Error::invalid("coefficients", "sigma must be positive"))
            }
            (means, _) if !means.is_sorted() => {
                Err(Error::invalid("coefficients", "the means must ascend"))
            }
            _ => Ok(()),
        }
    }

    #[inline]
    fn log_density(&self, value: f64, class: usize, parameters: &[f64]) -> f64 {
        let (means, sigma) = parts(parameters);
        -((value - means[class]) / sigma).powi(2) / 2.0 - (sigma * TAU.sqrt()).ln()
    }

    #[inline]
    fn draw<R: Rng>(&self, class: usize, parameters: &[f64], rng: &mut R) -> f64 {
        let (means, sigma) = parts(parameters);
        means[class] + sigma * rng.sample::<f64, _>(StandardNormal)
    }

    fn estimate(&self, by_class: &[Vec<f64>]) -> Vec<f64> {
        let within: f64 = by_class.iter().map(|values| squares(values, mean(values))).sum();
        let sigma = (within / by_class.iter().map(Vec::len).sum::<usize>() as f64).sqrt();
        by_class.iter().map(|values| mean(values)).chain([sigma]).collect()
    }

    fn log_prior(&self, parameters: &[f64]) -> f64 {
        let (means, sigma) = parts(parameters);
        -(squares(means, self.centre) + sigma * sigma) / (200.0 * self.spread * self.spread)
    }

    #[inline]
    fn as_family(&self) -> Option<&dyn NoiseFamily> {
        Some(self)
    }
}

impl NoiseFamily for Normal {
    fn statistic_names(&self) -> Vec<String> {
        vec!["sum".into(), "squares".into()]
    }

    #[inline]
    fn add_statistics(&self, value: f64, sums: &mut [f64]) -> f64 {
        let deviation = (value - self.centre) * self.spread.recip();
        sums[0] += deviation;
        sums[1] += deviation * deviation;
        0.0
    }

    fn natural(&self, class: usize, parameters: &[f64]) -> Vec<f64> {
        let (means, sigma) = parts(parameters);
        let (shift, scale) = ((means[class] - self.centre) / sigma, self.spread / sigma);
        vec![self.log_density(self.centre, class, parameters), shift * scale, -scale * scale / 2.0]
    }

    fn jacobian(&self, class: usize, parameters: &[f64]) -> Array2<f64> {
        let (means, sigma) = parts(parameters);
        let (shift, scale) = ((means[class] - self.centre) / sigma, self.spread / sigma);
        let mut jacobian = Array2::zeros((3, parameters.len()));
        jacobian.column_mut(class).assign(&array![-shift, scale, 0.0]);
        jacobian.column_mut(means.len()).assign(&array![
            shift * shift - 1.0,
            -2.0 * shift * scale,
            scale * scale
        ]);
        jacobian / sigma
    }
}
