//! The log-likelihood to second order in the coefficients `η`, with `η(θ)` kept exact.
//!
//! With `m` and `C` the weighted mean and covariance of the centred statistics at `η₀`, and `δ = η(θ) - η₀`, it
//! is `-δ · m - δᵀ C δ / 2`. Its value, gradient and Hessian in `θ` are those of the importance-sampled
//! likelihood at `η₀`, and it costs nothing per draw.

use mcmc_core::Error;

use super::importance::{Evaluation, Likelihood};
use super::search::Curvature;
use crate::numeric::matrix::{self, Matrix};
use crate::numeric::newton::Local;
use crate::numeric::stencil::hessian_from_gradient;
use crate::simulation::problem::Family;

#[derive(Clone)]
pub(crate) struct Quadratic<'a> {
    likelihood: &'a Likelihood<'a>,
    origin: Vec<f64>,
    mean: Vec<f64>,
    /// With missing data, less that of the completed data (Louis 1982), so it may be indefinite.
    covariance: Matrix,
    /// That of the free draws alone.
    pub(super) free_covariance: Matrix,
}

impl<'a> Quadratic<'a> {
    pub(crate) fn new(likelihood: &'a Likelihood<'a>, at: &Evaluation) -> Self {
        let free = likelihood.free().moments(&at.weights[0].shares);
        let (mut mean, mut covariance) = (free.mean, free.covariance.clone());
        for (sign, side, weights) in likelihood.sides(at).skip(1) {
            let moments = side.moments(&weights.shares);
            matrix::add_scaled(&mut mean, sign, &moments.mean);
            covariance = matrix::sum(&covariance, sign, &moments.covariance);
        }
        Self {
            likelihood,
            origin: at.natural.clone(),
            mean,
            covariance,
            free_covariance: free.covariance,
        }
    }

    /// Less `damping δᵀ ruler δ / 2`, which shortens the step to its maximum (Levenberg 1944).
    pub(super) fn damped(&self, damping: f64, ruler: &Matrix) -> Self {
        Self { covariance: matrix::sum(&self.covariance, damping, ruler), ..self.clone() }
    }

    pub(crate) fn at(&self, theta: &[f64], curvature: Curvature) -> Result<Option<Local>, Error> {
        let (likelihood, problem) = (self.likelihood, self.likelihood.problem);
        let shift = matrix::difference(&likelihood.natural(theta), &self.origin);
        let mean = matrix::moved(&self.mean, 1.0, &matrix::apply(&self.covariance, &shift));
        let value = -(matrix::dot(&shift, &self.mean) + matrix::dot(&shift, &mean)) / 2.0;
        if problem.family == Family::Linear {
            let gradient = matrix::scaled(&mean, -1.0);
            return Ok(Some(Local { value, gradient, information: self.covariance.clone() }));
        }
        let slopes = likelihood.slopes(theta);
        let gradient = matrix::scaled(&matrix::apply(&slopes, &mean), -1.0);
        let mut information = matrix::sandwich(&slopes, &self.covariance);
        if curvature == Curvature::Observed {
            // The curve's own bend adds `Σ m_k ∇²η_k` (Hunter and Handcock 2006).
            let score = |theta: &[f64]| Some(matrix::apply(&likelihood.slopes(theta), &mean));
            let bend = hessian_from_gradient(&score, theta, &|theta| problem.admits(theta));
            information = bend.iter().fold(information, |sum, bend| matrix::sum(&sum, 1.0, bend));
        }
        Ok(Some(Local { value, gradient, information }))
    }
}
