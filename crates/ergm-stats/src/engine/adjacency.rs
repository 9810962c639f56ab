//! Who is tied to whom, and whose shared partners a tie changes.

use super::census::Legs;
use super::forms::{DIRECTED, Forms, RECIPROCAL};
use super::storage::Rows;
use crate::dyad::{Dyad, Lookup, Relation};

#[derive(Clone)]
pub(crate) struct Adjacency<R: Rows> {
    /// By relation. Those that the model does not need are empty.
    rows: [R; 3],
    /// The ties in either direction.
    degrees: Vec<u32>,
    out_degrees: Vec<u32>,
    ties: u64,
}

impl<R: Rows> Adjacency<R> {
    pub(super) fn new(nodes: usize, forms: u32) -> Self {
        let room = |form| if forms.has(form) { nodes } else { 0 };
        Self {
            rows: [nodes, room(DIRECTED), room(RECIPROCAL)].map(R::new),
            degrees: vec![0; nodes],
            out_degrees: vec![0; room(DIRECTED)],
            ties: 0,
        }
    }

    #[inline(always)]
    pub(crate) fn rows(&self, relation: Relation) -> &R {
        &self.rows[relation as usize]
    }

    #[inline(always)]
    pub(crate) fn tie_count(&self) -> u64 {
        self.ties
    }

    #[inline(always)]
    pub(crate) fn degree(&self, node: usize) -> usize {
        self.degrees[node] as usize
    }

    /// In a directed graph.
    #[inline(always)]
    pub(super) fn out_degree(&self, node: usize) -> usize {
        self.out_degrees[node] as usize
    }

    /// In a directed graph.
    #[inline(always)]
    pub(super) fn in_degree(&self, node: usize) -> usize {
        self.degree(node) - self.out_degree(node)
    }

    pub(super) fn highest_degree(&self) -> usize {
        self.degrees.iter().copied().max().unwrap_or(0) as usize
    }

    #[inline(always)]
    pub(super) fn flip(&mut self, forms: impl Forms, Dyad { i, j, tied, returned, .. }: Dyad) {
        let step = 1 - 2 * i32::from(tied);
        self.ties = self.ties.wrapping_add_signed(step.into());
        self.degrees[i] = self.degrees[i].wrapping_add_signed(step);
        self.degrees[j] = self.degrees[j].wrapping_add_signed(step);
        self.rows[Relation::Out as usize].flip(i, j, !tied);
        if !forms.has(DIRECTED) {
            return self.rows[Relation::Out as usize].flip(j, i, !tied);
        }
        self.out_degrees[i] = self.out_degrees[i].wrapping_add_signed(step);
        self.rows[Relation::In as usize].flip(j, i, !tied);
        if forms.has(RECIPROCAL) && returned {
            self.rows[Relation::Mutual as usize].flip(i, j, !tied);
            self.rows[Relation::Mutual as usize].flip(j, i, !tied);
        }
    }

    #[inline(always)]
    pub(super) fn common(
        &self,
        (first, i): (Relation, usize),
        (second, j): (Relation, usize),
    ) -> impl Iterator<Item = usize> {
        self.rows(first).common(i, self.rows(second), j)
    }

    #[inline(always)]
    pub(super) fn shared_partners(&self, legs: Legs, i: usize, j: usize) -> usize {
        let (first, second) = legs.relations();
        self.rows(first).count_common(i, self.rows(second), j)
    }

    /// Visits the other ties to which the tie at `dyad` gives a partner, and returns its own partners.
    #[inline(always)]
    pub(super) fn for_each_tie_gaining(
        &self,
        legs: Legs,
        dyad: Dyad,
        mut visit: impl FnMut(usize, usize),
    ) -> usize {
        let (Dyad { i, j, .. }, (first, second)) = (dyad, legs.relations());
        if legs == Legs::Undirected {
            let mut shared = 0;
            for partner in self.common((first, i), (second, j)) {
                shared += 1;
                visit(i, partner);
                visit(j, partner);
            }
            return shared;
        }
        for (tail, partner) in new_legs(first, dyad) {
            for head in self.common((Relation::Out, tail), (second.back(), partner)) {
                visit(tail, head);
            }
        }
        for (head, partner) in new_legs(second, dyad) {
            for tail in self.common((Relation::In, head), (first.back(), partner)) {
                visit(tail, head);
            }
        }
        self.shared_partners(legs, i, j)
    }
}

/// The pairs `(node, neighbour)` that the tie at `dyad` puts into this relation.
#[inline(always)]
fn new_legs(relation: Relation, dyad: Dyad) -> impl Iterator<Item = (usize, usize)> {
    let Dyad { i, j, returned, .. } = dyad;
    let sides = match relation {
        Relation::Out => 0..1,
        Relation::In => 1..2,
        Relation::Mutual => 0..2 * usize::from(returned),
    };
    sides.map(move |side| if side == 0 { (i, j) } else { (j, i) })
}

impl<R: Rows> Lookup for Adjacency<R> {
    fn contains(&self, relation: Relation, node: usize, other: usize) -> bool {
        self.rows(relation).contains(node, other)
    }

    fn next(&self, relation: Relation, node: usize, from: usize) -> usize {
        self.rows(relation).next_member(node, from)
    }

    #[inline]
    fn degree(&self, node: usize) -> usize {
        self.degree(node)
    }

    #[inline]
    fn out_degree(&self, node: usize) -> usize {
        self.out_degree(node)
    }
}
