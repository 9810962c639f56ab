//! One step of a model's own sampler: whichever passes its sample space needs.

use mcmc_core::Step;
use multiversion::multiversion;
use rand::Rng;

use super::clock::Hazards;
use super::forms::{DEGREE, Exactly, FRIENDSHIP, Forms, TRIANGLES};
use super::logistic::Logistic;
use super::residuals::Residuals;
use super::rewire::Rewiring;
use super::space::Pair;
use super::storage::{Frontier, Rows};
use super::sweep::{Agenda, Options, Star};
use super::{Graph, Layout, Weights, sweep};

/// The tables and the scratch space that sweeps of one graph reuse.
#[derive(Clone)]
pub(crate) struct Sweeper<R: Rows> {
    pub(super) weights: Weights<R::Size>,
    pub(super) hazards: Hazards,
    pub(super) frontier: R::Frontier,
    pub(super) star: Star,
    pub(super) agenda: Agenda,
    pub(super) residuals: Residuals,
    movable: Vec<Pair>,
}

/// A sweep stopped because the graph passed its limit of ties.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TooManyTies;

/// The dyads that a sweep updates.
#[derive(Debug)]
pub(crate) enum Scope<'a> {
    All,
    /// All, adding the sweep's control variates to these.
    Controlled(&'a mut [f64]),
    Missing,
}

impl<R: Rows> Sweeper<R> {
    pub(crate) fn new(layout: &Layout) -> Self {
        Self {
            weights: Weights::new(layout),
            hazards: Hazards::default(),
            frontier: Frontier::new(layout.node_count()),
            star: Star::default(),
            agenda: Agenda::default(),
            residuals: Residuals::default(),
            movable: Vec::new(),
        }
    }

    pub(crate) fn sweep(
        &mut self,
        graph: &mut Graph<R>,
        scope: &mut Scope<'_>,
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
        if !matches!(scope, Scope::Missing) && space.needs_rewiring() {
            report += Rewiring::new(graph, &mut self.weights, &mut self.movable, &mut rng).run();
        }
        let outcome = match (scope, &space.listed) {
            _ if space.keeps_tie_count => Ok(Step::default()),
            (Scope::Missing, _) => Ok(self.update_each(graph, &space.missing, rng)),
            (_, Some(listed)) => Ok(self.update_each(graph, listed, rng)),
            (Scope::All, None) => {
                self.update_all(graph, Options { tie_limit, is_controlled: false }, rng)
            }
            (Scope::Controlled(controls), None) => {
                let outcome =
                    self.update_all(graph, Options { tie_limit, is_controlled: true }, rng);
                self.residuals.add_to(&layout, controls);
                outcome
            }
        };
        graph.tighten_max_degree();
        report += outcome?;
        Ok(report)
    }

    fn update_all(
        &mut self,
        graph: &mut Graph<R>,
        options: Options,
        rng: impl Rng,
    ) -> Result<Step, TooManyTies> {
        const BOTH: u32 = DEGREE | TRIANGLES;
        match graph.layout.forms {
            DEGREE => run(self, Exactly::<DEGREE>, graph, options, rng),
            TRIANGLES if R::IS_SPARSE => {
                run_with_vectors(self, Exactly::<TRIANGLES>, graph, options, rng)
            }
            TRIANGLES => run(self, Exactly::<TRIANGLES>, graph, options, rng),
            BOTH => run(self, Exactly::<BOTH>, graph, options, rng),
            FRIENDSHIP => run_with_vectors(self, Exactly::<FRIENDSHIP>, graph, options, rng),
            forms => run(self, forms, graph, options, rng),
        }
    }

    /// A Gibbs update of each of these dyads.
    fn update_each(&mut self, graph: &mut Graph<R>, dyads: &[Pair], mut rng: impl Rng) -> Step {
        let (forms, logistic) = (graph.layout.forms, Logistic::new());
        let mut report = Step::new(dyads.len() as u64, 0);
        for &(i, j) in dyads {
            let dyad = graph.dyad(i as usize, j as usize);
            let log_odds = self.weights.log_odds(graph, dyad.i, dyad.j);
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

#[inline(never)]
fn run<R: Rows>(
    sweeper: &mut Sweeper<R>,
    forms: impl Forms,
    graph: &mut Graph<R>,
    options: Options,
    rng: impl Rng,
) -> Result<Step, TooManyTies> {
    sweep::run(sweeper, forms, graph, options, rng)
}

/// For the sweeps that count bits or compare short rows.
#[multiversion(targets("x86_64+avx2+popcnt+bmi1+bmi2"))]
fn run_with_vectors<R: Rows, F: Forms, G: Rng>(
    sweeper: &mut Sweeper<R>,
    forms: F,
    graph: &mut Graph<R>,
    options: Options,
    rng: G,
) -> Result<Step, TooManyTies> {
    sweep::run(sweeper, forms, graph, options, rng)
}
