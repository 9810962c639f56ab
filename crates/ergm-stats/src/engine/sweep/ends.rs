//! A bound on the log-odds of an absent tie whose ends share no partner: a term for its tail plus one for its head.
//!
//! Terms in the degrees are exact. A dyadwise term is bounded by the two-paths that the tie would make, times the
//! most that one can gain. So one hub or one isolate loosens the bound of no dyad but its own.

use super::sum_tree::SumTree;
use crate::dyad::Relation;
use crate::engine::adjacency::Adjacency;

use crate::engine::forms::{CUSTOM, DEGREE, DYADWISE, Forms, IN_DEGREE, INFINITE, OUT_DEGREE};
use crate::engine::graph::Graph;
use crate::engine::layout::Layout;
use crate::engine::partners::Storage;
use crate::engine::thinning::{Arrival, Thinning};
use crate::engine::weights::Weights;

/// The forms that give the head a term.
pub(super) const HEADED: u32 = DEGREE | IN_DEGREE | DYADWISE;

#[derive(Clone, Copy)]
pub(super) enum End {
    Head,
    Tail,
}

/// The term of one end. The tail's holds what belongs to neither.
#[inline(always)]
pub(super) fn bound(
    weights: &Weights,
    graph: &Graph<impl Storage>,
    forms: impl Forms,
    end: End,
    node: usize,
) -> f64 {
    let (layout, ties, most) = (&*graph.layout, &graph.ties, graph.max_degree());
    let gain = |form: u32, degree: usize| {
        weights.by_census[layout.degree_census(forms, form)].gain[degree]
    };
    let mut sum = if forms.has(DEGREE) { gain(DEGREE, ties.degree(node)) } else { -0.0 };
    match end {
        End::Head if forms.has(IN_DEGREE) => sum += gain(IN_DEGREE, ties.in_degree(node)),
        End::Tail if forms.has(OUT_DEGREE) => sum += gain(OUT_DEGREE, ties.out_degree(node)),
        _ => {}
    }
    if matches!(end, End::Tail) {
        sum += weights.without_partners;
        sum += if forms.has(CUSTOM | INFINITE) {
            weights.coefficients.custom_bounds[most]
        } else {
            -0.0
        };
    }
    for paths in layout.paths.iter().filter(|_| forms.has(DYADWISE)) {
        if let (Some(census), Some(relation)) = (paths.dyadwise, paths.gaining[end as usize]) {
            sum += weights.by_census[census].largest[most] * legs(layout, ties, relation, node);
        }
    }
    sum
}

/// A bound on the term of every head, in a model without dyadwise terms.
#[inline(always)]
pub(super) fn any_head(weights: &Weights, graph: &Graph<impl Storage>, forms: impl Forms) -> f64 {
    let largest = |form: u32| match forms.has(form) {
        true => {
            weights.by_census[graph.layout.degree_census(forms, form)].largest[graph.max_degree()]
        }
        false => -0.0,
    };
    largest(DEGREE) + largest(IN_DEGREE)
}

/// The ties of `node` that a tie which is not returned extends to two-paths.
#[inline(always)]
fn legs(layout: &Layout, ties: &Adjacency<impl Storage>, relation: Relation, node: usize) -> f64 {
    f64::from(match relation {
        Relation::Out if layout.has_arcs() => ties.out_degree(node),
        Relation::Out => ties.degree(node),
        Relation::In => ties.in_degree(node),
        Relation::Mutual => 0,
    } as u32)
}

/// The terms of all heads, and the lengths that they give the dyads of a row in [Poisson thinning](Thinning).
#[derive(Clone, Debug, Default)]
pub(super) struct Heads {
    /// All 0 unless the model is [headed](HEADED).
    pub(super) terms: Vec<f64>,
    /// Their `exp`.
    factors: Vec<f64>,
    lengths: SumTree,
    /// That of the rows which the lengths are for.
    class: Option<u32>,
}

impl Heads {
    pub(super) fn new(layout: &Layout) -> Self {
        Self { terms: vec![0.0; layout.node_count()], ..Self::default() }
    }

    #[inline(never)]
    pub(super) fn reset(&mut self, weights: &Weights, graph: &Graph<impl Storage>) {
        for (node, term) in self.terms.iter_mut().enumerate() {
            *term = bound(weights, graph, graph.layout.forms, End::Head, node);
        }
        self.factors.clear();
        self.factors.extend(self.terms.iter().map(|term| term.exp()));
        self.class = None;
    }

    /// Makes the lengths those of row `i`, and of the later rows of its class.
    #[inline(never)]
    pub(super) fn open_row(&mut self, layout: &Layout, thinning: &Thinning, i: usize) {
        let (classes, first) = (&layout.classes, layout.space.first_column(i));
        if self.class.replace(classes.of_node[i]) == Some(classes.of_node[i]) {
            return;
        }
        self.lengths.fill(layout.node_count(), first, |lengths| {
            for (odds, heads) in thinning.runs(layout, i).filter(|(_, heads)| heads.end > first) {
                let own = lengths[heads.clone()].iter_mut().zip(&self.factors[heads]);
                own.for_each(|(length, factor)| *length = odds * factor);
            }
        });
    }

    /// Takes a node's new term, and the tabulated odds of a tie to it from this row.
    #[inline]
    pub(super) fn set(&mut self, node: usize, term: f64, odds: f64) {
        (self.terms[node], self.factors[node]) = (term, term.exp());
        self.lengths.set(node, odds * self.factors[node]);
    }

    #[inline(always)]
    pub(super) fn locate(&self, from: usize, scale: f64, distance: f64) -> Arrival {
        self.lengths.locate(from, scale, distance)
    }
}
