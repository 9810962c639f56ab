//! The skipping Gibbs sweep.
//!
//! It has exactly the law of a Gibbs update of every dyad, row by row. It looks at the
//! [related](super::related) dyads, and at those others that the [clock](super::clock) picks, so in a
//! sparse network it costs ties plus two-paths.

use std::sync::Arc;

use mcmc_core::Step;
use rand::Rng;

use super::clock::{Arrival, next_distance};
use super::forms::{CUSTOM, DEGREES, DIRECT, DIRECTED, DYADWISE, Forms};
use super::logistic::Logistic;
use super::storage::{Frontier, Rows};
use super::sweeper::{Sweeper, TooManyTies};
use super::{Dyad, Graph, Layout, related};

/// The forms whose bound on an unrelated dyad can change within a row.
const MOVING: u32 = DEGREES | DYADWISE | CUSTOM;

#[inline(never)]
pub(super) fn run<R: Rows>(
    sweeper: &mut Sweeper<R>,
    forms: impl Forms,
    graph: &mut Graph<R>,
    tie_limit: u64,
    mut rng: impl Rng,
) -> Result<Step, TooManyTies> {
    let layout = &*Arc::clone(&graph.layout);
    if layout.space.rows() == 0 {
        return Ok(Step::default());
    }
    let bound = sweeper.weights.unrelated_bound(graph, forms, 0);
    let mut pass = Pass {
        forms,
        layout,
        graph,
        sweeper,
        logistic: Logistic::new(),
        distance: next_distance(&mut rng),
        rng,
        patterns: &[],
        bound: (bound, bound.exp()),
        // A row costs about as much as an update, even if nothing in it is looked at.
        report: Step::new(layout.node_count() as u64, 0),
    };
    for i in 0..layout.space.rows() {
        pass.patterns = layout.classes.patterns_from(i);
        let from = if forms.has(DIRECTED) { layout.space.first_column(i) } else { i + 1 };
        for j in pass.skip_through(i, from)..layout.node_count() {
            pass.update(i, j);
        }
        if pass.graph.ties.tie_count() > tie_limit {
            return Err(TooManyTies);
        }
    }
    Ok(pass.report)
}

/// One sweep in progress.
struct Pass<'a, F, R: Rows, G> {
    forms: F,
    layout: &'a Layout,
    graph: &'a mut Graph<R>,
    sweeper: &'a mut Sweeper<R>,
    logistic: Logistic,
    rng: G,
    /// The patterns of the current row's dyads, by the class of their other end.
    patterns: &'a [u32],
    /// From the start of the next row to the clock's next point.
    distance: f64,
    /// The bound in use on what the rest of the model adds to the tabulated log-odds, and its `exp`.
    bound: (f64, f64),
    report: Step,
}

impl<F: Forms, R: Rows, G: Rng> Pass<'_, F, R, G> {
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
                self.update(i, j)
            } else {
                self.update_unrelated(i, j, arrival)
            };
            if related::follows_ties(forms) && has_flipped && self.graph.has_tie(i, j) {
                related::follow(&mut self.sweeper.frontier, &self.graph.ties, forms, j, from);
                related = self.sweeper.frontier.first(from);
            }
            let may_rise = forms.has(MOVING) && has_flipped;
            if j == arrival.node || (may_rise && self.needed_bound(i) > self.bound.0) {
                self.distance = next_distance(&mut self.rng);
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

    /// `None` unless the two nodes are a dyad that may be toggled.
    #[inline(always)]
    fn dyad(&self, i: usize, j: usize, tied: bool, returned: bool) -> Option<Dyad> {
        let pattern = self.patterns[self.layout.classes.of_node[j] as usize] as usize;
        let dyad = Dyad { i, j, tied, returned, pattern };
        let is_loop = self.forms.has(DIRECTED) && i == j;
        (!is_loop && self.graph.allows(self.forms, dyad)).then_some(dyad)
    }

    /// The Gibbs update of any dyad. Returns whether it changed.
    #[inline(always)]
    fn update(&mut self, i: usize, j: usize) -> bool {
        let (tied, returned) = (self.graph.has_tie(i, j), self.graph.is_returned(self.forms, i, j));
        let Some(dyad) = self.dyad(i, j, tied, returned) else { return false };
        let (log_odds, shares) = self.sweeper.weights.log_odds(self.graph, self.forms, dyad, true);
        self.report.proposed += 1;
        let flips = self.logistic.happens(log_odds, self.rng.next_u64()) != dyad.tied;
        if flips {
            self.flip(dyad, shares);
        }
        flips
    }

    /// The Gibbs update of an unrelated dyad, on which a point has fallen.
    #[inline(always)]
    fn update_unrelated(&mut self, i: usize, j: usize, arrival: Arrival) -> bool {
        self.report.proposed += 1;
        let Some(dyad) = self.dyad(i, j, false, false) else { return false };
        let Sweeper { weights, hazards, .. } = &*self.sweeper;
        let (log_odds, _) = weights.log_odds(self.graph, self.forms, dyad, false);
        let is_tabulated = log_odds == weights.by_pattern[dyad.pattern];
        let flips = arrival.makes_tie(if is_tabulated {
            hazards.odds(dyad.pattern)
        } else {
            exp(log_odds)
        });
        if flips {
            self.flip(dyad, false);
        }
        flips
    }

    #[inline(always)]
    fn flip(&mut self, dyad: Dyad, may_share: bool) {
        if self.graph.flip(self.forms, dyad, may_share) {
            cover(self.sweeper, self.graph);
        }
        self.report.accepted += 1;
    }
}

#[cold]
fn cover<R: Rows>(sweeper: &mut Sweeper<R>, graph: &Graph<R>) {
    sweeper.weights.cover(&graph.layout, graph.max_degree());
}

/// Kept out of line, or the compiler computes it before the test that makes it needless.
#[inline(never)]
fn exp(value: f64) -> f64 {
    value.exp()
}
