//! The length of a run of the chains.

use crate::tuning::runs;

/// In steps of each chain. A step is `spacing` sweeps.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plan {
    pub(crate) warm_up: usize,
    pub(crate) draws: usize,
    pub(crate) spacing: usize,
}

impl Plan {
    /// Every one of `draws` sweeps.
    pub(crate) fn sweeps(draws: usize) -> Self {
        Self { warm_up: 0, draws, spacing: 1 }
    }

    /// That many effective draws over all chains, after `warm_up` autocorrelation times.
    pub(crate) fn for_effective_draws(
        effective_draws: f64,
        autocorrelation_time: f64,
        warm_up: f64,
        chains: usize,
    ) -> Self {
        let spacing = Self::spacing_for(autocorrelation_time);
        let steps = autocorrelation_time / spacing as f64;
        let least = (runs::LEAST_TIMES * steps).max(runs::LEAST_DRAWS);
        let draws = (effective_draws * steps / chains as f64).max(least);
        Self { warm_up: (steps * warm_up).ceil() as usize, draws: draws.ceil() as usize, spacing }
    }

    /// The sweeps between two draws that are kept.
    pub(crate) fn spacing_for(autocorrelation_time: f64) -> usize {
        (autocorrelation_time / runs::DRAWS_PER_TIME).max(1.0) as usize
    }
}

/// The autocorrelation time to plan with, after a run that was planned with `assumed` has `measured` one.
pub(crate) fn revised_time(assumed: f64, measured: f64) -> f64 {
    measured.clamp(1.0, runs::MOST_TIME_GROWTH * assumed)
}
