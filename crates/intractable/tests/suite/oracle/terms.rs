//! The statistics of a network of up to 8 nodes, counted from their definitions.

use std::fmt;

use super::Case;

/// A bit for each tie out of and into each node. An undirected tie goes both ways.
#[derive(Clone, Copy, Default)]
pub(super) struct Adjacency {
    pub(super) out: [u8; 8],
    into: [u8; 8],
}

impl Adjacency {
    pub(super) fn toggle(&mut self, (i, j): (usize, usize), is_directed: bool) {
        for (tail, head) in [(i, j), (j, i)].into_iter().take(if is_directed { 1 } else { 2 }) {
            self.out[tail] ^= 1 << head;
            self.into[head] ^= 1 << tail;
        }
    }

    pub(super) fn has(&self, (i, j): (usize, usize)) -> bool {
        self.out[i] >> j & 1 == 1
    }

    fn two_paths(&self, (i, j): (usize, usize)) -> usize {
        (self.out[i] & self.into[j]).count_ones() as usize
    }
}

/// What a geometrically weighted term counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Counted {
    Degrees,
    EdgewisePartners,
    DyadwisePartners,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Term {
    Edges,
    Triangle,
    KStar(usize),
    Degree(usize),
    NodeMatch,
    NodeCov,
    EdgeCov,
    Mutual,
    TransitiveTriples,
    CyclicTriples,
    OutTwoStars,
    InTwoStars,
    /// With this fixed decay.
    Geometric(Counted, f64),
    /// With an estimated decay.
    Curved(Counted),
}

/// `e^a (1 - (1 - e^-a)^k)`, as the geometric sum, which loses no digits at a large decay.
pub(super) fn geometric_weight(decay: f64, count: usize) -> f64 {
    let ratio = -(-decay).exp_m1();
    (0..count).fold(0.0, |sum, _| 1.0 + ratio * sum)
}

fn choose(n: usize, k: usize) -> f64 {
    (0..k).map(|at| n.saturating_sub(at) as f64 / (at + 1) as f64).product::<f64>().round()
}

impl Counted {
    /// How many nodes, ties or dyads have each count.
    fn histogram(self, case: &Case, dyads: &[(usize, usize)], ties: &Adjacency) -> [f64; 8] {
        let mut histogram = [0.0; 8];
        if self == Self::Degrees {
            ties.out[..case.nodes]
                .iter()
                .for_each(|row| histogram[row.count_ones() as usize] += 1.0);
        } else {
            for &dyad in dyads {
                let counts = self == Self::DyadwisePartners || ties.has(dyad);
                histogram[ties.two_paths(dyad)] += f64::from(counts);
            }
        }
        histogram
    }
}

impl Term {
    /// Appends its statistic, or for a curved term the histogram of the counts from 1 to `nodes - 1`.
    pub(super) fn count(
        self,
        case: &Case,
        dyads: &[(usize, usize)],
        ties: &Adjacency,
        statistics: &mut Vec<f64>,
    ) {
        let over_ties = |value: &dyn Fn(usize, usize) -> f64| -> f64 {
            dyads.iter().filter(|&&dyad| ties.has(dyad)).map(|&(i, j)| value(i, j)).sum()
        };
        let stars = |rows: [u8; 8], k| -> f64 {
            rows[..case.nodes].iter().map(|row| choose(row.count_ones() as usize, k)).sum()
        };
        let statistic = match self {
            Self::Edges => over_ties(&|_, _| 1.0),
            Self::Triangle => over_ties(&|i, j| ties.two_paths((i, j)) as f64) / 3.0,
            Self::KStar(k) => stars(ties.out, k),
            Self::Degree(degree) => Counted::Degrees.histogram(case, dyads, ties)[degree],
            Self::NodeMatch => over_ties(&|i, j| f64::from(Case::team(i) == Case::team(j))),
            Self::NodeCov => over_ties(&|i, j| case.ages[i] + case.ages[j]),
            Self::EdgeCov => {
                case.covariate.iter().filter(|(dyad, _)| ties.has(*dyad)).map(|(_, x)| x).sum()
            }
            Self::Mutual => over_ties(&|i, j| f64::from(ties.has((j, i)))) / 2.0,
            Self::TransitiveTriples => over_ties(&|i, j| ties.two_paths((i, j)) as f64),
            Self::CyclicTriples => over_ties(&|i, j| ties.two_paths((j, i)) as f64) / 3.0,
            Self::OutTwoStars => stars(ties.out, 2),
            Self::InTwoStars => stars(ties.into, 2),
            Self::Geometric(counted, decay) => {
                // Horner's rule: the weights add `ratio^(k - 1)` for each count of k or more.
                let (ratio, mut at_least) = (-(-decay).exp_m1(), 0.0);
                counted.histogram(case, dyads, ties)[1..].iter().rev().fold(0.0, |sum, bar| {
                    at_least += bar;
                    at_least + ratio * sum
                })
            }
            Self::Curved(counted) => {
                return statistics.extend(&counted.histogram(case, dyads, ties)[1..case.nodes]);
            }
        };
        statistics.push(statistic);
    }
}

impl fmt::Display for Counted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Degrees => "gwdegree",
            Self::EdgewisePartners => "gwesp",
            Self::DyadwisePartners => "gwdsp",
        })
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Edges => write!(f, "edges"),
            Self::Triangle => write!(f, "triangle"),
            Self::KStar(k) => write!(f, "kstar({k})"),
            Self::Degree(degree) => write!(f, "degree({degree})"),
            Self::NodeMatch => write!(f, "nodematch('team')"),
            Self::NodeCov => write!(f, "nodecov('age')"),
            Self::EdgeCov => write!(f, "edgecov('x')"),
            Self::Mutual => write!(f, "mutual"),
            Self::TransitiveTriples => write!(f, "ttriple"),
            Self::CyclicTriples => write!(f, "ctriple"),
            Self::OutTwoStars => write!(f, "ostar(2)"),
            Self::InTwoStars => write!(f, "istar(2)"),
            Self::Geometric(counted, decay) => write!(f, "{counted}({decay}, fixed=TRUE)"),
            Self::Curved(counted) => write!(f, "{counted}(0.5)"),
        }
    }
}
