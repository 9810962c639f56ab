//! When rounds of importance sampling end, and how large the next one is.
//!
//! An estimate is accepted when it has the precision, and the latest round, which had no part in the estimate
//! before, agrees with that one.

use super::goal::Goal;
use crate::likelihood::climb::Reach;
use crate::tuning::rounds;

/// What one round showed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Diagnostics {
    /// The effective draws that it was planned to have.
    pub(crate) planned: f64,
    /// Those that it had.
    pub(crate) fresh_size: f64,
    /// Those of all stored draws, at the new estimate.
    pub(crate) pooled_size: f64,
    pub(crate) reach: Reach,
    /// How far the estimate moved, in standard deviations of the statistics.
    pub(crate) distance: f64,
    /// The new estimate's [worth](Goal::worth). It is 0 short of a maximum.
    pub(crate) worth: f64,
    /// The test of the estimate before, if that was a maximum.
    pub(crate) test: Option<Test>,
    /// Whether some combination of the statistics had the data's value in all the round's draws.
    pub(crate) is_pinned: bool,
    pub(crate) pareto_k: Option<f64>,
    /// The largest weight over that of equally weighted draws of the same Kish size.
    pub(crate) largest_weight: f64,
    /// The rounds so far that found no maximum.
    pub(crate) setbacks: usize,
    /// Whether a parameter shapes a curve, so that the likelihood may be flat in it.
    pub(crate) may_be_flat: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Test {
    /// Above 1, the round [contradicts](crate::likelihood::solution::contradiction) the estimate.
    pub(crate) contradiction: f64,
    /// What that estimate was worth.
    pub(crate) worth: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Next {
    Accept,
    /// A round of that many effective draws.
    Draw(f64),
    /// Even a large round does not vary in some direction.
    Pinned,
    /// Many times the usual draws do not fix the maximum.
    Flat,
    /// Too many rounds found no maximum.
    Unsettled,
}

impl Test {
    /// Whether the earlier draws are too far from the latest to be of the same equilibrium.
    pub(crate) fn refutes(self) -> bool {
        self.contradiction > rounds::REFUTING
    }
}

/// Whether a few draws could hold so much of the weight that errors cannot be measured. A heavy tail does
/// no harm while even its largest weight is ordinary.
pub(crate) fn has_heavy_tail(pareto_k: Option<f64>, largest_weight: f64) -> bool {
    pareto_k.is_some_and(|shape| shape > rounds::MOST_PARETO_K)
        && largest_weight > rounds::ORDINARY_WEIGHT
}

pub(crate) fn decide(goal: Goal, round: &Diagnostics) -> Next {
    let largest = goal.largest_search();
    let is_confirmed = round.test.is_some_and(|test| {
        test.contradiction <= 1.0 && test.worth >= rounds::TESTED_SHARE * goal.draws
    }) && round.fresh_size >= round.planned / 2.0;
    let is_sound = !round.is_pinned && !has_heavy_tail(round.pareto_k, round.largest_weight);
    if is_confirmed && is_sound && round.worth >= goal.draws {
        return Next::Accept;
    }
    if round.is_pinned && round.planned >= largest {
        return Next::Pinned;
    }
    if round.may_be_flat && round.pooled_size > rounds::FLAT_EFFORT * goal.draws.max(goal.pilot) {
        return Next::Flat;
    }
    if round.setbacks > rounds::MOST_SETBACKS {
        return Next::Unsettled;
    }
    let is_stuck = round.reach != Reach::Maximum && round.distance < rounds::LEAST_MOVE;
    Next::Draw(match round.reach {
        _ if round.is_pinned || is_stuck => (2.0 * round.planned).min(largest),
        Reach::Maximum => towards_precision(goal, round, is_confirmed),
        Reach::Levelling => round.planned.min(largest),
        Reach::Limited | Reach::Singular => goal.pilot,
    })
}

/// First enough for an estimate worth testing, and then the rest. Once it `is_confirmed`, that need be no test.
fn towards_precision(goal: Goal, round: &Diagnostics, is_confirmed: bool) -> f64 {
    let least = if is_confirmed { rounds::TOPPING_SHARE } else { rounds::CONFIRMING_SHARE };
    let wanted = match round.worth < rounds::TESTED_SHARE * goal.draws {
        true => rounds::FIRST_SHARE * goal.draws - round.worth,
        false => (rounds::MARGIN * (goal.draws - round.worth)).max(least * goal.draws),
    };
    // A small pool says little about what a draw is worth, and its estimate may yet move.
    let most_price = if round.pooled_size < goal.draws { 2.0 } else { f64::INFINITY };
    let price = (round.pooled_size / round.worth).min(most_price);
    (wanted * price).min(rounds::MOST_GROWTH * round.pooled_size).max(goal.pilot)
}

#[cfg(test)]
mod tests {
    use super::*;

    const GOAL: Goal = Goal { draws: 1600.0, pilot: 50.0 };
    const DONE: Diagnostics = Diagnostics {
        planned: 800.0,
        fresh_size: 800.0,
        pooled_size: 1700.0,
        reach: Reach::Maximum,
        distance: 0.03,
        worth: 1700.0,
        test: Some(Test { contradiction: 0.4, worth: 900.0 }),
        is_pinned: false,
        pareto_k: Some(0.1),
        largest_weight: 1.2,
        setbacks: 0,
        may_be_flat: false,
    };

    #[test]
    fn an_estimate_must_be_precise_confirmed_and_sound() {
        assert_eq!(decide(GOAL, &DONE), Next::Accept);
        for round in [
            Diagnostics { worth: 1500.0, ..DONE },
            Diagnostics { test: None, ..DONE },
            Diagnostics { test: Some(Test { contradiction: 1.1, worth: 900.0 }), ..DONE },
            Diagnostics { test: Some(Test { contradiction: 0.1, worth: 100.0 }), ..DONE },
            Diagnostics { fresh_size: 300.0, ..DONE },
            Diagnostics { is_pinned: true, ..DONE },
            Diagnostics { pareto_k: Some(0.9), largest_weight: 50.0, ..DONE },
        ] {
            assert!(
                matches!(decide(GOAL, &round), Next::Draw(draws) if draws >= GOAL.pilot),
                "{round:?}"
            );
        }
    }

    #[test]
    fn no_safeguard_expires_into_acceptance() {
        let lost = Diagnostics { worth: 0.0, reach: Reach::Limited, test: None, ..DONE };
        assert_eq!(decide(GOAL, &Diagnostics { setbacks: 1000, ..lost }), Next::Unsettled);
        assert_eq!(
            decide(GOAL, &Diagnostics { is_pinned: true, planned: 1e6, ..lost }),
            Next::Pinned
        );
        assert_eq!(
            decide(GOAL, &Diagnostics { may_be_flat: true, pooled_size: 1e6, ..lost }),
            Next::Flat
        );
    }

    #[test]
    fn rounds_stay_small_on_the_way_and_double_when_stuck() {
        let moving = Diagnostics {
            worth: 0.0,
            reach: Reach::Limited,
            distance: 1.1,
            planned: 100.0,
            ..DONE
        };
        assert_eq!(decide(GOAL, &moving), Next::Draw(GOAL.pilot));
        assert_eq!(decide(GOAL, &Diagnostics { distance: 0.01, ..moving }), Next::Draw(200.0));
    }
}
