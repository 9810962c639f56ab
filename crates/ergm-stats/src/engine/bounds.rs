//! The range of each statistic.

use std::ops::RangeInclusive;

use super::Layout;

/// Beyond this many nodes, covariates that are evaluated dyad by dyad get no bounds.
const MOST_NODES_TO_VISIT: usize = 4096;

impl Layout {
    /// For each statistic, an interval that it never leaves.
    pub(crate) fn bounds(&self) -> Vec<RangeInclusive<f64>> {
        let (nodes, classes) = (self.node_count(), &self.classes);
        let mut ends = vec![(0.0, 0.0); self.names.len()];
        let mut add =
            |at: usize, low: f64, high: f64| ends[at] = (ends[at].0 + low, ends[at].1 + high);
        let size = |class: usize| (classes.starts[class + 1] - classes.starts[class]) as f64;
        for (a, b) in (0..classes.count()).flat_map(|a| (0..=a).map(move |b| (a, b))) {
            let dyads = if a == b { size(a) * (size(a) - 1.0) / 2.0 } else { size(a) * size(b) };
            for &(at, value) in
                &classes.patterns[classes.pattern(classes.starts[a], classes.starts[b])]
            {
                add(at, dyads * value.min(0.0), dyads * value.max(0.0));
            }
        }
        if nodes > MOST_NODES_TO_VISIT {
            let statistics = self.direct.iter().flat_map(|covariate| covariate.statistics.clone());
            statistics.for_each(|at| add(at, f64::NEG_INFINITY, f64::INFINITY));
        } else if !self.direct.is_empty() {
            for (i, j) in (0..nodes).flat_map(|i| (0..i).map(move |j| (i, j))) {
                self.for_each_direct(i, j, |at, value| add(at, value.min(0.0), value.max(0.0)));
            }
        }
        let (dyads, partners) = (self.nodes.dyad_count() as f64, nodes.saturating_sub(1));
        // A dyad without a tie adds 0 to an edgewise sum.
        for (sums, items, counts, absent) in [
            (&self.degree, nodes as f64, nodes, None),
            (&self.edgewise, dyads, partners, Some(0.0)),
            (&self.dyadwise, dyads, partners, None),
        ] {
            for (at, function) in sums {
                let values = || (0..counts).map(|count| function.at(count)).chain(absent);
                let [low, high] =
                    [f64::min, f64::max].map(|pick| values().reduce(pick).unwrap_or(0.0));
                add(*at, items * low, items * high);
            }
        }
        ends.into_iter().map(|(low, high)| low..=high).collect()
    }

    /// Whether the statistic can rise and then fall with a count, as the nodes of degree 2 do. Toggles
    /// cannot join all the networks in which such a statistic is 0.
    pub(crate) fn is_barrier(&self, statistic: usize) -> bool {
        let sums = [&self.degree, &self.edgewise, &self.dyadwise].into_iter().flatten();
        sums.filter(|sum| sum.0 == statistic).any(|(_, function)| {
            let mut steps =
                (0..self.node_count().saturating_sub(1).min(64)).map(|count| function.step(count));
            steps.any(|step| step > 0.0) && steps.any(|step| step < 0.0)
        })
    }
}
