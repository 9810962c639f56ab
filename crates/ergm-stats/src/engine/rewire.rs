//! Metropolis-Hastings moves that keep the number of ties, for constraints that toggles cannot serve.
//!
//! Replacing one tie by another joins all networks with the same number of ties. With bounded
//! degrees it also takes moving one end of a tie, switching the ends of two, and reversing a directed
//! triangle (Rao, Jana and Bandyopadhyay 1996; Rechner, Strowick and Müller-Hannemann 2018).

use mcmc_core::Step;
use rand::{Rng, RngExt};
use rand_distr::Exp1;

use super::forms::{CUSTOM, DIRECTED, EDGEWISE, Forms};
use super::graph::Graph;
use super::partners::Storage;
use super::space::Pair;
use super::veto::{Bias, Veto};
use super::weights::Weights;
use crate::dyad::Relation;

type Tie = (usize, usize);

/// One pass in progress.
pub(super) struct Rewiring<'a, R: Storage, G> {
    graph: &'a mut Graph<R>,
    weights: &'a mut Weights,
    veto: &'a mut Veto,
    bias: Bias<'a>,
    /// The ties that no constraint holds.
    movable: &'a mut Vec<Pair>,
    rng: G,
}

impl<'a, R: Storage, G: Rng> Rewiring<'a, R, G> {
    const MOVES_PER_TIE: usize = 4;

    pub(super) fn new(
        graph: &'a mut Graph<R>,
        weights: &'a mut Weights,
        (veto, bias): (&'a mut Veto, Bias<'a>),
        movable: &'a mut Vec<Pair>,
        rng: G,
    ) -> Self {
        movable.clear();
        graph.for_each_tie(|i, j| {
            if graph.layout.space.is_free(i, j) {
                movable.push((i as u32, j as u32));
            }
        });
        Self { graph, weights, veto, bias, movable, rng }
    }

    pub(super) fn run(mut self) -> Step {
        let moves = Self::MOVES_PER_TIE * self.movable.len();
        let kinds = if self.graph.layout.space.has_degree_limits() { 8 } else { 1 };
        // Where nodes keep their degrees, the first kinds of move would nearly always be refused.
        let first_kind =
            2 * self.graph.layout.space.keeps_degrees.map(i32::from).iter().sum::<i32>();
        let mut accepted = 0;
        for _ in 0..moves {
            accepted += u64::from(match self.rng.random_range(first_kind..kinds) {
                0 | 1 => self.replace(),
                2 | 3 => self.move_end(),
                4 if self.is_directed() => self.reverse_triangle(),
                _ => self.switch(),
            });
        }
        Step::new(moves as u64, accepted)
    }

    fn is_directed(&self) -> bool {
        self.graph.layout.forms.has(DIRECTED)
    }

    /// A movable tie and its place in the list. An undirected one comes either way round.
    fn pick(&mut self) -> (usize, Tie) {
        let slot = self.rng.random_range(0..self.movable.len());
        let (i, j) = (self.movable[slot].0 as usize, self.movable[slot].1 as usize);
        (slot, if !self.is_directed() && self.rng.random() { (j, i) } else { (i, j) })
    }

    fn is_open(&self, (i, j): Tie) -> bool {
        i != j && !self.graph.has_tie(i, j) && self.graph.layout.space.is_free(i, j)
    }

    /// The change of the log density, in its finite part, if this tie is added or removed. That becomes part
    /// of the move whose [`verdict`](Self::verdict) comes next.
    fn log_ratio(&mut self, (i, j): Tie, is_added: bool) -> f64 {
        let log_odds = self.weights.unchecked_log_odds(self.graph, i, j);
        if self.weights.coefficients.infinite.is_checked() {
            self.weights.coefficients.infinite.note(self.graph, i, j, is_added);
        }
        if self.bias.is_some() {
            self.veto.note(self.graph, (self.graph.dyad(i, j), true), is_added);
        }
        if is_added { log_odds } else { -log_odds }
    }

    /// Ends the move. One that is accepted so far must also pass the test of any bias potential.
    fn conclude(&mut self, is_accepted: bool) -> bool {
        let Some(potential) = &mut self.bias else { return is_accepted };
        let change = self.veto.take(&self.graph.layout);
        is_accepted && potential.admits(change, self.rng.random())
    }

    /// What infinite coefficients add to the log ratio of the move.
    fn verdict(&mut self) -> f64 {
        let infinite = &mut self.weights.coefficients.infinite;
        if infinite.is_checked() { infinite.verdict(&self.graph.layout) } else { 0.0 }
    }

    fn toggle(&mut self, (i, j): Tie) {
        self.graph.toggle_loosely(i, j);
        self.weights.cover(&self.graph.layout, self.graph.max_degree());
    }

    fn accepts(&mut self, log_ratio: f64) -> bool {
        log_ratio >= 0.0 || self.rng.sample::<f64, _>(Exp1) > -log_ratio
    }

    fn fits(&self, (i, j): Tie) -> bool {
        self.graph.layout.space.fits(&self.graph.ties, i, j, 0)
    }

    /// Removes a tie and proposes another: a uniform dyad, or half the time the ends of a two-path if the
    /// model counts closure.
    fn replace(&mut self) -> bool {
        let (slot, old) = self.pick();
        self.toggle(old);
        let closes_paths = self.graph.layout.forms.has(EDGEWISE | CUSTOM)
            && !self.graph.layout.nodes.is_bipartite();
        let proposed = if closes_paths && self.rng.random() {
            self.random_path_ends()
        } else {
            self.graph.layout.space.random_dyad(&mut self.rng)
        };
        if let Some(new) = proposed.filter(|&new| self.is_open(new)) {
            let hastings = if closes_paths { self.chance(old) / self.chance(new) } else { 1.0 };
            let log_ratio = self.log_ratio(new, true) + self.log_ratio(old, false) + self.verdict();
            if self.accepts(log_ratio + hastings.ln()) {
                self.toggle(new);
                if self.conclude(self.fits(old) && self.fits(new)) {
                    self.movable[slot] = (new.0 as u32, new.1 as u32);
                    return true;
                }
                self.toggle(new);
            } else {
                self.conclude(false);
            }
        }
        self.toggle(old);
        false
    }

    fn relations(&self) -> &'static [Relation] {
        if self.is_directed() { &[Relation::Out, Relation::In] } else { &[Relation::Out] }
    }

    /// The far ends of two random ties of a random node.
    fn random_path_ends(&mut self) -> Option<Tie> {
        let middle = self.rng.random_range(0..self.graph.layout.node_count());
        let (ties, relations) = (&self.graph.ties, self.relations());
        let degree = Some(ties.degree(middle)).filter(|&degree| degree > 1)?;
        let [i, j] = [(); 2].map(|()| {
            let mut ends = relations.iter().flat_map(|&to| ties.rows(to).members(middle));
            ends.nth(self.rng.random_range(0..degree))
        });
        i.zip(j)
    }

    /// Twice the probability that `replace` proposes this dyad.
    fn chance(&self, (i, j): Tie) -> f64 {
        let (ties, layout, mut paths) = (&self.graph.ties, &self.graph.layout, 0.0);
        for &first in self.relations() {
            for &second in self.relations() {
                let middles = ties.common((first, i), (second, j));
                paths += middles.map(|middle| (ties.degree(middle) as f64).powi(-2)).sum::<f64>();
            }
        }
        let orders = if self.is_directed() { 1.0 } else { 2.0 };
        1.0 / layout.space.proposals() + orders * paths / layout.node_count() as f64
    }

    fn move_end(&mut self) -> bool {
        let ((slot, (i, j)), nodes) = (self.pick(), self.graph.layout.node_count());
        let other = self.rng.random_range(0..nodes);
        let keeps_tail = match self.graph.layout.space.keeps_degrees {
            [tails, heads] if tails != heads => tails,
            _ => self.rng.random(),
        };
        let new = if keeps_tail { (i, other) } else { (other, j) };
        self.graph.layout.space.is_dyad(new.0, new.1) && self.attempt(&[(slot, (i, j), new)])
    }

    fn switch(&mut self) -> bool {
        let ((first, (a, b)), (second, (c, d))) = (self.pick(), self.pick());
        first != second && self.attempt(&[(first, (a, b), (a, d)), (second, (c, d), (c, b))])
    }

    fn reverse_triangle(&mut self) -> bool {
        let (slot, (a, b)) = self.pick();
        let rank = self.rng.random_range(0..self.graph.ties.out_degree(b).max(1));
        let third = self.graph.ties.rows(Relation::Out).members(b).nth(rank);
        let Some(c) = third.filter(|&c| self.graph.has_tie(c, a)) else { return false };
        let find =
            |i: usize, j: usize| self.movable.iter().position(|&tie| tie == (i as u32, j as u32));
        let (Some(second), Some(third)) = (find(b, c), find(c, a)) else { return false };
        self.attempt(&[(slot, (a, b), (b, a)), (second, (b, c), (c, b)), (third, (c, a), (a, c))])
    }

    /// The Metropolis step that puts a new tie in the place of each old one.
    #[inline(never)]
    fn attempt(&mut self, moves: &[(usize, Tie, Tie)]) -> bool {
        if !moves.iter().all(|&(_, _, new)| self.is_open(new)) {
            return false;
        }
        let mut log_ratio = 0.0;
        for &(_, old, new) in moves {
            log_ratio += self.log_ratio(old, false);
            self.toggle(old);
            log_ratio += self.log_ratio(new, true);
            self.toggle(new);
        }
        log_ratio += self.verdict();
        let is_accepted = moves.iter().all(|&(_, old, new)| self.fits(old) && self.fits(new))
            && self.accepts(log_ratio);
        let is_accepted = self.conclude(is_accepted);
        for &(slot, old, new) in moves {
            if is_accepted {
                self.movable[slot] = (new.0 as u32, new.1 as u32);
            } else {
                self.toggle(new);
                self.toggle(old);
            }
        }
        is_accepted
    }
}
