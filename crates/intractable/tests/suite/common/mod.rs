//! Exact answers, by listing every state.

pub(crate) mod estimator;
pub(crate) mod findings;
pub(crate) mod simulated;
pub(crate) mod tolerance;

use std::collections::BTreeMap;

use ergm_stats::{Ergm, Network, NetworkState};
use intractable::posterior::Posterior;
use intractable::{Fit, Status};
use lattice_models::{Autologistic, Grid};
use mcmc_core::model::ExponentialFamily;
use nalgebra::{DMatrix, DVector};

pub(crate) type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

/// A linear exponential family as its distinct statistics, less the data's, with their counts.
pub(crate) struct Exact {
    gaps: Vec<(DVector<f64>, f64)>,
}

impl Exact {
    pub(crate) fn new(observed: &[f64], states: impl IntoIterator<Item = Vec<f64>>) -> Self {
        Self::weighted(observed, states.into_iter().map(|statistics| (statistics, 1.0)))
    }

    /// Each state has its weight under the reference, over that of the data.
    pub(crate) fn weighted(
        observed: &[f64],
        states: impl IntoIterator<Item = (Vec<f64>, f64)>,
    ) -> Self {
        let mut distinct = BTreeMap::new();
        for (statistics, weight) in states {
            let key: Vec<i64> =
                statistics.iter().map(|value| (value * 1e7).round() as i64).collect();
            let gap = || DVector::from_vec(statistics) - DVector::from_row_slice(observed);
            distinct.entry(key).or_insert_with(|| (gap(), 0.0)).1 += weight;
        }
        Self { gaps: distinct.into_values().collect() }
    }

    /// The family of this part and of another that is independent of it.
    pub(crate) fn beside(&self, other: &Self) -> Self {
        let pairs = self.gaps.iter().flat_map(|(own, count)| {
            other
                .gaps
                .iter()
                .map(move |(gap, times)| ((own + gap).as_slice().to_vec(), count * times))
        });
        Self::weighted(&vec![0.0; self.gaps[0].0.len()], pairs)
    }

    /// Visits every undirected network by a Gray code, one toggle at a time.
    pub(crate) fn of_network(model: &Ergm) -> Outcome<Self> {
        Self::of_networks_where(model, |_| true)
    }

    pub(crate) fn of_networks_where(
        model: &Ergm,
        allows: impl Fn(&NetworkState) -> bool,
    ) -> Outcome<Self> {
        let mut state = model.observed().clone();
        let nodes = state.to_network().node_count();
        let dyads: Vec<_> = (0..nodes).flat_map(|i| (0..i).map(move |j| (i, j))).collect();
        let mut states = vec![state.statistics()];
        for count in 1..1_u32 << dyads.len() {
            let (i, j) = dyads[count.trailing_zeros() as usize];
            state.toggle(i, j)?;
            states.extend(allows(&state).then(|| state.statistics()));
        }
        Ok(Self::new(&model.observed_statistics(), states))
    }

    /// The family whose density is multiplied by `exp(-Σ τ gap²)`.
    pub(crate) fn tapered(mut self, taus: &[f64]) -> Self {
        for (gap, count) in &mut self.gaps {
            *count *= (-gap.iter().zip(taus).map(|(gap, tau)| tau * gap * gap).sum::<f64>()).exp();
        }
        self
    }

    /// Visits every state of a 4 x 4 grid.
    pub(crate) fn of_lattice(model: &Autologistic) -> Self {
        let statistics = |bits: u32| {
            let spin = |site: u32| f64::from(bits >> site & 1) * 2.0 - 1.0;
            let across =
                (0..16).filter(|site| site % 4 < 3).map(|site| spin(site) * spin(site + 1));
            let down = (0..12).map(|site| spin(site) * spin(site + 4));
            vec![(0..16).map(spin).sum(), across.chain(down).sum()]
        };
        Self::new(&model.observed_statistics(), (0..1 << 16).map(statistics))
    }

    /// The posterior means and standard deviations of two parameters, by the midpoint rule on a box.
    pub(crate) fn posterior(
        &self,
        lower: [f64; 2],
        upper: [f64; 2],
        log_prior: impl Fn(&[f64]) -> f64,
    ) -> Moments {
        let place = |at: usize, cell: u32| {
            lower[at] + (upper[at] - lower[at]) * (f64::from(cell) + 0.5) / 120.0
        };
        let points = (0..120 * 120).map(|cell| vec![place(0, cell / 120), place(1, cell % 120)]);
        weighted_moments(points, |theta| self.log_likelihood(theta) + log_prior(theta))
    }

    pub(crate) fn log_likelihood(&self, theta: &[f64]) -> f64 {
        let theta = DVector::from_row_slice(theta);
        let largest = self.gaps.iter().map(|(gap, _)| gap.dot(&theta)).fold(f64::MIN, f64::max);
        -largest
            - self
                .gaps
                .iter()
                .map(|(gap, count)| count * (gap.dot(&theta) - largest).exp())
                .sum::<f64>()
                .ln()
    }

    /// The mean and the covariance of the gap.
    pub(crate) fn moments(&self, theta: &[f64]) -> (DVector<f64>, DMatrix<f64>) {
        let (size, log_likelihood) = (theta.len(), self.log_likelihood(theta));
        let (mut mean, mut square) = (DVector::zeros(size), DMatrix::zeros(size, size));
        for (gap, count) in &self.gaps {
            let probability =
                count * (gap.dot(&DVector::from_row_slice(theta)) + log_likelihood).exp();
            mean += probability * gap;
            square += probability * gap * gap.transpose();
        }
        let covariance = square - &mean * mean.transpose();
        (mean, covariance)
    }

    /// The family on the states that have the data's value of each statistic with an infinite coefficient.
    pub(crate) fn on_face(&self, theta: &[f64]) -> Self {
        let (free, held): (Vec<usize>, Vec<usize>) =
            (0..theta.len()).partition(|&at| !theta[at].is_infinite());
        let on_face =
            self.gaps.iter().filter(|(gap, _)| held.iter().all(|&at| gap[at].abs() < 1e-9));
        Self { gaps: on_face.map(|(gap, count)| (gap.select_rows(&free), *count)).collect() }
    }

    /// The estimate and its standard errors, if they are finite.
    pub(crate) fn mle(&self) -> Option<(Vec<f64>, Vec<f64>)> {
        let mut theta = DVector::zeros(self.gaps[0].0.len());
        for _ in 0..200 {
            let (mean, covariance) = self.moments(theta.as_slice());
            let inverse = covariance.cholesky()?.inverse();
            let step = &inverse * &mean;
            if step.norm() < 1e-8 {
                let se: Vec<f64> =
                    inverse.diagonal().iter().map(|variance| variance.sqrt()).collect();
                return se.iter().all(|&se| se < 1e3).then(|| (theta.as_slice().to_vec(), se));
            }
            theta -= &step / (1.0 + step.dot(&mean).sqrt());
        }
        None
    }
}

/// 4.5 Monte Carlo errors of a standard deviation, relative to it, from draws of that kurtosis which
/// give a mean that precision.
fn spread_tolerance(precision: f64, kurtosis: f64) -> f64 {
    4.5 * precision * (kurtosis - 1.0).sqrt() / 2.0
}

/// The fit converged, claims the default precision, and is within 4.5 times that of the truth.
pub(crate) fn assert_meets(fit: &Fit, (estimate, se): &(Vec<f64>, Vec<f64>)) {
    assert_eq!(fit.status, Status::Converged, "{fit}");
    for at in 0..estimate.len() {
        assert!(fit.mcse[at] <= 0.025 * fit.se()[at], "{fit}");
        assert!(
            (fit.estimate[at] - estimate[at]).abs() <= 4.5 * 0.025 * se[at],
            "{fit}\nexact: {estimate:?}"
        );
        // The statistics of a small network are skewed counts.
        assert!(
            (fit.se()[at] / se[at] - 1.0).abs() <= spread_tolerance(0.025, 8.0),
            "{fit}\nexact: {se:?}"
        );
    }
}

pub(crate) fn small_network(formula: &str) -> Outcome<Ergm> {
    let network = Network::undirected(6, [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (1, 3), (4, 5)])?;
    Ok(Ergm::parse(&network.with_attribute("team", vec!["a", "a", "b", "a", "b", "b"])?, formula)?)
}

pub(crate) fn small_lattice() -> Outcome<Autologistic> {
    let spins = ndarray::array![[1, 1, -1, -1], [1, 1, 1, -1], [1, -1, 1, 1], [-1, -1, 1, 1]];
    Ok(Autologistic::new(&Grid::new(4, 4).sites()?, spins.view())?)
}

/// The mean and the standard deviation of each parameter.
pub(crate) type Moments = Vec<(f64, f64)>;

pub(crate) fn weighted_moments(
    points: impl Iterator<Item = Vec<f64>>,
    log_density: impl Fn(&[f64]) -> f64,
) -> Moments {
    let weighted: Vec<(f64, Vec<f64>)> =
        points.map(|theta| (log_density(&theta).exp(), theta)).collect();
    let moment = |at: usize, power| {
        weighted.iter().map(|(weight, theta)| weight * theta[at].powi(power)).sum::<f64>()
    };
    let of = |at| {
        let mean = moment(at, 1) / moment(at, 0);
        (mean, (moment(at, 2) / moment(at, 0) - mean * mean).sqrt())
    };
    (0..weighted[0].1.len()).map(of).collect()
}

/// The run converged, claims the default precision, and is within 4.5 times that of the truth.
pub(crate) fn assert_posterior_meets(posterior: &Posterior, exact: &Moments) {
    assert_eq!(posterior.status, Status::Converged, "{posterior}");
    for (at, (mean, sd)) in exact.iter().enumerate() {
        assert!(posterior.mcse()[at] <= 0.04 * posterior.sd()[at], "{posterior}");
        assert!(
            (posterior.mean()[at] - mean).abs() <= 4.5 * 0.04 * sd,
            "{posterior}\nexact: {exact:?}"
        );
        assert!(
            (posterior.sd()[at] / sd - 1.0).abs() <= spread_tolerance(0.04, 3.75),
            "{posterior}\nexact: {exact:?}"
        );
    }
}
