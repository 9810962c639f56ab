//! One sweep in progress, and the Gibbs update of one dyad.

use std::hint::black_box;

use mcmc_core::Step;
use rand::{Rng, RngExt};

use crate::dyad::{Dyad, Relation};
use crate::engine::forms::{
    CUSTOM, DEGREES, DIRECT, DIRECTED, DYADWISE, FRIENDSHIP, Forms, INFINITE, RESTRICTED,
};
use crate::engine::graph::Graph;
use crate::engine::layout::Layout;
use crate::engine::logistic::Logistic;
use crate::engine::residuals::{Residuals, probability};
use crate::engine::storage::Rows;
use crate::engine::thinning::{Arrival, Thinning, next_distance};
use crate::engine::veto::{Bias, Veto};
use crate::engine::weights::{Score, Weights};

/// The forms whose bound on an unrelated dyad can change within a row.
pub(super) const MOVING: u32 = DEGREES | DYADWISE | CUSTOM;
/// The forms with which the odds of an unrelated dyad depend on more than its pattern.
pub(super) const IRREGULAR: u32 = MOVING | DIRECT | RESTRICTED | INFINITE;

/// The rows of a large network whose neighbours are fetched from memory together.
pub(super) const ROWS_AT_ONCE: usize = 128;
/// A network with fewer nodes stays in the processor's cache.
pub(super) const CACHED_NODES: usize = 1 << 13;

pub(crate) struct Options<'a> {
    pub(crate) bias: Bias<'a>,
    pub(crate) tie_limit: u64,
    /// Whether to sum the [residuals](crate::engine::residuals).
    pub(crate) is_controlled: bool,
}

/// A sweep stopped because the graph passed its limit of ties.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TooManyTies;

/// The tables and the scratch space that every kind of sweep uses.
#[derive(Clone)]
pub(super) struct Workspace<R: Rows> {
    pub(super) weights: Weights<R::Size>,
    pub(super) thinning: Thinning,
    pub(super) frontier: R::Frontier,
    pub(super) residuals: Residuals,
    pub(super) veto: Veto,
}

/// One sweep in progress.
pub(super) struct Pass<'a, F, R: Rows, G> {
    pub(super) forms: F,
    pub(super) layout: &'a Layout,
    pub(super) graph: &'a mut Graph<R>,
    pub(super) work: &'a mut Workspace<R>,
    pub(super) options: Options<'a>,
    pub(super) logistic: Logistic,
    pub(super) rng: G,
    /// The patterns of the current row's dyads, by the class of their other end.
    pub(super) patterns: &'a [u32],
    /// From the start of the next row to the next Poisson point.
    pub(super) distance: f64,
    /// The bound in use on what the rest of the model adds to the tabulated log-odds, and its `exp`.
    pub(super) bound: (f64, f64),
    pub(super) report: Step,
}

impl<'a, F: Forms, R: Rows, G: Rng> Pass<'a, F, R, G> {
    /// The same pass, with its forms given by a type that knows more of them.
    #[inline(always)]
    pub(super) fn with_forms<E>(self, forms: E) -> Pass<'a, E, R, G> {
        let Self {
            layout,
            graph,
            work,
            options,
            logistic,
            rng,
            patterns,
            distance,
            bound,
            report,
            ..
        } = self;
        Pass {
            forms,
            layout,
            graph,
            work,
            options,
            logistic,
            rng,
            patterns,
            distance,
            bound,
            report,
        }
    }

    #[inline(always)]
    pub(super) fn check_ties(&self) -> Result<(), TooManyTies> {
        if self.graph.ties.tie_count() > self.options.tie_limit { Err(TooManyTies) } else { Ok(()) }
    }

    /// Prefetches the data of the node in the low 32 bits of each pair. In a loop that only reads, the cache
    /// misses overlap, where the updates would wait for each in turn.
    #[inline(always)]
    pub(super) fn warm(&self, pairs: impl Iterator<Item = u64> + Clone) {
        if self.layout.node_count() > CACHED_NODES {
            let (nodes, ties) = (pairs.map(|pair| pair as u32 as usize), &self.graph.ties);
            black_box(nodes.clone().fold(0, |sum, node| {
                sum ^ ties.degree(node) ^ self.layout.classes.of_node[node] as usize
            }));
            ties.rows(Relation::Out).warm(nodes);
        }
    }

    #[inline(always)]
    pub(super) fn next_distance(&mut self) -> f64 {
        let distance = next_distance(&mut self.rng);
        if self.forms.has(IRREGULAR) && self.options.is_controlled {
            self.work.residuals.add_distance(distance);
        }
        distance
    }

    #[inline(always)]
    pub(super) fn pattern(&self, j: usize) -> usize {
        self.patterns[self.layout.classes.of_node[j] as usize] as usize
    }

    /// `None` unless the two nodes are a dyad that may be toggled.
    #[inline(always)]
    pub(super) fn dyad(&self, i: usize, j: usize, tied: bool, returned: bool) -> Option<Dyad> {
        let dyad = Dyad { i, j, tied, returned, pattern: self.pattern(j) };
        let is_loop = self.forms.has(DIRECTED) && i == j;
        (!is_loop && self.graph.allows(self.forms, dyad)).then_some(dyad)
    }

    #[inline(always)]
    fn score(&mut self, dyad: Dyad, may_share: bool) -> Score {
        let weights = &mut self.work.weights;
        let start = match self.forms.has(INFINITE) {
            true => weights.coefficients.infinite.log_odds(self.graph, dyad.i, dyad.j, dyad.tied),
            false => -0.0,
        };
        weights.score(self.graph, self.forms, dyad, may_share, start)
    }

    /// The Gibbs update of a dyad. Without `may_share`, its ends must have no neighbour in common. Returns
    /// whether it changed.
    #[inline(always)]
    pub(super) fn update(&mut self, i: usize, j: usize, may_share: bool) -> bool {
        let (tied, returned) = (self.graph.has_tie(i, j), self.graph.is_returned(self.forms, i, j));
        let Some(dyad) = self.dyad(i, j, tied, returned) else { return false };
        let random = self.rng.next_u64();
        self.report.proposed += 1;
        // Most related dyads of a directed network stay untied, which a bound from three popcounts shows.
        if const { !R::IS_SPARSE && matches!(F::KNOWN, Some(FRIENDSHIP)) }
            && !self.options.is_controlled
            && !(tied
                | self
                    .logistic
                    .may_happen(self.work.weights.transitive_bound(self.graph, dyad), random))
        {
            return false;
        }
        let score = self.score(dyad, may_share);
        self.conclude(dyad, score, self.logistic.happens(score.log_odds(), random), || {
            probability(score.log_odds())
        })
    }

    /// The Gibbs update of an unrelated dyad, on which a point has fallen.
    #[inline(always)]
    pub(super) fn update_unrelated(&mut self, i: usize, arrival: Arrival) -> bool {
        self.report.proposed += 1;
        let Some(dyad) = self.dyad(i, arrival.node, false, false) else { return false };
        let bound = self.work.thinning.odds(dyad.pattern) * self.bound.1;
        if !self.forms.has(IRREGULAR) {
            let flips = arrival.makes_tie(bound);
            if flips && self.options.is_controlled {
                self.work.residuals.add_thinned_tie(dyad.pattern);
            }
            return flips && self.flip(dyad, false);
        }
        let score = self.score(dyad, false);
        let odds = exp(score.log_odds());
        self.conclude(dyad, score, arrival.makes_tie(odds), || {
            odds / (1.0 + odds) / -(-bound).exp_m1()
        })
    }

    /// Applies the outcome of an update, in which a tie had probability `chance`. Returns whether it flipped.
    #[inline(always)]
    pub(super) fn conclude(
        &mut self,
        dyad: Dyad,
        score: Score,
        is_tie: bool,
        chance: impl FnOnce() -> f64,
    ) -> bool {
        if self.options.is_controlled {
            let degrees = self.graph.ties.degree(dyad.i) + self.graph.ties.degree(dyad.j)
                - 2 * usize::from(dyad.tied);
            self.work.residuals.add(
                self.layout,
                dyad,
                score,
                degrees,
                f64::from(is_tie) - chance(),
            );
        }
        is_tie != dyad.tied && self.flip(dyad, score.shares)
    }

    /// Toggles a dyad unless a bias potential forbids it, and returns whether it did.
    #[inline(always)]
    pub(super) fn flip(&mut self, dyad: Dyad, may_share: bool) -> bool {
        if let Some(potential) = &mut self.options.bias
            && !self.work.veto.admits(self.graph, (dyad, may_share), *potential, self.rng.random())
        {
            return false;
        }
        if self.graph.flip(self.forms, dyad, may_share) {
            cover(self.work, self.graph);
        }
        self.report.accepted += 1;
        true
    }
}

#[cold]
#[inline(never)]
fn cover<R: Rows>(work: &mut Workspace<R>, graph: &Graph<R>) {
    work.weights.cover(&graph.layout, graph.max_degree());
}

/// Kept out of line, or the compiler computes it before the test that makes it needless.
#[inline(never)]
pub(super) fn exp(value: f64) -> f64 {
    value.exp()
}
