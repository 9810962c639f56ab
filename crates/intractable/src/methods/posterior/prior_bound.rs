//! Whether a posterior leans on an end of its prior's range.

use super::result::Posterior;
use super::task::Task;
use crate::numeric::matrix;
use crate::status::{Warning, WarningCode};
use crate::tuning::prior_bound as tuning;

/// A prior is known only by its density, so an end is where a small step from a draw makes that 0. The edge of
/// the model's own domain does not count.
pub(super) fn warning(task: &Task<'_>, posterior: &Posterior) -> Option<Warning> {
    let (draws, sd) = (posterior.draws.pooled(), posterior.sd());
    let some: Vec<&[f64]> =
        matrix::rows(&draws).step_by(draws.nrows().div_ceil(tuning::DRAWS).max(1)).collect();
    let leans = |at: usize, side: f64| {
        let is_near_end = |theta: &&&[f64]| {
            let mut beyond = theta.to_vec();
            beyond[at] += side * tuning::WINDOW * sd[at];
            task.log_prior(&beyond) == f64::NEG_INFINITY && task.problem.admits(&beyond)
        };
        some.iter().filter(is_near_end).count() as f64 > tuning::SHARE * some.len() as f64
    };
    let words = |(at, name): (usize, &String)| match (leans(at, -1.0), leans(at, 1.0)) {
        (false, false) => None,
        (true, false) => Some(format!("the lower end for {name}")),
        (false, true) => Some(format!("the upper end for {name}")),
        (true, true) => Some(format!("both ends for {name}")),
    };
    let ends: Vec<String> = task.problem.names.iter().enumerate().filter_map(words).collect();
    let message = format!(
        "The posterior leans on the prior's range, at {}. The data would put more of it beyond, so the result \
         depends on where that range ends. Widen the prior unless you mean that.",
        ends.join(" and ")
    );
    (!ends.is_empty()).then(|| Warning::new(WarningCode::PriorBound, message))
}
