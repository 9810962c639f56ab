//! One variable's draws, checked and laid out chain after chain.

use ndarray::ArrayView2;

/// Finite draws that are not all equal.
#[derive(Clone, Debug)]
pub(super) struct Sample {
    pub(super) values: Vec<f64>,
    /// The draws in each chain.
    pub(super) length: usize,
}

impl Sample {
    /// The two halves of each chain as chains of their own, which shows a trend as disagreement.
    /// The middle draw of an odd chain is left out.
    pub(super) fn split(draws: ArrayView2<'_, f64>) -> Option<Self> {
        let length = draws.ncols() / 2;
        let mut values = Vec::with_capacity(2 * length * draws.nrows());
        for chain in draws.rows() {
            values.extend(chain.iter().take(length));
            values.extend(chain.iter().skip(chain.len() - length));
        }
        draws.iter().all(|value| value.is_finite()).then(|| Self::checked(values, length))?
    }

    fn checked(values: Vec<f64>, length: usize) -> Option<Self> {
        let first = *values.first()?;
        values.iter().any(|&value| value != first).then_some(Self { values, length })
    }

    pub(super) fn map(&self, function: impl Fn(f64) -> f64) -> Option<Self> {
        Self::checked(self.values.iter().map(|&value| function(value)).collect(), self.length)
    }

    pub(super) fn chains(&self) -> std::slice::ChunksExact<'_, f64> {
        self.values.chunks_exact(self.length)
    }

    /// The draws in all chains.
    pub(super) fn size(&self) -> f64 {
        self.values.len() as f64
    }

    /// The mean variance within a chain, W, and the overestimate `(n - 1) / n W + B / n` of the
    /// target's variance, where `B / n` is the variance of the chains' means.
    pub(super) fn variances(&self) -> Option<(f64, f64)> {
        let moments: Vec<(f64, f64)> =
            self.chains().map(|chain| mean_and_variance(chain.iter().copied())).collect();
        let within = mean_and_variance(moments.iter().map(|moment| moment.1)).0;
        let between = mean_and_variance(moments.iter().map(|moment| moment.0)).1;
        let overall = within * (1.0 - 1.0 / self.length as f64) + between;
        (overall.is_finite() && overall > 0.0).then_some((within, overall))
    }
}

/// The mean and the unbiased variance. Each is NaN if there are too few values for it.
pub(super) fn mean_and_variance(values: impl ExactSizeIterator<Item = f64> + Clone) -> (f64, f64) {
    let count = values.len() as f64;
    // Measuring from the first value keeps equal values' variance exactly 0.
    let origin = values.clone().next().unwrap_or(f64::NAN);
    let shift = values.clone().map(|value| value - origin).sum::<f64>() / count;
    let squares: f64 = values.map(|value| (value - origin - shift).powi(2)).sum();
    (origin + shift, if count > 1.0 { squares / (count - 1.0) } else { f64::NAN })
}

/// The mean of all draws.
pub fn mean(draws: ArrayView2<'_, f64>) -> Option<f64> {
    Some(mean_and_variance(draws.iter().copied()).0).filter(|mean| mean.is_finite())
}

/// The standard deviation of all draws. It is 0, not `None`, for constant draws.
pub fn standard_deviation(draws: ArrayView2<'_, f64>) -> Option<f64> {
    Some(mean_and_variance(draws.iter().copied()).1.sqrt()).filter(|sd| sd.is_finite())
}
