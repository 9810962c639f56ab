//! Maximum likelihood where the normalizing constant can be computed.

use mcmc_core::model::{ExactNormalizer, Expansion, Model};
use ndarray::{Array1, Array2, ArrayView1};
use rayon::prelude::*;

use super::approach::pseudo_likelihood_guess;
use super::optimum;
use super::pipeline::{self, Method, Settings, Work, estimator_methods};
use crate::problem::Problem;
use crate::sampling::Halt;
use crate::{Error, Fit};

/// The exact maximum likelihood estimate, by Newton's method on a model's [`ExactNormalizer`].
///
/// The derivatives are finite differences, so a step computes the constant `p² + p + 1` times for
/// `p` parameters. The estimate is good to about 1e-5 of its standard error. Nothing is simulated, so the
/// seed, the chains and the precision, which every estimator takes, have no effect.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Exact {
    settings: Settings,
}

impl Exact {
    estimator_methods!();

    /// Fits `model`.
    ///
    /// # Errors
    /// If a setting is bad, or [`Error::Limit`] if the data are too large.
    pub fn fit<M: ExactNormalizer + ?Sized>(&self, model: &M) -> Result<Fit, Error> {
        pipeline::fit(self, &self.settings, model)
    }
}

impl Method for Exact {
    const NAME: &'static str = "exact";

    fn solve<M: Model + ?Sized>(&self, work: &mut Work<'_, M>) -> Result<(), Halt> {
        let problem = work.ensemble.problem;
        let (safe, guess) = (problem.safe(), pseudo_likelihood_guess(problem)?);
        let mut widths = match &guess {
            Some(guess) => guess
                .expansion
                .information
                .diag()
                .mapv(|curvature| width(curvature).unwrap_or(1e-3)),
            None => safe.mapv(|value| 1e-4 * value.abs().max(1.0)),
        };
        let guess = guess
            .map_or_else(|| safe.clone(), |guess| problem.step_within(&safe, guess.theta - &safe));
        optimum::solve(work, |theta| differentiate(problem, theta, &mut widths), guess)
    }
}

/// A small share of a standard error, where the error of a difference is near its least.
fn width(curvature: f64) -> Option<f64> {
    Some(0.005 / curvature.sqrt()).filter(|width| width.is_normal())
}

/// The log-likelihood to second order. `widths` then suit the curvature that was found.
fn differentiate<M: Model + ?Sized>(
    problem: &Problem<'_, M>,
    theta: ArrayView1<'_, f64>,
    widths: &mut Array1<f64>,
) -> Result<Option<Expansion>, Error> {
    let size = theta.len();
    let pairs: Vec<(usize, usize)> = (0..size).flat_map(|a| (0..=a).map(move |b| (a, b))).collect();
    for shrink in [1.0, 0.1, 0.01] {
        let steps = &*widths * shrink;
        let probe = |(a, b): (usize, usize), sign: f64| {
            let mut moved = theta.to_owned();
            moved[a] = theta[a] + sign * steps[a];
            moved[b] = theta[b] + sign * steps[b];
            moved
        };
        let mut points: Vec<_> =
            pairs.iter().flat_map(|&pair| [probe(pair, 1.0), probe(pair, -1.0)]).collect();
        points.push(theta.to_owned());
        if !points.iter().all(|point| problem.admits(point.view())) {
            continue;
        }
        let heights: Vec<f64> = points
            .par_iter()
            .map(|point| problem.exact_log_likelihood(point.view()))
            .collect::<Result<_, _>>()?;
        let value = heights[2 * pairs.len()];
        let at = |a: usize, b: usize| &heights[a.max(b) * (a.max(b) + 1) + 2 * a.min(b)..][..2];
        let fall = |a, b| 2.0 * value - at(a, b)[0] - at(a, b)[1];
        let gradient =
            Array1::from_shape_fn(size, |a| (at(a, a)[0] - at(a, a)[1]) / (2.0 * steps[a]));
        let information = Array2::from_shape_fn((size, size), |(a, b)| {
            let fall =
                if a == b { fall(a, a) } else { (fall(a, b) - fall(a, a) - fall(b, b)) / 2.0 };
            fall / (steps[a] * steps[b])
        });
        widths.zip_mut_with(&information.diag(), |old, &curvature| {
            *old = width(curvature).unwrap_or(*old).clamp(*old / 10.0, *old * 2.0)
        });
        return Ok(Some(Expansion::new(value, gradient, information)));
    }
    Ok(None)
}
