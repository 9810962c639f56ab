//! Lengths laid end to end, which can change while points are located among them.

use crate::engine::thinning::Arrival;

/// A binary tree of sums. Nothing is ever subtracted from one, so lengths of any size can stand side by side.
#[derive(Clone, Debug, Default)]
pub(super) struct SumTree {
    /// The root is at 1, the children of `k` are at `2k` and `2k + 1`, and the second half are the leaves.
    sums: Vec<f64>,
}

impl SumTree {
    /// Lets `write` set the lengths from `first` on, among `count`. The earlier ones must not be used again.
    pub(super) fn fill(&mut self, count: usize, first: usize, write: impl FnOnce(&mut [f64])) {
        let mut level = count.next_power_of_two();
        self.sums.resize(2 * level, 0.0);
        write(&mut self.sums[level..level + count]);
        let mut span = first..count;
        while level > 1 {
            (level, span) = (level / 2, span.start / 2..span.end.div_ceil(2));
            let (parents, children) = self.sums[level..].split_at_mut(level);
            let pairs = children[2 * span.start..].chunks_exact(2);
            parents[span.clone()]
                .iter_mut()
                .zip(pairs)
                .for_each(|(sum, pair)| *sum = pair[0] + pair[1]);
        }
    }

    #[inline]
    pub(super) fn set(&mut self, index: usize, mut length: f64) {
        let mut at = self.sums.len() / 2 + index;
        while at > 0 {
            self.sums[at] = length;
            length += self.sums[at ^ 1];
            at /= 2;
        }
    }

    /// Where a point falls that lies `distance` beyond the start of `from`, with all lengths times `scale`. A
    /// length that is not a number counts as infinite.
    #[inline]
    pub(super) fn locate(&self, from: usize, scale: f64, mut distance: f64) -> Arrival {
        let leaves = self.sums.len() / 2;
        let mut at = leaves + from;
        if from >= leaves {
            return Arrival::beyond(distance);
        }
        loop {
            at >>= at.trailing_zeros();
            let Some(rest) = Some(distance - self.sums[at] * scale).filter(|&rest| rest >= 0.0)
            else {
                break;
            };
            (distance, at) = (rest, at + 1);
            if at.is_power_of_two() {
                return Arrival::beyond(distance);
            }
        }
        while at < leaves {
            let left = self.sums[2 * at] * scale;
            let is_past = distance >= left;
            distance -= std::hint::select_unpredictable(is_past, left, 0.0);
            at = 2 * at + usize::from(is_past);
        }
        Arrival { node: at - leaves, offset: distance, length: self.sums[at] * scale }
    }
}

#[cfg(test)]
mod tests {
    use super::SumTree;

    #[test]
    fn a_point_falls_where_a_walk_along_the_lengths_puts_it() {
        let mut lengths: Vec<f64> = (0..21).map(|at| f64::from(at * 7 % 5)).collect();
        lengths[3] = 1e300;
        let mut tree = SumTree::default();
        tree.fill(21, 2, |own| own.copy_from_slice(&lengths));
        lengths[9] = 8.0;
        tree.set(9, 8.0);
        for (from, distance) in
            (2..=21).flat_map(|from| (0..200).map(move |at| (from, f64::from(at) / 2.0)))
        {
            let (mut node, mut offset) = (from, distance);
            while node < 21 && offset >= 2.0 * lengths[node] {
                (offset, node) = (offset - 2.0 * lengths[node], node + 1);
            }
            let found = tree.locate(from, 2.0, distance);
            assert_eq!((found.node.min(21), found.offset), (node, offset));
        }
    }
}
