//! Terms that compute their own change statistics.

use std::ops::Range;

use crate::terms::{BoxedChanges, Surroundings};

/// A term that computes its own change, and the model's statistics that belong to it.
#[derive(Clone, Debug)]
pub(super) struct Custom {
    pub(super) statistics: Range<usize>,
    pub(super) changes: BoxedChanges,
}

impl Custom {
    /// Calls `add` with the change, under the model's numbers for the statistics.
    pub(super) fn for_each(&self, dyad: &Surroundings<'_>, mut add: impl FnMut(usize, f64)) {
        self.changes.change(dyad, &mut |statistic, value| {
            if statistic < self.statistics.len() {
                add(self.statistics.start + statistic, value);
            }
        });
    }
}
