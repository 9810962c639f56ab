//! The ends and the units of the statistics, so that no comparison assumes a scale.

use super::Ergm;
use crate::engine::{NetChange, ROUNDING};

/// The most ties, and the most other dyads, at which a typical change is measured.
const PROBES: usize = 2048;

impl Ergm {
    /// The end of a statistic's range that a coefficient of this sign favours.
    pub(super) fn end_of_range(&self, statistic: usize, sign: f64) -> f64 {
        let range = &self.ranges()[statistic];
        if sign < 0.0 { *range.start() } else { *range.end() }
    }

    /// About what one toggle changes a statistic by, if it changes it at all.
    pub(super) fn unit(&self, statistic: usize) -> f64 {
        if self.layout().is_whole(statistic) {
            return 1.0;
        }
        let measured = || self.units.get_or_init(|| self.mean_changes())[statistic];
        self.layout().effects(statistic).unit.unwrap_or_else(measured)
    }

    /// The mean size of each statistic's nonzero changes in the data, or 1 if none is found.
    fn mean_changes(&self) -> Vec<f64> {
        let (layout, graph) = (self.layout(), &*self.observed.chain);
        let (mut net, mut sums) = (NetChange::new(layout), vec![(0.0, 0.0); layout.names.len()]);
        let mut dyads = graph.ties();
        dyads.truncate(PROBES);
        dyads.extend(layout.space.dyads().take(PROBES));
        for (i, j) in dyads {
            graph.add_change(graph.dyad(i, j), true, &mut net);
            net.drain(layout, |at, change| {
                sums[at] = (sums[at].0 + change.abs(), sums[at].1 + 1.0)
            });
        }
        sums.into_iter().map(|(sum, count)| if count > 0.0 { sum / count } else { 1.0 }).collect()
    }

    /// Whether `value` lies beyond `other` in the direction of `sign`, by more than the rounding error of a
    /// sum over that many ties.
    pub(super) fn is_beyond(
        &self,
        statistic: usize,
        sign: f64,
        value: f64,
        other: f64,
        ties: usize,
    ) -> bool {
        let size = || value.abs().max(other.abs()) + ties as f64 * self.unit(statistic);
        let lead = sign * (value - other);
        lead > 0.0 && (self.layout().is_whole(statistic) || lead > ROUNDING * size())
    }
}
