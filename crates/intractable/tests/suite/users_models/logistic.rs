//! A sample from the logistic distribution, whose location and scale make no exponential family.

use mcmc_core::model::Model;
use mcmc_core::{Error, Step, Stream};
use nalgebra::{Matrix2, Vector2};
use rand::RngExt;
use rand::distr::Open01;

use crate::oracle::Maximum;

pub(crate) struct Logistic(Vec<f64>);

impl Logistic {
    pub(crate) fn new() -> Self {
        Self(vec![
            -2.1, -1.2, -0.7, -0.6, -0.2, 0.1, 0.2, 0.4, 0.5, 0.7, 0.8, 1.0, 1.1, 1.3, 1.6, 1.7,
            2.0, 2.4, 2.9, 4.2,
        ])
    }

    pub(crate) fn log_likelihood(&self, theta: &[f64]) -> f64 {
        self.log_density(&self.0, theta) - self.0.len() as f64 * theta[1]
    }

    /// By Newton's method, with the observed information.
    pub(crate) fn maximum(&self) -> Maximum {
        let mut theta = Vector2::<f64>::new(1.0, 0.0);
        loop {
            let (mut score, mut information) = (Vector2::zeros(), Matrix2::zeros());
            let scale = theta[1].exp();
            for value in &self.0 {
                let z = (value - theta[0]) / scale;
                let slope = (z / 2.0).tanh();
                let curvature = (1.0 - slope * slope) / 2.0;
                let mixed = slope + z * curvature;
                score += Vector2::new(slope / scale, z * slope - 1.0);
                information += Matrix2::new(
                    curvature / scale.powi(2),
                    mixed / scale,
                    mixed / scale,
                    z * mixed,
                );
            }
            let covariance = information.try_inverse().expect("the information is regular");
            theta += covariance * score;
            if score.norm() < 1e-10 {
                let se = covariance.diagonal().map(f64::sqrt);
                return Maximum::interior(theta.as_slice().to_vec(), se.as_slice().to_vec());
            }
        }
    }
}

impl Model for Logistic {
    type State = Vec<f64>;

    fn parameter_names(&self) -> Vec<String> {
        vec!["location".into(), "log_scale".into()]
    }

    fn observed(&self) -> &Vec<f64> {
        &self.0
    }

    fn log_density(&self, values: &Vec<f64>, theta: &[f64]) -> f64 {
        let scale = theta[1].exp();
        let distances = values.iter().map(|value| (value - theta[0]).abs() / scale);
        distances.map(|distance| -distance - 2.0 * (-distance).exp().ln_1p()).sum()
    }

    fn advance(
        &self,
        values: &mut Vec<f64>,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        let scale = theta[1].exp();
        values.fill_with(|| theta[0] + scale * (1.0 / rng.sample::<f64, _>(Open01) - 1.0).ln());
        Ok(Step::ACCEPTED)
    }

    fn anchor(&self, _: &[f64]) -> Option<(Vec<f64>, f64)> {
        Some((vec![0.0; 2], self.log_likelihood(&[0.0; 2])))
    }
}
