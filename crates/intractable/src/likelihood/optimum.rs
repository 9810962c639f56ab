//! Maximizing a likelihood that needs no simulation.

use mcmc_core::model::{Expansion, Model};
use ndarray::{Array1, ArrayView1};

use super::Estimate;
use super::pipeline::Work;
use crate::numeric::Metric;
use crate::numeric::newton::{self, Ascent, End};
use crate::sampling::Halt;
use crate::status::Verdict;
use crate::{Error, Status};

pub(super) fn solve<M: Model + ?Sized>(
    work: &mut Work<'_, M>,
    function: impl FnMut(ArrayView1<'_, f64>) -> Result<Option<Expansion>, Error>,
    default_start: Array1<f64>,
) -> Result<(), Halt> {
    let problem = work.ensemble.problem;
    // A linear family has one maximum, and a far start could only hide it in rounding error.
    let start = work.start.take().filter(|_| !problem.is_linear()).unwrap_or(default_start);
    let Ascent { theta, expansion, end } =
        newton::maximize(function, start.view()).map_err(Halt::Failed)?;
    work.best = Estimate::bare(theta);
    match (end, Metric::new(expansion.information)) {
        (End::Maximum, Some(information)) => {
            work.best.covariance.assign(information.inverse());
            work.best.mcse.fill(0.0);
            Ok(())
        }
        (End::Unbounded(direction), _) => {
            Err(Halt::Decided(problem.no_finite_mle(direction.view())))
        }
        _ => Err(Halt::Decided(Verdict::new(
            Status::NotConverged,
            "Newton's method found no maximum.",
        ))),
    }
}
