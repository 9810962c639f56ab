//! The integral of a prior's density over the model's domain, and whether it has one.
//!
//! That of a normal or a uniform is known, but for the share that lies in the domain. Any other prior is known only
//! by its density, so it is explored by a random walk and integrated numerically.

use mcmc_core::{Error, Stream};

use super::locate::{explore, inside_support};
use super::task::{Task, moments};
use crate::numeric::integral::{log_expectation, log_integral};
use crate::numeric::matrix::{self, Matrix};
use crate::numeric::measured::Measured;
use crate::numeric::metric::Metric;
use crate::numeric::values::{sorted, sorted_quantile};
use crate::tuning::evidence as tuning;

/// Its log.
pub(super) fn measure(task: &Task<'_>, rng: &mut Stream) -> Result<Measured, Error> {
    let (problem, size) = (task.problem, task.problem.dimension());
    let tolerance = tuning::CHEAP_SHARE * task.evidence_tolerance();
    if let Some(whole) = task.prior.log_constant(size) {
        let mut is_inside = || Ok(f64::from(problem.admits(&task.prior.draw(size, rng))).ln());
        return Ok(log_expectation(&mut is_inside, tolerance, &|| false)? + Measured::exact(whole));
    }
    let start = inside_support(task, &problem.safe)?;
    let draws = match heavy_axis(task, &start) {
        Some(at) => Err(at),
        None => settle(task, start, rng)?,
    };
    let draws = draws.map_err(|at| {
        let name = &problem.names[at];
        Error::invalid(
            "prior",
            format!("it is improper in {name}, so the model has no evidence; give a proper one"),
        )
    })?;
    log_integral(&|theta| task.log_prior(theta), &draws, (tolerance, &|| false), rng)
}

/// A parameter along which each further factor of the distance adds as much mass as any before.
fn heavy_axis(task: &Task<'_>, start: &[f64]) -> Option<usize> {
    let is_heavy = |at: usize, side: f64| {
        let log_mass = |power: i32| {
            let (mut theta, distance) = (start.to_vec(), 2_f64.powi(power));
            theta[at] += side * distance;
            task.log_prior(&theta) + distance.ln()
        };
        let highest = (-tuning::OCTAVES..tuning::OCTAVES).map(log_mass).fold(f64::MIN, f64::max);
        log_mass(tuning::OCTAVES) > highest - tuning::FADED
    };
    (0..start.len()).find(|&at| is_heavy(at, 1.0) || is_heavy(at, -1.0))
}

/// Draws of the prior, once a walk that is fitted to the last ones spreads no further. Otherwise the parameter in which
/// it goes on spreading, as it does along a flat ridge.
fn settle(
    task: &Task<'_>,
    mut start: Vec<f64>,
    rng: &mut Stream,
) -> Result<Result<Matrix, usize>, Error> {
    let size = start.len();
    let (mut factor, mut before, mut moving) = (matrix::identity(size), vec![0.0; size], 0);
    for _ in 0..tuning::MOST_WALKS {
        // The walk adapts in whitened coordinates, where it need not learn strong correlations again.
        let place =
            |whitened: &[f64]| matrix::moved(&start, 1.0, &matrix::apply(&factor, whitened));
        let log_density = |whitened: &Vec<f64>| task.log_prior(&place(whitened));
        let mut draws =
            explore(&log_density, vec![0.0; size], &Metric::identity(size), rng.fork())?;
        for at in 0..draws.nrows() {
            let theta = place(matrix::row(&draws, at));
            matrix::row_mut(&mut draws, at).copy_from_slice(&theta);
        }
        let spread = |column: &[f64]| {
            let column = sorted(column.to_vec());
            sorted_quantile(&column, 0.75) - sorted_quantile(&column, 0.25)
        };
        let spreads: Vec<f64> = matrix::rows(&matrix::transposed(&draws)).map(spread).collect();
        let has_changed = |&at: &usize| {
            !(tuning::SETTLED.recip()..=tuning::SETTLED).contains(&(spreads[at] / before[at]))
        };
        match (0..size).find(has_changed) {
            Some(at) => moving = at,
            None => return Ok(Ok(draws)),
        }
        // Along a ridge the draws end up too near to a line to have a covariance.
        let Some(covariance) = Metric::strict(&moments(&draws).covariance) else { break };
        (factor, before) = (covariance.factor(), spreads);
        start = matrix::row(&draws, draws.nrows() - 1).to_vec();
    }
    Ok(Err(moving))
}
