//! The first pass over a large undirected network with edgewise terms: the dyads whose ends share no
//! partner. The [second](super::wedges) takes the others.
//!
//! Whether a dyad has a shared partner does not depend on its own tie, so each pass is a Gibbs sampler. With
//! one bound for the whole pass, the Poisson points do not depend on the network. So the points and the ties
//! of many rows are listed first, in loops that hardly branch, and then merged in order.

use std::hint::select_unpredictable;
use std::ops::Range;

use rand::Rng;

use super::pass::{IRREGULAR, Pass, ROWS_AT_ONCE, TooManyTies};
use crate::dyad::Dyad;
use crate::dyad::Relation::Out;
use crate::engine::forms::{DEGREE, DIRECT, Forms};
use crate::engine::storage::Rows;
use crate::engine::thinning::Arrival;

/// Dyads in ascending order, each as `row << 32 | column`.
#[derive(Clone, Debug, Default)]
pub(super) struct Agenda {
    ties: Vec<u64>,
    /// Poisson points, each with its distance from the start of its dyad.
    points: Vec<(u64, f64)>,
}

const END: u64 = u64::MAX;

impl<F: Forms, R: Rows, G: Rng> Pass<'_, F, R, G> {
    /// Adopts one bound for all dyads without a shared partner, if that gives few enough points to pay.
    #[inline(always)]
    pub(super) fn bound_partnerless(&mut self) -> bool {
        let (layout, thinning) = (self.layout, &self.work.thinning);
        let mut bound = self.work.weights.partnerless_bound(layout, self.forms.has(DEGREE));
        if self.forms.has(DIRECT) {
            bound += (0..layout.node_count())
                .map(|node| thinning.direct_bound(node))
                .fold(f64::NEG_INFINITY, f64::max);
        }
        let points = bound.exp() * thinning.total(layout);
        let pays = points <= 32.0 * layout.node_count() as f64;
        if pays {
            self.bound = (bound, bound.exp());
        }
        pays
    }

    #[inline(always)]
    pub(super) fn update_partnerless(&mut self, agenda: &mut Agenda) -> Result<(), TooManyTies> {
        let classes = &self.layout.classes;
        self.distance = self.next_distance();
        for class in 0..classes.count() {
            self.patterns = classes.patterns_of_class(class);
            let end = classes.starts[class + 1];
            for first in (classes.starts[class]..end).step_by(ROWS_AT_ONCE) {
                let rows = first..end.min(first + ROWS_AT_ONCE);
                self.list_points(class, rows.clone(), &mut agenda.points);
                agenda.ties.clear();
                self.graph.ties.rows(Out).list(rows, true, &mut agenda.ties);
                self.warm(agenda.ties.iter().copied());
                self.warm(agenda.points.iter().map(|point| point.0));
                agenda.points.push((END, 0.0));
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
    fn list_points(&mut self, class: usize, rows: Range<usize>, points: &mut Vec<(u64, f64)>) {
        let (layout, scale) = (self.layout, self.bound.1);
        let length = self.work.thinning.row_length(layout, class) * scale;
        let (whole, mut last) = (length * rows.len() as f64, END);
        points.clear();
        while self.distance < whole {
            let passed = ((self.distance / length) as u32).min(rows.len() as u32 - 1);
            let within = (self.distance - f64::from(passed) * length).max(0.0);
            let (i, thinning) = (rows.start + passed as usize, &self.work.thinning);
            let (arrival, other_class) = thinning.place_in_row(layout, class, scale, within);
            let key = (i as u64) << 32 | arrival.node as u64;
            let mut counts = (arrival.node > i) & (key != last);
            if !self.forms.has(IRREGULAR) {
                let pattern = self.patterns[other_class] as usize;
                counts &= arrival.makes_tie(thinning.odds(pattern) * scale);
                if self.options.is_controlled && counts {
                    self.work.residuals.add_thinned_tie(pattern);
                }
            }
            points.push((key, arrival.offset));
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
            let (tie, (point, offset)) = (ties[next_tie], points[next_point]);
            let (key, tied) = (select_unpredictable(tie < point, tie, point), tie <= point);
            if key == END {
                return;
            }
            (next_tie, next_point) =
                (next_tie + usize::from(tied), next_point + usize::from(point <= tie));
            let (i, j) = ((key >> 32) as usize, key as u32 as usize);
            if self.graph.ties.rows(Out).meet(i, j) {
                continue;
            }
            if const { F::KNOWN.is_none() } || self.forms.has(IRREGULAR) {
                _ = if tied {
                    self.update(i, j, false)
                } else {
                    self.update_unrelated(i, Arrival { node: j, offset })
                };
            } else if tie != point {
                // Only the points that make a tie are listed, so a dyad is tied afterwards if it has one.
                self.flip(Dyad { i, j, tied, returned: false, pattern: self.pattern(j) }, false);
            }
        }
    }
}
