//! The first pass over a large undirected network with edgewise terms: the dyads whose ends share no
//! partner. The [second](super::stars) takes the others.
//!
//! Whether a dyad has a shared partner does not depend on its own tie, so each pass is a Gibbs sampler. With
//! one bound for the whole pass, the Poisson points do not depend on the network. So the points and the ties
//! of many rows are listed first, in loops that hardly branch, and then merged in order.

use std::hint::{black_box, select_unpredictable};
use std::ops::Range;

use rand::Rng;

use super::pass::{Pass, TooManyTies};
use crate::dyad::Dyad;
use crate::dyad::Relation::Out;
use crate::engine::forms::Triangles;
use crate::engine::storage::SortedLists;

/// The rows whose neighbours are fetched from memory together.
pub(super) const ROWS_AT_ONCE: usize = 128;
/// A network with fewer nodes stays in the processor's cache.
pub(super) const CACHED_NODES: usize = 1 << 13;

/// Dyads in ascending order, each as `row << 32 | column`.
#[derive(Clone, Debug, Default)]
pub(super) struct Agenda {
    ties: Vec<u64>,
    /// The Poisson points that make a tie.
    points: Vec<u64>,
}

const END: u64 = u64::MAX;

impl<G: Rng> Pass<'_, Triangles, SortedLists, G> {
    /// Prefetches the data of the node in the low 32 bits of each pair. In a loop that only reads, the cache
    /// misses overlap, where the updates would wait for each in turn.
    #[inline(always)]
    pub(super) fn warm(&self, pairs: &[u64]) {
        if self.layout.node_count() > CACHED_NODES {
            let (nodes, ties) = (pairs.iter().map(|&pair| pair as u32 as usize), &self.graph.ties);
            black_box(nodes.clone().fold(0, |sum, node| {
                sum ^ ties.degree(node) ^ self.layout.classes.of_node[node] as usize
            }));
            ties.rows(Out).warm(nodes);
        }
    }

    #[inline(always)]
    pub(super) fn update_partnerless(&mut self, agenda: &mut Agenda) -> Result<(), TooManyTies> {
        let (classes, scale) = (&self.layout.classes, self.work.weights.without_partners.exp());
        self.distance = self.next_distance();
        for class in 0..classes.count() {
            self.patterns = classes.patterns_of_class(class);
            let end = classes.starts[class + 1];
            for first in (classes.starts[class]..end).step_by(ROWS_AT_ONCE) {
                let rows = first..end.min(first + ROWS_AT_ONCE);
                self.list_points((class, scale), rows.clone(), &mut agenda.points);
                agenda.ties.clear();
                self.graph.ties.rows(Out).list(rows, true, &mut agenda.ties);
                self.warm(&agenda.ties);
                self.warm(&agenda.points);
                agenda.points.push(END);
                agenda.ties.push(END);
                self.follow(agenda);
                self.check_ties()?;
            }
        }
        Ok(())
    }

    /// Lists the Poisson points in these rows. Each row is taken to start at the first node of its class, so
    /// that all are equally long, and the points before its diagonal are dropped.
    #[inline(always)]
    fn list_points(
        &mut self,
        (class, scale): (usize, f64),
        rows: Range<usize>,
        points: &mut Vec<u64>,
    ) {
        let layout = self.layout;
        let length = self.work.thinning.row_length(layout, class) * scale;
        let (whole, mut last) = (length * rows.len() as f64, END);
        points.clear();
        while self.distance < whole {
            let passed = ((self.distance / length) as u32).min(rows.len() as u32 - 1);
            let within = (self.distance - f64::from(passed) * length).max(0.0);
            let (i, thinning) = (rows.start + passed as usize, &self.work.thinning);
            let (arrival, other_class) = thinning.place_in_row(layout, class, scale, within);
            let key = (i as u64) << 32 | arrival.node as u64;
            let counts = (arrival.node > i) & (key != last) & arrival.makes_tie(arrival.length);
            if self.options.is_controlled && counts {
                self.work.residuals.add_thinned_tie(self.patterns[other_class] as usize);
            }
            points.push(key);
            points.truncate(points.len() - usize::from(!counts));
            last = key;
            self.distance += self.next_distance();
        }
        self.distance -= whole;
    }

    #[inline(always)]
    fn follow(&mut self, Agenda { ties, points }: &Agenda) {
        let (mut next_tie, mut next_point) = (0, 0);
        self.report.proposed += (ties.len() + points.len()) as u64;
        loop {
            let (tie, point) = (ties[next_tie], points[next_point]);
            let (key, tied) = (select_unpredictable(tie < point, tie, point), tie <= point);
            if key == END {
                return;
            }
            (next_tie, next_point) =
                (next_tie + usize::from(tied), next_point + usize::from(point <= tie));
            let (i, j) = ((key >> 32) as usize, key as u32 as usize);
            // Only the points that make a tie are listed, so a dyad is tied afterwards if it has one.
            if tie != point && !self.graph.ties.rows(Out).meet(i, j) {
                self.flip(Dyad { i, j, tied, returned: false, pattern: self.pattern(j) }, false);
            }
        }
    }
}
