//! One sweep in progress, and the Gibbs update of one dyad.

use mcmc_core::Step;
use rand::{Rng, RngExt};

use crate::dyad::Dyad;
use crate::engine::forms::{
    CUSTOM, DEGREES, DIRECT, DIRECTED, DYADWISE, Forms, INFINITE, RESTRICTED,
};
use crate::engine::graph::Graph;
use crate::engine::layout::Layout;
use crate::engine::logistic::Logistic;
use crate::engine::partners::Storage;
use crate::engine::residuals::Residuals;
use crate::engine::thinning::{Arrival, Thinning, next_distance};
use crate::engine::veto::{Bias, Veto};
use crate::engine::weights::{Score, Weights};

/// The forms with which the odds of an unrelated dyad depend on more than its pattern.
pub(super) const IRREGULAR: u32 = DEGREES | DYADWISE | CUSTOM | DIRECT | RESTRICTED | INFINITE;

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
pub(super) struct Workspace {
    pub(super) weights: Weights,
    pub(super) thinning: Thinning,
    pub(super) residuals: Residuals,
    pub(super) veto: Veto,
}

/// One sweep in progress.
pub(crate) struct Pass<'a, F, R: Storage, G> {
    pub(super) forms: F,
    pub(super) layout: &'a Layout,
    pub(super) graph: &'a mut Graph<R>,
    pub(super) work: &'a mut Workspace,
    pub(super) options: Options<'a>,
    pub(super) logistic: Logistic,
    pub(super) rng: G,
    /// The patterns of the current row's dyads, by the class of their other end.
    pub(super) patterns: &'a [u32],
    /// From the start of the next row to the next Poisson point.
    pub(super) distance: f64,

    pub(super) report: Step,
}

impl<'a, F: Forms, R: Storage, G: Rng> Pass<'a, F, R, G> {
    /// Starts the residuals, if they are wanted.
    pub(super) fn new(
        forms: F,
        layout: &'a Layout,
        graph: &'a mut Graph<R>,
        work: &'a mut Workspace,
        options: Options<'a>,
        rng: G,
    ) -> Self {
        if options.is_controlled {
            let constant = (!forms.has(IRREGULAR)).then_some(work.weights.without_partners);
            work.residuals.start(layout, &work.weights.coefficients, constant);
        }
        // A row costs about as much as an update, even if nothing in it is looked at.
        let (logistic, report) = (Logistic::new(), Step::new(layout.node_count() as u64, 0));
        Self {
            forms,
            layout,
            graph,
            work,
            options,
            logistic,
            rng,
            patterns: &[],
            distance: 0.0,
            report,
        }
    }

    /// The same pass, with its forms given by a type that knows more of them.
    #[inline(always)]
    pub(super) fn with_forms<E>(self, forms: E) -> Pass<'a, E, R, G> {
        let Self {
            layout, graph, work, options, logistic, rng, patterns, distance, report, ..
        } = self;
        Pass { forms, layout, graph, work, options, logistic, rng, patterns, distance, report }
    }

    #[inline(always)]
    pub(super) fn check_ties(&self) -> Result<(), TooManyTies> {
        if self.graph.ties.tie_count() > self.options.tie_limit { Err(TooManyTies) } else { Ok(()) }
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
    pub(super) fn score(&mut self, dyad: Dyad, may_share: bool) -> Score {
        self.report.proposed += 1;

        let weights = &mut self.work.weights;
        let start = match self.forms.has(INFINITE) {
            true => weights.coefficients.infinite.log_odds(self.graph, dyad.i, dyad.j, dyad.tied),
            false => -0.0,
        };
        weights.score(self.graph, self.forms, dyad, may_share, start)
    }

    /// The Gibbs update of an unrelated dyad, on which a point has fallen. Returns it as it was, if it changed.
    #[inline(always)]
    pub(super) fn update_unrelated(&mut self, i: usize, arrival: Arrival) -> Option<Dyad> {
        let dyad = self.dyad(i, arrival.node, false, false)?;
        let has_flipped = if self.forms.has(IRREGULAR) {
            let score = self.score(dyad, false);
            let odds = exp(score.log_odds());
            debug_assert!(
                odds <= arrival.length * (1.0 + 1e-9) + 1e-300 || arrival.length.is_nan()
            );
            let chance = || odds / (1.0 + odds) / -(-arrival.length).exp_m1();
            self.conclude(dyad, score, arrival.makes_tie(odds), chance)
        } else {
            self.report.proposed += 1;
            let is_tie = arrival.makes_tie(arrival.length);
            if is_tie && self.options.is_controlled {
                self.work.residuals.add_thinned_tie(dyad.pattern);
            }
            is_tie && self.flip(dyad, false)
        };
        has_flipped.then_some(dyad)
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

    #[inline(always)]
    fn is_admitted(&mut self, dyad: Dyad, may_share: bool) -> bool {
        let Some(potential) = &mut self.options.bias else { return true };
        // The change statistics and the test take as long as three updates.
        self.report.proposed += 3;
        self.work.veto.admits(self.graph, (dyad, may_share), *potential, self.rng.random())
    }

    /// Toggles a dyad unless a bias potential forbids it, and returns whether it did.
    #[inline(always)]
    pub(super) fn flip(&mut self, dyad: Dyad, may_share: bool) -> bool {
        if !self.is_admitted(dyad, may_share) {
            return false;
        }
        if self.graph.flip(self.forms, dyad, may_share) {
            cover(self.work, self.graph);
        }
        self.report.accepted += 1;
        true
    }
}

impl<R: Storage, G: Rng> Pass<'_, u32, R, G> {
    /// A Gibbs update of each of these dyads, with no shortcut.
    #[inline(never)]
    pub(super) fn update_each(mut self, dyads: &mut dyn Iterator<Item = (usize, usize)>) -> Step {
        self.report = Step::default();
        for (i, j) in dyads {
            let (dyad, log_odds) =
                (self.graph.dyad(i, j), self.work.weights.log_odds(self.graph, i, j));
            self.report.proposed += 1;
            if self.logistic.happens(log_odds, self.rng.next_u64()) != dyad.tied
                && self.graph.allows(self.forms, dyad)
                && self.is_admitted(dyad, true)
            {
                self.graph.toggle_loosely(i, j);
                self.work.weights.cover(self.layout, self.graph.max_degree());
                self.report.accepted += 1;
            }
        }
        self.report
    }
}

#[cold]
#[inline(never)]
fn cover<R: Storage>(work: &mut Workspace, graph: &Graph<R>) {
    work.weights.cover(&graph.layout, graph.max_degree());
}

/// Kept out of line, or the compiler computes it before the test that makes it needless.
#[inline(never)]
pub(super) fn exp(value: f64) -> f64 {
    value.exp()
}
