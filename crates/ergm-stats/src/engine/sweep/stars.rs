//! The second pass over a large undirected network with edgewise terms, after the [first](super::partnerless).
//!
//! Each dyad with a shared partner is updated once, when the pass is at its lowest-numbered partner.
//! Those updates leave that node's own ties alone, so its neighbours are looked up once, and most pairs
//! need no search for other partners.

use rand::Rng;

use super::partnerless::{CACHED_NODES, ROWS_AT_ONCE};
use super::pass::{Pass, TooManyTies};
use crate::dyad::Dyad;
use crate::dyad::Relation::Out;
use crate::engine::forms::Triangles;
use crate::engine::partners::Partners;
use crate::engine::residuals::probability;
use crate::engine::storage::{Rows, SortedLists};

/// With up to this many neighbours, comparing each pair is quicker than marking.
const FEW: usize = 5;

/// The neighbours of one node.
#[derive(Clone, Debug, Default)]
pub(super) struct Star {
    ends: Vec<End>,
    /// For each node, `base` plus the index of an end that equals it or is tied to it. Raising `base`
    /// clears all marks at once.
    marks: Vec<u32>,
    base: u32,
    /// The ties of the next few nodes.
    ahead: Vec<u64>,
}

/// One neighbour.
#[derive(Clone, Copy, Debug)]
struct End {
    node: u32,
    class: u32,
    /// The shared partners of its tie to the middle node.
    partners: u32,
    /// Whether it may have a tie to another end, or a second partner in common with one.
    is_entangled: bool,
}

impl Star {
    /// Finds the ends that are not entangled.
    #[inline(always)]
    fn disentangle(&mut self, nodes: usize, rows: &impl Rows, middle: usize) {
        if self.marks.is_empty() || self.base > u32::MAX / 2 {
            self.marks.clear();
            self.marks.resize(nodes, 0);
            self.base = 1;
        }
        let (marks, base) = (&mut self.marks[..], self.base);
        self.base += self.ends.len() as u32;
        for (end, mark) in self.ends.iter_mut().zip(base..) {
            (marks[end.node as usize], end.is_entangled) = (mark, false);
        }
        for end in 0..self.ends.len() {
            for other in rows.members(self.ends[end].node as usize) {
                let mark = std::mem::replace(&mut marks[other], base + end as u32);
                if (mark >= base) & (other != middle) {
                    self.ends[end].is_entangled = true;
                    self.ends[(mark - base) as usize].is_entangled = true;
                }
            }
        }
    }
}

impl<G: Rng> Pass<'_, Triangles, SortedLists, G> {
    #[inline(always)]
    fn partners_of_tie(&self, i: usize, j: usize) -> u32 {
        let cached =
            || Partners::<SortedLists>::of_ties(&self.graph.partners, self.layout, 0)(i, j);
        self.graph.ties.rows(Out).quick_count(i, j).unwrap_or_else(cached) as u32
    }

    #[inline(always)]
    pub(super) fn update_stars(&mut self, star: &mut Star) -> Result<(), TooManyTies> {
        let nodes = self.layout.node_count();
        for middle in 0..nodes {
            if middle % ROWS_AT_ONCE == 0 && nodes > CACHED_NODES {
                star.ahead.clear();
                self.graph.ties.rows(Out).list(
                    middle..nodes.min(middle + ROWS_AT_ONCE),
                    false,
                    &mut star.ahead,
                );
                self.warm(&star.ahead);
            }
            if self.graph.ties.degree(middle) >= 2 {
                self.gather(middle, star);
                self.update_around(middle, &mut star.ends);
                self.check_ties()?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn gather(&self, middle: usize, star: &mut Star) {
        let (rows, is_few) = (self.graph.ties.rows(Out), self.graph.ties.degree(middle) <= FEW);
        star.ends.clear();
        for node in rows.members(middle) {
            let partners = if is_few { self.partners_of_tie(node, middle) } else { 0 };
            star.ends.push(End {
                node: node as u32,
                class: self.layout.classes.of_node[node],
                partners,
                is_entangled: true,
            });
        }
        if !is_few {
            star.disentangle(self.layout.node_count(), rows, middle);
            for end in star.ends.iter_mut().filter(|end| end.is_entangled) {
                end.partners = self.partners_of_tie(end.node as usize, middle);
            }
        }
    }

    #[inline(always)]
    fn update_around(&mut self, middle: usize, ends: &mut [End]) {
        let pairs = ends.len() * (ends.len() - 1) / 2;
        self.report.proposed += pairs as u64;
        // A flat loop has one exit to mispredict, where nested loops have one for each end.
        let (mut a, mut b) = (0, 1);
        for _ in 0..pairs {
            if self.update_pair(middle, ends[a], ends[b]) {
                let is_tied = self.graph.has_tie(ends[a].node as usize, ends[b].node as usize);
                for end in [a, b] {
                    ends[end].is_entangled = true;
                    ends[end].partners =
                        ends[end].partners.wrapping_add_signed(if is_tied { 1 } else { -1 });
                }
            }
            let wraps = usize::from(a + 1 == b);
            (a, b) = ((a + 1) * (1 - wraps), b + wraps);
        }
    }

    /// Returns whether the dyad changed.
    #[inline(always)]
    fn update_pair(&mut self, middle: usize, first: End, second: End) -> bool {
        let (i, j, rows) = (first.node as usize, second.node as usize, self.graph.ties.rows(Out));
        self.patterns = self.layout.classes.patterns_of_class(first.class as usize);
        let is_entangled = first.is_entangled & second.is_entangled;
        if is_entangled && !rows.meet_once(i, j) {
            return self.update_if_lowest(i, j, middle);
        }
        let (tied, pattern) =
            (is_entangled && rows.contains(i, j), self.patterns[second.class as usize] as usize);
        let without = |count: usize| count - usize::from(tied);
        let partners = [first, second].map(|end| without(end.partners as usize));
        let score = self.work.weights.closure(pattern, partners);
        let is_tie = self.logistic.happens(score.log_odds(), self.rng.next_u64());
        let chance = if self.options.is_controlled { probability(score.log_odds()) } else { 0.0 };
        if self.options.is_controlled {
            let later = usize::from(i > middle) + usize::from(j > middle);
            self.work.residuals.add_by_order(later, f64::from(is_tie) - chance);
        }
        self.conclude(Dyad { i, j, tied, returned: false, pattern }, score, is_tie, || chance)
    }

    #[inline(always)]
    fn update_if_lowest(&mut self, i: usize, j: usize, middle: usize) -> bool {
        if self.graph.ties.common((Out, i), (Out, j)).next() != Some(middle) {
            return false;
        }
        let dyad = Dyad {
            i,
            j,
            tied: self.graph.has_tie(i, j),
            returned: false,
            pattern: self.pattern(j),
        };
        let score = self.score(dyad, true);
        let is_tie = self.logistic.happens(score.log_odds(), self.rng.next_u64());
        self.conclude(dyad, score, is_tie, || probability(score.log_odds()))
    }
}
