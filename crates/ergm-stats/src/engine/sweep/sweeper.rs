//! One step of a model's own sampler: whichever passes its sample space needs.

use std::sync::Arc;

use mcmc_core::Step;

use rand::Rng;

use super::methods::Swept;
use super::pass::{Options, Pass, TooManyTies, Workspace};
use crate::engine::forms::INFINITE;
use crate::engine::graph::Graph;
use crate::engine::layout::Layout;

use crate::engine::residuals::Residuals;
use crate::engine::rewire::Rewiring;
use crate::engine::space::Pair;
use crate::engine::thinning::Thinning;
use crate::engine::veto::{Bias, Veto, reborrow};
use crate::engine::weights::Weights;

/// The tables and the scratch space that sweeps of one graph reuse.
#[derive(Clone)]
pub(crate) struct Sweeper<R: Swept> {
    work: Workspace,
    scratch: R::Scratch,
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

impl<R: Swept> Sweeper<R> {
    pub(crate) fn new(layout: &Layout) -> Self {
        Self {
            work: Workspace {
                weights: Weights::new(layout),
                thinning: Thinning::default(),

                residuals: Residuals::default(),
                veto: Veto::new(layout),
            },
            scratch: R::scratch(layout),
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
        let forms = layout.forms
            | if self.work.weights.coefficients.infinite.is_checked() { INFINITE } else { 0 };
        let is_controlled = matches!(scope, Scope::Controlled(_)) && !space.is_listed();
        let options = Options { tie_limit, is_controlled, bias: reborrow(&mut bias) };
        let pass = Pass::new(forms, &layout, graph, &mut self.work, options, rng);
        let ends = |&(i, j): &Pair| (i as usize, j as usize);
        let outcome = match (&*scope, &space.listed) {
            _ if space.keeps_tie_count => Ok(Step::default()),
            (Scope::Rewiring, _) => Ok(Step::default()),
            (Scope::Missing, _) => Ok(pass.update_each(&mut space.missing.iter().map(ends))),
            (_, Some(listed)) => Ok(pass.update_each(&mut listed.iter().map(ends))),
            (_, None) => R::update_all(pass, &mut self.scratch),
        };
        if let (Scope::Controlled(controls), true) = (scope, is_controlled) {
            self.work.residuals.add_to(&layout, controls);
        }
        graph.tighten_max_degree();
        report += outcome?;
        Ok(report)
    }
}
