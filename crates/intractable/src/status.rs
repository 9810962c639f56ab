//! How a run ended, and what its user should know.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::degeneracy::Degeneracy;

/// Whether a result can be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// The precision was reached and a fresh simulation confirms it. For a method that does not
    /// simulate, its optimum was found.
    Converged,
    /// The run stopped short of its precision, and the message says why. The result is the best so far.
    NotConverged,
    /// The model does not describe the data: they lie in a valley, or another phase holds mass far from them. The
    /// result has the [evidence](Degeneracy).
    Degenerate,
    /// The data lie on a boundary that only a combination of statistics reaches.
    NoFiniteMle,
    /// Some combination of the statistics never varies.
    Collinear,
}

impl Status {
    /// The name in snake case, such as `not_converged`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Converged => "converged",
            Self::NotConverged => "not_converged",
            Self::Degenerate => "degenerate",
            Self::NoFiniteMle => "no_finite_mle",
            Self::Collinear => "collinear",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// Something to know about a result, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Warning {
    /// The kind of warning.
    pub code: WarningCode,
    /// One or two plain sentences.
    pub message: String,
}

impl Warning {
    pub(crate) fn new(code: WarningCode, message: impl Into<String>) -> Self {
        Self { code, message: message.into() }
    }
}

/// The kinds of [`Warning`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum WarningCode {
    /// The result maximizes the pseudo-likelihood of dependent data.
    PseudoLikelihood,
    /// The log-likelihood was asked for and could not be given.
    NoLogLikelihood,
    /// The auxiliary chains are too short for the model, or too long for the budget.
    AuxiliaryChain,
    /// The model has a second phase, far from the data.
    SecondPhase,
    /// A statistic of the data is at an end of its range.
    InfiniteCoefficient,
    /// A checkpoint could not be saved, and the run went on without it.
    CheckpointFailed,
    /// The likelihood is nearly flat in a parameter, or has several maxima.
    WeaklyIdentified,
    /// The maximum lies on the edge of the model's domain.
    DomainBoundary,
    /// The posterior leans on an end of the prior's range.
    PriorBound,
}

impl WarningCode {
    /// The name in snake case, such as `pseudo_likelihood`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::PseudoLikelihood => "pseudo_likelihood",
            Self::NoLogLikelihood => "no_log_likelihood",
            Self::AuxiliaryChain => "auxiliary_chain",
            Self::SecondPhase => "second_phase",
            Self::InfiniteCoefficient => "infinite_coefficient",
            Self::CheckpointFailed => "checkpoint_failed",
            Self::WeaklyIdentified => "weakly_identified",
            Self::DomainBoundary => "domain_boundary",
            Self::PriorBound => "prior_bound",
        }
    }
}

/// A status with its explanation.
#[derive(Clone, Debug)]
pub(crate) struct Verdict {
    pub(crate) status: Status,
    pub(crate) message: Option<String>,
    pub(crate) evidence: Option<Degeneracy>,
}

impl Verdict {
    pub(crate) const CONVERGED: Self =
        Self { status: Status::Converged, message: None, evidence: None };

    pub(crate) fn new(status: Status, message: impl Into<String>) -> Self {
        Self { status, message: Some(message.into()), evidence: None }
    }
}

/// The last lines of a result's `Display`.
pub(crate) fn write_outcome(
    f: &mut fmt::Formatter<'_>,
    status: Status,
    method: &str,
    message: Option<&str>,
    warnings: &[Warning],
) -> fmt::Result {
    write!(f, "\nStatus: {status} (method: {method})")?;
    message.iter().try_for_each(|message| write!(f, "\n{message}"))?;
    warnings.iter().try_for_each(|warning| write!(f, "\nWarning: {}", warning.message))
}
