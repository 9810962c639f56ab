//! The estimators that claim to be exact, and the check of one fit against a known maximum.

use intractable::{Error, Fit, MaximumLikelihood, Mcmle, Samcmc, Ssa, Status, Warning};
use mcmc_core::model::Model;

use super::findings::{Check, require};
use super::tolerance::{FIT_PRECISION, SECOND_ORDER, Tolerance};
use crate::oracle::Maximum;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Estimator {
    MaximumLikelihood,
    Mcmle,
    Ssa,
    Samcmc,
}

impl Estimator {
    pub(crate) const ALL: [Self; 4] =
        [Self::MaximumLikelihood, Self::Mcmle, Self::Ssa, Self::Samcmc];

    pub(crate) fn fit<M: Model + ?Sized>(self, model: &M, seed: u64) -> Result<Fit, Error> {
        match self {
            Self::MaximumLikelihood => MaximumLikelihood::default().seed(seed).fit(model),
            Self::Mcmle => Mcmle::default().seed(seed).fit(model),
            Self::Ssa => Ssa::default().seed(seed).fit(model),
            Self::Samcmc => Samcmc::default().seed(seed).fit(model),
        }
    }
}

pub(crate) fn warns(warnings: &[Warning], code: &str) -> bool {
    warnings.iter().any(|warning| warning.code.as_str() == code)
}

pub(crate) fn require_status(found: Status, expected: Status) -> Check {
    require(found == expected, format_args!("{} in place of {}", found.as_str(), expected.as_str()))
}

/// The numbers of a fit's free parameters.
pub(crate) struct Estimate {
    pub(crate) theta: Vec<f64>,
    pub(crate) se: Vec<f64>,
    pub(crate) mcse: Vec<f64>,
}

impl Estimate {
    pub(crate) fn of(fit: &Fit) -> Self {
        Self { theta: fit.estimate.to_vec(), se: fit.se().to_vec(), mcse: fit.mcse.to_vec() }
    }

    /// It claims the promised precision and is right within the error that it claims. So are its
    /// standard errors, where the oracle knows how well they can be measured. That makes up to two
    /// comparisons a parameter.
    pub(crate) fn check(&self, exact: &Maximum, tolerance: Tolerance) -> Check {
        for (at, (&se, &mcse)) in self.se.iter().zip(&self.mcse).enumerate() {
            require(
                mcse <= FIT_PRECISION * se * (1.0 + SECOND_ORDER),
                format_args!("parameter {at} has a Monte Carlo error of {mcse} for an se of {se}"),
            )?;
            let error = self.theta[at] - exact.theta[at];
            require(
                error.abs() <= tolerance.errors() * mcse + SECOND_ORDER * exact.se[at],
                format_args!("parameter {at} is off by {error}, and reports {mcse}"),
            )?;
            if let Some(&kurtosis) = exact.kurtosis.get(at) {
                let limit = if mcse == 0.0 { SECOND_ORDER } else { tolerance.log_se(kurtosis) };
                require(
                    (se / exact.se[at]).ln().abs() <= limit,
                    format_args!("parameter {at} has an se of {se} for {}", exact.se[at]),
                )?;
            }
        }
        Ok(())
    }
}
