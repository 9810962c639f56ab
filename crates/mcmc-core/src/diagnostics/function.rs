//! Functions of means, with their Monte Carlo errors by the delta method.

use ndarray::{Array2, ArrayView2};

use super::mcse_mean;
use crate::Draws;

/// A value that was estimated from draws.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The estimate.
    pub value: f64,
    /// Its Monte Carlo standard error.
    pub mcse: f64,
}

/// A smooth function of the means of all the variables, such as a variance, a ratio or a Binder cumulant.
///
/// Its error allows for autocorrelation, and for the correlation of the means. It is `None` if the draws are too
/// few, or the function is not finite near the means.
///
/// ```
/// use mcmc_core::diagnostics::function_of_means;
/// use mcmc_core::{Runner, kernel::Slice};
///
/// let mut runner = Runner::new(Slice::new(|m: &f64| -m * m / 2.0), [0.0; 4], 1)
///     .record(|m: &f64, row| row.extend([m.powi(2), m.powi(4)]));
/// runner.run(5000)?;
/// let binder = function_of_means(runner.draws(), |m| 1.0 - m[1] / (3.0 * m[0] * m[0])).unwrap();
/// assert!(binder.value.abs() < 4.0 * binder.mcse); // That of a normal is 0.
/// # Ok::<(), mcmc_core::Error>(())
/// ```
pub fn function_of_means(draws: &Draws, function: impl Fn(&[f64]) -> f64) -> Option<Estimate> {
    linearize(draws, &function)
}

fn linearize(draws: &Draws, function: &dyn Fn(&[f64]) -> f64) -> Option<Estimate> {
    let mean = |values: ArrayView2<'_, f64>| values.mean();
    let means: Vec<f64> = draws.variables().map(mean).collect::<Option<_>>()?;
    let (value, mut moved) = (function(&means), means.clone());
    let mut influences = Array2::<f64>::zeros((draws.chain_count(), draws.len()));
    for (at, values) in draws
        .variables()
        .enumerate()
        .filter(|(at, values)| values.iter().any(|&own| own != means[*at]))
    {
        // Far below the error of the mean, over which the function must be nearly straight anyway.
        let step =
            (0.01 * values.std(0.0) / (values.len() as f64).sqrt()).max(1e-11 * means[at].abs());
        let [above, below] = [step, -step].map(|shift| {
            moved[at] = means[at] + shift;
            function(&moved)
        });
        moved[at] = means[at];
        influences.zip_mut_with(&values, |sum, own| {
            *sum += (above - below) / (2.0 * step) * (own - means[at])
        });
    }
    let is_constant = draws.len() >= 6 && influences.iter().all(|&own| own == 0.0);
    let mcse = if is_constant { 0.0 } else { mcse_mean(influences.view())? };
    value.is_finite().then_some(Estimate { value, mcse })
}
