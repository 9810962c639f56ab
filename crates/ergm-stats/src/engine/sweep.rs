//! The skipping Gibbs sweep.
//!
//! It has exactly the law of a Gibbs update of every dyad `(i, j)`, `i < j`, in order. It looks at
//! the ties and the ends of two-paths, and at those other dyads that the [clock](super::clock)
//! picks, so in a sparse network it costs ties plus two-paths.

use mcmc_core::Step;
use rand::Rng;

use super::clock::{Arrival, Hazards, next_distance};
use super::logistic::Logistic;
use super::storage::{Frontier, Rows};
use super::{Dyad, Graph, Layout, Weights};

/// The tables and the scratch space that sweeps of one graph reuse.
#[derive(Clone)]
pub(crate) struct Sweeper<R: Rows> {
    weights: Weights,
    hazards: Hazards,
    frontier: R::Frontier,
}

/// A sweep stopped because the graph passed its limit of ties.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TooManyTies;

impl<R: Rows> Sweeper<R> {
    pub(crate) fn new(layout: &Layout) -> Self {
        let frontier = Frontier::new(layout.node_count());
        Self { weights: Weights::default(), hazards: Hazards::default(), frontier }
    }

    pub(crate) fn sweep(
        &mut self,
        graph: &mut Graph<R>,
        coefficients: &[f64],
        tie_limit: u64,
        mut rng: impl Rng,
    ) -> Result<Step, TooManyTies> {
        if self.weights.set(&graph.layout, coefficients) {
            self.hazards.update(&graph.layout, &self.weights);
        }
        self.weights.cover(&graph.layout, graph.max_degree);
        let nodes = graph.layout.node_count();
        let mut pass = Pass {
            graph,
            weights: &mut self.weights,
            hazards: &self.hazards,
            frontier: &mut self.frontier,
            logistic: Logistic::new(),
            distance: next_distance(&mut rng),
            rng,
            bound: (0.0, 1.0),
            // A row costs about as much as an update, even if nothing in it is looked at.
            report: Step::new(nodes as u64, 0),
        };
        let is_complete = (0..nodes.saturating_sub(1)).all(|i| {
            pass.row(i);
            pass.graph.ties <= tie_limit
        });
        pass.graph.tighten_max_degree();
        if is_complete { Ok(pass.report) } else { Err(TooManyTies) }
    }
}

/// One sweep in progress.
struct Pass<'a, R: Rows, G> {
    graph: &'a mut Graph<R>,
    weights: &'a mut Weights,
    hazards: &'a Hazards,
    frontier: &'a mut R::Frontier,
    logistic: Logistic,
    rng: G,
    /// From the start of the next row to the clock's next point.
    distance: f64,
    /// The bound in use on what the rest of the model adds to the tabulated log-odds, and its `exp`.
    bound: (f64, f64),
    report: Step,
}

impl<R: Rows, G: Rng> Pass<'_, R, G> {
    #[inline(always)]
    fn row(&mut self, i: usize) {
        let skipped_to = self.skip_through(i);
        for j in skipped_to..self.graph.layout.node_count() {
            self.update(i, j);
        }
    }

    /// Updates the row for as long as skipping pays, and returns the first node that is left.
    #[inline(always)]
    fn skip_through(&mut self, i: usize) -> usize {
        let nodes = self.graph.layout.node_count();
        let follows_paths = self.graph.layout.counts_partners();
        let mut from = i + 1;
        let Some(mut arrival) = self.arrival(i, from, self.distance) else { return from };

        let rows = &self.graph.rows;
        self.frontier.clear();
        self.frontier.extend(rows, i, from);
        if follows_paths {
            rows.for_each(i, |middle| self.frontier.extend(rows, middle, from));
        }
        loop {
            let related = self.frontier.first(from);
            let j = related.min(arrival.node);
            if j >= nodes {
                self.distance = arrival.offset;
                return nodes;
            }
            from = j + 1;
            let flipped = if j == related {
                self.frontier.pass(j);
                self.update(i, j)
            } else {
                self.update_unrelated(i, j, arrival)
            };
            if follows_paths && flipped.is_some_and(|dyad| !dyad.tied) {
                self.frontier.extend(&self.graph.rows, j, from);
            }
            if j == arrival.node || (flipped.is_some() && self.needed_bound(i) > self.bound.0) {
                let distance = next_distance(&mut self.rng);
                match self.arrival(i, from, distance) {
                    Some(next) => arrival = next,
                    None => {
                        self.distance = distance;
                        return from;
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn needed_bound(&self, i: usize) -> f64 {
        self.weights.unrelated_bound(self.graph.degree(i), self.graph.max_degree)
            + self.hazards.direct_bound(i)
    }

    #[inline(always)]
    fn arrival(&mut self, i: usize, from: usize, distance: f64) -> Option<Arrival> {
        let needed = self.needed_bound(i);
        if needed != self.bound.0 {
            self.bound = (needed, needed.exp());
        }
        self.hazards.locate(&self.graph.layout, i, from, self.bound.1, distance)
    }

    /// The Gibbs update of any dyad. Returns the dyad as it was, if it changed.
    #[inline(always)]
    fn update(&mut self, i: usize, j: usize) -> Option<Dyad> {
        let dyad = self.graph.dyad(i, j);
        let (log_odds, shared) = self.weights.log_odds::<false>(self.graph, dyad);
        self.report.proposed += 1;
        let tied = self.logistic.happens(log_odds, self.rng.next_u64());
        (tied != dyad.tied).then(|| self.flip(dyad, shared > 0))
    }

    /// The Gibbs update of a dyad with no tie and no shared partner, on which a point has fallen.
    #[inline(always)]
    fn update_unrelated(&mut self, i: usize, j: usize, arrival: Arrival) -> Option<Dyad> {
        let dyad = Dyad { i, j, tied: false };
        let (log_odds, _) = self.weights.log_odds::<true>(self.graph, dyad);
        self.report.proposed += 1;
        let pattern = self.graph.layout.classes.pattern(i, j);
        let is_tabulated = log_odds == self.weights.by_pattern[pattern];
        let odds = if is_tabulated { self.hazards.odds(pattern) } else { log_odds.exp() };
        arrival.makes_tie(odds).then(|| self.flip(dyad, false))
    }

    #[inline(always)]
    fn flip(&mut self, dyad: Dyad, may_share: bool) -> Dyad {
        self.graph.flip(dyad, may_share);
        self.weights.cover(&self.graph.layout, self.graph.max_degree);
        self.report.accepted += 1;
        dyad
    }
}
