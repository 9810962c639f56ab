//! The result of a simulation.

use std::fmt;

use mcmc_core::Draws;
use mcmc_core::diagnostics::{ess_bulk, mean, standard_deviation};
use mcmc_core::table::{self, Table};
use ndarray::{Array1, ArrayView2};

use crate::status::{Status, Warning};

/// The result of a [`Simulation`](super::Simulation).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulated<S> {
    /// [`Status::NotConverged`] if the budget ran out, perhaps before the chains forgot their start.
    pub status: Status,
    /// Why, for any status but [`Status::Converged`].
    pub message: Option<String>,
    /// The statistics of the draws.
    pub draws: Draws,
    /// The statistics of the data.
    pub observed: Array1<f64>,
    /// The last draw of the first chain.
    pub last: S,
    /// The sweeps that each chain took before its first draw.
    pub warm_up: usize,
    /// The sweeps between two draws.
    pub spacing: usize,
    /// What else to know, such as a second phase that the chains did not reach.
    pub warnings: Vec<Warning>,
}

impl Simulated<()> {
    pub(super) fn with_last<S>(self, last: S) -> Simulated<S> {
        let Self { status, message, draws, observed, last: (), warm_up, spacing, warnings } = self;
        Simulated { status, message, draws, observed, last, warm_up, spacing, warnings }
    }
}

impl<S> Simulated<S> {
    /// The mean of each statistic.
    pub fn mean(&self) -> Array1<f64> {
        each(&self.draws, mean)
    }

    /// The standard deviation of each statistic. It is NaN for one draw.
    pub fn sd(&self) -> Array1<f64> {
        each(&self.draws, standard_deviation)
    }

    /// The bulk effective sample size of each statistic, or NaN where it is undefined.
    pub fn ess_bulk(&self) -> Array1<f64> {
        each(&self.draws, ess_bulk)
    }
}

fn each(draws: &Draws, summary: fn(ArrayView2<'_, f64>) -> Option<f64>) -> Array1<f64> {
    draws.variables().map(|values| summary(values).unwrap_or(f64::NAN)).collect()
}

/// A row for each statistic.
fn summary_table(draws: &Draws, observed: &Array1<f64>) -> Table {
    let [mean, sd, ess] = [mean, standard_deviation, ess_bulk].map(|summary| each(draws, summary));
    let mut table = Table::new(["", "Observed", "Mean", "SD", "ESS"]);
    for (at, (name, &observed)) in draws.names().iter().zip(observed).enumerate() {
        let [observed, mean, sd] = [observed, mean[at], sd[at]].map(table::number);
        table.push([name.clone(), observed, mean, sd, table::rounded(ess[at], 0)]);
    }
    table
}

impl<S> fmt::Display for Simulated<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", summary_table(&self.draws, &self.observed))?;
        let draws = self.draws.len() * self.draws.chain_count();
        write!(f, "\nDraws: {draws}  Warm-up: {} sweeps  Spacing: {}", self.warm_up, self.spacing)?;
        self.message
            .iter()
            .try_for_each(|message| write!(f, "\nStatus: {}\n{message}", self.status))?;
        self.warnings.iter().try_for_each(|warning| write!(f, "\nWarning: {}", warning.message))
    }
}
