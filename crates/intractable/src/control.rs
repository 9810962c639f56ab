//! The settings that every simulating method has.

use std::time::Duration;

use mcmc_core::Error;
use mcmc_core::runner::Cancellation;

use crate::progress::{Callback, Progress};

#[derive(Clone, Debug)]
pub(crate) struct Control {
    pub(crate) seed: u64,
    pub(crate) chains: usize,
    pub(crate) precision: Option<f64>,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) cancellation: Cancellation,
    pub(crate) listener: Option<Callback<Progress>>,
}

impl Default for Control {
    fn default() -> Self {
        Self {
            seed: 0,
            chains: 4,
            precision: None,
            time_limit: None,
            cancellation: Cancellation::default(),
            listener: None,
        }
    }
}

impl Control {
    /// Checks the settings, and returns the precision.
    pub(crate) fn precision_or(&self, default: f64) -> Result<f64, Error> {
        if !(1..=1024).contains(&self.chains) {
            return Err(Error::invalid("chains", format!("{} is not from 1 to 1024", self.chains)));
        }
        let precision = self.precision.unwrap_or(default);
        if !(1e-4..=1.0).contains(&precision) {
            return Err(Error::invalid(
                "precision",
                format!("{precision} is not from 0.0001 to 1"),
            ));
        }
        Ok(precision)
    }
}

/// The builder methods of a type that has a [`Control`] at this field.
macro_rules! control_methods {
    ($($control:ident).+) => {
        /// The seed, 0 by default. The result depends on it and on the settings, never on the
        /// number of threads.
        pub fn seed(mut self, seed: u64) -> Self {
            self.$($control).+.seed = seed;
            self
        }

        /// The number of chains, 4 by default. They share the current `rayon` thread pool.
        pub fn chains(mut self, chains: usize) -> Self {
            self.$($control).+.chains = chains;
            self
        }

        /// The largest Monte Carlo error allowed, as a share of the statistical error: by default 0.025
        /// for an estimate or a simulation, and 0.04 for a posterior. Halving it takes four times as long.
        pub fn precision(mut self, precision: f64) -> Self {
            self.$($control).+.precision = Some(precision);
            self
        }

        /// Replaces the default budget of work by a time. A run that reaches either returns what it
        /// has, marked as not converged.
        pub fn time_limit(mut self, limit: std::time::Duration) -> Self {
            self.$($control).+.time_limit = Some(limit);
            self
        }

        /// Lets another thread end the run, which then returns what it has.
        pub fn cancellation(mut self, cancellation: mcmc_core::runner::Cancellation) -> Self {
            self.$($control).+.cancellation = cancellation;
            self
        }

        /// Calls `listener` as the run goes on, up to some tens of times a second.
        pub fn on_progress(
            mut self,
            listener: impl Fn(&crate::Progress) + Send + Sync + 'static,
        ) -> Self {
            self.$($control).+.listener = Some(crate::progress::Callback(std::sync::Arc::new(listener)));
            self
        }
    };
}
pub(crate) use control_methods;
