//! Triads by their types.

use super::degree::choose;
use super::edges::constant;
use super::triads::{UNDIRECTED, thirds};
use super::{ChangeStatistics, Count, Definition, Levels, Needs, Side, Surroundings, Term};
use crate::{Error, Network};

/// `triadcensus(levels)`: the number of triads of each type (Davis and Leinhardt 1972). Without
/// direction, the types are the numbers of ties, 0 to 3.
#[derive(Clone, Debug)]
pub struct TriadCensus {
    levels: Levels,
}

const TYPES: [&str; 16] = [
    "003", "012", "102", "021D", "021U", "021C", "111D", "111U", "030T", "030C", "201", "120D",
    "120U", "120C", "210", "300",
];

/// All types but the empty one.
impl Default for TriadCensus {
    fn default() -> Self {
        Self { levels: Levels::Except(vec![0]) }
    }
}

impl TriadCensus {
    /// Counts these types, from 003 at position 0 to 300 at position 15.
    #[must_use]
    pub fn levels(self, levels: Levels) -> Self {
        Self { levels }
    }
}

impl Term for TriadCensus {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        Needs::OneMode.check("triadcensus", network)?;
        let is_directed = network.is_directed();
        let types: &[&str] = if is_directed { &TYPES } else { &["0", "1", "2", "3"] };
        let types: Vec<String> = types.iter().map(|&name| name.into()).collect();
        let chosen = self.levels.select("triadcensus", &types)?;
        let type_of =
            |code: usize| if is_directed { classify(code) } else { code.count_ones() as usize / 2 };
        let triads = Triads {
            statistics: std::array::from_fn(|code| chosen.statistics[type_of(code)]),
            own: if is_directed { 0b01 } else { 0b11 },
            nodes: network.node_count(),
        };
        Ok(Definition::new(chosen.names("triadcensus")).changes(triads).non_negative())
    }
}

/// `balance`: the number of triads of the types 102 and 300. Without direction, those with 1 tie or 3.
#[derive(Clone, Copy, Debug, Default)]
pub struct Balance;

impl Term for Balance {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let (definition, nodes) =
            (Definition::new(["balance"]).non_negative(), network.node_count());
        if network.is_directed() {
            let is_balanced = |code| matches!(TYPES[classify(code)], "102" | "300");
            let statistics = std::array::from_fn(|code| is_balanced(code).then_some(0));
            return Ok(definition.changes(Triads { statistics, own: 0b01, nodes }));
        }
        // A triad of k ties holds k ties, C(k, 2) two-stars and C(k, 3) triangles, and k - 2 C(k, 2) + 4 C(k, 3)
        // is 1 just if k is odd.
        let open = (definition.covariate(constant(network, nodes.saturating_sub(2) as f64))).sum(
            0,
            Count::Degree(Side::Both),
            |degree| -2.0 * choose(degree, 2),
        );
        Ok(match network.is_bipartite() {
            true => open,
            false => open.sum(0, UNDIRECTED, |partners| 4.0 * thirds(partners)).whole_numbers(),
        })
    }
}

/// The ties of a triad `(i, j, k)`, one a bit from the lowest.
const ARCS: [(usize, usize); 6] = [(0, 1), (1, 0), (0, 2), (2, 0), (1, 2), (2, 1)];

/// The position in [`TYPES`] of the triad with these ties.
fn classify(code: usize) -> usize {
    let has = |bit: usize| code >> bit & 1 == 1;
    let mutual: Vec<_> = [0, 2, 4]
        .into_iter()
        .filter(|&bit| has(bit) && has(bit + 1))
        .map(|bit| ARCS[bit])
        .collect();
    let single: Vec<_> =
        (0..6).filter(|&bit| has(bit) && !has(bit ^ 1)).map(|bit| ARCS[bit]).collect();
    let is_shared = |end: fn(&(usize, usize)) -> usize| {
        (0..3).any(|node| single.iter().filter(|&arc| end(arc) == node).count() == 2)
    };
    let (is_down, is_up) = (is_shared(|arc| arc.0), is_shared(|arc| arc.1));
    let letter = match (&mutual[..], &single[..]) {
        ([(a, b)], [(_, head)]) => {
            if head == a || head == b {
                "D"
            } else {
                "U"
            }
        }
        (_, [_, _]) => {
            if is_down {
                "D"
            } else if is_up {
                "U"
            } else {
                "C"
            }
        }
        (_, [_, _, _]) => {
            if is_down {
                "T"
            } else {
                "C"
            }
        }
        _ => "",
    };
    let name =
        format!("{}{}{}{letter}", mutual.len(), single.len(), 3 - mutual.len() - single.len());
    TYPES.iter().position(|&known| known == name).unwrap_or(0)
}

#[derive(Clone, Debug)]
struct Triads {
    /// By the bits of [`ARCS`].
    statistics: [Option<usize>; 64],
    /// The bits of the tie from `i` to `j`.
    own: usize,
    nodes: usize,
}

impl Triads {
    /// The tie joins that many triads that had this code.
    fn join(&self, code: usize, triads: f64, add: &mut dyn FnMut(usize, f64)) {
        self.statistics[code].into_iter().for_each(|at| add(at, -triads));
        self.statistics[code | self.own].into_iter().for_each(|at| add(at, triads));
    }
}

impl ChangeStatistics for Triads {
    fn change(&self, dyad: &Surroundings<'_>, add: &mut dyn FnMut(usize, f64)) {
        let ((i, j), mut thirds) = (dyad.ends(), [0_u32; 16]);
        let legs = [(i, true), (i, false), (j, true), (j, false)];
        let has =
            |(end, is_out), k| if is_out { dyad.has_tie(end, k) } else { dyad.has_tie(k, end) };
        for (first, (end, is_out)) in legs.into_iter().enumerate() {
            let count = |k: usize| {
                let code: usize = (0..4).map(|bit| usize::from(has(legs[bit], k)) << bit).sum();
                // Each third node counts under its first leg only.
                thirds[code] +=
                    u32::from(k != i && k != j && code.trailing_zeros() as usize == first);
            };
            if is_out {
                dyad.neighbours(end).for_each(count)
            } else {
                dyad.in_neighbours(end).for_each(count)
            }
        }
        thirds[0] = self.nodes as u32 - 2 - thirds.iter().sum::<u32>();
        let back = usize::from(dyad.has_tie(j, i)) << 1;
        for (code, &triads) in thirds.iter().enumerate().filter(|&(_, &triads)| triads > 0) {
            self.join(code << 2 | back, triads.into(), add);
        }
    }

    fn empty(&self, add: &mut dyn FnMut(usize, f64)) {
        self.statistics[0].into_iter().for_each(|at| add(at, choose(self.nodes, 3)));
    }

    fn upper_bound(&self, coefficients: &[f64], highest_degree: usize) -> f64 {
        let gain = |legs: usize| {
            let mut gain = 0.0;
            self.join(legs << 2, 1.0, &mut |at, value| gain += coefficients[at] * value);
            gain
        };
        let best = |legs: [usize; 3]| legs.into_iter().map(gain).fold(gain(0), f64::max) - gain(0);
        self.nodes.saturating_sub(2) as f64 * gain(0)
            + highest_degree as f64 * (best([1, 2, 3]) + best([4, 8, 12]))
    }
}
