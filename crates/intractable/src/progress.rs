//! What a run tells whoever waits for it.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

/// How far a run has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What it is doing. A run may come back to a stage.
    pub stage: Stage,
    /// The share of the stage that is done, if that is known. It falls when the precision turns out to
    /// need more draws.
    pub share: Option<f64>,
    /// About how long the run needs, by its speed and its mixing so far. It rises if they turn out worse.
    pub remaining: Option<Duration>,
}

/// A part of a run. Its `Display` is a few words for a progress bar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Finding the estimate or the posterior roughly, or burning in.
    Starting,
    /// Looking for a second phase.
    Probing,
    /// Sampling across two phases, under multicanonical weights.
    Bridging,
    /// Drawing from the model.
    Simulating,
    /// Drawing from the posterior.
    Sampling,
    /// Measuring the log-likelihood.
    LogLikelihood,
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Starting => "Starting",
            Self::Probing => "Looking for a second phase",
            Self::Bridging => "Sampling across two phases",
            Self::Simulating => "Simulating",
            Self::Sampling => "Sampling the posterior",
            Self::LogLikelihood => "Measuring the log-likelihood",
        })
    }
}

/// A user's function among settings that can be cloned and printed.
pub(crate) struct Callback<T, R = ()>(pub(crate) Arc<dyn Fn(&T) -> R + Send + Sync>);

impl<T, R> Clone for Callback<T, R> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T, R> fmt::Debug for Callback<T, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Callback")
    }
}
