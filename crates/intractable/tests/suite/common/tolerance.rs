//! Tolerances, from one false-alarm probability and the precisions that the estimators promise.

use statrs::distribution::{Binomial, ChiSquared, ContinuousCDF, DiscreteCDF, Normal, StudentsT};

/// The chance that a right estimator fails one test. Under 50 tests share it, so a change of the
/// random streams breaks the suite less than once in 200 times.
const FALSE_ALARM: f64 = 1e-4;
/// The degrees of freedom of a reported error. A fit rests on at least 200 effective draws, and an
/// estimate of their variance spends a window of some six autocorrelation times on each degree.
const ERROR_DEGREES: f64 = 200.0 / 6.0;

/// The promised Monte Carlo error of an estimate, in standard errors.
pub(crate) const FIT_PRECISION: f64 = 0.025;
/// The promised relative error of a standard error, unless the fit has `FIT_PRECISION^-2` draws.
const SE_PRECISION: f64 = 0.03;
/// The promised Monte Carlo error of a log-likelihood.
pub(crate) const LOG_LIKELIHOOD_PRECISION: f64 = 0.05;
/// The promised Monte Carlo error of a posterior mean, in standard deviations.
pub(crate) const POSTERIOR_PRECISION: f64 = 0.04;
/// In standard errors: what a first-order Monte Carlo error leaves out, and an optimizer may.
pub(crate) const SECOND_ORDER: f64 = FIT_PRECISION * FIT_PRECISION;

/// The limits of one test, whose comparisons share the false alarms equally (Bonferroni).
#[derive(Clone, Copy)]
pub(crate) struct Tolerance {
    /// The probability of each of a comparison's two tails.
    tail: f64,
}

impl Tolerance {
    pub(crate) fn for_comparisons(count: u64) -> Self {
        Self { tail: FALSE_ALARM / (2 * count) as f64 }
    }

    fn student(self, degrees: f64) -> f64 {
        -StudentsT::new(0.0, 1.0, degrees).expect("the degrees are positive").inverse_cdf(self.tail)
    }

    /// The most that an error may be, in reported errors.
    pub(crate) fn errors(self) -> f64 {
        self.student(ERROR_DEGREES)
    }

    /// The most log-likelihood that a fit may lose to a distant maximum. To prefer the lower of two, it
    /// must misjudge their difference by as much.
    pub(crate) fn loss_between_maxima(self) -> f64 {
        -Normal::standard().inverse_cdf(self.tail) * LOG_LIKELIHOOD_PRECISION
    }

    /// The most that it may lose near the right maximum: half the squared error of each parameter.
    pub(crate) fn loss_at_maximum(self, parameters: usize) -> f64 {
        parameters as f64 * (self.errors() * FIT_PRECISION).powi(2) / 2.0
    }

    /// The most that the log of one standard error may be off. From `n` draws of kurtosis `k` it has the
    /// variance `(k - 1) / 4n`.
    pub(crate) fn log_se(self, kurtosis: f64) -> f64 {
        self.errors() * SE_PRECISION.max(FIT_PRECISION * (kurtosis - 1.0).sqrt() / 2.0)
    }

    /// The most that the mean of such logs may be off, given their own spread: Student's limit, and the
    /// bias of an inverse covariance, which is `parameters + 1` times their variance (inverse Wishart).
    pub(crate) fn mean_log_se(self, sd: f64, runs: usize, parameters: usize) -> f64 {
        let bias = (parameters + 1) as f64 * sd * sd + SECOND_ORDER;
        self.student(runs as f64 - 1.0) * sd / (runs as f64).sqrt() + bias
    }

    /// The range of the root mean square of error over reported error. The ratio lies between a normal
    /// and Student's t on `v` degrees. The mean of `n` squares of the latter has the mean `v / (v - 2)`,
    /// and the relative variance of a chi-square on `n (v - 4) / (v - 1)` degrees (Satterthwaite).
    pub(crate) fn root_mean_square(self, runs: usize) -> [f64; 2] {
        let degrees = runs as f64 * (ERROR_DEGREES - 4.0) / (ERROR_DEGREES - 1.0);
        let chi_square = ChiSquared::new(degrees).expect("there are runs");
        [(self.tail, 1.0), (1.0 - self.tail, ERROR_DEGREES / (ERROR_DEGREES - 2.0))]
            .map(|(level, mean)| (mean * chi_square.inverse_cdf(level) / degrees).sqrt())
    }

    /// The most runs that may give up, if each does so at this rate.
    pub(crate) fn give_ups(self, rate: f64, runs: u64) -> u64 {
        let binomial = Binomial::new(rate, runs).expect("the rate is a probability");
        (0..runs).find(|&count| binomial.sf(count) <= 2.0 * self.tail).unwrap_or(runs)
    }
}
