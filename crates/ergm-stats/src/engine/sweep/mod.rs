//! Gibbs sweeps that skip the dyads which will stay untied, so that in a sparse network they cost ties
//! plus two-paths.

mod lonely;
mod rows;
mod wedges;

use std::hint::black_box;
use std::sync::Arc;

pub(super) use lonely::Agenda;
use mcmc_core::Step;
use rand::Rng;
pub(super) use wedges::Star;

use super::clock::{Arrival, next_distance};
use super::forms::{
    CUSTOM, DEGREE, DEGREES, DIRECT, DIRECTED, DYADWISE, FRIENDSHIP, Forms, RESTRICTED, TRIANGLES,
};
use super::logistic::Logistic;
use super::residuals::probability;
use super::storage::Rows;
use super::sweeper::{Sweeper, TooManyTies};
use super::weights::Score;
use super::{Dyad, Graph, Layout, Relation};

/// The forms whose bound on an unrelated dyad can change within a row.
const MOVING: u32 = DEGREES | DYADWISE | CUSTOM;
/// The forms with which the odds of an unrelated dyad depend on more than its pattern.
const IRREGULAR: u32 = MOVING | DIRECT | RESTRICTED;

/// The rows of a large network whose neighbours are fetched from memory together.
const ROWS_AT_ONCE: usize = 128;
/// A network with fewer nodes stays in the processor's cache.
const CACHED_NODES: usize = 1 << 13;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    pub(crate) tie_limit: u64,
    /// Whether to sum the [residuals](super::residuals).
    pub(crate) is_controlled: bool,
}

#[inline(always)]
pub(super) fn run<R: Rows>(
    sweeper: &mut Sweeper<R>,
    forms: impl Forms,
    graph: &mut Graph<R>,
    options: Options,
    rng: impl Rng,
) -> Result<Step, TooManyTies> {
    let layout = &*Arc::clone(&graph.layout);
    let bound = if layout.node_count() > 0 {
        sweeper.weights.unrelated_bound(graph, forms, 0)
    } else {
        0.0
    };
    if options.is_controlled {
        sweeper.residuals.start(layout, &sweeper.weights, (!forms.has(IRREGULAR)).then_some(bound));
    }
    let mut pass = Pass {
        forms,
        layout,
        graph,
        sweeper,
        options,
        logistic: Logistic::new(),
        rng,
        patterns: &[],
        distance: 0.0,
        bound: (bound, bound.exp()),
        // A row costs about as much as an update, even if nothing in it is looked at.
        report: Step::new(layout.node_count() as u64, 0),
    };
    let suits_wedges = R::IS_SPARSE
        && forms.has(TRIANGLES)
        && !forms.has(!(TRIANGLES | DEGREE | DIRECT | RESTRICTED));
    if suits_wedges && pass.bound_all_lonely() {
        pass.update_lonely()?;
        pass.update_wedges()?;
    } else {
        pass.update_rows()?;
    }
    Ok(pass.report)
}

/// One sweep in progress.
struct Pass<'a, F, R: Rows, G> {
    forms: F,
    layout: &'a Layout,
    graph: &'a mut Graph<R>,
    sweeper: &'a mut Sweeper<R>,
    options: Options,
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
    #[inline(always)]
    fn check_ties(&self) -> Result<(), TooManyTies> {
        if self.graph.ties.tie_count() > self.options.tie_limit { Err(TooManyTies) } else { Ok(()) }
    }

    /// Reads what is kept for the node in the low half of each pair. A loop that does nothing else waits for
    /// many reads at once, where the updates would wait for each in turn.
    #[inline(always)]
    fn warm(&self, pairs: impl Iterator<Item = u64> + Clone) {
        if self.layout.node_count() > CACHED_NODES {
            let (nodes, ties) = (pairs.map(|pair| pair as u32 as usize), &self.graph.ties);
            black_box(nodes.clone().fold(0, |sum, node| {
                sum ^ ties.degree(node) ^ self.layout.classes.of_node[node] as usize
            }));
            ties.rows(Relation::Out).warm(nodes);
        }
    }

    #[inline(always)]
    fn next_distance(&mut self) -> f64 {
        let distance = next_distance(&mut self.rng);
        if self.forms.has(IRREGULAR) && self.options.is_controlled {
            self.sweeper.residuals.add_distance(distance);
        }
        distance
    }

    #[inline(always)]
    fn pattern(&self, j: usize) -> usize {
        self.patterns[self.layout.classes.of_node[j] as usize] as usize
    }

    /// `None` unless the two nodes are a dyad that may be toggled.
    #[inline(always)]
    fn dyad(&self, i: usize, j: usize, tied: bool, returned: bool) -> Option<Dyad> {
        let dyad = Dyad { i, j, tied, returned, pattern: self.pattern(j) };
        let is_loop = self.forms.has(DIRECTED) && i == j;
        (!is_loop && self.graph.allows(self.forms, dyad)).then_some(dyad)
    }

    /// The Gibbs update of any dyad. Returns whether it changed.
    #[inline(always)]
    fn update(&mut self, i: usize, j: usize) -> bool {
        let (tied, returned) = (self.graph.has_tie(i, j), self.graph.is_returned(self.forms, i, j));
        let Some(dyad) = self.dyad(i, j, tied, returned) else { return false };
        let (weights, random) = (&self.sweeper.weights, self.rng.next_u64());
        self.report.proposed += 1;
        // Most related dyads of a directed network stay untied, and counting bits shows that without a loop.
        if !R::IS_SPARSE
            && self.forms.is(FRIENDSHIP)
            && !self.options.is_controlled
            && !(tied
                | self.logistic.may_happen(weights.transitive_bound(self.graph, dyad), random))
        {
            return false;
        }
        let score = weights.score(self.graph, self.forms, dyad, true);
        self.conclude(dyad, score, self.logistic.happens(score.log_odds(), random), || {
            probability(score.log_odds())
        })
    }

    /// The Gibbs update of an unrelated dyad, on which a point has fallen.
    #[inline(always)]
    fn update_unrelated(&mut self, i: usize, arrival: Arrival) -> bool {
        self.report.proposed += 1;
        let Some(dyad) = self.dyad(i, arrival.node, false, false) else { return false };
        let bound = self.sweeper.hazards.odds(dyad.pattern) * self.bound.1;
        if !self.forms.has(IRREGULAR) {
            let flips = arrival.makes_tie(bound);
            if flips {
                if self.options.is_controlled {
                    self.sweeper.residuals.add_clock_tie(dyad.pattern);
                }
                self.flip(dyad, false);
            }
            return flips;
        }
        let score = self.sweeper.weights.score(self.graph, self.forms, dyad, false);
        let odds = exp(score.log_odds());
        self.conclude(dyad, score, arrival.makes_tie(odds), || {
            odds / (1.0 + odds) / -(-bound).exp_m1()
        })
    }

    /// Gives the dyad an outcome that had this chance of being a tie. Returns whether that changed it.
    #[inline(always)]
    fn conclude(
        &mut self,
        dyad: Dyad,
        score: Score,
        is_tie: bool,
        chance: impl FnOnce() -> f64,
    ) -> bool {
        if self.options.is_controlled {
            let degrees = self.graph.ties.degree(dyad.i) + self.graph.ties.degree(dyad.j)
                - 2 * usize::from(dyad.tied);
            self.sweeper.residuals.add(
                self.layout,
                dyad,
                score,
                degrees,
                f64::from(is_tie) - chance(),
            );
        }
        let flips = is_tie != dyad.tied;
        if flips {
            self.flip(dyad, score.shares);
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
