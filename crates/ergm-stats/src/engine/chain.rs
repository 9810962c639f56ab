//! A graph with its sampler, behind an interface that hides the storage.
//!
//! A virtual call per sweep costs nothing, and a user's crate then compiles none of the storages, not
//! even to clone or drop a state.

use std::sync::Arc;

use mcmc_core::{Step, Stream};
use rand::RngExt;

use super::change::NetChange;
use super::forms::PLAIN;
use super::graph::Graph;
use super::layout::Layout;
use super::related;
use super::storage::{BitRows, Frontier, Rows64, Rows256, SortedLists};
use super::sweep::{Scope, Sweeper, Swept, TooManyTies};
use super::veto::Bias;
use super::view::View;
use super::weights::Weights;
use crate::dyad::{Dyad, Lookup, Relation};

pub(crate) trait Chain: View + Send + Sync {
    fn boxed(&self) -> Box<dyn Chain>;

    /// The graph without ties, in the same storage.
    fn emptied(&self) -> Box<dyn Chain>;

    fn toggle(&mut self, i: usize, j: usize);

    /// At one coefficient for each statistic, none of them NaN.
    fn sweep(
        &mut self,
        scope: &mut Scope<'_>,
        bias: Bias<'_>,
        coefficients: &[f64],
        tie_limit: u64,
        rng: &mut Stream,
    ) -> Result<Step, TooManyTies>;

    fn log_odds(&self, weights: &mut Weights, i: usize, j: usize) -> f64;

    /// A uniformly chosen tie. There must be one.
    fn random_tie(&self, rng: &mut Stream) -> (usize, usize);
}

/// The graph without ties, in the quickest bit rows that suit it if those are wanted.
pub(crate) fn new_chain(layout: &Arc<Layout>, uses_bit_rows: bool) -> Box<dyn Chain> {
    let is_plain = layout.forms & !PLAIN == 0;
    match (uses_bit_rows, layout.node_count()) {
        (true, ..=64) if is_plain => Stored::<Rows64>::empty(layout),
        (true, ..=256) if is_plain => Stored::<Rows256>::empty(layout),
        (true, ..=BitRows::MOST_NODES) => Stored::<BitRows>::empty(layout),
        _ => Stored::<SortedLists>::empty(layout),
    }
}

#[derive(Clone)]
struct Stored<R: Swept> {
    graph: Graph<R>,
    sweeper: Sweeper<R>,
}

impl<R: Swept + 'static> Stored<R> {
    #[inline(never)]
    fn empty(layout: &Arc<Layout>) -> Box<dyn Chain> {
        Box::new(Self { sweeper: Sweeper::new(layout), graph: Graph::new(Arc::clone(layout)) })
    }
}

impl<R: Swept + 'static> Chain for Stored<R> {
    fn boxed(&self) -> Box<dyn Chain> {
        Box::new(self.clone())
    }

    fn emptied(&self) -> Box<dyn Chain> {
        Self::empty(&self.graph.layout)
    }

    fn toggle(&mut self, i: usize, j: usize) {
        self.graph.toggle(i, j);
    }

    fn sweep(
        &mut self,
        scope: &mut Scope<'_>,
        bias: Bias<'_>,
        coefficients: &[f64],
        tie_limit: u64,
        rng: &mut Stream,
    ) -> Result<Step, TooManyTies> {
        self.sweeper.sweep(&mut self.graph, scope, bias, coefficients, tie_limit, rng.fork_fast())
    }

    fn log_odds(&self, weights: &mut Weights, i: usize, j: usize) -> f64 {
        weights.cover(&self.graph.layout, self.graph.max_degree());
        weights.log_odds(&self.graph, i, j)
    }

    fn random_tie(&self, rng: &mut Stream) -> (usize, usize) {
        /// The nodes that are added up in the time of one trial.
        const NODES_PER_TRIAL: usize = 32;
        let Graph { layout, ties, .. } = &self.graph;
        // Beside a hub, nearly every trial at a random node would fail.
        if NODES_PER_TRIAL * self.graph.max_degree() > 2 * self.tie_count() {
            let length = |i| if layout.has_arcs() { ties.out_degree(i) } else { ties.degree(i) };
            let mut rank = rng.random_range(0..self.tie_count() << usize::from(!layout.has_arcs()));
            for i in 0..layout.node_count() {
                match rank.checked_sub(length(i)) {
                    Some(rest) => rank = rest,
                    None => return (i, ties.rows(Relation::Out).members(i).nth(rank).unwrap_or(i)),
                }
            }
        }
        loop {
            let i = rng.random_range(0..layout.node_count());
            let rank = rng.random_range(0..self.graph.max_degree());
            if rank < ties.degree(i)
                && let Some(j) = ties.rows(Relation::Out).members(i).nth(rank)
            {
                return (i, j);
            }
        }
    }
}

impl<R: Swept> View for Stored<R> {
    fn layout(&self) -> &Arc<Layout> {
        &self.graph.layout
    }

    fn lookup(&self) -> &dyn Lookup {
        &self.graph.ties
    }

    fn tie_count(&self) -> usize {
        self.graph.ties.tie_count() as usize
    }

    fn max_degree(&self) -> usize {
        self.graph.max_degree()
    }

    fn has_tie(&self, i: usize, j: usize) -> bool {
        self.graph.has_tie(i, j)
    }

    fn dyad(&self, i: usize, j: usize) -> Dyad {
        self.graph.dyad(i, j)
    }

    fn allows(&self, i: usize, j: usize) -> bool {
        self.graph.allows(self.graph.layout.forms, self.graph.dyad(i, j))
    }

    fn ties(&self) -> Vec<(usize, usize)> {
        let mut ties = Vec::with_capacity(self.tie_count());
        self.graph.for_each_tie(|i, j| ties.push((i, j)));
        ties
    }

    fn statistics(&self, statistics: &mut [f64]) {
        self.graph.statistics(statistics);
    }

    fn add_change(&self, dyad: Dyad, may_share: bool, net: &mut NetChange) {
        self.graph.add_change(self.graph.layout.forms, dyad, may_share, 1.0, net);
    }

    fn is_related(&self, i: usize, j: usize) -> bool {
        related::holds(&self.graph.ties, self.graph.layout.forms, i, j)
    }

    fn for_each_related(&self, visit: &mut dyn FnMut(usize, usize)) {
        let Graph { layout, ties, .. } = &self.graph;
        let mut frontier = <R::Frontier as Frontier<R>>::new(layout.node_count());
        for i in 0..layout.space.rows() {
            let mut from = layout.space.first_column(i);
            related::gather(&mut frontier, ties, layout.forms, i, from);
            while let j @ ..usize::MAX = frontier.first(from) {
                frontier.pass(j);
                from = j + 1;
                visit(i, j);
            }
        }
    }
}
