//! Bit rows of a fixed width, for at most 256 nodes.
//!
//! Which words of a sparse row are empty cannot be predicted, so nothing here branches on that.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::rows::{Frontier, Rows};

/// `N` rows of `W` words, where `N` is `64 W`. Rows are indexed modulo `N`, which spares the check.
#[derive(Clone, Debug)]
pub(crate) struct WordRows<const W: usize, const N: usize>([[u64; W]; N]);

impl<const W: usize, const N: usize> Rows for WordRows<W, N> {
    type Frontier = WordFrontier<W>;

    fn new(_: usize) -> Self {
        Self([[0; W]; N])
    }

    #[inline(always)]
    fn contains(&self, row: usize, node: usize) -> bool {
        self.0[row % N][node / 64 % W] >> (node % 64) & 1 == 1
    }

    #[inline(always)]
    fn flip(&mut self, row: usize, node: usize, _: bool) {
        self.0[row % N][node / 64 % W] ^= 1 << (node % 64);
    }

    #[inline(always)]
    fn members(&self, row: usize) -> impl Iterator<Item = usize> {
        Bits::new(self.0[row % N])
    }

    #[inline(always)]
    fn count_common(&self, row: usize, other: &Self, other_row: usize) -> usize {
        (0..W)
            .map(|word| {
                (self.0[row % N][word] & other.0[other_row % N][word]).count_ones() as usize
            })
            .sum()
    }

    fn next_member(&self, row: usize, from: usize) -> usize {
        Frontier::<Self>::first(&WordFrontier(self.0[row % N]), from)
    }

    #[inline(always)]
    fn common<'a>(
        &'a self,
        row: usize,
        other: &'a Self,
        other_row: usize,
    ) -> impl Iterator<Item = usize> {
        let mut words = self.0[row % N];
        for (word, other) in words.iter_mut().zip(other.0[other_row % N]) {
            *word &= other;
        }
        Bits::new(words)
    }
}

struct Bits<const W: usize> {
    words: [u64; W],
    /// A bit for each word that is not empty and not yet begun.
    occupied: u32,
    index: usize,
    rest: u64,
}

impl<const W: usize> Bits<W> {
    #[inline(always)]
    fn new(words: [u64; W]) -> Self {
        let mut bits =
            Self { words, occupied: 0, index: 0, rest: if W == 1 { words[0] } else { 0 } };
        for (index, word) in words.into_iter().enumerate() {
            bits.occupied |= u32::from(W > 1 && word != 0) << index;
        }
        bits
    }
}

impl<const W: usize> Iterator for Bits<W> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        if self.rest | u64::from(self.occupied) == 0 {
            return None;
        }
        if W > 1 {
            let (is_done, next) = (self.rest == 0, self.occupied.trailing_zeros() as usize % W);
            self.index = select_unpredictable(is_done, next, self.index);
            self.rest = select_unpredictable(is_done, self.words[next], self.rest);
            self.occupied &= self.occupied.wrapping_sub(is_done.into());
        }
        let node = 64 * self.index + self.rest.trailing_zeros() as usize % 64;
        self.rest &= self.rest - 1;
        Some(node)
    }
}

/// One more row. Members that have been passed stay in it and are masked off.
#[derive(Clone, Debug)]
pub(crate) struct WordFrontier<const W: usize>([u64; W]);

/// For each node, the bits of that node and all later ones.
static AHEAD: [[u64; 4]; 257] = {
    let mut masks = [[0; 4]; 257];
    let mut node = 256;
    while node > 0 {
        node -= 1;
        masks[node] = masks[node + 1];
        masks[node][node / 64] |= 1 << (node % 64);
    }
    masks
};

impl<const W: usize, const N: usize> Frontier<WordRows<W, N>> for WordFrontier<W> {
    fn new(_: usize) -> Self {
        Self([0; W])
    }

    #[inline(always)]
    fn clear(&mut self) {
        self.0 = [0; W];
    }

    #[inline(always)]
    fn fill(&mut self, nodes: Range<usize>) {
        (0..W).for_each(|word| self.0[word] |= AHEAD[nodes.start][word] & !AHEAD[nodes.end][word]);
    }

    #[inline(always)]
    fn extend(&mut self, rows: &WordRows<W, N>, row: usize, _: usize) {
        for (word, more) in self.0.iter_mut().zip(rows.0[row % N]) {
            *word |= more;
        }
    }

    #[inline(always)]
    fn first(&self, from: usize) -> usize {
        let (ahead, mut first) = (&AHEAD[from], usize::MAX);
        for index in (0..W).rev() {
            let bits = self.0[index] & ahead[index];
            first =
                select_unpredictable(bits != 0, 64 * index + bits.trailing_zeros() as usize, first);
        }
        first
    }

    #[inline(always)]
    fn pass(&mut self, _: usize) {}
}

pub(crate) type Rows64 = WordRows<1, 64>;
pub(crate) type Rows256 = WordRows<4, 256>;
