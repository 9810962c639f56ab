//! One bit for each dyad, beside a sorted list for each row: the form for small or dense networks.

use std::ops::Range;

use super::rows::{Frontier, ListedRows, Rows};

#[derive(Clone, Debug)]
pub(crate) struct BitRows {
    words: Vec<u64>,
    width: usize,
    /// The members of each row, in `stride` places. A list is far quicker to walk than sparse bits.
    lists: Vec<u16>,
    lengths: Vec<u16>,
    stride: usize,
}

impl BitRows {
    /// So that a [count of two-paths](crate::engine::partners) fits in 14 bits.
    pub(crate) const MOST_NODES: usize = (1 << 14) - 2;

    #[inline(always)]
    pub(crate) fn row(&self, row: usize) -> &[u16] {
        &self.lists[row * self.stride..][..self.lengths[row].into()]
    }

    #[inline(always)]
    pub(crate) fn words(&self, row: usize) -> &[u64] {
        &self.words[row * self.width..][..self.width]
    }

    #[cold]
    fn widen(&mut self) {
        let stride = 2 * self.stride + 8;
        let mut lists = vec![0; self.lengths.len() * stride];
        for (row, room) in lists.chunks_exact_mut(stride).enumerate() {
            room[..self.lengths[row].into()].copy_from_slice(self.row(row));
        }
        (self.lists, self.stride) = (lists, stride);
    }
}

impl Rows for BitRows {
    type Frontier = BitFrontier;

    fn new(nodes: usize) -> Self {
        let (width, lengths) = (nodes.div_ceil(64), vec![0; nodes]);
        Self { words: vec![0; nodes * width], width, lists: Vec::new(), lengths, stride: 0 }
    }

    #[inline(always)]
    fn contains(&self, row: usize, node: usize) -> bool {
        self.words[row * self.width + node / 64] >> (node % 64) & 1 == 1
    }

    #[inline(always)]
    fn flip(&mut self, row: usize, node: usize, add: bool) {
        self.words[row * self.width + node / 64] ^= 1 << (node % 64);
        let (length, node) = (usize::from(self.lengths[row]), node as u16);
        if length + 1 >= self.stride {
            self.widen();
        }
        // One pass without a branch, from the end that has room.
        let list = &mut self.lists[row * self.stride..][..=length];
        if add {
            let mut carried = node;
            for member in &mut list[..length] {
                (*member, carried) = (carried.min(*member), carried.max(*member));
            }
            list[length] = carried;
            self.lengths[row] += 1;
        } else {
            for at in 1..length {
                list[at - 1] = list[at - usize::from(list[at] <= node)];
            }
            self.lengths[row] -= 1;
        }
    }

    #[inline(always)]
    fn members(&self, row: usize) -> impl Iterator<Item = usize> {
        self.row(row).iter().map(|&node| node.into())
    }

    fn next_member(&self, row: usize, from: usize) -> usize {
        first_bit(self.words(row), from)
    }

    #[inline(always)]
    fn common<'a>(
        &'a self,
        row: usize,
        other: &'a Self,
        other_row: usize,
    ) -> impl Iterator<Item = usize> {
        self.members(row).filter(move |&node| other.contains(other_row, node))
    }
}

impl ListedRows for BitRows {
    #[inline(always)]
    fn reach(
        &self,
        frontier: &mut BitFrontier,
        row: usize,
        from: usize,
        mut visit: impl FnMut(usize),
    ) {
        let words = &mut frontier.0[..];
        for &node in self.row(row).iter().rev() {
            let node = usize::from(node);
            if node < from {
                break;
            }
            words[node / 64] |= 1 << (node % 64);
            visit(node);
        }
    }
}

/// One more row of bits. Members that have been passed stay in it and are masked off.
#[derive(Clone, Debug)]
pub(crate) struct BitFrontier(Vec<u64>);

impl Frontier<BitRows> for BitFrontier {
    fn new(nodes: usize) -> Self {
        Self(vec![0; nodes.div_ceil(64)])
    }

    #[inline(always)]
    fn clear(&mut self) {
        self.0.fill(0);
    }

    #[inline(always)]
    fn fill(&mut self, nodes: Range<usize>) {
        nodes.for_each(|node| self.0[node / 64] |= 1 << (node % 64));
    }

    #[inline(always)]
    fn extend(&mut self, rows: &BitRows, row: usize, _: usize) {
        self.0
            .iter_mut()
            .zip(&rows.words[row * rows.width..])
            .for_each(|(word, more)| *word |= more);
    }

    #[inline(always)]
    fn first(&self, from: usize) -> usize {
        first_bit(&self.0, from)
    }

    #[inline(always)]
    fn pass(&mut self, _: usize) {}
}

#[inline(always)]
fn first_bit(words: &[u64], from: usize) -> usize {
    let (mut at, mut mask) = (from / 64, u64::MAX << (from % 64));
    while let Some(word) = words.get(at) {
        if word & mask != 0 {
            return 64 * at + (word & mask).trailing_zeros() as usize;
        }
        (at, mask) = (at + 1, u64::MAX);
    }
    usize::MAX
}
