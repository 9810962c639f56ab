//! Infinite coefficients, as the limit of large ones.
//!
//! A move that takes such a statistic against the sign of its coefficient is forbidden. Failing that, one
//! that takes one with its sign is forced. If none changes, the finite coefficients decide. Only signs are
//! compared, so the units of the statistics do not matter.
//!
//! Usually every new tie that moves these statistics is forbidden, or every one is forced, as with minus
//! infinity on `triangle` or `nodematch`. Nothing can then cancel, so the verdict is *folded* into the
//! tables of log-odds and a sweep costs no more. Otherwise each update is *checked* against the net change.

use super::census::{Census, Kind};
use super::change::NetChange;
use super::forms::{CENSUSES, CUSTOM};
use super::graph::Graph;
use super::layout::Layout;
use super::partners::Storage;

/// The log-odds of a forced tie. It gives a probability of exactly 1 and no finite term can offset it, yet
/// unlike infinity it can be multiplied by a count or a residual of 0.
pub(super) const CERTAIN: f64 = 1e250;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Method {
    #[default]
    AllFinite,
    /// With the sign that all terms have.
    Folded(f64),
    /// With the forms whose change is needed.
    Checked(u32),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Infinite {
    method: Method,
    /// For each statistic, the sign of its coefficient if that is infinite, and otherwise 0.
    signs: Vec<f64>,
    net: NetChange,
}

impl Infinite {
    pub(super) fn set(&mut self, layout: &Layout, coefficients: &[f64], rewires: bool) {
        if coefficients.iter().all(|value| value.is_finite()) {
            self.method = Method::AllFinite;
            return;
        }
        if self.signs.is_empty() {
            (self.signs, self.net) = (vec![0.0; coefficients.len()], NetChange::new(layout));
        }
        let (mut forces, mut forbids, mut forms) =
            (false, false, layout.forms & !(CENSUSES | CUSTOM));
        for (at, (sign, value)) in self.signs.iter_mut().zip(coefficients).enumerate() {
            *sign = if value.is_finite() { 0.0 } else { value.signum() };
            if *sign != 0.0 {
                let effects = layout.effects(at);
                forces |= effects.may_move(*sign);
                forbids |= effects.may_move(-*sign);
                forms |= layout.forms & if effects.in_census { CENSUSES } else { 0 };
                forms |= if effects.in_custom { CUSTOM } else { 0 };
            }
        }
        // Rewiring removes one tie and adds another, so even terms of one sign can cancel.
        self.method = if (forces && forbids) || rewires {
            Method::Checked(forms)
        } else {
            Method::Folded(if forces { 1.0 } else { -1.0 })
        };
    }

    #[inline]
    pub(super) fn is_folded(&self) -> bool {
        matches!(self.method, Method::Folded(_))
    }

    #[inline]
    pub(super) fn is_checked(&self) -> bool {
        matches!(self.method, Method::Checked(_))
    }

    /// What one term of a change adds to the tables of log-odds.
    pub(super) fn folded(&self, statistic: usize, value: f64) -> f64 {
        match self.method {
            Method::Folded(sign) if sign * self.signs[statistic] * value > 0.0 => sign * CERTAIN,
            _ => 0.0,
        }
    }

    /// Adds the addition or removal of a tie to the move that is being checked.
    #[inline(never)]
    pub(super) fn note(&mut self, graph: &Graph<impl Storage>, i: usize, j: usize, is_added: bool) {
        if let Method::Checked(forms) = self.method {
            graph.add_change(
                forms,
                graph.dyad(i, j),
                true,
                if is_added { 1.0 } else { -1.0 },
                &mut self.net,
            );
        }
    }

    /// What the noted toggles add to the log of a density ratio: 0, or plus or minus [`CERTAIN`].
    #[inline(never)]
    pub(super) fn verdict(&mut self, layout: &Layout) -> f64 {
        let (mut gains, mut loses) = (false, false);
        self.net.drain(layout, |at, change| {
            gains |= self.signs[at] * change > 0.0;
            loses |= self.signs[at] * change < 0.0;
        });
        if loses { -CERTAIN } else { f64::from(gains) * CERTAIN }
    }

    /// What the check of one dyad adds to the log-odds of its tie.
    #[cold]
    #[inline(never)]
    pub(super) fn log_odds(
        &mut self,
        graph: &Graph<impl Storage>,
        i: usize,
        j: usize,
        tied: bool,
    ) -> f64 {
        self.note(graph, i, j, !tied);
        self.verdict(&graph.layout) * if tied { -1.0 } else { 1.0 }
    }

    /// A bound on the odds of a new tie with these tabulated covariates, given that from the finite terms.
    pub(super) fn bound_pattern(
        &self,
        layout: &Layout,
        pattern: &[(usize, f64)],
        odds: f64,
    ) -> f64 {
        let forbids = |&(at, value): &(usize, f64)| {
            self.signs[at] * value < 0.0 && layout.effects(at).is_monotone()
        };
        if pattern.iter().any(forbids) {
            0.0
        } else if pattern.iter().any(|&(at, value)| self.signs[at] * value > 0.0) {
            f64::INFINITY
        } else {
            odds
        }
    }

    /// Makes a node's bound infinite if a direct covariate may force one of its ties.
    pub(super) fn bound_direct(&self, layout: &Layout, bounds: &mut [f64], scratch: &mut [f64]) {
        for covariate in layout.direct.iter().filter(|covariate| !covariate.is_mutual) {
            for_each_alone(&self.signs[covariate.statistics.clone()], &mut |coefficients| {
                covariate.values.upper_bounds(coefficients, scratch);
                for (bound, &node) in bounds.iter_mut().zip(&layout.numbering.outer) {
                    if scratch[node as usize] > 0.0 {
                        *bound = f64::INFINITY;
                    }
                }
            });
        }
    }

    /// Whether a dependent term may force a tie between [unrelated](super::related) nodes, once a degree
    /// has reached `count`.
    pub(super) fn may_force_unrelated(&self, layout: &Layout, count: usize) -> bool {
        let mut may_force = false;
        for census @ Census { kind, .. } in &layout.censuses {
            let mut note = |at: usize, value: f64| may_force |= self.signs[at] * value > 0.0;
            match kind {
                Kind::Edgewise(_) => census.for_each_value(0, &mut note),
                _ => census.for_each_step(count, &mut note),
            }
        }
        for term in &layout.custom {
            for_each_alone(&self.signs[term.statistics.clone()], &mut |coefficients| {
                may_force |= term.changes.upper_bound(coefficients, count) > 0.0;
            });
        }
        may_force
    }
}

/// Visits each nonzero sign as a vector of coefficients that is 0 elsewhere. In a joint bound, a statistic
/// with large units could hide one with small units.
fn for_each_alone(signs: &[f64], visit: &mut dyn FnMut(&[f64])) {
    if signs.len() == 1 && signs[0] != 0.0 {
        return visit(signs);
    }
    let mut alone = Vec::new();
    for (at, &sign) in signs.iter().enumerate().filter(|&(_, &sign)| sign != 0.0) {
        alone.resize(signs.len(), 0.0);
        alone[at] = sign;
        visit(&alone);
        alone[at] = 0.0;
    }
}
