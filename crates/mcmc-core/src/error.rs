//! The one error type of this crate.

use std::fmt::Display;

/// Why a sampler could not be built or could not go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting or an argument has a value that cannot be used.
    #[error("invalid {what}: {reason}")]
    Invalid {
        /// The setting or argument.
        what: &'static str,
        /// What is wrong with it.
        reason: String,
    },
    /// A list has the wrong number of values.
    #[error("wrong number of {what}: expected {expected}, found {found}")]
    Length {
        /// What the list holds.
        what: &'static str,
        /// The number needed.
        expected: usize,
        /// The number given.
        found: usize,
    },
    /// A log density or a log ratio is NaN, or a log density is plus infinity.
    #[error("{what} is {value}")]
    Undefined {
        /// The quantity and the state at which it was evaluated.
        what: &'static str,
        /// Its value.
        value: f64,
    },
    /// The chain is at a state of zero density. Start it inside the support.
    #[error("the chain starts at a state of zero density")]
    ZeroDensity,
    /// A kernel or a model lacks an ability that the caller needs.
    #[error("{0} is not supported")]
    Unsupported(&'static str),
    /// A sampler stopped at its limit of effort or memory, rather than return a biased draw.
    #[error("{0}")]
    Limit(String),
    /// A checkpoint cannot be written, or cannot be resumed by this runner.
    #[error("unusable checkpoint: {0}")]
    Checkpoint(String),
    /// A step failed during a run.
    #[error("chain {chain}, step {step}: {cause}")]
    InChain {
        /// The chain, counted from 0.
        chain: usize,
        /// The step, counted from 0 and including warm-up.
        step: u64,
        /// What went wrong there.
        cause: Box<Error>,
    },
    /// An error of your own target, kernel or model.
    #[error(transparent)]
    Other(Box<dyn std::error::Error + Send + Sync>),
}

impl Error {
    /// An [`Error::Invalid`].
    pub fn invalid(what: &'static str, reason: impl Display) -> Self {
        Self::Invalid { what, reason: reason.to_string() }
    }

    /// Wraps an error of your own.
    pub fn other(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self::Other(error.into())
    }

    /// The error itself, without the chain and step at which it happened.
    pub fn root(&self) -> &Self {
        match self {
            Self::InChain { cause, .. } => cause.root(),
            other => other,
        }
    }

    /// Checks the length of a list of `what`.
    ///
    /// # Errors
    /// [`Error::Length`] if the two numbers differ.
    #[inline]
    pub fn check_length(what: &'static str, expected: usize, found: usize) -> Result<(), Self> {
        if expected == found { Ok(()) } else { Err(Self::Length { what, expected, found }) }
    }
}
