//! What a posterior method is given, and what it returns.

use ndarray::Array2;

use super::cut::Cut;
use super::prior::Prior;
use super::result::Posterior;
use crate::numeric::matrix::{self, Matrix};
use crate::numeric::measured::Measured;
use crate::numeric::metric::Metric;
use crate::numeric::moments::Moments;
use crate::simulation::problem::Problem;
use crate::status::Warning;
use crate::stop::Stop;
use crate::tuning::precision;

/// The settings, in the free parameters of one problem.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) prior: &'a Prior,
    pub(super) precision: f64,
    pub(super) chains: usize,
    pub(super) start: Option<&'a [f64]>,
    pub(super) proposal_covariance: Option<&'a Array2<f64>>,
    pub(super) wants_evidence: bool,
    /// It counts as a part of the prior.
    pub(super) cut: Option<&'a Cut>,
}

impl Task<'_> {
    /// The Monte Carlo error that the log evidence may have.
    pub(super) fn evidence_tolerance(&self) -> f64 {
        precision::LOG_EVIDENCE * self.precision
    }

    /// It is minus infinity where the model does not exist.
    pub(super) fn log_prior(&self, theta: &[f64]) -> f64 {
        let own = self
            .prior
            .restricted(theta, &|| self.problem.log_prior(theta), &|| self.problem.admits(theta));
        own + self
            .cut
            .filter(|_| own.is_finite())
            .map_or(0.0, |cut| cut.log_factor(self.problem, theta))
    }
}

/// A rough picture of a posterior.
#[derive(Clone)]
pub(super) struct Location {
    /// A parameter near its mean, inside its support.
    pub(super) centre: Vec<f64>,
    /// Draws from an approximation, one a row.
    pub(super) draws: Matrix,
    /// That of the likelihood at the centre.
    pub(super) information: Metric,
}

/// The mean and the covariance of draws with one row each.
pub(super) fn moments(draws: &Matrix) -> Moments {
    Moments::of(&matrix::transposed(draws))
}

/// The log of the integral of the likelihood times the prior's unnormalized density.
pub(super) struct Relative {
    /// The parameter whose log-likelihood must be added to it, if any.
    pub(super) reference: Option<Vec<f64>>,
    pub(super) log_ratio: Measured,
}

/// What a method has made, whether or not it reached its precision.
#[derive(Default)]
pub(super) struct Sampled {
    pub(super) posterior: Option<Posterior>,
    pub(super) stop: Option<Stop>,
    pub(super) warnings: Vec<Warning>,
    /// Its part of the evidence, if that is wanted and the method has a way to it.
    pub(super) relative: Option<Result<Relative, Stop>>,
}

impl<E: Into<Stop>> From<E> for Sampled {
    fn from(cause: E) -> Self {
        Self { stop: Some(cause.into()), ..Self::default() }
    }
}

impl Sampled {
    /// For a method that can also stop before it has any draws.
    pub(super) fn of(outcome: Result<Self, Stop>) -> Self {
        outcome.unwrap_or_else(Self::from)
    }

    pub(super) fn warning_of(mut self, warning: Option<Warning>) -> Self {
        self.warnings.extend(warning);
        self
    }

    /// The draws, one a row, if the evidence is wanted and they have their precision.
    pub(super) fn draws_for_evidence(&self, task: &Task<'_>) -> Option<Matrix> {
        let posterior =
            self.posterior.as_ref().filter(|_| task.wants_evidence && self.stop.is_none());
        posterior.map(|own| own.draws.pooled())
    }

    pub(super) fn is_setback(&self) -> bool {
        self.stop.as_ref().is_some_and(Stop::is_setback)
    }
}
