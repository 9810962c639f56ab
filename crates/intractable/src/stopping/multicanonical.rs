//! When draws across two phases are enough, and when their range is too narrow.

use super::goal::Goal;
use crate::numeric::values::maximum;
use crate::simulation::multicanonical::{Bins, Span};
use crate::tuning::{multicanonical as tuning, rounds};

/// By what share of their number the draws must grow, or `None` if the estimate is accepted.
pub(crate) fn growth(
    goal: Goal,
    relative_error: f64,
    crossings: usize,
    is_confirmed: bool,
) -> Option<f64> {
    let shortfall = goal.shortfall(relative_error).max(tuning::LEAST_CROSSINGS / crossings as f64);
    let growth =
        (rounds::MARGIN * shortfall - 1.0).clamp(rounds::CONFIRMING_SHARE, rounds::MOST_GROWTH);
    (!is_confirmed || shortfall > 1.0).then_some(growth)
}

/// How often a chain with these levels went from the lowest fifth of the bins to the highest, or back.
pub(crate) fn crossings(levels: &[f64], bins: &Bins) -> usize {
    let last = bins.count - 1;
    let side = |&level: &f64| {
        let bin = bins.of(level);
        (5 * bin <= last || 5 * (last - bin) <= last).then_some(2 * bin > last)
    };
    let sides: Vec<bool> = levels.iter().filter_map(side).collect();
    sides.windows(2).filter(|pair| pair[0] != pair[1]).count()
}

/// The span stretched by half, within `limits`, at each end where the log masses of its bins have not faded.
/// `None` if there is no such end.
pub(crate) fn stretched(span: Span, log_masses: &[f64], limits: Span) -> Option<Span> {
    let peak = maximum(log_masses);
    let stretch =
        |end: &f64| if peak - end < tuning::FADED { (span.width() / 2.0).ceil() } else { 0.0 };
    let wider =
        span.stretched(stretch(log_masses.first()?), stretch(log_masses.last()?)).within(limits);
    (wider.low < span.low || wider.high > span.high).then_some(wider)
}

/// Whether an end bin, with levels left beyond it, holds too much mass for a mere tail.
pub(crate) fn hides_mass(bins: &Bins, log_masses: &[f64], limits: Span) -> bool {
    let rooms = [bins.first - limits.low, limits.high - bins.centre(bins.count - 1)];
    let mut ends = [log_masses.first(), log_masses.last()].into_iter().flatten().zip(rooms);
    ends.any(|(mass, room)| maximum(log_masses) - mass < tuning::HEAVY && room > 2.0 * bins.width)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_estimate_needs_its_precision_enough_crossings_and_confirmation() {
        let goal = Goal::new(0.025, 2);
        assert_eq!(growth(goal, 0.02, 100, true), None);
        assert!([(0.03, 100, true), (0.02, 20, true), (0.02, 100, false)].into_iter().all(
            |(error, crossings, is_confirmed)| {
                growth(goal, error, crossings, is_confirmed).is_some()
            }
        ));
        assert_eq!(
            crossings(&[0.0, 5.0, 1.0, 9.0, 10.0, 6.0, 0.0], &Bins::spanning(0.0, 10.0, 1.0)),
            2
        );
    }

    #[test]
    fn a_span_grows_only_where_mass_is_left_and_there_is_room() {
        let (span, limits) = (Span::of([10.0, 20.0]), Span::of([0.0, 22.0]));
        assert_eq!(stretched(span, &[-9.0, 0.0, -1.0], limits), Some(Span::of([10.0, 22.0])));
        assert_eq!(stretched(span, &[-9.0, 0.0, -9.0], limits), None);
        let bins = Bins::spanning(10.0, 20.0, 1.0);
        assert!(
            hides_mass(&bins, &[-1.0, 0.0, -9.0], limits)
                && !hides_mass(&bins, &[-9.0, 0.0, -1.0], limits)
        );
    }
}
