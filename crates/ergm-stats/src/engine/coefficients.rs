//! A model's coefficients, and what follows from them whatever the storage.

use super::census::Census;
use super::infinite::Infinite;
use super::layout::Layout;

#[derive(Clone, Debug, Default)]
pub(super) struct Coefficients {
    given: Vec<f64>,
    /// Whether they must serve moves of several ties at once.
    rewires: bool,
    /// With 0 in place of an infinite one.
    pub(super) finite: Vec<f64>,
    pub(super) infinite: Infinite,
    /// The log-odds from the tabulated covariates.
    pub(super) by_pattern: Vec<f64>,
    /// Those of the columns of the [direct table](super::direct).
    pub(super) direct: Vec<f64>,
    /// By the highest degree, a bound on what custom terms and checked infinite coefficients add to the
    /// log-odds of an [unrelated](super::related) dyad.
    pub(super) custom_bounds: Vec<f64>,
}

impl Coefficients {
    /// Returns whether they are new.
    pub(super) fn set(&mut self, layout: &Layout, coefficients: &[f64], rewires: bool) -> bool {
        if self.given == coefficients && self.rewires == rewires {
            return false;
        }
        self.rewires = rewires;
        coefficients.clone_into(&mut self.given);
        self.finite.clear();
        self.finite
            .extend(coefficients.iter().map(|&value| if value.is_finite() { value } else { 0.0 }));
        self.infinite.set(layout, coefficients, rewires);
        self.direct.clear();
        let columns = layout.direct_table.iter().flat_map(|table| &table.statistics);
        self.direct.extend(columns.map(|&at| self.finite[at]));
        let patterns = &layout.classes.patterns;
        self.by_pattern.clear();
        self.by_pattern.extend(patterns.iter().map(|pattern| {
            pattern.iter().map(|&(at, value)| self.finite[at] * value).sum::<f64>()
        }));
        if self.infinite.is_folded() {
            for (log_odds, pattern) in self.by_pattern.iter_mut().zip(patterns) {
                pattern
                    .iter()
                    .for_each(|&(at, value)| *log_odds += self.infinite.folded(at, value));
            }
        }
        self.custom_bounds.clear();

        true
    }

    /// The log-odds that a census gives a new tie with this count, and a rise from this count by one.
    #[inline]
    pub(super) fn at_count(&self, census: &Census, count: usize) -> (f64, f64) {
        let (mut new_tie, mut gain) = (0.0, 0.0);
        census.for_each_value(count, |at, value| new_tie += self.finite[at] * value);
        census.for_each_step(count, |at, value| gain += self.finite[at] * value);
        if self.infinite.is_folded() {
            self.with_folded(census, count, new_tie, gain)
        } else {
            (new_tie, gain)
        }
    }

    #[cold]
    fn with_folded(
        &self,
        census: &Census,
        count: usize,
        mut new_tie: f64,
        mut gain: f64,
    ) -> (f64, f64) {
        census.for_each_value(count, |at, value| new_tie += self.infinite.folded(at, value));
        census.for_each_step(count, |at, value| gain += self.infinite.folded(at, value));
        (new_tie, gain)
    }

    /// Extends `custom_bounds` by one degree.
    pub(super) fn push_custom_bound(&mut self, layout: &Layout) {
        let degree = self.custom_bounds.len();
        let may_force = self.infinite.is_checked()
            && (self.custom_bounds.last() == Some(&f64::INFINITY)
                || self.infinite.may_force_unrelated(layout, degree));
        let bounds = (layout.custom.iter())
            .map(|term| term.changes.upper_bound(&self.finite[term.statistics.clone()], degree));
        self.custom_bounds.push(if may_force { f64::INFINITY } else { bounds.sum() });
    }
}
