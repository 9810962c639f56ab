//! One step of a model's own sampler: whichever passes its sample space needs.

use std::sync::Arc;

use mcmc_core::Step;
use multiversion::multiversion;
use rand::{Rng, RngExt};

use super::partnerless::Agenda;
use super::pass::{IRREGULAR, Options, Pass, TooManyTies, Workspace};
use super::wedges::Star;
use crate::engine::forms::{
    DEGREE, Exactly, FRIENDSHIP, Forms, INFINITE, TRIANGLES, TrianglesWith,
};
use crate::engine::graph::Graph;
use crate::engine::layout::Layout;
use crate::engine::logistic::Logistic;
use crate::engine::residuals::Residuals;
use crate::engine::rewire::Rewiring;
use crate::engine::space::Pair;
use crate::engine::storage::{Frontier, Rows};
use crate::engine::thinning::Thinning;
use crate::engine::veto::{Bias, Veto, reborrow};
use crate::engine::weights::Weights;

/// The tables and the scratch space that sweeps of one graph reuse.
#[derive(Clone)]
pub(crate) struct Sweeper<R: Rows> {
    work: Workspace<R>,
    star: Star,
    agenda: Agenda,
    movable: Vec<Pair>,
}

/// The dyads that a sweep updates.
#[derive(Debug)]
pub(crate) enum Scope<'a> {
    All,
    /// All, adding the sweep's control variates to these.
    Controlled(&'a mut [f64]),
    Missing,
    /// Only moves that keep the number of ties.
    Rewiring,
}

impl<R: Rows> Sweeper<R> {
    pub(crate) fn new(layout: &Layout) -> Self {
        Self {
            work: Workspace {
                weights: Weights::new(layout),
                thinning: Thinning::default(),
                frontier: Frontier::new(layout.node_count()),
                residuals: Residuals::default(),
                veto: Veto::new(layout),
            },
            star: Star::default(),
            agenda: Agenda::default(),
            movable: Vec::new(),
        }
    }

    pub(crate) fn sweep(
        &mut self,
        graph: &mut Graph<R>,
        scope: &mut Scope<'_>,
        mut bias: Bias<'_>,
        coefficients: &[f64],
        tie_limit: u64,
        mut rng: impl Rng,
    ) -> Result<Step, TooManyTies> {
        let layout = Arc::clone(&graph.layout);
        let rewires = match scope {
            Scope::Rewiring => true,
            Scope::Missing => false,
            _ => layout.space.needs_rewiring(),
        };
        if self.work.weights.set(&layout, coefficients, rewires) {
            self.work.thinning.update(&layout, &self.work.weights.coefficients);
        }
        self.work.weights.cover(&layout, graph.max_degree());
        let (space, mut report) = (&layout.space, Step::default());
        if rewires {
            let (weights, test) =
                (&mut self.work.weights, (&mut self.work.veto, reborrow(&mut bias)));
            report += Rewiring::new(graph, weights, test, &mut self.movable, &mut rng).run();
        }
        let outcome = match (scope, &space.listed) {
            _ if space.keeps_tie_count => Ok(Step::default()),
            (Scope::Rewiring, _) => Ok(Step::default()),
            (Scope::Missing, _) => Ok(self.update_each(graph, &space.missing, bias, rng)),
            (_, Some(listed)) => Ok(self.update_each(graph, listed, bias, rng)),
            (Scope::All, None) => {
                self.update_all(graph, Options { tie_limit, is_controlled: false, bias }, rng)
            }
            (Scope::Controlled(controls), None) => {
                let outcome =
                    self.update_all(graph, Options { tie_limit, is_controlled: true, bias }, rng);
                self.work.residuals.add_to(&layout, controls);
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
        options: Options<'_>,
        rng: impl Rng,
    ) -> Result<Step, TooManyTies> {
        const BOTH: u32 = DEGREE | TRIANGLES;
        let is_checked = self.work.weights.coefficients.infinite.is_checked();
        match graph.layout.forms | if is_checked { INFINITE } else { 0 } {
            DEGREE => run(self, Exactly::<DEGREE>, graph, options, rng),
            TRIANGLES => {
                if const { R::IS_SPARSE } {
                    run_with_vectors(self, Exactly::<TRIANGLES>, graph, options, rng)
                } else {
                    run(self, Exactly::<TRIANGLES>, graph, options, rng)
                }
            }
            BOTH => run(self, Exactly::<BOTH>, graph, options, rng),
            FRIENDSHIP => run_with_vectors(self, Exactly::<FRIENDSHIP>, graph, options, rng),
            forms => run(self, forms, graph, options, rng),
        }
    }

    /// A Gibbs update of each of these dyads.
    #[inline(never)]
    fn update_each(
        &mut self,
        graph: &mut Graph<R>,
        dyads: &[Pair],
        mut bias: Bias<'_>,
        mut rng: impl Rng,
    ) -> Step {
        let (forms, logistic) = (graph.layout.forms, Logistic::new());
        let mut report = Step::new(dyads.len() as u64, 0);
        for &(i, j) in dyads {
            let dyad = graph.dyad(i as usize, j as usize);
            let log_odds = self.work.weights.log_odds(graph, dyad.i, dyad.j);
            if logistic.happens(log_odds, rng.next_u64()) != dyad.tied
                && graph.allows(forms, dyad)
                && reborrow(&mut bias).is_none_or(|potential| {
                    self.work.veto.admits(graph, (dyad, true), potential, rng.random())
                })
            {
                graph.toggle_loosely(dyad.i, dyad.j);
                self.work.weights.cover(&graph.layout, graph.max_degree());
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
    options: Options<'_>,
    rng: impl Rng,
) -> Result<Step, TooManyTies> {
    sweep_all(sweeper, forms, graph, options, rng)
}

/// For the sweeps that gain from popcount or from vector comparisons of short rows.
#[multiversion(targets("x86_64+avx2+popcnt+bmi1+bmi2"))]
fn run_with_vectors<R: Rows, F: Forms, G: Rng>(
    sweeper: &mut Sweeper<R>,
    forms: F,
    graph: &mut Graph<R>,
    options: Options<'_>,
    rng: G,
) -> Result<Step, TooManyTies> {
    sweep_all(sweeper, forms, graph, options, rng)
}

#[inline(always)]
fn sweep_all<R: Rows, F: Forms, G: Rng>(
    sweeper: &mut Sweeper<R>,
    forms: F,
    graph: &mut Graph<R>,
    mut options: Options<'_>,
    rng: G,
) -> Result<Step, TooManyTies> {
    let (layout, work) = (&*Arc::clone(&graph.layout), &mut sweeper.work);
    let bound =
        if layout.node_count() > 0 { work.weights.unrelated_bound(graph, forms, 0) } else { 0.0 };
    if options.is_controlled {
        let constant = (!forms.has(IRREGULAR)).then_some(bound);
        work.residuals.start(layout, &work.weights.coefficients, constant);
    }
    let mut pass = Pass {
        forms,
        layout,
        graph,
        work,
        options: Options { bias: reborrow(&mut options.bias), ..options },
        logistic: Logistic::new(),
        rng,
        patterns: &[],
        distance: 0.0,
        bound: (bound, bound.exp()),
        // A row costs about as much as an update, even if nothing in it is looked at.
        report: Step::new(layout.node_count() as u64, 0),
    };
    // The constant conditions keep the two passes from being compiled where they cannot run.
    let (agenda, star) = (&mut sweeper.agenda, &mut sweeper.star);
    if const { Pass::<F, R, G>::IS_FALLBACK } {
        if pass.bound_partnerless() {
            return pass.by_partners(agenda, star);
        }
    } else if const { R::IS_SPARSE && F::KNOWN.is_none() }
        && TrianglesWith::holds(forms.bits())
        && pass.bound_partnerless()
    {
        return pass.with_forms(TrianglesWith(forms.bits())).by_partners(agenda, star);
    }
    pass.update_rows()?;
    Ok(pass.report)
}

impl<F: Forms, R: Rows, G: Rng> Pass<'_, F, R, G> {
    /// Updates the dyads without a shared partner, and then the others.
    #[inline(always)]
    fn by_partners(mut self, agenda: &mut Agenda, star: &mut Star) -> Result<Step, TooManyTies> {
        self.update_partnerless(agenda)?;
        self.update_wedges(star)?;
        Ok(self.report)
    }
}
