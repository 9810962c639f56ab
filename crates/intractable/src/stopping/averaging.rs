//! When the average of a stochastic approximation's trajectory is long enough.

use super::goal::Goal;
use crate::tuning::{averaging, rounds};

/// By what share of its length the average must grow, or `None` if it is accepted. `contradiction` is that
/// of a fresh simulation, which is worth making only once the error is within the precision.
pub(crate) fn growth(goal: Goal, relative_error: f64, contradiction: Option<f64>) -> Option<f64> {
    let shortfall = goal.shortfall(relative_error);
    match contradiction {
        Some(level) if level.is_nan() || level > 1.0 => Some(1.0),
        Some(_) if shortfall <= 1.0 => None,
        _ => Some(
            (rounds::MARGIN * shortfall - 1.0)
                .clamp(averaging::LEAST_GROWTH, averaging::MOST_GROWTH),
        ),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_average_must_be_precise_and_confirmed() {
        let goal = Goal::new(0.025, 2);
        assert_eq!(growth(goal, 0.02, Some(0.5)), None);
        assert_eq!(growth(goal, 0.02, Some(1.5)), Some(1.0));
        assert_eq!(growth(goal, 0.02, None), Some(averaging::LEAST_GROWTH));
        assert_eq!(growth(goal, f64::INFINITY, Some(0.5)), Some(averaging::MOST_GROWTH));
    }
}
