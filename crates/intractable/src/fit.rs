//! The result of maximizing a likelihood.

use std::fmt;

use mcmc_core::Error;
use mcmc_core::lossless;
use mcmc_core::table::{self, Table};
use ndarray::{Array1, Array2};
use serde::{Deserialize, Serialize};
use statrs::function::gamma::checked_gamma_ur;

use crate::degeneracy::Degeneracy;
use crate::numeric::{matrix, normal};
use crate::round::Round;
use crate::status::{Status, Warning};
use crate::trajectory::Trajectory;

/// An estimate with its errors. Look at the [`status`](Self::status) before you use it.
///
/// A number that is undefined, such as the standard error of an infinite coefficient, is NaN.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fit {
    /// Whether the estimate can be used.
    pub status: Status,
    /// Why, for any status but [`Status::Converged`].
    pub message: Option<String>,
    /// The method that gave the estimate, such as `mple` or `samcmc`.
    // The long path keeps serde from borrowing it.
    #[serde(deserialize_with = "crate::method_name::deserialize")]
    pub method: &'static std::primitive::str,
    /// The names of the parameters.
    pub names: Vec<String>,
    /// The estimate.
    #[serde(with = "lossless")]
    pub estimate: Array1<f64>,
    /// Its covariance: the inverse of the observed information.
    #[serde(with = "lossless")]
    pub covariance: Array2<f64>,
    /// The Monte Carlo standard error of the estimate: 0 for a method that does not simulate.
    #[serde(with = "lossless")]
    pub mcse: Array1<f64>,
    /// The log-likelihood at the estimate, if it was asked for.
    pub log_likelihood: Option<LogLikelihood>,
    /// The path of a stochastic approximation.
    pub trajectory: Option<Trajectory>,
    /// What each round of simulation found, and what the fit did next.
    pub rounds: Vec<Round>,
    /// The places from which it looked for a second phase, in words.
    pub checked_from: Vec<String>,
    /// The evidence, if the status is [`Status::Degenerate`]. The estimate is then the local solution, which ignores
    /// the other phase. Where there is none, it has no Monte Carlo error and only holds chains near the data.
    pub degeneracy: Option<Degeneracy>,
    /// For a degenerate model that can be [tapered](crate::Tapered), that fit. It gets a share of the budget, so
    /// look at its own status.
    pub tapered: Option<Box<Fit>>,
    /// The `r` of a tapered fit.
    pub taper: Option<f64>,
    /// What else to know.
    pub warnings: Vec<Warning>,
    /// The steps of the model's sampler that the fit took, over all chains.
    pub sweeps: u64,
}

/// A log-likelihood, and the information criteria that follow from it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LogLikelihood {
    /// Its value.
    #[serde(with = "lossless")]
    pub value: f64,
    /// Its Monte Carlo standard error: 0 where it is exact.
    #[serde(with = "lossless")]
    pub mcse: f64,
    /// Akaike's information criterion.
    #[serde(with = "lossless")]
    pub aic: f64,
    /// The Bayesian information criterion, if the model counts its observations.
    #[serde(with = "lossless")]
    pub bic: Option<f64>,
}

impl LogLikelihood {
    pub(crate) fn new(value: f64, mcse: f64, parameters: usize, observations: Option<u64>) -> Self {
        let penalized = |penalty: f64| penalty * parameters as f64 - 2.0 * value;
        let bic = observations.map(|count| penalized((count as f64).ln()));
        Self { value, mcse, aic: penalized(2.0), bic }
    }
}

/// Wilks' test of a model against a larger one that contains it, fitted to the same data.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LikelihoodRatio {
    /// Twice the gain in log-likelihood. Only Monte Carlo error can make it negative.
    pub statistic: f64,
    /// The Monte Carlo standard error of that.
    pub mcse: f64,
    /// The parameters that the larger model adds.
    pub degrees_of_freedom: usize,
    /// From the chi-squared distribution.
    pub p_value: f64,
}

impl LikelihoodRatio {
    /// From the maxima of the two likelihoods, and the number of parameters that the larger model adds.
    pub fn new(smaller: &LogLikelihood, larger: &LogLikelihood, degrees_of_freedom: usize) -> Self {
        let statistic = 2.0 * (larger.value - smaller.value);
        let p_value = match statistic {
            ..=0.0 => 1.0,
            f64::INFINITY => 0.0,
            _ => checked_gamma_ur(degrees_of_freedom as f64 / 2.0, statistic / 2.0)
                .unwrap_or(f64::NAN),
        };
        Self { statistic, mcse: 2.0 * smaller.mcse.hypot(larger.mcse), degrees_of_freedom, p_value }
    }
}

impl Fit {
    /// The estimate as the samplers take it: `GibbsSweep::new(&model, &fit.coefficients())`.
    pub fn coefficients(&self) -> Vec<f64> {
        self.estimate.to_vec()
    }

    /// The standard errors.
    pub fn se(&self) -> Array1<f64> {
        self.covariance.diag().iter().map(|variance| variance.sqrt()).collect()
    }

    /// The two-sided p-value of Wald's test that each parameter is 0.
    pub fn p_values(&self) -> Array1<f64> {
        self.estimate
            .iter()
            .zip(self.se())
            .map(|(estimate, se)| normal::two_sided_p(estimate / se))
            .collect()
    }

    /// Wald confidence intervals at a level such as 0.95: a row for each parameter, the lower end first.
    ///
    /// # Errors
    /// Unless the level lies between 0 and 1.
    pub fn confidence_intervals(&self, level: f64) -> Result<Array2<f64>, Error> {
        if !(level > 0.0 && level < 1.0) {
            return Err(Error::invalid(
                "confidence level",
                format!("{level} is not between 0 and 1"),
            ));
        }
        let (se, z) = (self.se(), normal::two_sided_quantile(1.0 - level));
        Ok(matrix::from_fn(se.len(), 2, &|at, end| self.estimate[at] + [-z, z][end] * se[at]))
    }
}

impl fmt::Display for Fit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut table =
            Table::new(["", "Estimate", "Std. Error", "MC Error", "z value", "Pr(>|z|)"]);
        for (((name, &estimate), se), &mcse) in
            self.names.iter().zip(&self.estimate).zip(self.se()).zip(&self.mcse)
        {
            let z = estimate / se;
            let p = normal::two_sided_p(z);
            let p = if p < 1e-4 { "<1e-04".into() } else { table::rounded(p, 4) };
            let [estimate, se, mcse] = [estimate, se, mcse].map(table::number);
            table.push([name.clone(), estimate, se, mcse, table::rounded(z, 2), p]);
        }
        writeln!(f, "{table}")?;
        if let Some(LogLikelihood { value, mcse, aic, bic }) = self.log_likelihood {
            write!(f, "\nLog-likelihood: {value:.3} (MC error {mcse:.3})  AIC: {aic:.2}")?;
            bic.map_or(Ok(()), |bic| write!(f, "  BIC: {bic:.2}"))?;
        }
        if !self.checked_from.is_empty() {
            write!(f, "\nChecked for a second phase from {}", self.checked_from.join(", "))?;
        }
        crate::status::write_outcome(
            f,
            self.status,
            self.method,
            self.message.as_deref(),
            &self.warnings,
        )?;
        self.taper.iter().try_for_each(|r| write!(f, "\nTapered with r = {r}"))?;
        self.tapered
            .iter()
            .try_for_each(|fit| write!(f, "\n\nThe tapered model, which has one phase:\n{fit}"))
    }
}
