//! A function of the shared partners of ties, where both ends and the partner are of one group.

use crate::terms::groups::Membership;
use crate::terms::{ChangeStatistics, CountFunction, Partners, Surroundings};

#[derive(Clone, Debug)]
pub(super) struct GroupPartners {
    members: Membership,
    /// That of the first group.
    statistic: usize,
    /// From one group's statistic to the next.
    stride: usize,
    /// Whether the two-paths of a tie run against it. Otherwise they run along it, or nothing has a direction.
    is_cyclic: bool,
    /// It is 0 at 0.
    function: CountFunction,
    /// Then a tie gains the same whatever partners it has, and they need no counting.
    is_linear: bool,
}

impl GroupPartners {
    pub(super) fn new(
        members: &Membership,
        (statistic, stride): (usize, usize),
        partners: Partners,
        function: CountFunction,
    ) -> Self {
        let is_on_line =
            |count: usize| (function.at(count) / count as f64 - function.at(1)).abs() < 1e-12;
        let (is_linear, is_cyclic) =
            ((1..members.of_node.len()).all(is_on_line), partners == Partners::Itp);
        Self { members: members.clone(), statistic, stride, is_cyclic, function, is_linear }
    }

    /// The fellow members `k` with `i → k → j`.
    fn middles(&self, dyad: &Surroundings<'_>, i: usize, j: usize) -> impl Iterator<Item = usize> {
        let is_middle = move |&k: &usize| {
            self.members.of_node[k] == self.members.of_node[i] && dyad.has_tie(k, j)
        };
        dyad.neighbours(i).filter(is_middle)
    }

    /// What the tie from `i` to `j` gains with one more partner.
    fn gain(&self, dyad: &Surroundings<'_>, i: usize, j: usize) -> f64 {
        let (from, to) = if self.is_cyclic { (j, i) } else { (i, j) };
        self.function.step(if self.is_linear { 0 } else { self.middles(dyad, from, to).count() })
    }
}

impl ChangeStatistics for GroupPartners {
    fn change(&self, dyad: &Surroundings<'_>, add: &mut dyn FnMut(usize, f64)) {
        let (i, j) = dyad.ends();
        let Some(group) = self.members.common_group(i, j) else { return };
        let (mut partners, mut gains) = (0, 0.0);
        if self.is_cyclic {
            for k in self.middles(dyad, j, i) {
                partners += 1;
                gains += self.gain(dyad, j, k) + self.gain(dyad, k, i);
            }
        } else {
            let is_fellow = |&k: &usize| self.members.of_node[k] as usize == group;
            for k in dyad.neighbours(i).filter(is_fellow) {
                partners += usize::from(dyad.has_tie(k, j));
                gains += if dyad.has_tie(j, k) { self.gain(dyad, i, k) } else { 0.0 };
            }
            let before = dyad.in_neighbours(i).filter(is_fellow).filter(|&k| dyad.has_tie(k, j));
            gains += before.map(|k| self.gain(dyad, k, j)).sum::<f64>();
        }
        add(group * self.stride + self.statistic, self.function.at(partners) + gains);
    }

    fn upper_bound(&self, _: &[f64], _: usize) -> f64 {
        0.0
    }
}
