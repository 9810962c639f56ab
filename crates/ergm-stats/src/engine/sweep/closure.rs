//! What the edgewise terms would add to each absent tie of one row, summed wedge by wedge.
//!
//! A *wedge* is a tie between the row's node and a middle node, and one between that and a third. Walking all wedges
//! costs an addition each, where the odds of a single dyad take a search of two neighbourhoods. The sums are integers,
//! rounded up, so that a wedge can be taken out again exactly. They only screen the dyads.

use crate::dyad::{Dyad, Relation};
use crate::engine::census::{Kind, Legs};
use crate::engine::fixed_point::{COUNT_BITS, PARTS, rounded_up};
use crate::engine::forms::{CUSTOM, Forms};
use crate::engine::graph::Graph;
use crate::engine::layout::Layout;
use crate::engine::partners::{Partners, Storage};
use crate::engine::storage::{Frontier, ListedRows};
use crate::engine::weights::Weights;

/// Added for a tie either way. Such a dyad is not screened, and the rest of its sum means nothing.
const TIED: i64 = 1 << 61;

/// One kind of wedge.
#[derive(Clone, Debug)]
struct Wedge {
    /// What the middle is to the row's node, and the third to the middle.
    legs: [Relation; 2],
    /// `None` if it only matters to a custom term.
    census: Option<usize>,
    /// Whether the middle is a partner of the tie to the third.
    is_partner: bool,
    /// For each leg, whether that tie would give it a partner.
    gains: [bool; 2],
    /// For each middle, the gain of its first leg that the sums hold. It is empty if that leg gains nothing.
    summed: Vec<i64>,
}

/// The bound on an absent tie's terms, beyond those that it would have without shared partners. Its low bits count the partners
/// in the first census, whose weight need not be linear in them.
#[derive(Clone, Copy)]
pub(super) struct Sum(i64);

impl Sum {
    #[inline(always)]
    pub(super) fn is_tied(self) -> bool {
        self.0 >= TIED / 2
    }

    #[inline(always)]
    pub(super) fn partners(self) -> usize {
        (self.0 & ((1 << COUNT_BITS) - 1)) as usize
    }

    /// `new_tie` is the first census's table, if that is edgewise.
    #[inline(always)]
    pub(super) fn log_odds(self, new_tie: &[f64]) -> f64 {
        (self.0 >> COUNT_BITS) as f64 / PARTS
            + new_tie.get(self.partners()).map_or(0.0, |own| own - new_tie[0])
    }
}

/// The [related](crate::engine::related) dyads that one row has yet to pass.
#[derive(Clone)]
pub(super) struct Closure<R: Storage + ListedRows> {
    wedges: Vec<Wedge>,
    pub(super) ahead: Ahead<R>,
    /// The wedges that were walked.
    pub(super) work: usize,
}

#[derive(Clone)]
pub(super) struct Ahead<R: Storage + ListedRows> {
    pub(super) frontier: R::Frontier,
    /// For each node. They are 0 outside the frontier.
    sums: Vec<i64>,
}

impl<R: Storage + ListedRows> Ahead<R> {
    /// Passes the first node of the frontier.
    #[inline(always)]
    pub(super) fn pass(&mut self, node: usize) -> Sum {
        self.frontier.pass(node);
        Sum(std::mem::take(&mut self.sums[node]))
    }

    /// Passes all nodes from `from` on.
    pub(super) fn forget(&mut self, mut from: usize) {
        while let node @ ..usize::MAX = self.frontier.first(from) {
            self.pass(node);
            from = node + 1;
        }
    }

    /// Adds `value` of each member of a row from `from` on.
    #[inline(always)]
    fn add(&mut self, rows: &R, row: usize, from: usize, value: impl Fn(usize) -> i64) {
        let sums = &mut self.sums[..];
        rows.reach(
            &mut self.frontier,
            row,
            from,
            #[inline(always)]
            |node| sums[node] = sums[node].wrapping_add(value(node)),
        );
    }
}

impl<R: Storage + ListedRows> Closure<R> {
    pub(super) fn new(layout: &Layout) -> Self {
        let nodes = layout.node_count();
        let ahead = Ahead { frontier: Frontier::new(nodes), sums: vec![0; nodes] };
        Self { wedges: wedges(layout), ahead, work: 0 }
    }

    /// 0 if the sums are bounds, and otherwise infinity.
    pub(super) fn allowance(weights: &Weights, graph: &Graph<R>) -> f64 {
        let (layout, most) = (&graph.layout, graph.max_degree());
        let tables = layout.censuses.iter().zip(&weights.by_census);
        let mut edgewise =
            tables.take_while(|(census, _)| matches!(census.kind, Kind::Edgewise(_)));
        let is_summed = edgewise.all(|(_, own)| own.largest[most].max(own.steepest[most]) <= PARTS);
        let is_known = !layout.forms.has(CUSTOM) && !weights.coefficients.infinite.is_checked();
        if is_summed && is_known { 0.0 } else { f64::INFINITY }
    }

    /// Starts row `i` at `from`. All nodes of the row before must have been passed.
    pub(super) fn open_row(&mut self, weights: &Weights, graph: &Graph<R>, i: usize, from: usize) {
        self.ahead.frontier.clear();
        let sides = &[Relation::Out, Relation::In][..1 + usize::from(graph.layout.has_arcs())];
        sides.iter().for_each(|&side| self.ahead.add(graph.ties.rows(side), i, from, |_| TIED));
        for wedge in &mut self.wedges {
            let middles = graph.ties.rows(wedge.legs[0]).members(i);
            self.work += wedge.walk(&mut self.ahead, (weights, graph), (i, from), middles, 1);
        }
    }

    /// After the toggle of a dyad of this row, which is given as it was. Without `may_share`, that changed no other
    /// tie's partners.
    ///
    /// It can change those of a second leg only if the third node is tied to the row's, and so is not screened.
    pub(super) fn follow(
        &mut self,
        weights: &Weights,
        graph: &Graph<R>,
        dyad: Dyad,
        may_share: bool,
    ) {
        let (Dyad { i, j, tied, returned, .. }, ahead) = (dyad, &mut self.ahead);
        for wedge in &mut self.wedges {
            let [first, second] = wedge.legs;
            if first == Relation::Out || (first == Relation::Mutual && returned) {
                let sign = 1 - 2 * i64::from(tied);
                self.work += wedge.walk(ahead, (weights, graph), (i, j + 1), [j].into_iter(), sign);
            }
            let Some(census) = wedge.census.filter(|_| may_share && wedge.gains[0]) else {
                continue;
            };
            let (partners, gains) =
                (graph.partners.of_ties(&graph.layout, census), &weights.by_census[census].rounded);
            for middle in graph.ties.rows(first).members(i) {
                let gain = gains[along(&partners, first, i, middle)];
                let rise = gain - std::mem::replace(&mut wedge.summed[middle], gain);
                if rise != 0 {
                    ahead.add(graph.ties.rows(second), middle, j + 1, |_| rise);
                }
            }
        }
    }
}

impl Wedge {
    /// Adds the wedges through these middles, or takes them out if `sign` is -1. Returns about their number.
    #[inline(always)]
    fn walk<R: Storage + ListedRows>(
        &mut self,
        ahead: &mut Ahead<R>,
        (weights, graph): (&Weights, &Graph<R>),
        (i, from): (usize, usize),
        middles: impl Iterator<Item = usize>,
        sign: i64,
    ) -> usize {
        let ([first, second], mut work) = (self.legs, 0);
        let (rows, Some(census)) = (graph.ties.rows(second), self.census) else {
            middles.for_each(|middle| ahead.frontier.extend(graph.ties.rows(second), middle, from));
            return 0;
        };
        let (partners, table) =
            (graph.partners.of_ties(&graph.layout, census), &weights.by_census[census]);
        let own = match (self.is_partner, census) {
            (false, _) => 0,
            (true, 0) => 1,
            (true, _) => rounded_up(table.steepest[graph.max_degree()]),
        };
        for middle in middles {
            if self.gains[0] && sign > 0 {
                self.summed[middle] = table.rounded[along(&partners, first, i, middle)];
            }
            let shared = own + self.summed.get(middle).unwrap_or(&0);
            if self.gains[1] {
                let gain = |third| table.rounded[along(&partners, second, middle, third)];
                ahead.add(rows, middle, from, |third| sign * (shared + gain(third)));
            } else {
                ahead.add(rows, middle, from, |_| sign * shared);
            }
            work += graph.ties.degree(middle) / 2;
        }
        work
    }
}

/// The partners of the tie by which `other` stands in this relation to `node`.
#[inline(always)]
fn along(
    partners: impl Fn(usize, usize) -> usize,
    relation: Relation,
    node: usize,
    other: usize,
) -> usize {
    if relation == Relation::In { partners(other, node) } else { partners(node, other) }
}

/// Every kind through which an absent tie that is not returned can matter to a model's terms.
fn wedges(layout: &Layout) -> Vec<Wedge> {
    use Relation::{In, Out};
    let mut all = Vec::new();
    let mut add = |census, legs, is_partner, gains: [bool; 2]| {
        let summed = vec![0; if gains[0] { layout.node_count() } else { 0 }];
        all.push(Wedge { legs, census, is_partner, gains, summed });
    };
    for (census, own) in layout.censuses.iter().enumerate() {
        let Kind::Edgewise(legs) = own.kind else { continue };
        let (census, (first, second)) = (Some(census), legs.relations());
        if legs == Legs::Undirected {
            add(census, [Out, Out], true, [true, true]);
            continue;
        }
        add(census, [first, second.back()], true, [false, false]);
        if legs != Legs::Rtp {
            // The new tie as the first leg of another tie's partner, and then as the second.
            let as_first = if first == Out { [Out, second] } else { [second.back(), In] };
            add(census, as_first, false, [first == Out, first == In]);
            let as_second = if second == Out { [In, first] } else { [first.back(), Out] };
            add(census, as_second, false, [second == Out, second == In]);
        }
    }
    if layout.forms.has(CUSTOM) {
        let kinds =
            &[[Out, Out], [Out, In], [In, Out], [In, In]][..if layout.has_arcs() { 4 } else { 1 }];
        kinds.iter().for_each(|&legs| add(None, legs, false, [false, false]));
    }
    all
}
