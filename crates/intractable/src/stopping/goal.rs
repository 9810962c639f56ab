//! What a precision asks of a fit.

use crate::tuning::rounds;

/// In effective draws: independent draws at the estimate.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    /// Those that give the precision.
    pub(crate) draws: f64,
    /// The fewest that give a usable covariance.
    pub(crate) pilot: f64,
}

impl Goal {
    pub(crate) fn new(precision: f64, dimension: usize) -> Self {
        let pilot = rounds::PILOT_DRAWS + rounds::PILOT_DRAWS_PER_PARAMETER * dimension as f64;
        Self { draws: precision.powi(-2), pilot }
    }

    pub(crate) fn precision(self) -> f64 {
        self.draws.sqrt().recip()
    }

    /// Those of a round that may confirm an estimate.
    pub(crate) fn confirming(self) -> f64 {
        (rounds::CONFIRMING_SHARE * self.draws).max(self.pilot)
    }

    /// Those of the largest round on the way to a maximum.
    pub(crate) fn largest_search(self) -> f64 {
        rounds::LARGEST_SEARCH * self.draws.max(self.pilot)
    }

    /// How many times as many draws it takes to bring this relative error within the precision.
    pub(crate) fn shortfall(self, relative_error: f64) -> f64 {
        self.draws * relative_error.powi(2)
    }

    /// The same for the relative error of a standard error.
    pub(crate) fn se_shortfall(self, se_error: f64) -> f64 {
        self.shortfall(se_error / rounds::SE_SLACK)
    }

    /// What an estimate with these relative errors is worth, from draws with that effective size.
    ///
    /// Coefficients mix faster than the slowest statistic, and control variates make them more precise still.
    /// That counts only up to a limit, and as far as the standard errors are precise too.
    pub(crate) fn worth(relative_error: f64, se_error: f64, effective_size: f64) -> f64 {
        let by_se = (se_error / rounds::SE_SLACK).powi(-2).max(effective_size);
        relative_error.powi(-2).min(by_se).min(rounds::MOST_WORTH * effective_size)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_estimate_is_worth_no_more_than_its_error_and_its_draws_allow() {
        approx::assert_relative_eq!(Goal::worth(0.1, 0.01, 1000.0), 100.0, max_relative = 1e-12);
        assert_eq!(Goal::worth(1e-6, 1e-6, 10.0), rounds::MOST_WORTH * 10.0);
        assert_eq!(Goal::worth(1e-6, 1.0, 10.0), 10.0);
        assert_eq!(Goal::worth(f64::INFINITY, 0.01, 1000.0), 0.0);
    }
}
