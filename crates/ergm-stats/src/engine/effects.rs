//! In which directions, and by about how much, a new tie can move each statistic.

use super::census::{Census, Kind};
use super::classes::{Classes, Covariate};
use super::custom::Custom;

/// A sum that is less than this share of the size of its terms counts as 0. It allows for some thousands of
/// rounding errors.
pub(crate) const ROUNDING: f64 = 1e-12;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Effects {
    falls: bool,
    rises: bool,
    /// Whether a census adds to the statistic.
    pub(super) in_census: bool,
    /// Whether a term that computes its own change does.
    pub(super) in_custom: bool,
    /// The size of a typical change, if the tables show one.
    pub(crate) unit: Option<f64>,
}

impl Effects {
    pub(super) fn of(
        statistics: usize,
        classes: &Classes,
        direct: &[Covariate],
        censuses: &[Census],
        custom: &[Custom],
    ) -> Vec<Self> {
        let mut all = vec![Self::default(); statistics];
        for &(at, value) in classes.patterns.iter().flatten() {
            all[at].note(value);
        }
        let mut largest = vec![0.0_f64; statistics];
        let mut note = |at: usize, value: f64| {
            // The steps of a function that has levelled off are rounding errors, of either sign.
            largest[at] = largest[at].max(value.abs());
            if value.abs() > ROUNDING * largest[at] {
                all[at].in_census = true;
                all[at].note(value);
            }
        };
        for census in censuses {
            for count in 0..=census.highest {
                if count < census.highest {
                    census.for_each_step(count, &mut note);
                }
                if matches!(census.kind, Kind::Edgewise(_)) {
                    census.for_each_value(count, &mut note);
                }
            }
        }
        // What no table holds may have either sign.
        for at in direct.iter().flat_map(|covariate| covariate.statistics.clone()) {
            all[at] = Self { falls: true, rises: true, ..all[at] };
        }
        for at in custom.iter().flat_map(|term| term.statistics.clone()) {
            all[at] = Self { falls: true, rises: true, in_custom: true, ..all[at] };
        }
        all
    }

    fn note(&mut self, value: f64) {
        self.falls |= value < 0.0;
        self.rises |= value > 0.0;
        self.unit = self.unit.or((value != 0.0).then_some(value.abs()));
    }

    /// Whether a new tie may move the statistic in the direction of this sign.
    pub(crate) fn may_move(self, sign: f64) -> bool {
        if sign < 0.0 { self.falls } else { self.rises }
    }

    /// False for a statistic that ties can both raise and lower, such as the nodes of degree 2.
    pub(crate) fn is_monotone(self) -> bool {
        !(self.falls && self.rises)
    }
}
