//! When a run ends.

use crate::diagnostics::{ess_bulk, ess_tail};
use crate::{Draws, Error};

/// The goal of a run. A plain number is that many draws a chain.
///
/// Goals count all the draws of a runner, so a stopped run continues with the same goal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Until {
    pub(super) most_draws: usize,
    pub(super) effective_size: Option<f64>,
}

impl Until {
    /// Until each chain has `draws` draws.
    pub fn draws(draws: usize) -> Self {
        Self { most_draws: draws, effective_size: None }
    }

    /// Until the bulk and the tail effective sample size of every variable reach `size`, or each
    /// chain has `most_draws` draws. A variable whose draws are all equal never reaches it. Where the tail
    /// size is undefined, as for a variable with two values, the bulk size decides.
    pub fn effective_size(size: f64, most_draws: usize) -> Self {
        Self { most_draws, effective_size: Some(size) }
    }

    pub(super) fn validate(&self, keeps_draws: bool) -> Result<(), Error> {
        match self.effective_size {
            Some(size) if !(size.is_finite() && size > 0.0) => {
                Err(Error::invalid("effective size", format!("{size} is not a positive number")))
            }
            Some(_) if !keeps_draws => {
                Err(Error::invalid("goal", "an effective size needs the draws to be kept"))
            }
            _ => Ok(()),
        }
    }

    /// The first number of draws, not below `drawn`, at which the goal is checked. The schedule is
    /// fixed so that a run ends at the same draw however it was interrupted.
    pub(super) fn next_check(&self, drawn: usize) -> usize {
        if self.effective_size.is_none() {
            return self.most_draws;
        }
        let mut check = 100_usize;
        while check < drawn {
            check = check.saturating_add(check / 4);
        }
        check.min(self.most_draws)
    }

    pub(super) fn is_precise(&self, draws: &Draws) -> bool {
        self.effective_size.is_some_and(|goal| {
            draws.variables().all(|variable| {
                // A two-valued variable has a bulk size but may have no tails.
                ess_bulk(variable).is_some_and(|size| size >= goal)
                    && ess_tail(variable).is_none_or(|size| size >= goal)
            })
        })
    }
}

impl From<usize> for Until {
    fn from(draws: usize) -> Self {
        Self::draws(draws)
    }
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// Every chain has the most draws that were asked for.
    Draws,
    /// The effective sample size was reached.
    EffectiveSize,
    /// An observer stopped it.
    Observer,
}
