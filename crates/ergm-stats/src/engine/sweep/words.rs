//! The sweep of a network whose rows are a few [words](crate::engine::storage::WordRows).
//!
//! It has the law of the [general one](super::rows). But the odds of a dyad cost so little here that no bound is worth
//! keeping for each: all [related](crate::engine::related) dyads are updated, and one bound serves the others.

use rand::Rng;

use super::ends::{self, End};
use super::pass::{IRREGULAR, Pass, TooManyTies, exp};
use crate::dyad::Dyad;
use crate::engine::census::Legs;
use crate::engine::forms::{DEGREES, DIRECT, DIRECTED, Forms, TRANSITIVE};
use crate::engine::partners::Storage;
use crate::engine::related;
use crate::engine::residuals::probability;
use crate::engine::storage::Frontier;
use crate::engine::thinning::Arrival;

impl<F: Forms, R: Storage, G: Rng> Pass<'_, F, R, G> {
    #[inline(always)]
    pub(super) fn update_word_rows(&mut self) -> Result<(), TooManyTies> {
        let (layout, mut scale) = (self.layout, (f64::NAN, f64::NAN));
        self.distance = self.next_distance();
        for i in 0..layout.space.rows() {
            self.patterns = layout.classes.patterns_from(i);
            self.update_word_row(i, &mut scale);
            self.check_ties()?;
        }
        Ok(())
    }

    /// `scale` is the bound in use on what is added to the tabulated log-odds of unrelated dyads, and its `exp`.
    #[inline(always)]
    fn update_word_row(&mut self, i: usize, scale: &mut (f64, f64)) {
        let (nodes, forms, mut from) =
            (self.layout.node_count(), self.forms, self.layout.space.first_column(i));
        let mut frontier = R::Frontier::new(nodes);
        related::gather(&mut frontier, &self.graph.ties, forms, i, from);
        let (mut arrival, mut related) =
            (self.next_point((i, from), scale, &mut frontier), frontier.first(from));
        loop {
            let j = related.min(arrival.node);
            if j >= nodes {
                self.distance = arrival.offset;
                return;
            }
            from = j + 1;
            let has_flipped = if j == related {
                // Found before the update, the next dyad is ready even if the update's branch is mispredicted.
                related = frontier.first(from);
                self.update_related(i, j)
            } else {
                self.update_unrelated(i, arrival).is_some()
            };
            if related::follows_ties(forms) && has_flipped && self.graph.has_tie(i, j) {
                related::follow(&mut frontier, &self.graph.ties, forms, j, from);
                related = frontier.first(from);
            }
            if j == arrival.node
                || (forms.has(DEGREES) && has_flipped && self.unrelated_bound(i) > scale.0)
            {
                self.distance = self.next_distance();
                (arrival, related) =
                    (self.next_point((i, from), scale, &mut frontier), frontier.first(from));
            }
        }
    }

    #[inline(always)]
    fn unrelated_bound(&self, i: usize) -> f64 {
        let (weights, forms) = (&self.work.weights, self.forms);
        let direct = if forms.has(DIRECT) { self.work.thinning.direct_bound(i) } else { -0.0 };
        ends::bound(weights, self.graph, forms, End::Tail, i)
            + ends::any_head(weights, self.graph, forms)
            + direct
    }

    /// Where thinning would not pay, all the dyads that are left join the frontier.
    #[inline(always)]
    fn next_point(
        &mut self,
        (i, from): (usize, usize),
        scale: &mut (f64, f64),
        frontier: &mut R::Frontier,
    ) -> Arrival {
        let needed = self.unrelated_bound(i);
        if needed != scale.0 {
            *scale = (needed, exp(needed));
        }
        self.work.thinning.locate(self.layout, i, from, scale.1, self.distance).unwrap_or_else(
            || {
                frontier.fill(from..self.layout.node_count());
                (scale.0, scale.1) = (f64::INFINITY, f64::INFINITY);
                Arrival::beyond(self.distance)
            },
        )
    }

    /// Returns whether the dyad changed.
    #[inline(always)]
    fn update_related(&mut self, i: usize, j: usize) -> bool {
        let is_controlled = self.options.is_controlled;
        if !self.forms.has(IRREGULAR) && is_controlled && i != j {
            self.work.residuals.set_aside(self.pattern(j));
        }
        let (tied, returned) = (self.graph.has_tie(i, j), self.graph.is_returned(self.forms, i, j));
        let Some(dyad) = self.dyad(i, j, tied, returned) else { return false };
        let random = self.rng.next_u64();
        if self.forms.has(DIRECTED)
            && !is_controlled
            && !(tied | returned)
            && !self.logistic.happens(self.transitive_bound(dyad), random)
        {
            return false;
        }
        let score = self.score(dyad, true);
        // With the bounds that were checked before one let a dyad through, it takes as long as three.
        self.report.proposed += 2 * u64::from(self.forms.has(DIRECTED));
        self.conclude(dyad, score, self.logistic.happens(score.log_odds(), random), || {
            probability(score.log_odds())
        })
    }

    /// On the log-odds of an absent tie that is not returned. Most related dyads of a directed network stay untied,
    /// which three popcounts show.
    #[inline(always)]
    fn transitive_bound(&self, Dyad { i, j, pattern, .. }: Dyad) -> f64 {
        let (weights, graph, forms) = (&self.work.weights, &*self.graph, self.forms);
        let mut bound = weights.coefficients.by_pattern[pattern];
        bound += ends::bound(weights, graph, forms, End::Tail, i)
            + ends::bound(weights, graph, forms, End::Head, j);
        if forms.has(DIRECT) {
            bound += weights.direct(self.layout, i, j, false);
        }
        if !forms.has(TRANSITIVE) {
            return bound;
        }
        let [own, out, into] = [Legs::Otp, Legs::Osp, Legs::Isp].map(
            #[inline(always)]
            |legs| graph.ties.shared_partners(legs, i, j),
        );
        let table = &weights.by_census[0];
        bound
            + (table.new_tie[own] - table.new_tie[0])
            + f64::from((out + into) as u32) * table.largest[graph.max_degree()]
    }
}
