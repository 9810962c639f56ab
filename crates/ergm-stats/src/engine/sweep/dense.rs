//! The sweep of a network so small or so dense that skipping dyads would not pay.
//!
//! It updates every dyad in order. What an absent tie gains from [paths](crate::engine::paths) is a sum along its tail's
//! row of a table, and one along its head's column. Both are prepared for the whole row, so that no loop over a list of
//! neighbours is left: the processor mispredicts the end of each.

use std::ops::Range;

use rand::Rng;

use super::ends::{self, End};
use super::pass::{Pass, TooManyTies};
use crate::dyad::{Dyad, Relation};
use crate::engine::census::Legs;
use crate::engine::forms::{
    CUSTOM, DIRECT, DYADWISE, Forms, INFINITE, MUTUAL, RECIPROCAL, RESTRICTED,
};
use crate::engine::graph::Graph;
use crate::engine::logistic::Logistic;
use crate::engine::paths::{PATH, Paths};
use crate::engine::storage::{BitRows, Rows};
use crate::engine::weights::Weights;

/// The nodes whose gains are added at once.
const LANES: usize = 4;
/// The nodes between two tests of the end of a row.
const BLOCK: usize = 4 * LANES;
/// For each value of that many bits, all ones in the lanes that it has.
const MASKS: [[u64; LANES]; 1 << LANES] = {
    let (mut masks, mut at) = ([[0; LANES]; 1 << LANES], 0);
    while at < LANES << LANES {
        masks[at / LANES][at % LANES] =
            0_u64.wrapping_sub((((at / LANES) >> (at % LANES)) & 1) as u64);
        at += 1;
    }
    masks
};

/// The absent ties that are passed in the time of a simple update, and the updates that a tie costs.
const PASSED_PER_UPDATE: u64 = 2;
const UPDATES_PER_TIE: u64 = 4;

/// The log-odds of the absent ties of one row, in parts that change at different times.
#[derive(Clone, Debug, Default)]
pub(super) struct RowOdds {
    /// For each head, its covariates and its degree.
    heads: Vec<f64>,
    /// The tail's degree.
    tail: f64,
    /// For each head, the gains down its column.
    columns: Vec<f64>,
    /// For each head, what its own shared partners add.
    closures: Vec<f64>,
    /// The gain of each cell in the row, padded to whole blocks.
    cells: Vec<f64>,
}

impl<G: Rng> Pass<'_, u32, BitRows, G> {
    /// The model's one kind of path, if this sweep suits it and is the quicker.
    pub(super) fn paths_if_dense(&self) -> Option<Paths> {
        /// The nodes whose sum doubles the time of a dyad.
        const NODES_PER_DYAD: f64 = 100.0;
        /// In such dyads, what the sweep by bounds takes for each tie beyond what this one does.
        const DYADS_PER_TIE: f64 = 20.0;
        let (layout, ties) = (self.layout, self.graph.ties.tie_count() as f64);
        let dyads = layout.space.proposals() * (1.0 + layout.node_count() as f64 / NODES_PER_DYAD);
        let suits = !self.forms.has(CUSTOM | INFINITE | RECIPROCAL | RESTRICTED)
            && !self.options.is_controlled;
        match layout.paths[..] {
            [paths] if suits && dyads < DYADS_PER_TIE * ties => Some(paths),
            _ => None,
        }
    }

    #[inline(always)]
    pub(super) fn update_every_dyad(
        &mut self,
        paths: Paths,
        odds: &mut RowOdds,
    ) -> Result<(), TooManyTies> {
        let (layout, forms) = (self.layout, self.forms);
        self.report.proposed += layout.space.proposals() as u64 / PASSED_PER_UPDATE
            + UPDATES_PER_TIE * self.graph.ties.tie_count();
        for i in 0..layout.space.rows() {
            let mut from = layout.space.first_column(i);
            self.patterns = layout.classes.patterns_from(i);
            odds.open((&self.work.weights, self.graph, paths), i, from);
            while from < layout.node_count() {
                let next_tie = self
                    .graph
                    .ties
                    .rows(Relation::Out)
                    .next_member(i, from)
                    .min(layout.node_count());
                let gaining = paths.gaining[0].map(|relation| self.graph.ties.rows(relation));
                let j = odds.next_new_tie(from..next_tie, gaining, self.logistic, &mut self.rng);
                from = j + 1;
                if j == layout.node_count() {
                    break;
                }
                let (tied, returned) = (j == next_tie, self.graph.is_returned(forms, i, j));
                let dyad = Dyad { i, j, tied, returned, pattern: self.pattern(j) };
                let stays = tied && {
                    let log_odds = self.score(dyad, true).log_odds();
                    self.logistic.happens(log_odds, self.rng.next_u64())
                };
                if !stays && self.flip(dyad, true) {
                    odds.follow((&self.work.weights, self.graph, paths), dyad);
                }
            }
            self.check_ties()?;
        }
        Ok(())
    }
}

type Ground<'a> = (&'a Weights, &'a Graph<BitRows>, Paths);

impl RowOdds {
    /// Starts row `i` at the head `first`.
    #[inline(always)]
    fn open(&mut self, ground @ (weights, graph, _): Ground<'_>, i: usize, first: usize) {
        let (layout, by_pattern) = (&*graph.layout, &weights.coefficients.by_pattern[..]);
        let (nodes, forms, classes) = (layout.node_count(), layout.forms, &layout.classes);
        for part in [&mut self.heads, &mut self.columns, &mut self.closures] {
            part.resize(nodes, 0.0);
        }
        self.cells.resize(nodes.next_multiple_of(BLOCK), 0.0);
        let patterns = classes.patterns_from(i);
        for (j, (head, &class)) in
            self.heads.iter_mut().zip(&classes.of_node).enumerate().skip(first)
        {
            let degree = ends::bound(weights, graph, forms & !DYADWISE, End::Head, j);
            *head = by_pattern[patterns[class as usize] as usize] + degree;
        }
        if forms.has(DIRECT) {
            let direct = |j| weights.direct(layout, i, j, graph.is_returned(forms, i, j));
            (first..nodes).filter(|&j| j != i).for_each(|j| self.heads[j] += direct(j));
        }
        if forms.has(MUTUAL) {
            for j in graph.ties.rows(Relation::In).members(i) {
                self.heads[j] += by_pattern[classes.returned(classes.pattern(i, j))];
            }
        }
        self.heads[i] = f64::NEG_INFINITY;
        self.read_cells(ground, i, 0..nodes);
        self.sum_columns(ground, i, first);
    }

    /// Reads these cells of the row, and the tail's degree.
    #[inline(always)]
    fn read_cells(
        &mut self,
        (weights, graph, paths): Ground<'_>,
        i: usize,
        ends: impl Iterator<Item = usize> + Clone,
    ) {
        let (nodes, forms) = (self.heads.len(), graph.layout.forms);
        let (cells, gains) = (graph.partners.row(i, nodes), weights.absent_gains());
        let new_tie =
            |census: Option<usize>| census.map(|census| &weights.by_census[census].new_tie[..]);
        let shared = |cell: u16| (usize::from(cell) / PATH).saturating_sub(1);
        let (forwards, own, closures) =
            (new_tie(paths.edgewise[0]), &mut self.cells[..nodes], &mut self.closures[..nodes]);
        for end in ends.clone() {
            own[end] = gains[usize::from(cells[end])];
            closures[end] = forwards.map_or(0.0, |table| table[shared(cells[end])]);
        }
        if let Some(table) = new_tie(paths.edgewise[1]).filter(|_| paths.legs == Legs::Otp) {
            ends.for_each(|end| closures[end] += table[shared(graph.partners.row(end, nodes)[i])]);
        }
        self.tail =
            ends::bound(weights, graph, forms & !DYADWISE, End::Tail, i) - weights.without_partners;
    }

    #[inline(always)]
    fn sum_columns(&mut self, ground @ (_, graph, paths): Ground<'_>, i: usize, first: usize) {
        self.columns[first..].fill(0.0);
        let rows = paths.gaining[1].map_or(&[][..], |relation| graph.ties.rows(relation).row(i));
        // Several rows at once share the loop and the stores.
        let (groups, rest) = rows.as_chunks::<4>();
        for &group in groups {
            self.add_rows(ground, group, first);
        }
        for &row in rest {
            self.add_rows(ground, [row], first);
        }
    }

    #[inline(always)]
    fn add_rows<const N: usize>(
        &mut self,
        (weights, graph, _): Ground<'_>,
        rows: [u16; N],
        first: usize,
    ) {
        let (nodes, gains) = (self.columns.len(), weights.absent_gains());
        let mut cells = [&[][..]; N];
        for (own, row) in cells.iter_mut().zip(rows) {
            *own = graph.partners.row(row.into(), nodes);
        }
        for j in first..nodes {
            self.columns[j] += cells.iter().map(|row| gains[usize::from(row[j])]).sum::<f64>();
        }
    }

    /// Updates these absent ties until one is to be made. Returns that head, or else the end of the range. `gaining`
    /// has for each head the cells of the row to which it would add a path.
    #[inline(always)]
    fn next_new_tie(
        &self,
        heads: Range<usize>,
        gaining: Option<&BitRows>,
        logistic: Logistic,
        rng: &mut impl Rng,
    ) -> usize {
        let [own, columns, closures] =
            [&self.heads, &self.columns, &self.closures].map(|part| &part[..heads.end]);
        for j in heads.clone() {
            let in_row = match gaining {
                Some(rows) => masked_sum(&self.cells, rows.words(j)),
                None => 0.0,
            };
            let log_odds = (own[j] + self.tail) + (columns[j] + closures[j]) + in_row;
            if logistic.happens(log_odds, rng.next_u64()) {
                return j;
            }
        }
        heads.end
    }

    /// After the toggle of a dyad of this row, which is given as it was. What it leaves stale is of heads that have been
    /// passed, or are tied.
    #[inline(always)]
    fn follow(&mut self, ground @ (_, graph, paths): Ground<'_>, Dyad { i, j, tied, .. }: Dyad) {
        let ends = paths.gaining[0].map_or(&[][..], |relation| graph.ties.rows(relation).row(j));
        self.read_cells(ground, i, ends.iter().map(|&end| end.into()));
        self.cells[j] =
            ground.0.absent_gains()[usize::from(graph.partners.row(i, self.heads.len())[j])];
        match (paths.gaining[1], tied) {
            (Some(Relation::Out), false) => self.add_rows(ground, [j as u16], j + 1),
            // To subtract a huge gain would lose the small ones.
            (Some(Relation::Out), true) => self.sum_columns(ground, i, j + 1),
            _ => {}
        }
    }
}

/// The sum of the values whose bits are set.
#[inline(always)]
fn masked_sum(values: &[f64], words: &[u64]) -> f64 {
    let mut sums = [0.0; LANES];
    for (at, block) in values.as_chunks::<BLOCK>().0.iter().enumerate() {
        let bits = words[at * BLOCK / 64] >> (at * BLOCK % 64);
        let masked = |part: usize, lane: usize| {
            let mask = MASKS[(bits >> (LANES * part)) as usize % MASKS.len()][lane];
            f64::from_bits(block[LANES * part + lane].to_bits() & mask)
        };
        for (lane, sum) in sums.iter_mut().enumerate() {
            *sum += (masked(0, lane) + masked(1, lane)) + (masked(2, lane) + masked(3, lane));
        }
    }
    // Otherwise the compiler arranges the lanes to suit this last sum, and shuffles them in every block.
    let [a, b, c, d] = std::hint::black_box(sums);
    (a + c) + (b + d)
}
