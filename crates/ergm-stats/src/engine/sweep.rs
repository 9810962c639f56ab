//! The skipping Gibbs sweep.
//!
//! It has exactly the law of a Gibbs update of every dyad `(i, j)`, `i < j`, in order. It looks at
//! the ties and the ends of two-paths, and at those other dyads that the [clock](super::clock)
//! picks, so in a sparse network it costs ties plus two-paths.

use std::sync::Arc;

use mcmc_core::Step;
use rand::Rng;

use super::clock::{Arrival, Hazards, next_distance};
use super::forms::{DEGREE, DIRECT, DYADWISE, EDGEWISE, Exactly, Forms};
use super::logistic::Logistic;
use super::storage::{Frontier, Rows};
use super::{Dyad, Graph, Layout, Weights};

/// The tables and the scratch space that sweeps of one graph reuse.
#[derive(Clone)]
pub(crate) struct Sweeper<R: Rows> {
    weights: Weights<R::Size>,
    hazards: Hazards,
    frontier: R::Frontier,
}

/// A sweep stopped because the graph passed its limit of ties.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TooManyTies;

impl<R: Rows> Sweeper<R> {
    pub(crate) fn new(layout: &Layout) -> Self {
        let frontier = Frontier::new(layout.node_count());
        Self { weights: Weights::new(), hazards: Hazards::default(), frontier }
    }

    pub(crate) fn sweep(
        &mut self,
        graph: &mut Graph<R>,
        coefficients: &[f64],
        tie_limit: u64,
        rng: impl Rng,
    ) -> Result<Step, TooManyTies> {
        if self.weights.set(&graph.layout, coefficients) {
            self.hazards.update(&graph.layout, &self.weights);
        }
        self.weights.cover(&graph.layout, graph.max_degree());
        const BOTH: u8 = DEGREE | EDGEWISE;
        let outcome = match graph.layout.forms {
            DEGREE => self.sweep_with(Exactly::<DEGREE>, graph, tie_limit, rng),
            EDGEWISE => self.sweep_with(Exactly::<EDGEWISE>, graph, tie_limit, rng),
            BOTH => self.sweep_with(Exactly::<BOTH>, graph, tie_limit, rng),
            forms => self.sweep_with(forms, graph, tie_limit, rng),
        };
        graph.tighten_max_degree();
        outcome
    }

    #[inline(never)]
    fn sweep_with(
        &mut self,
        forms: impl Forms,
        graph: &mut Graph<R>,
        tie_limit: u64,
        mut rng: impl Rng,
    ) -> Result<Step, TooManyTies> {
        let layout = &*Arc::clone(&graph.layout);
        let bound = self.weights.unrelated_bound(forms, 0, 0);
        let mut pass = Pass {
            forms,
            layout,
            graph,
            sweeper: self,
            logistic: Logistic::new(),
            distance: next_distance(&mut rng),
            rng,
            patterns: &[],
            bound: (bound, bound.exp()),
            // A row costs about as much as an update, even if nothing in it is looked at.
            report: Step::new(layout.node_count() as u64, 0),
        };
        for i in 0..layout.node_count().saturating_sub(1) {
            pass.patterns = layout.classes.patterns_from(i);
            for j in pass.skip_through(i)..layout.node_count() {
                pass.update(i, j);
            }
            if pass.graph.tie_count() > tie_limit {
                return Err(TooManyTies);
            }
        }
        Ok(pass.report)
    }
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
    fn skip_through(&mut self, i: usize) -> usize {
        let nodes = self.layout.node_count();
        let follows_paths = self.forms.has(EDGEWISE | DYADWISE);
        let mut from = i + 1;
        let Some(mut arrival) = self.arrival(i, from) else { return from };

        let (rows, frontier) = (&self.graph.rows, &mut self.sweeper.frontier);
        frontier.clear();
        frontier.extend(rows, i, from);
        if follows_paths {
            for middle in rows.members(i) {
                frontier.extend(rows, middle, from);
            }
        }
        let mut related = frontier.first(from);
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
            if follows_paths && has_flipped && self.graph.rows.contains(i, j) {
                self.sweeper.frontier.extend(&self.graph.rows, j, from);
                related = self.sweeper.frontier.first(from);
            }
            let may_rise = self.forms.has(DEGREE | DYADWISE) && has_flipped;
            if j == arrival.node || (may_rise && self.needed_bound(i) > self.bound.0) {
                self.distance = next_distance(&mut self.rng);
                let Some(next) = self.arrival(i, from) else { return from };
                arrival = next;
            }
        }
    }

    #[inline(always)]
    fn needed_bound(&self, i: usize) -> f64 {
        let bound = self.sweeper.weights.unrelated_bound(
            self.forms,
            self.graph.degree(i),
            self.graph.max_degree(),
        );
        if self.forms.has(DIRECT) { bound + self.sweeper.hazards.direct_bound(i) } else { bound }
    }

    #[inline(always)]
    fn arrival(&mut self, i: usize, from: usize) -> Option<Arrival> {
        if self.forms.has(DEGREE | DYADWISE | DIRECT) {
            let needed = self.needed_bound(i);
            if needed != self.bound.0 {
                self.bound = (needed, exp(needed));
            }
        }
        self.sweeper.hazards.locate(self.layout, i, from, self.bound.1, self.distance)
    }

    #[inline(always)]
    fn dyad(&self, i: usize, j: usize, tied: bool) -> Dyad {
        Dyad {
            i,
            j,
            tied,
            pattern: self.patterns[self.layout.classes.of_node[j] as usize] as usize,
        }
    }

    /// The Gibbs update of any dyad. Returns whether it changed.
    #[inline(always)]
    fn update(&mut self, i: usize, j: usize) -> bool {
        let dyad = self.dyad(i, j, self.graph.rows.contains(i, j));
        let (log_odds, shares) = self.sweeper.weights.log_odds(self.graph, self.forms, dyad, true);
        self.report.proposed += 1;
        let flips = self.logistic.happens(log_odds, self.rng.next_u64()) != dyad.tied;
        if flips {
            self.flip(dyad, shares);
        }
        flips
    }

    /// The Gibbs update of a dyad with no tie and no shared partner, on which a point has fallen.
    #[inline(always)]
    fn update_unrelated(&mut self, i: usize, j: usize, arrival: Arrival) -> bool {
        let (dyad, Sweeper { weights, hazards, .. }) = (self.dyad(i, j, false), &*self.sweeper);
        let (log_odds, _) = weights.log_odds(self.graph, self.forms, dyad, false);
        self.report.proposed += 1;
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
            self.sweeper.weights.cover(self.layout, self.graph.max_degree());
        }
        self.report.accepted += 1;
    }
}

/// Kept out of line, or the compiler computes it before the test that makes it needless.
#[inline(never)]
fn exp(value: f64) -> f64 {
    value.exp()
}
