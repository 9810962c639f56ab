//! The draws made at one parameter.

use mcmc_core::Draws;
use mcmc_core::diagnostics::{ess_mean, mcse_mean};
use ndarray::{Array1, Array2, ArrayView1, ArrayView2};

use crate::numeric::Metric;

#[derive(Clone, Debug)]
pub(crate) struct Round {
    pub(crate) theta: Array1<f64>,
    /// A row for each draw, chain after chain.
    pub(crate) gaps: Array2<f64>,
    chains: usize,
    spacing: usize,
    /// The effective sample size of the slowest statistic that varies.
    pub(crate) effective_size: f64,
}

impl Round {
    pub(crate) fn new(theta: Array1<f64>, draws: &Draws, spacing: usize) -> Self {
        let (view, length) = (draws.view(), draws.len());
        let shape = (draws.chains() * length, draws.names().len());
        let gaps = Array2::from_shape_fn(shape, |(row, at)| view[[row / length, row % length, at]]);
        let effective_size = draws.variables().filter_map(ess_mean).reduce(f64::min).unwrap_or(1.0);
        Self { theta, gaps, chains: draws.chains(), spacing, effective_size }
    }

    /// The sweeps that make one effective draw.
    pub(crate) fn mixing_time(&self) -> f64 {
        (self.gaps.nrows() * self.spacing) as f64 / self.effective_size
    }

    /// The draws in each chain.
    pub(crate) fn length(&self) -> usize {
        self.gaps.nrows() / self.chains
    }

    /// The Monte Carlo error of the Newton step that draws with these weights give.
    pub(crate) fn step_error(
        &self,
        weights: ArrayView1<'_, f64>,
        information: &Metric,
    ) -> Array1<f64> {
        let mut mean = Array1::zeros(self.gaps.ncols());
        self.gaps
            .rows()
            .into_iter()
            .zip(weights)
            .for_each(|(gap, &weight)| mean.scaled_add(weight, &gap));
        let size = self.gaps.nrows() as f64;
        let error = |solver: ArrayView1<'_, f64>| {
            let centre = solver.dot(&mean);
            let influence: Vec<f64> = (self.gaps.rows().into_iter().zip(weights))
                .map(|(gap, weight)| size * weight * (solver.dot(&gap) - centre))
                .collect();
            ArrayView2::from_shape((self.chains, self.length()), &influence)
                .ok()
                .and_then(mcse_mean)
        };
        information
            .inverse()
            .rows()
            .into_iter()
            .map(|solver| error(solver).unwrap_or(f64::NAN))
            .collect()
    }
}
