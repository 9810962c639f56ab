//! A census gives every node, tie or dyad a count. Statistics are sums of functions of those counts.

use std::ops::Range;

use crate::dyad::Relation;
use crate::terms::CountFunction;

/// What is counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// The shared partners of each tie.
    Edgewise(Legs),
    /// The shared partners of each pair of nodes: ordered pairs, unless the legs are symmetric.
    Dyadwise(Legs),
    Degree,
    OutDegree,
    InDegree,
}

/// How a shared partner is tied to the two ends of a pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Legs {
    Undirected,
    Otp,
    Rtp,
    Osp,
    Isp,
    /// For ties only. Over all pairs it is `Otp` read backwards.
    Itp,
}

impl Kind {
    /// Those of shared partners come first.
    pub(super) const ALL: [Self; 14] = [
        Self::Edgewise(Legs::Undirected),
        Self::Edgewise(Legs::Otp),
        Self::Edgewise(Legs::Rtp),
        Self::Edgewise(Legs::Osp),
        Self::Edgewise(Legs::Isp),
        Self::Edgewise(Legs::Itp),
        Self::Dyadwise(Legs::Undirected),
        Self::Dyadwise(Legs::Otp),
        Self::Dyadwise(Legs::Rtp),
        Self::Dyadwise(Legs::Osp),
        Self::Dyadwise(Legs::Isp),
        Self::Degree,
        Self::OutDegree,
        Self::InDegree,
    ];

    pub(super) const fn bit(self) -> u32 {
        1 << match self {
            Self::Edgewise(legs) => legs as u32,
            Self::Dyadwise(legs) => 6 + legs as u32,
            Self::Degree => 11,
            Self::OutDegree => 12,
            Self::InDegree => 13,
        }
    }
}

impl Legs {
    /// What the partner is to the first end, and to the second.
    #[inline(always)]
    pub(super) fn relations(self) -> (Relation, Relation) {
        match self {
            Self::Undirected | Self::Osp => (Relation::Out, Relation::Out),
            Self::Otp => (Relation::Out, Relation::In),
            Self::Itp => (Relation::In, Relation::Out),
            Self::Isp => (Relation::In, Relation::In),
            Self::Rtp => (Relation::Mutual, Relation::Mutual),
        }
    }

    #[inline(always)]
    pub(super) fn is_symmetric(self) -> bool {
        !matches!(self, Self::Otp | Self::Itp)
    }
}

/// All that a model sums over one kind of count.
#[derive(Clone, Debug)]
pub(super) struct Census {
    pub(super) kind: Kind,
    /// The nodes or the dyads that are counted. For ties, the most that there can be.
    pub(super) things: u64,
    /// The highest count that is possible.
    pub(super) highest: usize,
    /// Functions, each with its statistic and a factor.
    pub(super) sums: Vec<(usize, f64, CountFunction)>,
    /// The statistics of a curved term, which count the nodes or dyads that have 1, 2, ..., and a factor.
    pub(super) histograms: Vec<(Range<usize>, f64)>,
}

impl Census {
    /// In the graph without ties.
    pub(super) fn empty_histogram(&self) -> Histogram {
        Histogram(vec![if matches!(self.kind, Kind::Edgewise(_)) { 0 } else { self.things as i64 }])
    }

    /// Calls `add(statistic, value)` for what one node or dyad with this count adds.
    #[inline]
    pub(super) fn for_each_value(&self, count: usize, mut add: impl FnMut(usize, f64)) {
        for (statistic, factor, function) in &self.sums {
            add(*statistic, factor * function.at(count));
        }
        self.for_each_bar(count, add);
    }

    /// The same for what it gains when its count rises.
    #[inline]
    pub(super) fn for_each_step(&self, count: usize, mut add: impl FnMut(usize, f64)) {
        for (statistic, factor, function) in &self.sums {
            add(*statistic, factor * function.step(count));
        }
        self.for_each_bar(count, |statistic, value| add(statistic, -value));
        self.for_each_bar(count + 1, add);
    }

    #[inline]
    fn for_each_bar(&self, count: usize, mut add: impl FnMut(usize, f64)) {
        for (statistics, factor) in &self.histograms {
            if (1..=statistics.len()).contains(&count) {
                add(statistics.start + count - 1, *factor);
            }
        }
    }
}

/// How many things have each count.
#[derive(Clone, Debug)]
pub(super) struct Histogram(pub(super) Vec<i64>);

impl Histogram {
    pub(super) fn make_room(&mut self, count: usize) {
        self.0.resize(self.0.len().max(count + 1), 0);
    }

    /// Moves one thing on from `count`, and returns its new count.
    #[inline(always)]
    pub(super) fn shift(&mut self, count: usize, step: isize) -> usize {
        let shifted = count.wrapping_add_signed(step);
        self.0[count] -= 1;
        self.0[shifted] += 1;
        shifted
    }
}
