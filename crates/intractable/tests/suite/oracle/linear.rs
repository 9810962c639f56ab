//! The likelihood of a linear exponential family, `Z_seen(θ) / Z_all(θ)`, and Newton's method on it.

use nalgebra::{DMatrix, DVector};

use super::{Maximum, Shape, Table};

/// A variance below this is rounding: some thousand terms of size 100, each good to 1e-16. The least
/// real one, of `gwdegree` at a decay of 8 given `edges`, is near `exp(-16)`, or 1e-7.
const NO_VARIANCE: f64 = 1e-11;
/// The ascent ends at this squared Newton decrement, a little above the rounding of a log-likelihood.
const LEAST_GAIN: f64 = 1e-12;
/// On the way to infinity the information is of the order of the gain that is left. At a finite
/// maximum it is of order 1, in whitened coordinates. This lies between, nearer to the former.
const NO_INFORMATION: f64 = 1e-8;
/// On the way to infinity each step divides the gain by `e`, so that 28 reach the least gain.
const MOST_STEPS: usize = 300;

#[derive(Clone)]
pub(super) struct Linear {
    pub(super) all: Table,
    /// The states that agree with what was observed.
    pub(super) seen: Table,
}

impl Linear {
    pub(super) fn log_likelihood(&self, theta: &[f64]) -> f64 {
        self.seen.distribution(theta).0 - self.all.distribution(theta).0
    }

    /// The family of the gaps times `map`.
    pub(super) fn transformed(&self, map: &DMatrix<f64>) -> Self {
        let data = self.seen.rows().next().expect("the data are a state");
        Self { all: self.all.transformed(data, map), seen: self.seen.transformed(data, map) }
    }

    /// With one coefficient given. An infinite one keeps the states at that end of its statistic, and
    /// the result is `None` if that rules out the data.
    pub(super) fn holding(&self, at: usize, value: f64) -> Option<Self> {
        let end = self.all.rows().map(|row| row[at] * value.signum()).fold(f64::MIN, f64::max);
        let log_factor = |statistic: f64| match value.is_finite() {
            true => value * statistic,
            false => f64::from((end - statistic * value.signum()).powi(2) < NO_VARIANCE).ln(),
        };
        Some(Self {
            all: self.all.absorbing(at, log_factor)?,
            seen: self.seen.absorbing(at, log_factor)?,
        })
    }

    /// A column for each combination of the statistics that varies, scaled to a variance of 1.
    fn whitening(&self) -> DMatrix<f64> {
        let width = self.all.width();
        if width == 0 {
            return DMatrix::zeros(0, 0);
        }
        let eigen = self.all.scatter().symmetric_eigen();
        let varying: Vec<usize> =
            (0..width).filter(|&at| eigen.eigenvalues[at] > NO_VARIANCE).collect();
        DMatrix::from_fn(width, varying.len(), |row, at| {
            eigen.eigenvectors[(row, varying[at])] / eigen.eigenvalues[varying[at]].sqrt()
        })
    }

    pub(super) fn is_collinear(&self) -> bool {
        !self.whitening().is_square()
    }

    /// The log-likelihood, the score and the observed information.
    fn expansion(&self, theta: &DVector<f64>) -> (f64, DVector<f64>, DMatrix<f64>) {
        let (all, seen) = (self.all.moments(theta.as_slice()), self.seen.moments(theta.as_slice()));
        let value = seen.log_normalizer - all.log_normalizer;
        (value, seen.mean - all.mean, all.covariance - seen.covariance)
    }

    /// Moves `theta` uphill, and tells whether it came to rest.
    fn ascend(&self, theta: &mut DVector<f64>) -> bool {
        for _ in 0..MOST_STEPS {
            let (value, score, information) = self.expansion(theta);
            // Absolute curvatures make the step go uphill where the likelihood is not concave.
            let mut eigen = information.symmetric_eigen();
            eigen.eigenvalues.apply(|curvature| *curvature = 1.0 / curvature.abs().max(LEAST_GAIN));
            let newton = eigen.recompose() * &score;
            let mut step = newton.cap_magnitude(1.0 + theta.norm());
            while self.log_likelihood((&*theta + &step).as_slice()) < value - LEAST_GAIN {
                step /= 2.0;
            }
            *theta += step;
            if newton.dot(&score) < LEAST_GAIN {
                return true;
            }
        }
        false
    }

    /// Where the ascent from `start` ends.
    pub(super) fn maximum_from(&self, start: &[f64]) -> Maximum {
        let whitening = self.whitening();
        let white = self.transformed(&whitening);
        let mut point = DVector::from_iterator(
            whitening.ncols(),
            whitening
                .column_iter()
                .map(|column| column.dot(&DVector::from_row_slice(start)) / column.norm_squared()),
        );
        let (mut shape, mut covariance) = (Shape::Interior, DMatrix::zeros(0, 0));
        if !point.is_empty() {
            let is_at_rest = white.ascend(&mut point);
            let (_, _, information) = white.expansion(&point);
            // Towards infinity all the mass goes to a face. On a ridge it does not.
            let variances = white.all.moments(point.as_slice()).covariance.symmetric_eigenvalues();
            if is_at_rest && information.symmetric_eigenvalues().min() > NO_INFORMATION {
                covariance = information.cholesky().expect("it is positive definite").inverse();
                covariance = &whitening * covariance * whitening.transpose();
            } else if is_at_rest && variances.min() > NO_INFORMATION.sqrt() {
                shape = Shape::Flat;
            } else {
                shape = Shape::AtInfinity;
            }
        }
        if shape == Shape::Interior && !whitening.is_square() {
            shape = Shape::Flat;
        }
        let theta = (&whitening * &point).as_slice().to_vec();
        let mut maximum = Maximum::new(shape, theta, white.log_likelihood(point.as_slice()));
        if shape == Shape::Interior {
            maximum.se = (0..start.len()).map(|at| covariance[(at, at)].sqrt()).collect();
            maximum.covariance = covariance;
        }
        maximum
    }

    /// For each estimate, the kurtosis of its influence function.
    pub(super) fn kurtosis(&self, maximum: &Maximum) -> Vec<f64> {
        let influences = maximum.covariance.as_slice().chunks(maximum.theta.len().max(1));
        influences.map(|column| self.all.skewness_and_kurtosis(&maximum.theta, column).1).collect()
    }
}
