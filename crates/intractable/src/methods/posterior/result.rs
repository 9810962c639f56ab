//! The result of sampling a posterior.

use std::fmt;

use mcmc_core::diagnostics::{Summary, VariableSummary};
use mcmc_core::lossless;
use mcmc_core::{Draws, Error};
use ndarray::{Array1, Array3};
use serde::{Deserialize, Serialize};

use crate::numeric::matrix::Matrix;
use crate::status::{Status, Verdict, Warning};

/// The log of the probability of the data under a model and its prior. The difference between those of two models is
/// the log of their Bayes factor.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LogEvidence {
    /// Its estimate.
    #[serde(with = "lossless")]
    pub value: f64,
    /// The Monte Carlo standard error of that.
    #[serde(with = "lossless")]
    pub mcse: f64,
}

/// Draws from a posterior, with their diagnostics. Look at the [`status`](Self::status) before you
/// use them. They hold every parameter but the offsets.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Posterior {
    /// Whether the draws can be used.
    pub status: Status,
    /// Why, for any status but [`Status::Converged`].
    pub message: Option<String>,
    /// The method that made them, such as `exchange`.
    // The long path keeps serde from borrowing it.
    #[serde(deserialize_with = "crate::method_name::deserialize")]
    pub method: &'static std::primitive::str,
    /// The draws.
    pub draws: Draws,
    /// Their diagnostics. Where the likelihood was estimated once for all chains, the Monte Carlo
    /// error of a mean includes the error of that, which the draws themselves cannot show.
    pub summary: Summary,
    /// The share of proposals that were accepted.
    #[serde(with = "lossless")]
    pub acceptance_rate: Option<f64>,
    /// The sweeps that an auxiliary draw took, for a method that makes such draws by a chain.
    pub auxiliary_sweeps: Option<usize>,
    /// The model evidence, if it was [asked for](super::Bayes::evidence) and the draws reached their precision.
    pub log_evidence: Option<LogEvidence>,
    /// What shows it, if the status is [`Status::Degenerate`].
    pub degeneracy: Option<crate::Degeneracy>,
    /// What else to know.
    pub warnings: Vec<Warning>,
}

impl Posterior {
    pub(super) fn new(method: &'static str, draws: Draws) -> Self {
        let summary = Summary::new(&draws);
        Self {
            status: Status::NotConverged,
            message: None,
            method,
            draws,
            summary,
            acceptance_rate: None,
            auxiliary_sweeps: None,
            log_evidence: None,
            degeneracy: None,
            warnings: Vec::new(),
        }
    }

    pub(super) fn empty(method: &'static str, names: &[String]) -> Result<Self, Error> {
        Ok(Self::new(method, Draws::new(names.to_vec(), Array3::zeros((0, 0, names.len())))?))
    }

    /// From draws with one row each, which are shared out among that many chains.
    pub(super) fn of_rows(
        method: &'static str,
        names: &[String],
        rows: &Matrix,
        chains: usize,
    ) -> Result<Self, Error> {
        let length = rows.nrows() / chains;
        let value = |(chain, draw, at)| rows[[chain * length + draw, at]];
        Ok(Self::new(
            method,
            Draws::new(
                names.to_vec(),
                Array3::from_shape_fn((chains, length, names.len()), value),
            )?,
        ))
    }

    pub(super) fn with_verdict(self, Verdict { status, message, evidence }: Verdict) -> Self {
        Self { status, message, degeneracy: evidence, ..self }
    }

    /// The names of the parameters.
    pub fn names(&self) -> &[String] {
        self.draws.names()
    }

    /// The posterior means. One that is undefined is NaN, here and below.
    pub fn mean(&self) -> Array1<f64> {
        self.column(|row| row.mean)
    }

    /// The posterior standard deviations.
    pub fn sd(&self) -> Array1<f64> {
        self.column(|row| row.sd)
    }

    /// The Monte Carlo standard errors of the means.
    pub fn mcse(&self) -> Array1<f64> {
        self.column(|row| row.mcse_mean)
    }

    fn column(&self, value: fn(&VariableSummary) -> Option<f64>) -> Array1<f64> {
        self.summary.variables.iter().map(|row| value(row).unwrap_or(f64::NAN)).collect()
    }
}

impl fmt::Display for Posterior {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}\n\nDraws: {} chains of {}",
            self.summary,
            self.draws.chain_count(),
            self.draws.len()
        )?;
        self.acceptance_rate.iter().try_for_each(|rate| write!(f, "  Accepted: {rate:.2}"))?;
        self.auxiliary_sweeps
            .iter()
            .try_for_each(|sweeps| write!(f, "  Sweeps for an auxiliary draw: {sweeps}"))?;
        if let Some(LogEvidence { value, mcse }) = self.log_evidence {
            write!(f, "\nLog evidence: {value:.2} (Monte Carlo error {mcse:.2})")?;
        }
        crate::status::write_outcome(
            f,
            self.status,
            self.method,
            self.message.as_deref(),
            &self.warnings,
        )
    }
}
