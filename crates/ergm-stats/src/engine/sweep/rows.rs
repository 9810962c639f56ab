//! The sweep row by row.
//!
//! It has exactly the law of a Gibbs update of every dyad in order. It looks at the
//! [related](crate::engine::related) dyads, and at those others that
//! [Poisson thinning](crate::engine::thinning) picks.

use rand::Rng;

use super::pass::{IRREGULAR, MOVING, Pass, TooManyTies, exp};
use crate::engine::forms::{DIRECT, DIRECTED, Forms, TrianglesWith};
use crate::engine::related;
use crate::engine::storage::{Frontier, Rows};
use crate::engine::thinning::Arrival;

impl<F: Forms, R: Rows, G: Rng> Pass<'_, F, R, G> {
    /// Whether these forms are swept by rows only if the [two passes](super::partnerless) would not pay.
    pub(super) const IS_FALLBACK: bool =
        R::IS_SPARSE && matches!(F::KNOWN, Some(forms) if TrianglesWith::holds(forms));

    #[inline(always)]
    pub(super) fn update_rows(&mut self) -> Result<(), TooManyTies> {
        let layout = self.layout;
        self.distance = self.next_distance();
        for i in 0..layout.space.rows() {
            self.patterns = layout.classes.patterns_from(i);
            let from = if self.forms.has(DIRECTED) { layout.space.first_column(i) } else { i + 1 };
            let first_left = self.skip_through(i, from);
            if const { !Self::IS_FALLBACK } {
                for j in first_left..layout.node_count() {
                    self.update_in_row(i, j);
                }
            }
            self.check_ties()?;
        }
        Ok(())
    }

    #[inline(always)]
    fn update_in_row(&mut self, i: usize, j: usize) -> bool {
        if !self.forms.has(IRREGULAR) && self.options.is_controlled && i != j {
            self.work.residuals.set_aside(self.pattern(j));
        }
        self.update(i, j, true)
    }

    /// Updates the row for as long as skipping pays, and returns the first node that is left.
    ///
    /// In a fallback it finishes the row too, by treating every dyad that is left as related. That is a
    /// little slower, and the update is compiled only once.
    #[inline(always)]
    fn skip_through(&mut self, i: usize, mut from: usize) -> usize {
        const NONE: Arrival = Arrival { node: usize::MAX, offset: 0.0 };
        let (nodes, forms) = (self.layout.node_count(), self.forms);
        let (mut arrival, mut related, mut visits_all) = match self.arrival(i, from) {
            Some(arrival) => {
                related::gather(&mut self.work.frontier, &self.graph.ties, forms, i, from);
                (arrival, self.work.frontier.first(from), false)
            }
            None if Self::IS_FALLBACK => (NONE, from, true),
            None => return from,
        };
        loop {
            let j = related.min(arrival.node);
            if j >= nodes {
                if !visits_all {
                    self.distance = arrival.offset;
                }
                return nodes;
            }
            from = j + 1;
            let has_flipped = if j == related {
                // Found before the update, the next dyad is ready even if the update's branch is mispredicted.
                related = if visits_all {
                    from
                } else {
                    self.work.frontier.pass(j);
                    self.work.frontier.first(from)
                };
                self.update_in_row(i, j)
            } else {
                self.update_unrelated(i, arrival)
            };
            if visits_all {
                continue;
            }
            if related::follows_ties(forms) && has_flipped && self.graph.has_tie(i, j) {
                related::follow(&mut self.work.frontier, &self.graph.ties, forms, j, from);
                related = self.work.frontier.first(from);
            }
            let may_rise = forms.has(MOVING) && has_flipped;
            if j == arrival.node || (may_rise && self.needed_bound(i) > self.bound.0) {
                self.distance = self.next_distance();
                match self.arrival(i, from) {
                    Some(next) => arrival = next,
                    None if Self::IS_FALLBACK => {
                        (arrival, related, visits_all) = (NONE, from, true)
                    }
                    None => return from,
                }
            }
        }
    }

    #[inline(always)]
    fn needed_bound(&self, i: usize) -> f64 {
        let bound = self.work.weights.unrelated_bound(self.graph, self.forms, i);
        if self.forms.has(DIRECT) { bound + self.work.thinning.direct_bound(i) } else { bound }
    }

    #[inline(always)]
    fn arrival(&mut self, i: usize, from: usize) -> Option<Arrival> {
        if self.forms.has(MOVING | DIRECT) {
            let needed = self.needed_bound(i);
            if needed != self.bound.0 {
                self.bound = (needed, exp(needed));
            }
        }
        self.work.thinning.locate(self.layout, i, from, self.bound.1, self.distance)
    }
}
