//! The draws made at one parameter.

use mcmc_core::Draws;
use mcmc_core::diagnostics::{ess_mean, mcse_mean};
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, s};

use super::luck;
use crate::numeric::{Metric, Moments};

#[derive(Clone, Debug)]
pub(crate) struct Round {
    pub(crate) theta: Array1<f64>,
    /// A row for each draw, chain after chain.
    pub(crate) gaps: Array2<f64>,
    /// With missing data, the same for draws of what is missing. They count against the others.
    completions: Option<Array2<f64>>,
    /// What control variates explain of the gaps. Its mean has been taken from both.
    luck: Option<Array2<f64>>,
    chains: usize,
    spacing: usize,
    /// The effective sample size of the slowest statistic that varies.
    pub(crate) effective_size: f64,
}

impl Round {
    /// From draws of the gaps, then any of the completions, and then that many control variates.
    pub(crate) fn new(theta: Array1<f64>, draws: &Draws, controls: usize, spacing: usize) -> Self {
        let (view, pooled, size) = (draws.view(), draws.pooled(), theta.len());
        let (rows, statistics) = (pooled.nrows(), pooled.ncols() - controls);
        let table = |first: usize| pooled.slice(s![.., first..first + size]).to_owned();
        let effective_size =
            draws.variables().take(statistics).filter_map(ess_mean).reduce(f64::min).unwrap_or(1.0);
        let (mut gaps, parts) =
            (table(0), (view.slice(s![.., .., ..size]), view.slice(s![.., .., statistics..])));
        let mut luck = (controls > 0)
            .then(|| luck::explained(parts.0, parts.1, rows as f64 / effective_size))
            .flatten();
        if let Some(luck) = &mut luck {
            let mean = luck.sum_axis(Axis(0)) / rows as f64;
            gaps -= &mean;
            *luck -= &mean;
        }
        let completions = (statistics > size).then(|| table(size));
        Self {
            theta,
            gaps,
            completions,
            luck,
            chains: draws.chain_count(),
            spacing,
            effective_size,
        }
    }

    /// Each table of gaps, with the sign that it has in the gradient.
    pub(crate) fn sides(&self) -> impl Iterator<Item = (f64, &Array2<f64>)> {
        std::iter::once((1.0, &self.gaps)).chain(self.completions.iter().map(|gaps| (-1.0, gaps)))
    }

    /// The sweeps that make one effective draw.
    pub(crate) fn mixing_time(&self) -> f64 {
        (self.gaps.nrows() * self.spacing) as f64 / self.effective_size
    }

    /// Equal weights for each of the sides.
    pub(crate) fn even_weights(&self) -> Vec<Array1<f64>> {
        self.sides()
            .map(|(_, gaps)| Array1::from_elem(gaps.nrows(), 1.0 / gaps.nrows() as f64))
            .collect()
    }

    /// Minus the gradient of the log-likelihood, and the information.
    pub(crate) fn moments(&self) -> Moments {
        self.weighted_moments(&self.even_weights())
    }

    /// The same from draws with these weights, for each of the sides.
    pub(crate) fn weighted_moments(&self, weights: &[Array1<f64>]) -> Moments {
        let size = self.theta.len();
        let mut sum =
            Moments { mean: Array1::zeros(size), covariance: Array2::zeros((size, size)) };
        for ((sign, gaps), weights) in self.sides().zip(weights) {
            let Moments { mean, covariance } = Moments::weighted(gaps.view(), weights.view());
            sum.mean.scaled_add(sign, &mean);
            sum.covariance.scaled_add(sign, &covariance);
        }
        sum
    }

    /// The Monte Carlo error of the Newton step that draws with these weights give.
    pub(crate) fn step_error(&self, weights: &[Array1<f64>], information: &Metric) -> Array1<f64> {
        self.errors(weights, information, |pull| pull, self.luck.as_ref())
    }

    /// That of the variance of each estimate.
    pub(crate) fn variance_error(
        &self,
        weights: &[Array1<f64>],
        information: &Metric,
    ) -> Array1<f64> {
        self.errors(weights, information, |pull| pull * pull, None)
    }

    /// The largest error of a standard error from these draws alone, relative to it.
    pub(crate) fn se_error(&self, information: &Metric) -> f64 {
        let errors = self.variance_error(&self.even_weights(), information);
        (errors / information.inverse().diag() / 2.0).fold(0.0, |most, &error| error.max(most))
    }

    /// The errors of the weighted means of a function of each draw's pull on each coefficient.
    fn errors(
        &self,
        weights: &[Array1<f64>],
        information: &Metric,
        function: fn(f64) -> f64,
        luck: Option<&Array2<f64>>,
    ) -> Array1<f64> {
        let size = self.gaps.nrows();
        let error = |solver: ArrayView1<'_, f64>| {
            let mut influence = luck.map_or_else(|| Array1::zeros(size), |luck| -luck.dot(&solver));
            for ((sign, gaps), weights) in self.sides().zip(weights) {
                let centred = |values: Array1<f64>| &values - values.dot(weights);
                let values = centred(centred(gaps.dot(&solver)).mapv(function));
                influence.scaled_add(sign * size as f64, &(values * weights));
            }
            ArrayView2::from_shape((self.chains, size / self.chains), influence.as_slice()?)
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
