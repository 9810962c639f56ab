//! Paths, trails and cycles.

use super::degree::choose;
use super::triads::thirds;
use super::{ChangeStatistics, Count, Definition, Needs, Partners, Side, Surroundings, Term};
use crate::{Error, Network};

/// `twopath`: the number of paths `i → j → k` on three nodes. Without direction it is `kstar(2)`.
#[derive(Clone, Copy, Debug, Default)]
pub struct TwoPath;

impl Term for TwoPath {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let definition = Definition::new(["twopath"]);
        Ok(if network.is_directed() {
            definition.sum(0, Count::DyadwisePartners(Partners::Otp), |paths| paths as f64)
        } else {
            definition.sum(0, Count::Degree(Side::Both), |degree| choose(degree, 2))
        })
    }
}

/// `m2star`: [`TwoPath`] in a directed network, under another name.
#[derive(Clone, Copy, Debug, Default)]
pub struct MixedTwoStar;

impl Term for MixedTwoStar {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        Needs::Directed.check("m2star", network)?;
        Ok(TwoPath.define(network)?.renamed(|_| "m2star".into()))
    }
}

/// `threetrail`: the number of walks along three different ties. A triangle holds three.
///
/// A directed network has four statistics, `RRR`, `RRL`, `LRR` and `LRL`, by which way each of the
/// three ties points when the middle one points right.
#[derive(Clone, Copy, Debug, Default)]
pub struct ThreeTrail;

impl Term for ThreeTrail {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let definition = if network.is_directed() {
            let names = ["RRR", "RRL", "LRR", "LRL"].map(|ways| format!("threetrail.{ways}"));
            Definition::new(names).changes(DirectedTrails)
        } else {
            Definition::new(["threetrail"]).changes(Trails)
        };
        Ok(definition.non_negative())
    }
}

/// At most that many trails for each of three places, times the coefficients that are positive.
fn bound_on_trails(coefficients: &[f64], highest_degree: usize) -> f64 {
    3.0 * (highest_degree as f64).powi(2)
        * coefficients.iter().map(|value| value.max(0.0)).sum::<f64>()
}

#[derive(Clone, Debug)]
struct Trails;

impl ChangeStatistics for Trails {
    fn change(&self, dyad: &Surroundings<'_>, add: &mut dyn FnMut(usize, f64)) {
        let (i, j) = dyad.ends();
        let onward = dyad.neighbours(i).chain(dyad.neighbours(j)).map(|next| dyad.degree(next) - 1);
        add(0, (dyad.degree(i) * dyad.degree(j) + onward.sum::<usize>()) as f64);
    }

    fn upper_bound(&self, coefficients: &[f64], highest_degree: usize) -> f64 {
        bound_on_trails(coefficients, highest_degree)
    }
}

#[derive(Clone, Debug)]
struct DirectedTrails;

impl ChangeStatistics for DirectedTrails {
    fn change(&self, dyad: &Surroundings<'_>, add: &mut dyn FnMut(usize, f64)) {
        let (i, j) = dyad.ends();
        let mut count =
            |first: usize, last: usize, trails: usize| add(2 * first + last, trails as f64);
        // The ways to start a trail at a node, and to end one, by R and by L.
        let starts = |node| [dyad.in_degree(node), dyad.out_degree(node)];
        let ends = |node| [dyad.out_degree(node), dyad.in_degree(node)];
        for way in 0..2 {
            (0..2).for_each(|last| count(way, last, starts(i)[way] * ends(j)[last]));
            // The tie comes first or last, and the middle tie may not serve twice.
            count(0, way, dyad.neighbours(j).map(|next| ends(next)[way] - way).sum());
            count(1, way, dyad.neighbours(i).map(|next| ends(next)[way] - way).sum());
            count(way, 0, dyad.in_neighbours(i).map(|last| starts(last)[way] - way).sum());
            count(way, 1, dyad.in_neighbours(j).map(|last| starts(last)[way] - way).sum());
        }
        // There and back again along one returned tie is no trail.
        add(0, -f64::from(dyad.has_tie(j, i)));
    }

    fn upper_bound(&self, coefficients: &[f64], highest_degree: usize) -> f64 {
        bound_on_trails(coefficients, highest_degree)
    }
}

/// `cycle(k)`: for each `k`, the number of cycles through `k` nodes.
///
/// The cost of a change grows as the degree to the power `k - 2`.
#[derive(Clone, Debug)]
pub struct Cycle {
    lengths: Vec<usize>,
}

impl Cycle {
    const LONGEST: usize = 5;

    /// Cycles of these lengths: from 3 to 5, or in a directed network from 2.
    pub fn new(lengths: impl IntoIterator<Item = usize>) -> Self {
        Self { lengths: lengths.into_iter().collect() }
    }
}

impl Term for Cycle {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let (is_directed, is_bipartite) = (network.is_directed(), network.is_bipartite());
        let shortest = if is_directed { 2 } else { 3 };
        let mut definition = Definition::new(self.lengths.iter().map(|k| format!("cycle{k}")));
        for (at, &length) in self.lengths.iter().enumerate() {
            if !(shortest..=Self::LONGEST).contains(&length) {
                let problem =
                    format!("a length must be from {shortest} to {}, not {length}", Self::LONGEST);
                return Err(Error::term("cycle", problem));
            }
            if is_bipartite && length % 2 == 1 {
                return Err(Error::term("cycle", "a bipartite network has no cycle of odd length"));
            }
            definition = match (length, is_directed) {
                (3, true) => definition.sum(at, Count::EdgewisePartners(Partners::Itp), thirds),
                (3, false) => {
                    definition.sum(at, Count::EdgewisePartners(Partners::Undirected), thirds)
                }
                // A four-cycle is seen from its two diagonals.
                (4, false) => {
                    definition.sum(at, Count::DyadwisePartners(Partners::Undirected), |shared| {
                        choose(shared, 2) / 2.0
                    })
                }
                _ => definition.changes(Cycles { statistic: at, length }),
            };
        }
        Ok(definition.whole_numbers().non_negative())
    }
}

#[derive(Clone, Debug)]
struct Cycles {
    statistic: usize,
    length: usize,
}

impl Cycles {
    /// The ways to close the cycle that starts with the first `known` nodes of `path`.
    fn closings(
        &self,
        dyad: &Surroundings<'_>,
        path: &mut [usize; Cycle::LONGEST],
        known: usize,
    ) -> usize {
        if known == self.length {
            return dyad.has_tie(path[known - 1], path[0]).into();
        }
        let last = path[known - 1];
        let through = |next| {
            path[known] = next;
            if path[..known].contains(&next) { 0 } else { self.closings(dyad, path, known + 1) }
        };
        dyad.neighbours(last).map(through).sum()
    }
}

impl ChangeStatistics for Cycles {
    fn change(&self, dyad: &Surroundings<'_>, add: &mut dyn FnMut(usize, f64)) {
        let mut path = [0; Cycle::LONGEST];
        (path[0], path[1]) = dyad.ends();
        add(self.statistic, self.closings(dyad, &mut path, 2) as f64);
    }

    fn upper_bound(&self, coefficients: &[f64], highest_degree: usize) -> f64 {
        coefficients[self.statistic].max(0.0) * (highest_degree as f64).powi(self.length as i32 - 2)
    }
}
