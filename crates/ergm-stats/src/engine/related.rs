//! *Related* dyads: those whose ends are tied, or share a neighbour in a way that a term counts.
//!
//! A sparse network has few of them, and the log-odds of all other dyads have a simple bound.

use super::adjacency::Adjacency;
use super::forms::{CUSTOM, CYCLIC, DIRECTED, EDGEWISE, Forms};
use super::storage::{Frontier, Rows};
use crate::dyad::Relation;

/// Sets `frontier` to the nodes from `from` on that are related to `i`.
#[inline(always)]
pub(super) fn gather<R: Rows>(
    frontier: &mut R::Frontier,
    ties: &Adjacency<R>,
    forms: impl Forms,
    i: usize,
    from: usize,
) {
    let (out, into) = (ties.rows(Relation::Out), ties.rows(Relation::In));
    frontier.clear();
    frontier.extend(out, i, from);
    if follows_ties(forms) {
        for middle in out.members(i) {
            follow(frontier, ties, forms, middle, from);
        }
    }
    if !forms.has(DIRECTED) {
        return;
    }
    frontier.extend(into, i, from);
    if forms.has(EDGEWISE | CUSTOM) {
        for middle in into.members(i) {
            if follows_ties(forms) {
                frontier.extend(out, middle, from);
            }
            if forms.has(CYCLIC | CUSTOM) {
                frontier.extend(into, middle, from);
            }
        }
    }
}

/// Whether a new tie from a node can make further nodes related to it.
#[inline(always)]
pub(super) fn follows_ties(forms: impl Forms) -> bool {
    forms.has(EDGEWISE & !CYCLIC | CUSTOM)
}

/// Adds the nodes that a tie to `middle` relates.
#[inline(always)]
pub(super) fn follow<R: Rows>(
    frontier: &mut R::Frontier,
    ties: &Adjacency<R>,
    forms: impl Forms,
    middle: usize,
    from: usize,
) {
    frontier.extend(ties.rows(Relation::Out), middle, from);
    if forms.has(DIRECTED) {
        frontier.extend(ties.rows(Relation::In), middle, from);
    }
}

/// Whether `j` is among the nodes that [`gather`] finds for `i`.
pub(super) fn holds<R: Rows>(ties: &Adjacency<R>, forms: u32, i: usize, j: usize) -> bool {
    use Relation::{In, Out};
    let meet = |first, second| ties.common((first, i), (second, j)).next().is_some();
    ties.rows(Out).contains(i, j)
        || (follows_ties(forms) && meet(Out, Out))
        || (forms.has(DIRECTED)
            && (ties.rows(In).contains(i, j)
                || (follows_ties(forms) && (meet(Out, In) || meet(In, In)))
                || (forms.has(CYCLIC | CUSTOM) && meet(In, Out))))
}
