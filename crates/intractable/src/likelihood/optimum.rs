//! The fit that maximizes a likelihood which needs no simulation.

use mcmc_core::model::{Expansion, Model};
use ndarray::{Array1, ArrayView1};

use super::Estimate;
use crate::numeric::Metric;
use crate::numeric::newton::{self, Ascent, End};
use crate::problem::Problem;
use crate::status::Verdict;
use crate::{Error, Fit, LogLikelihood, Status};

pub(super) fn fit<M: Model + ?Sized>(
    problem: &Problem<'_, M>,
    method: &'static str,
    function: impl FnMut(ArrayView1<'_, f64>) -> Result<Option<Expansion>, Error>,
    start: Array1<f64>,
    log_likelihood: bool,
) -> Result<Fit, Error> {
    let Ascent { theta, expansion, end } = newton::maximize(function, start.view())?;
    let mut estimate = Estimate::bare(theta);
    let verdict = match (end, Metric::new(expansion.information)) {
        (End::Maximum, Some(information)) => {
            estimate.covariance.assign(information.inverse());
            estimate.mcse.fill(0.0);
            Verdict::CONVERGED
        }
        (End::Unbounded(direction), _) => {
            let direction = problem.describe(direction.view());
            let message = format!(
                "There is no finite maximum: the fit improves without end in the direction {direction}."
            );
            Verdict::new(Status::NoFiniteMle, message)
        }
        _ => Verdict::new(Status::NotConverged, "Newton's method found no maximum."),
    };
    let mut fit = estimate.into_fit(problem, method, verdict);
    fit.log_likelihood = (log_likelihood && fit.status == Status::Converged).then(|| {
        LogLikelihood::new(expansion.value, 0.0, problem.dimension(), problem.model.observations())
    });
    Ok(fit)
}
