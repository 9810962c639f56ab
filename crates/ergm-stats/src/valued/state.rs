//! Counts as the state of a chain.

use std::fmt;
use std::sync::Arc;

use super::definition::BoxedChanges;
use super::layout::{Dyad, Layout};
use super::sweep::Tables;
use super::{Counts, ValuedNetwork};
use crate::Error;

/// A count for each dyad, which keeps the statistics of one model up to date.
///
/// Get one from [`ValuedErgm::observed`](super::ValuedErgm::observed).
#[derive(Clone)]
pub struct ValuedState {
    pub(super) layout: Arc<Layout>,
    pub(super) counts: Counts,
    statistics: Vec<f64>,
    /// One for each dependent term.
    caches: Vec<BoxedChanges>,
    /// Those of the change that was last judged: of the dependent statistics, and of all that are not 0.
    dependent_rises: Vec<f64>,
    pub(super) rises: Vec<(usize, f64)>,
    pub(super) tables: Tables,
}

impl ValuedState {
    pub(super) fn zeros(layout: &Arc<Layout>) -> Self {
        let mut statistics = vec![0.0; layout.growths.len()];
        layout
            .dependent
            .iter()
            .for_each(|(own, changes)| changes.0.empty(&mut statistics[own.clone()]));
        for entry in
            layout.dyads.iter().flat_map(|dyad| &layout.patterns[dyad.pattern as usize].entries)
        {
            statistics[entry.statistic] += entry.weight * layout.functions[entry.function].at(0);
        }
        Self {
            layout: Arc::clone(layout),
            counts: Counts::zeros(&layout.nodes),
            caches: layout.dependent.iter().map(|own| own.1.clone()).collect(),
            dependent_rises: vec![0.0; statistics.len()],
            statistics,
            rises: Vec::new(),
            tables: Tables::default(),
        }
    }

    /// The model's statistics of these counts.
    pub fn statistics(&self) -> &[f64] {
        &self.statistics
    }

    /// The counts.
    pub fn counts(&self) -> &Counts {
        &self.counts
    }

    /// The counts, on the observed network's nodes.
    pub fn to_network(&self) -> ValuedNetwork {
        let counts = self
            .layout
            .dyads
            .iter()
            .map(|dyad| dyad.ends())
            .map(|(i, j)| (i, j, self.counts.get(i, j)));
        ValuedNetwork::of_valid(&self.layout.nodes, counts.filter(|own| own.2 > 0))
    }

    /// Gives the dyad from `i` to `j`, or between them, this count.
    ///
    /// # Errors
    /// If the nodes cannot be tied, or the reference does not allow the count.
    pub fn set(&mut self, i: usize, j: usize, count: u32) -> Result<(), Error> {
        self.layout.dyad(i, j)?;
        self.layout.reference.count(count.into()).map_err(|error| match error {
            Error::Count { dyad: count, problem } => Error::Count {
                dyad: format!("{count} {}", self.layout.nodes.describe(i, j)),
                problem,
            },
            other => other,
        })?;
        self.put(i, j, count);
        Ok(())
    }

    /// The same for any count, if the nodes can be tied.
    pub(super) fn put(&mut self, i: usize, j: usize, count: u32) {
        if let Ok(dyad) = self.layout.dyad(i, j) {
            self.judge_dependent(dyad, count);
            self.add_independent(dyad, count);
            self.commit(dyad, count);
        }
    }

    /// Puts back the statistics of these same counts, free of the rounding error of the changes since.
    pub(super) fn restore(&mut self, statistics: &[f64]) {
        self.statistics.copy_from_slice(statistics);
    }

    /// Starts the `rises` with those of the dependent statistics.
    #[inline]
    pub(super) fn judge_dependent(&mut self, dyad: Dyad, count: u32) {
        self.rises.clear();
        for ((statistics, _), cache) in self.layout.dependent.iter().zip(&self.caches) {
            let own = &mut self.dependent_rises[statistics.clone()];
            cache.0.change(&self.counts, dyad.ends(), count, own);
            self.rises.extend(
                statistics
                    .clone()
                    .zip(own.iter_mut().map(std::mem::take))
                    .filter(|own| own.1 != 0.0),
            );
        }
    }

    #[inline]
    pub(super) fn add_independent(&mut self, dyad: Dyad, count: u32) {
        let (Layout { patterns, functions, .. }, old) =
            (&*self.layout, self.counts.get(dyad.i.into(), dyad.j.into()));
        for entry in &patterns[dyad.pattern as usize].entries {
            let function = &functions[entry.function];
            self.rises
                .push((entry.statistic, entry.weight * (function.at(count) - function.at(old))));
        }
    }

    /// Makes the change whose `rises` are whole.
    #[inline]
    pub(super) fn commit(&mut self, dyad: Dyad, count: u32) {
        self.caches.iter_mut().for_each(|cache| cache.0.update(&self.counts, dyad.ends(), count));
        self.rises.iter().for_each(|&(at, rise)| self.statistics[at] += rise);
        self.counts.set(dyad.i.into(), dyad.j.into(), count);
    }

    /// The log of the reference's weight of these dyads.
    pub(super) fn log_reference(&self, dyads: &[Dyad]) -> f64 {
        dyads
            .iter()
            .map(|dyad| self.layout.base.at(self.counts.get(dyad.i.into(), dyad.j.into())))
            .sum()
    }
}

impl fmt::Debug for ValuedState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ValuedState")
            .field("nodes", &self.counts.node_count())
            .field("statistics", &self.statistics)
            .finish()
    }
}
