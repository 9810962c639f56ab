//! Newton's method with step halving, which tells a maximum from a rise without end.

use mcmc_core::model::Expansion;
use ndarray::{Array1, ArrayView1};

use super::Metric;
use crate::Error;

#[derive(Clone, Debug)]
pub(crate) struct Ascent {
    pub(crate) theta: Array1<f64>,
    pub(crate) expansion: Expansion,
    pub(crate) end: End,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum End {
    Maximum,
    /// The function levels off in this direction without a maximum.
    Unbounded(Array1<f64>),
    /// No step raises the function, or the steps ran out.
    Stalled,
}

const MOST_STEPS: usize = 200;

/// Climbs from `start`. `function` gives `None` outside its domain, which must hold `start`.
pub(crate) fn maximize(
    mut function: impl FnMut(ArrayView1<'_, f64>) -> Result<Option<Expansion>, Error>,
    start: ArrayView1<'_, f64>,
) -> Result<Ascent, Error> {
    let outside = || Error::invalid("start", "the likelihood is not defined there");
    let expansion = function(start)?.filter(|at| at.value.is_finite()).ok_or_else(outside)?;
    let ruler = Metric::regularized(&expansion.information).ok_or_else(outside)?;
    let mut ascent = Ascent { theta: start.to_owned(), expansion, end: End::Stalled };
    let (mut last_length, mut level_steps) = (f64::INFINITY, 0);
    for _ in 0..MOST_STEPS {
        let Some(curvature) = Metric::regularized(&ascent.expansion.information) else { break };
        let step = curvature.solve(ascent.expansion.gradient.view());
        let (gain, length) = (step.dot(&ascent.expansion.gradient), ruler.step_length(step.view()));
        // Near a maximum the steps collapse. On a rise without end, only the gains do.
        let collapses = length < 0.1 * last_length && last_length.is_finite();
        level_steps = if gain < 1e-5 && length > 0.5 * last_length { level_steps + 1 } else { 0 };
        if gain < 1e-16 || (gain < 1e-12 && collapses) || (level_steps > 0 && length < 1e-5) {
            climb(&mut function, &mut ascent, step)?;
            ascent.end = End::Maximum;
            break;
        }
        if level_steps == 3 {
            // Coordinates that have all but settled are no part of the direction.
            let sizes = step.abs() * ruler.matrix().diag().sqrt();
            let largest = sizes.fold(0.0, |most: f64, &size| most.max(size));
            ascent.end = End::Unbounded(step * sizes.mapv(|size| f64::from(size > 1e-4 * largest)));
            break;
        }
        last_length = length;
        if !climb(&mut function, &mut ascent, step)? {
            break;
        }
    }
    Ok(ascent)
}

/// Takes the longest of `step`, half of it and so on that does not go down.
fn climb(
    function: &mut impl FnMut(ArrayView1<'_, f64>) -> Result<Option<Expansion>, Error>,
    ascent: &mut Ascent,
    mut step: Array1<f64>,
) -> Result<bool, Error> {
    let floor = ascent.expansion.value - 1e-12 * (1.0 + ascent.expansion.value.abs());
    for _ in 0..50 {
        let theta = &ascent.theta + &step;
        if let Some(expansion) = function(theta.view())?.filter(|at| at.value >= floor) {
            (ascent.theta, ascent.expansion) = (theta, expansion);
            return Ok(true);
        }
        step /= 2.0;
    }
    Ok(false)
}
