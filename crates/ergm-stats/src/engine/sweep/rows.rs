//! The sweep row by row, for any model.
//!
//! It has exactly the law of a Gibbs update of every dyad in order. An absent tie stays so unless its random number
//! falls below its odds, so those are computed only if it falls below a bound. The [related](crate::engine::related)
//! dyads are each screened against [their own](super::closure), and [Poisson thinning](crate::engine::thinning) skips
//! among the others.

use rand::Rng;

use super::closure::Closure;
use super::ends::{self, End, HEADED, Heads};
use super::pass::{IRREGULAR, Pass, TooManyTies, exp};
use crate::dyad::Dyad;
use crate::engine::census::Kind;
use crate::engine::forms::{DIRECT, EDGEWISE, Forms, PARTNERS};
use crate::engine::partners::Storage;
use crate::engine::residuals::probability;
use crate::engine::storage::{Frontier, ListedRows};
use crate::engine::thinning::Arrival;
use crate::engine::weights::Score;

/// A point costs about as much as screening this many dyads.
const DYADS_PER_POINT: usize = 8;
/// The dyads that are screened, and the wedges or paths that are walked, in the time of a simple update. Reports
/// count those too, since budgets of work rest on them.
const SCREENED_PER_UPDATE: usize = 4;
const STEPS_PER_UPDATE: usize = 12;
/// The updates that a toggle costs, with the shared partners and the bounds that it changes.
const UPDATES_PER_TOGGLE: u64 = 4;

/// A sweep by rows in progress.
pub(super) struct RowPass<'a, 's, R: Storage + ListedRows, G> {
    pass: Pass<'a, u32, R, G>,
    closure: &'s mut Closure<R>,
    heads: &'s mut Heads,
    /// The row, and its first node that has not been passed.
    i: usize,
    from: usize,
    /// The tail's term in the bound on related dyads.
    tail: f64,
    /// The [allowance](Closure::allowance) in that.
    allowance: f64,
    /// That in the bound on the others.
    unrelated: f64,
    /// The one under which the next point was located, and its `exp`.
    scale: (f64, f64),
    /// The points so far in this row, or `None` once all its dyads are screened.
    points: Option<usize>,
    screened: usize,
    /// About the ties that updates have walked along.
    steps: usize,
}

/// A dyad whose odds must be computed, with its random number and the bound that let it through.
struct Candidate {
    j: usize,
    random: u64,
    bound: f64,
}

impl<'a, 's, R: Storage + ListedRows, G: Rng> RowPass<'a, 's, R, G> {
    pub(super) fn new(
        pass: Pass<'a, u32, R, G>,
        closure: &'s mut Closure<R>,
        heads: &'s mut Heads,
    ) -> Self {
        Self {
            pass,
            closure,
            heads,
            i: 0,
            from: 0,
            tail: 0.0,
            allowance: 0.0,
            unrelated: 0.0,
            scale: (0.0, 1.0),
            points: None,
            screened: 0,
            steps: 0,
        }
    }

    pub(super) fn run(mut self) -> Result<mcmc_core::Step, TooManyTies> {
        let space = &self.pass.layout.space;
        self.pass.distance = self.pass.next_distance();
        self.reset_bounds();
        for i in 0..space.rows() {
            (self.i, self.from) = (i, space.first_column(i));
            self.update_row();
            self.pass.check_ties()?;
        }
        let steps = std::mem::take(&mut self.closure.work) + self.steps;
        self.pass.report.proposed +=
            (self.screened / SCREENED_PER_UPDATE + steps / STEPS_PER_UPDATE) as u64;
        if self.pass.forms.has(PARTNERS) {
            self.pass.report.proposed += UPDATES_PER_TOGGLE * self.pass.report.accepted;
        }
        Ok(self.pass.report)
    }

    #[inline(always)]
    fn update_row(&mut self) {
        let (nodes, mut arrival, mut has_changed) =
            (self.pass.layout.node_count(), self.open_row(), false);
        loop {
            let before = self.pass.graph.max_degree();
            let flipped = match self.screen(arrival.node) {
                Some(candidate) => self.update_related(candidate),
                None if arrival.node >= nodes => break,
                None if self.from > arrival.node => None,
                None => {
                    self.from = arrival.node + 1;
                    self.pass.update_unrelated(self.i, arrival).map(|dyad| (dyad, false))
                }
            };
            if self.pass.forms.has(PARTNERS) {
                self.steps += self.pass.graph.ties.degree(self.i)
                    + self.pass.graph.ties.degree(self.from - 1);
            }
            let mut must_draw = self.from > arrival.node;
            if let Some((dyad, may_share)) = flipped {
                has_changed = true;
                if self.pass.graph.max_degree() > before && self.have_bounds_risen(before) {
                    arrival = self.reopen_row();
                    continue;
                }
                self.closure.follow(&self.pass.work.weights, self.pass.graph, dyad, may_share);
                self.set_head(dyad.j);
                must_draw |= self.set_tail() > self.scale.0 && self.points.is_some();
            }
            if must_draw {
                self.pass.distance = self.pass.next_distance();
                arrival = self.arrival();
            }
        }
        self.pass.distance = arrival.offset;
        if has_changed && self.pass.layout.has_arcs() {
            self.set_head(self.i);
        }
    }

    /// Returns its first point.
    #[inline(never)]
    fn open_row(&mut self) -> Arrival {
        let Pass { layout, graph, work, forms, .. } = &self.pass;
        self.closure.open_row(&work.weights, graph, self.i, self.from);
        if forms.has(HEADED) {
            self.heads.open_row(layout, &work.thinning, self.i);
        }
        (self.pass.patterns, self.points) = (layout.classes.patterns_from(self.i), Some(0));
        self.set_tail();
        self.arrival()
    }

    /// The same from where it is, after a new highest degree has raised the bounds.
    #[cold]
    fn reopen_row(&mut self) -> Arrival {
        self.closure.ahead.forget(self.from);
        self.reset_bounds();
        self.pass.distance = self.pass.next_distance();
        self.open_row()
    }

    /// Whether the bound for some path or wedge depends on the highest degree, which was one less.
    #[cold]
    fn have_bounds_risen(&self, before: usize) -> bool {
        let Pass { layout, graph, work, .. } = &self.pass;
        let has_risen = |census: usize| {
            let table = &work.weights.by_census[census];
            match layout.censuses[census].kind {
                Kind::Dyadwise(_) => table.largest[before + 1] > table.largest[before],
                Kind::Edgewise(_) => {
                    census > 0 && table.steepest[before + 1] > table.steepest[before]
                }
                _ => false,
            }
        };
        (0..layout.censuses.len()).any(has_risen)
            || Closure::allowance(&work.weights, graph) > self.allowance
    }

    fn reset_bounds(&mut self) {
        self.allowance = Closure::allowance(&self.pass.work.weights, self.pass.graph);
        if self.pass.forms.has(HEADED) {
            self.heads.reset(&self.pass.work.weights, self.pass.graph);
        }
    }

    #[inline(always)]
    fn set_head(&mut self, node: usize) {
        let Pass { layout, graph, work, forms, .. } = &self.pass;
        if forms.has(HEADED) {
            let term = ends::bound(&work.weights, graph, *forms, End::Head, node);
            self.heads.set(node, term, work.thinning.odds_between(layout, self.i, node));
        }
    }

    /// Returns the tail's term in the bound on unrelated dyads.
    #[inline(always)]
    fn set_tail(&mut self) -> f64 {
        let Pass { graph, work, forms, .. } = &self.pass;
        let term = ends::bound(&work.weights, graph, *forms, End::Tail, self.i);
        self.tail = term + self.allowance;
        self.unrelated =
            term + if forms.has(DIRECT) { work.thinning.direct_bound(self.i) } else { 0.0 };
        self.unrelated
    }

    /// The next point. Where they come too thick to pay, all the dyads that are left are screened.
    #[inline(always)]
    fn arrival(&mut self) -> Arrival {
        let Pass { layout, work, forms, distance, .. } = &self.pass;
        if self.unrelated != self.scale.0 {
            self.scale = (self.unrelated, exp(self.unrelated));
        }
        let (i, from, scale) = (self.i, self.from, self.scale.1);
        let passed = from - layout.space.first_column(i);
        let found = match self.points {
            Some(points) if points > 2 + passed / DYADS_PER_POINT || !scale.is_finite() => None,
            _ if forms.has(HEADED) => Some(self.heads.locate(from, scale, *distance)),
            _ => work.thinning.locate(layout, i, from, scale, *distance),
        };
        self.points = found.and(self.points).map(|points| points + 1);
        found.unwrap_or_else(|| {
            self.closure.ahead.frontier.fill(from..layout.node_count());
            Arrival::beyond(*distance)
        })
    }

    /// Passes the related dyads up to `last`, until one may change.
    #[inline(always)]
    fn screen(&mut self, last: usize) -> Option<Candidate> {
        let Pass { layout, work, forms, logistic, patterns, rng, options, graph, .. } =
            &mut self.pass;
        let (weights, last) = (&work.weights, last.min(layout.node_count() - 1));
        let new_tie = if forms.has(EDGEWISE) { &weights.by_census[0].new_tie[..] } else { &[] };
        let (is_controlled, i) = (options.is_controlled && !forms.has(IRREGULAR), self.i);
        loop {
            let j = self.closure.ahead.frontier.first(self.from);
            if j > last {
                return None;
            }
            let (sum, random) = (self.closure.ahead.pass(j), rng.next_u64());
            (self.from, self.screened) = (j + 1, self.screened + 1);
            let pattern = patterns[layout.classes.of_node[j] as usize] as usize;
            if is_controlled && j != i {
                work.residuals.set_aside(pattern);
            }
            if sum.is_tied() {
                return Some(Candidate { j, random, bound: f64::INFINITY });
            }
            let (tabulated, closure) =
                (weights.coefficients.by_pattern[pattern], sum.log_odds(new_tie));
            let mut bound = tabulated + self.tail + self.heads.terms[j] + closure;
            if forms.has(DIRECT) && j != i {
                bound += weights.direct(layout, i, j, false);
            }
            let passes = logistic.happens(bound, random);
            if is_controlled && j != i {
                // The bound is all but exact, so its own outcome has nearly all the noise.
                let first_census = closure + new_tie.first().unwrap_or(&0.0);
                let score = Score {
                    tabulated,
                    first_census,
                    rest: 0.0,
                    shared: sum.partners(),
                    shares: true,
                };
                let dyad = Dyad { i, j, tied: false, returned: false, pattern };
                let degrees = graph.ties.degree(i) + graph.ties.degree(j);
                work.residuals.add(
                    layout,
                    dyad,
                    score,
                    degrees,
                    f64::from(passes) - probability(bound),
                );
            }
            if passes {
                return Some(Candidate { j, random, bound });
            }
        }
    }

    /// Returns the dyad as it was if it changed, and whether its ends may have a neighbour in common.
    #[inline(always)]
    fn update_related(
        &mut self,
        Candidate { j, random, bound }: Candidate,
    ) -> Option<(Dyad, bool)> {
        let (pass, i) = (&mut self.pass, self.i);
        let is_screened = bound < f64::INFINITY;
        let tied = !is_screened && pass.graph.has_tie(i, j);
        let dyad =
            pass.dyad(i, j, tied, !is_screened && pass.graph.is_returned(pass.forms, i, j))?;
        let score = pass.score(dyad, true);
        debug_assert!(score.log_odds() <= bound + 1e-9 * (1.0 + bound.abs()));
        let is_tie = pass.logistic.happens(score.log_odds(), random);
        let chance = || probability(score.log_odds()) / probability(bound);
        pass.conclude(dyad, score, is_tie, chance).then_some((dyad, score.shares))
    }
}
