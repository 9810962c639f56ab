//! Functions of the degrees of the members of groups.

use std::sync::Arc;

use crate::Network;
use crate::terms::groups::Membership;
use crate::terms::{ChangeStatistics, CountFunction, Side, Surroundings};

#[derive(Clone, Debug)]
pub(super) struct GroupDegrees {
    members: Membership,
    /// Whether the tail of a tie counts it, and the head.
    ends: [bool; 2],
    is_within: bool,
    /// From the statistics of one group to those of the next.
    stride: usize,
    /// Each with its statistic in the first group.
    functions: Arc<[(usize, CountFunction)]>,
    /// The members of each group that are on the side.
    sizes: Arc<[f64]>,
    /// Each node's ties that count.
    degrees: Vec<u32>,
}

impl GroupDegrees {
    pub(super) fn new(
        network: &Network,
        members: Membership,
        side: Side,
        is_within: bool,
        stride: usize,
        functions: Vec<(usize, CountFunction)>,
    ) -> Self {
        let mut sizes = vec![0.0; members.levels.len()];
        network
            .members(side.mode())
            .filter_map(|node| members.group(node))
            .for_each(|group| sizes[group] += 1.0);
        let (functions, degrees) = (functions.into(), vec![0; network.node_count()]);
        Self {
            members,
            ends: side.ends(),
            is_within,
            stride,
            functions,
            sizes: sizes.into(),
            degrees,
        }
    }

    /// The ends that count this tie, each with its group.
    fn counting(&self, (i, j): (usize, usize)) -> [Option<(usize, usize)>; 2] {
        let counts = !self.is_within || self.members.common_group(i, j).is_some();
        [(i, self.ends[0]), (j, self.ends[1])].map(|(node, is_on_side)| {
            Some((node, self.members.group(node).filter(|_| counts && is_on_side)?))
        })
    }
}

impl ChangeStatistics for GroupDegrees {
    fn change(&self, dyad: &Surroundings<'_>, add: &mut dyn FnMut(usize, f64)) {
        for (node, group) in self.counting(dyad.ends()).into_iter().flatten() {
            let degree = self.degrees[node] as usize - usize::from(dyad.is_tied());
            for (at, function) in &*self.functions {
                add(group * self.stride + at, function.step(degree));
            }
        }
    }

    fn empty(&self, add: &mut dyn FnMut(usize, f64)) {
        for (group, size) in self.sizes.iter().enumerate() {
            self.functions
                .iter()
                .for_each(|(at, function)| add(group * self.stride + at, size * function.at(0)));
        }
    }

    fn toggle(&mut self, dyad: &Surroundings<'_>) {
        for (node, _) in self.counting(dyad.ends()).into_iter().flatten() {
            self.degrees[node] =
                self.degrees[node].wrapping_add_signed(if dyad.is_tied() { -1 } else { 1 });
        }
    }

    fn upper_bound(&self, coefficients: &[f64], highest_degree: usize) -> f64 {
        let gain = |group: usize, degree: usize| -> f64 {
            let own = &coefficients[group * self.stride..];
            self.functions.iter().map(|(at, function)| own[*at] * function.step(degree)).sum()
        };
        let groups = if self.stride == 0 { 1 } else { self.sizes.len() };
        let gains = (0..groups)
            .flat_map(|group| (0..=highest_degree).map(move |degree| gain(group, degree)));
        gains.fold(0.0, f64::max) * self.ends.map(f64::from).iter().sum::<f64>()
    }
}
