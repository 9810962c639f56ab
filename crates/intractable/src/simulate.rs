//! Drawing from a model at given parameters.

use std::fmt;

use mcmc_core::diagnostics::{ess_bulk, mean, settled_mixing_time, standard_deviation};
use mcmc_core::model::{ExponentialFamily, ModelKernel, with_offsets};
use mcmc_core::table::{self, Table};
use mcmc_core::{Chain, Draws, Runner, Stream};
use ndarray::{Array1, ArrayView2};

use crate::control::{Control, control_methods};
use crate::sampling::Budget;
use crate::status::Verdict;
use crate::{Error, Stage, Status};

/// Nearly independent draws from a model, starting at its data.
///
/// It finds its own warm-up and spacing. The warm-up doubles until its second half is stationary
/// and the chains agree, and the spacing is the mixing time measured there.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Simulation {
    control: Control,
    draws: Option<usize>,
}

/// The result of a [`Simulation`].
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
}

impl Simulation {
    control_methods!(control);

    /// The number of draws over all chains. The default, `1 / precision²`, is 1600.
    pub fn draws(self, draws: usize) -> Self {
        Self { draws: Some(draws), ..self }
    }

    /// Draws from `model` at `theta`.
    ///
    /// # Errors
    /// If a setting or `theta` is bad, or the model fails.
    pub fn run<M: ExponentialFamily + ?Sized>(
        &self,
        model: &M,
        theta: impl IntoIterator<Item: std::borrow::Borrow<f64>>,
    ) -> Result<Simulated<M::State>, Error> {
        self.run_at(model, &crate::numeric::to_vec(theta))
    }

    fn run_at<M: ExponentialFamily + ?Sized>(
        &self,
        model: &M,
        theta: &[f64],
    ) -> Result<Simulated<M::State>, Error> {
        let precision = self.control.precision_or(Control::ESTIMATE_PRECISION)?;
        let draws = self.draws.unwrap_or(precision.powi(-2).round() as usize);
        if draws == 0 {
            return Err(Error::invalid("draws", "there must be at least 1"));
        }
        // Chains are of one length, so their number must divide the draws.
        let chains =
            (1..=self.control.chains).rfind(|chains| draws.is_multiple_of(*chains)).unwrap_or(1);
        let (kernel, names) =
            (ModelKernel::new(model, &with_offsets(model, theta)?)?, model.statistic_names());
        let record = |state: &M::State, row: &mut Vec<f64>| {
            let start = row.len();
            row.resize(start + names.len(), 0.0);
            model.statistics(state, &mut row[start..]);
        };
        let chain = |index| {
            Chain::new(
                kernel.clone(),
                model.observed().clone(),
                Stream::new(self.control.seed, index as u64),
            )
        };
        // Agreement between chains is part of the test, so the warm-up takes at least two.
        let mut running: Vec<_> = (0..chains.max(2)).map(chain).collect();
        let mut budget = Budget::new(&self.control, draws as f64);

        let (mut warm_up, mut mixing_time) = (0, None);
        while mixing_time.is_none() && budget.remaining() > warm_up * running.len() {
            let (sweeps, count) = (warm_up.max(16), running.len());
            let spacing = sweeps.div_ceil(2048);
            let mut runner =
                Runner::from_chains(running).warm_up(0).spacing(spacing).record(record);
            runner.run_observed(sweeps / spacing, &mut budget)?;
            budget.spend(
                sweeps * count,
                Some(runner.steps().proposed as f64 / (sweeps * count) as f64),
            );
            let window;
            (running, window) = runner.into_parts();
            mixing_time = settled_mixing_time(&window)
                .filter(|_| warm_up > 0)
                .map(|draws| draws * spacing as f64);
            warm_up += window.len() * spacing;
        }
        running.truncate(chains);
        budget.begin(Stage::Simulating, 0.0..1.0);
        let spacing = mixing_time.map_or(1, |sweeps| (1.25 * sweeps).round().max(1.0) as usize);
        let mut runner =
            Runner::from_chains(running).warm_up(0).spacing(spacing).names(&names).record(record);
        runner.run_observed(draws / chains, &mut budget)?;
        let (running, made) = runner.into_parts();
        let is_complete = mixing_time.is_some() && made.len() * chains == draws;
        let Verdict { status, message } =
            if is_complete { Verdict::CONVERGED } else { budget.verdict() };
        let last = running
            .into_iter()
            .next()
            .map_or_else(|| model.observed().clone(), |chain| chain.into_parts().1);
        Ok(Simulated {
            status,
            message,
            draws: made,
            observed: model.observed_statistics().into(),
            last,
            warm_up,
            spacing,
        })
    }
}

impl<S> Simulated<S> {
    /// The mean of each statistic.
    pub fn mean(&self) -> Array1<f64> {
        self.each(mean)
    }

    /// The standard deviation of each statistic. It is NaN for one draw.
    pub fn sd(&self) -> Array1<f64> {
        self.each(standard_deviation)
    }

    /// The bulk effective sample size of each statistic, or NaN where it is undefined.
    pub fn ess_bulk(&self) -> Array1<f64> {
        self.each(ess_bulk)
    }

    fn each(&self, summary: fn(ArrayView2<'_, f64>) -> Option<f64>) -> Array1<f64> {
        self.draws.variables().map(|values| summary(values).unwrap_or(f64::NAN)).collect()
    }
}

impl<S> fmt::Display for Simulated<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mean, sd, ess) = (self.mean(), self.sd(), self.ess_bulk());
        let mut table = Table::new(["", "Observed", "Mean", "SD", "ESS"]);
        for (at, (name, &observed)) in self.draws.names().iter().zip(&self.observed).enumerate() {
            let [observed, mean, sd] = [observed, mean[at], sd[at]].map(table::number);
            table.push([name.clone(), observed, mean, sd, table::rounded(ess[at], 0)]);
        }
        writeln!(f, "{table}")?;
        let draws = self.draws.len() * self.draws.chain_count();
        write!(f, "\nDraws: {draws}  Warm-up: {} sweeps  Spacing: {}", self.warm_up, self.spacing)?;
        self.message
            .iter()
            .try_for_each(|message| write!(f, "\nStatus: {}\n{message}", self.status))
    }
}
