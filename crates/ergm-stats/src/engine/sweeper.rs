//! One step of a model's own sampler: whichever passes its sample space needs.

use mcmc_core::Step;
use rand::Rng;

use super::clock::Hazards;
use super::forms::{DEGREE, DIRECTED, Exactly, MUTUAL, TRANSITIVE, TRIANGLES};
use super::logistic::Logistic;
use super::rewire::Rewiring;
use super::space::Pair;
use super::storage::{Frontier, Rows};
use super::{Graph, Layout, Weights, sweep};

/// The tables and the scratch space that sweeps of one graph reuse.
#[derive(Clone)]
pub(crate) struct Sweeper<R: Rows> {
    pub(super) weights: Weights<R::Size>,
    pub(super) hazards: Hazards,
    pub(super) frontier: R::Frontier,
    movable: Vec<Pair>,
}

/// A sweep stopped because the graph passed its limit of ties.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TooManyTies;

/// The dyads that a sweep updates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    All,
    Missing,
}

impl<R: Rows> Sweeper<R> {
    pub(crate) fn new(layout: &Layout) -> Self {
        Self {
            weights: Weights::new(layout),
            hazards: Hazards::default(),
            frontier: Frontier::new(layout.node_count()),
            movable: Vec::new(),
        }
    }

    pub(crate) fn sweep(
        &mut self,
        graph: &mut Graph<R>,
        scope: Scope,
        coefficients: &[f64],
        tie_limit: u64,
        mut rng: impl Rng,
    ) -> Result<Step, TooManyTies> {
        let layout = std::sync::Arc::clone(&graph.layout);
        if self.weights.set(&layout, coefficients) {
            self.hazards.update(&layout, &self.weights);
        }
        self.weights.cover(&layout, graph.max_degree());
        let (space, mut report) = (&layout.space, Step::default());
        if scope == Scope::All && space.needs_rewiring() {
            report += Rewiring::new(graph, &mut self.weights, &mut self.movable, &mut rng).run();
        }
        let outcome = match (scope, &space.listed) {
            _ if space.keeps_tie_count => Ok(Step::default()),
            (Scope::Missing, _) => Ok(self.update_each(graph, &space.missing, rng)),
            (Scope::All, Some(listed)) => Ok(self.update_each(graph, listed, rng)),
            (Scope::All, None) => self.update_all(graph, tie_limit, rng),
        };
        graph.tighten_max_degree();
        report += outcome?;
        Ok(report)
    }

    fn update_all(
        &mut self,
        graph: &mut Graph<R>,
        tie_limit: u64,
        rng: impl Rng,
    ) -> Result<Step, TooManyTies> {
        const BOTH: u32 = DEGREE | TRIANGLES;
        const FRIENDSHIP: u32 = DIRECTED | MUTUAL | TRANSITIVE;
        match graph.layout.forms {
            DEGREE => sweep::run(self, Exactly::<DEGREE>, graph, tie_limit, rng),
            TRIANGLES => sweep::run(self, Exactly::<TRIANGLES>, graph, tie_limit, rng),
            BOTH => sweep::run(self, Exactly::<BOTH>, graph, tie_limit, rng),
            FRIENDSHIP => sweep::run(self, Exactly::<FRIENDSHIP>, graph, tie_limit, rng),
            forms => sweep::run(self, forms, graph, tie_limit, rng),
        }
    }

    /// A Gibbs update of each of these dyads.
    fn update_each(&mut self, graph: &mut Graph<R>, dyads: &[Pair], mut rng: impl Rng) -> Step {
        let (forms, logistic) = (graph.layout.forms, Logistic::new());
        let mut report = Step::new(dyads.len() as u64, 0);
        for &(i, j) in dyads {
            let dyad = graph.dyad(i as usize, j as usize);
            let (log_odds, _) = self.weights.log_odds(graph, forms, dyad, true);
            if logistic.happens(log_odds, rng.next_u64()) != dyad.tied && graph.allows(forms, dyad)
            {
                graph.toggle_loosely(dyad.i, dyad.j);
                self.weights.cover(&graph.layout, graph.max_degree());
                report.accepted += 1;
            }
        }
        report
    }
}
