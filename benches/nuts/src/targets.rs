//! The targets, which both samplers call through the same pointer.

use mcmc_core::Stream;
use mcmc_core::rand::RngExt;
use mcmc_core::rand_distr::StandardNormal;

pub(crate) struct Problem {
    pub(crate) name: &'static str,
    pub(crate) dimension: usize,
    /// It adds the gradient to zeros.
    pub(crate) target: Box<Function>,
}

type Function = dyn Fn(&[f64], &mut [f64]) -> f64 + Send + Sync;

pub(crate) fn all() -> [Problem; 4] {
    [logistic_regression(), eight_schools(), correlated_normal(), unscaled_normal()]
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// 300 outcomes on 50 covariates, of which neighbours have the correlation 0.5, under a standard normal prior.
fn logistic_regression() -> Problem {
    let (dimension, rng) = (50, &mut Stream::new(1, 0));
    let truth: Vec<f64> =
        (0..dimension).map(|_| 0.3 * rng.sample::<f64, _>(StandardNormal)).collect();
    let observation = |_| {
        let mut last: f64 = rng.sample(StandardNormal);
        let next = |_| {
            last = 0.5 * last + 0.75_f64.sqrt() * rng.sample::<f64, _>(StandardNormal);
            last
        };
        let row: Vec<f64> = (0..dimension).map(next).collect();
        let sign =
            if rng.random_bool(1.0 / (1.0 + (-dot(&row, &truth)).exp())) { 1.0 } else { -1.0 };
        row.into_iter().map(|x| sign * x).collect()
    };
    let rows: Vec<Vec<f64>> = (0..300).map(observation).collect();
    let target = move |beta: &[f64], gradient: &mut [f64]| {
        gradient.iter_mut().zip(beta).for_each(|(slope, own)| *slope = -own);
        rows.iter().fold(-dot(beta, beta) / 2.0, |sum, row| {
            let margin = dot(row, beta);
            let odds = (-margin.abs()).exp();
            let miss = if margin > 0.0 { odds } else { 1.0 } / (1.0 + odds);
            gradient.iter_mut().zip(row).for_each(|(slope, x)| *slope += miss * x);
            sum + margin.min(0.0) - odds.ln_1p()
        })
    };
    Problem { name: "Logistic regression, 50 parameters", dimension, target: Box::new(target) }
}

/// The data of Rubin (1981), not centred, with a normal prior on the mean and a half-Cauchy one on the scale.
fn eight_schools() -> Problem {
    const EFFECTS: [f64; 8] = [28.0, 8.0, -3.0, 7.0, -1.0, 1.0, 18.0, 12.0];
    const ERRORS: [f64; 8] = [15.0, 10.0, 16.0, 11.0, 9.0, 11.0, 10.0, 18.0];
    let target = |x: &[f64], gradient: &mut [f64]| {
        let (mean, scale) = (x[8], x[9].exp());
        let spread = 1.0 + scale * scale / 25.0;
        (gradient[8], gradient[9]) = (-mean / 25.0, 2.0 / spread - 1.0);
        (0..8).fold(x[9] - mean * mean / 50.0 - spread.ln(), |sum, at| {
            let gap = EFFECTS[at] - mean - scale * x[at];
            let pull = gap / (ERRORS[at] * ERRORS[at]);
            gradient[at] = pull * scale - x[at];
            gradient[8] += pull;
            gradient[9] += pull * scale * x[at];
            sum - (gap * pull + x[at] * x[at]) / 2.0
        })
    };
    Problem { name: "Eight schools", dimension: 10, target: Box::new(target) }
}

/// The correlation at lag `k` is `0.9^k`. Its precision is tridiagonal, so that the sampler's own cost shows.
fn correlated_normal() -> Problem {
    let target = |x: &[f64], gradient: &mut [f64]| {
        gradient[0] = -x[0];
        (1..x.len()).fold(-x[0] * x[0] / 2.0, |sum, at| {
            let gap = x[at] - 0.9 * x[at - 1];
            gradient[at] -= gap / 0.19;
            gradient[at - 1] += 0.9 * gap / 0.19;
            sum - gap * gap / 0.38
        })
    };
    Problem { name: "Correlated normal, 100 dimensions", dimension: 100, target: Box::new(target) }
}

/// Independent coordinates whose scales span four orders of magnitude.
fn unscaled_normal() -> Problem {
    let precisions: Vec<f64> =
        (0..1000).map(|at| 10_f64.powf(f64::from(at) / 125.0 - 4.0)).collect();
    let target = move |x: &[f64], gradient: &mut [f64]| {
        gradient
            .iter_mut()
            .zip(x.iter().zip(&precisions))
            .for_each(|(slope, (x, own))| *slope = -x * own);
        dot(x, gradient) / 2.0
    };
    Problem { name: "Unscaled normal, 1,000 dimensions", dimension: 1000, target: Box::new(target) }
}
