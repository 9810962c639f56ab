//! A maximum of the importance-sampled likelihood, with its statistical and its Monte Carlo errors.
//!
//! With `I` the observed information, an error `e` in the mean score moves the maximum by `-I⁻¹ e`.

use super::climb::Climb;
use super::importance::{Evaluation, Likelihood};
use crate::numeric::domain::inverse_along;
use crate::numeric::matrix::{self, Matrix};
use crate::numeric::measured::Measured;
use crate::numeric::metric::Metric;
use crate::numeric::normal;
use crate::numeric::values::worst;
use crate::tuning::rounds::FALSE_ALARM;

#[derive(Clone, Debug)]
pub(crate) struct Solution {
    pub(crate) theta: Vec<f64>,
    /// The inverse information. If that exists only along the edges, it is 0 across them.
    pub(crate) covariance: Matrix,
    pub(crate) mcse: Vec<f64>,
    /// The largest Monte Carlo error of a standard error, relative to it.
    pub(crate) se_error: f64,
    /// The outward normals of the edges of the region on which it lies.
    pub(crate) edges: Vec<Vec<f64>>,
    /// The inverse information along those edges.
    response: Matrix,
}

impl Solution {
    /// From a climb that ended at a maximum, with these parameters held.
    pub(crate) fn new(likelihood: &Likelihood<'_>, climb: &Climb, held: &[bool]) -> Option<Self> {
        let Climb { end, information, edges, .. } = climb;
        let response = inverse_along(information, held, edges)?;
        // Monte Carlo error could as well have put the maximum just off an edge, so count every direction.
        let whole = (!edges.is_empty()).then(|| Metric::holding(information, held, Metric::strict));
        let covariance =
            whole.flatten().map_or_else(|| response.clone(), |whole| whole.inverse().clone());
        let steps = newton_step(likelihood, end, &covariance);
        // At the maximum, all that is left of the step is what control variates correct.
        let correction: Vec<f64> = match edges.is_empty() {
            true => steps.iter().map(|step| step.value).collect(),
            false => {
                newton_step(likelihood, end, &response).iter().map(|step| step.value).collect()
            }
        };
        Some(Self {
            theta: likelihood.problem.step_within(&end.theta, &correction),
            mcse: steps.iter().map(|step| step.mcse).collect(),
            se_error: se_error(likelihood, end, &covariance),
            covariance,
            edges: edges.clone(),
            response,
        })
    }

    /// With the covariance of a tapered estimate, under a potential of this stiffness.
    pub(crate) fn tapered(self, stiffness: &Matrix) -> Option<Self> {
        Some(Self { covariance: tapered_covariance(&self.covariance, stiffness)?, ..self })
    }

    /// The largest Monte Carlo error as a share of its standard error.
    pub(crate) fn relative_error(&self) -> f64 {
        relative_error(&self.mcse, &self.covariance)
    }

    /// How much `fresh` draws, which had no part in this solution, [contradict](contradiction) it.
    pub(crate) fn contradicted_by(&self, fresh: &Likelihood<'_>) -> f64 {
        contradiction(&newton_step(fresh, &fresh.at(&self.theta), &self.response), &self.mcse)
    }
}

/// `H S H`, from `S⁻¹`. The data are both the mean and the centre of the potential, so the estimate moves with them
/// by `H = S⁻¹ - K`.
pub(crate) fn tapered_covariance(inverse: &Matrix, stiffness: &Matrix) -> Option<Matrix> {
    Some(matrix::sandwich(
        &matrix::sum(inverse, -1.0, stiffness),
        Metric::regularized(inverse)?.inverse(),
    ))
}

/// Each coordinate of the Newton step from `at`, under this inverse information.
pub(crate) fn newton_step(
    likelihood: &Likelihood<'_>,
    at: &Evaluation,
    inverse: &Matrix,
) -> Vec<Measured> {
    let slopes = likelihood.slopes(&at.theta);
    let step = |row| Measured::exact(0.0) - likelihood.mean_score(at, &slopes, row);
    matrix::rows(inverse).map(step).collect()
}

/// The largest Monte Carlo error of a standard error, relative to it, where the estimate has this covariance.
pub(crate) fn se_error(likelihood: &Likelihood<'_>, at: &Evaluation, covariance: &Matrix) -> f64 {
    let slopes = likelihood.slopes(&at.theta);
    let varying =
        matrix::rows(covariance).zip(matrix::diagonal(covariance)).filter(|&(_, own)| own != 0.0);
    worst(
        varying.map(|(row, variance)| likelihood.variance_error(at, &slopes, row) / variance / 2.0),
    )
}

/// The largest of these errors as a share of its standard error. A parameter with no variance has none.
pub(crate) fn relative_error(mcse: &[f64], covariance: &Matrix) -> f64 {
    let varying =
        mcse.iter().zip(matrix::diagonal(covariance)).filter(|&(_, variance)| variance != 0.0);
    worst(varying.map(|(mcse, variance)| mcse / variance.sqrt()))
}

/// The largest z-score of a Newton step from an estimate with these errors, over the one that a correct
/// estimate reaches only by a false alarm.
pub(crate) fn contradiction(steps: &[Measured], mcse: &[f64]) -> f64 {
    let moving = steps.iter().zip(mcse).filter(|(step, _)| step.value != 0.0);
    let largest = worst(moving.map(|(step, &mcse)| step.value.abs() / step.mcse.hypot(mcse)));
    largest / normal::two_sided_quantile(FALSE_ALARM / mcse.len() as f64)
}
