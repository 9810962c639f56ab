//! The integral of a density that is cheap to evaluate, by importance sampling around some of its draws.
//!
//! The draws are whitened, and each coordinate `z` is written as `2 sinh(u / 2)`. That hardly changes a Gaussian, and
//! gives even a Cauchy's `u` exponential tails. So the weights under a [t](super::student) have a variance.

use mcmc_core::{Error, Stream};

use super::matrix::{self, Matrix};
use super::measured::Measured;
use super::student::Student;
use super::values::log_mean_exp;

/// The first points, enough to show the spread of the weights.
const FIRST_POINTS: usize = 1000;
/// They give an error of 0.01 where a hundredth of them count.
const MOST_POINTS: usize = 1 << 20;

/// The log of the mean of independent weights, from their logs.
pub(crate) fn log_mean(logs: &[f64]) -> Measured {
    let value = log_mean_exp(logs);
    let squares: f64 = logs.iter().map(|log| (log - value).exp_m1().powi(2)).sum();
    Measured { value, mcse: squares.sqrt() / logs.len() as f64 }
}

/// The log of the mean of what `log_weight` draws, to within `tolerance` unless it `must_stop`.
pub(crate) fn log_expectation(
    log_weight: &mut dyn FnMut() -> Result<f64, Error>,
    tolerance: f64,
    must_stop: &dyn Fn() -> bool,
) -> Result<Measured, Error> {
    let mut logs = Vec::new();
    loop {
        for _ in 0..FIRST_POINTS.max(logs.len() / 4) {
            logs.push(log_weight()?);
        }
        let found = log_mean(&logs);
        if found.mcse <= tolerance || logs.len() >= MOST_POINTS || must_stop() {
            return Ok(found);
        }
    }
}

/// The log of the integral. `draws` has one a row.
pub(crate) fn log_integral(
    log_density: &dyn Fn(&[f64]) -> f64,
    draws: &Matrix,
    (tolerance, must_stop): (f64, &dyn Fn() -> bool),
    rng: &mut Stream,
) -> Result<Measured, Error> {
    let undefined = || Error::Undefined { what: "the spread of some draws", value: f64::NAN };
    let frame = Student::around(draws).ok_or_else(undefined)?;
    let mut tamed = draws.clone();
    for (at, draw) in matrix::rows(draws).enumerate() {
        let row = matrix::row_mut(&mut tamed, at).iter_mut().zip(frame.whitened(draw));
        row.for_each(|(own, z)| *own = 2.0 * (z / 2.0).asinh());
    }
    let proposal = Student::around(&tamed).ok_or_else(undefined)?;
    let mut log_weight = || {
        let own = proposal.draw(rng)?;
        let whitened: Vec<f64> = own.iter().map(|u| 2.0 * (u / 2.0).sinh()).collect();
        let point = matrix::moved(&frame.mean, 1.0, &matrix::apply(&frame.factor, &whitened));
        let log_jacobian: f64 = own.iter().map(|u| (u / 2.0).cosh().ln()).sum();
        let log = log_density(&point) + log_jacobian - proposal.log_density(&own);
        Ok(if log.is_nan() { f64::NEG_INFINITY } else { log })
    };
    let constant = Measured::exact(frame.log_volume() + proposal.log_constant());
    Ok(log_expectation(&mut log_weight, tolerance, must_stop)? + constant)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use rand::RngExt;
    use rand_distr::{Cauchy, StandardNormal};

    use super::*;

    #[test]
    fn correlated_normals_and_heavy_tails_have_their_constants() {
        let rng = &mut Stream::new(1, 0);
        let mut draws = matrix::filled(500, 3, 0.0);
        for at in 0..500 {
            let [a, b]: [f64; 2] = [(); 2].map(|()| rng.sample(StandardNormal));
            let heavy = rng.sample(Cauchy::new(0.0, 1.0).unwrap());
            matrix::row_mut(&mut draws, at).copy_from_slice(&[a, 5.0 * a + 0.1 * b, heavy]);
        }
        let log_density = |x: &[f64]| {
            -(x[0].powi(2) + ((x[1] - 5.0 * x[0]) / 0.1).powi(2)) / 2.0 - x[2].powi(2).ln_1p()
        };
        let found = log_integral(&log_density, &draws, (0.01, &|| false), rng).unwrap();
        assert!(found.mcse <= 0.01, "{found:?}");
        assert!((found.value - (0.2 * PI * PI).ln()).abs() < 4.0 * found.mcse, "{found:?}");
    }
}
