//! The sweep row by row.
//!
//! It has exactly the law of a Gibbs update of every dyad in order. It looks at the
//! [related](crate::engine::related) dyads, and at those others that the [clock](crate::engine::clock) picks.

use rand::Rng;

use super::{IRREGULAR, MOVING, Pass, exp};
use crate::engine::clock::Arrival;
use crate::engine::forms::{DIRECT, DIRECTED, Forms};
use crate::engine::related;
use crate::engine::storage::{Frontier, Rows};
use crate::engine::sweeper::TooManyTies;

impl<F: Forms, R: Rows, G: Rng> Pass<'_, F, R, G> {
    #[inline(always)]
    pub(super) fn update_rows(&mut self) -> Result<(), TooManyTies> {
        let layout = self.layout;
        self.distance = self.next_distance();
        for i in 0..layout.space.rows() {
            self.patterns = layout.classes.patterns_from(i);
            let from = if self.forms.has(DIRECTED) { layout.space.first_column(i) } else { i + 1 };
            for j in self.skip_through(i, from)..layout.node_count() {
                self.update_in_row(i, j);
            }
            self.check_ties()?;
        }
        Ok(())
    }

    #[inline(always)]
    fn update_in_row(&mut self, i: usize, j: usize) -> bool {
        if !self.forms.has(IRREGULAR) && self.options.is_controlled && i != j {
            self.sweeper.residuals.set_aside(self.pattern(j));
        }
        self.update(i, j)
    }

    /// Updates the row for as long as skipping pays, and returns the first node that is left.
    #[inline(always)]
    fn skip_through(&mut self, i: usize, mut from: usize) -> usize {
        let (nodes, forms) = (self.layout.node_count(), self.forms);
        let Some(mut arrival) = self.arrival(i, from) else { return from };

        related::gather(&mut self.sweeper.frontier, &self.graph.ties, forms, i, from);
        let mut related = self.sweeper.frontier.first(from);
        loop {
            let j = related.min(arrival.node);
            if j >= nodes {
                self.distance = arrival.offset;
                return nodes;
            }
            from = j + 1;
            let has_flipped = if j == related {
                // Looking ahead before the update keeps this off the path of a mispredicted branch.
                self.sweeper.frontier.pass(j);
                related = self.sweeper.frontier.first(from);
                self.update_in_row(i, j)
            } else {
                self.update_unrelated(i, arrival)
            };
            if related::follows_ties(forms) && has_flipped && self.graph.has_tie(i, j) {
                related::follow(&mut self.sweeper.frontier, &self.graph.ties, forms, j, from);
                related = self.sweeper.frontier.first(from);
            }
            let may_rise = forms.has(MOVING) && has_flipped;
            if j == arrival.node || (may_rise && self.needed_bound(i) > self.bound.0) {
                self.distance = self.next_distance();
                let Some(next) = self.arrival(i, from) else { return from };
                arrival = next;
            }
        }
    }

    #[inline(always)]
    fn needed_bound(&self, i: usize) -> f64 {
        let bound = self.sweeper.weights.unrelated_bound(self.graph, self.forms, i);
        if self.forms.has(DIRECT) { bound + self.sweeper.hazards.direct_bound(i) } else { bound }
    }

    #[inline(always)]
    fn arrival(&mut self, i: usize, from: usize) -> Option<Arrival> {
        if self.forms.has(MOVING | DIRECT) {
            let needed = self.needed_bound(i);
            if needed != self.bound.0 {
                self.bound = (needed, exp(needed));
            }
        }
        self.sweeper.hazards.locate(self.layout, i, from, self.bound.1, self.distance)
    }
}
