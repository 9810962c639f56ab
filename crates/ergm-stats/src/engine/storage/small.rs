//! Bit rows of a fixed width, for at most 256 nodes.
//!
//! Which words of a sparse row are empty cannot be predicted, so nothing here branches on that.

use std::hint::select_unpredictable;

use super::rows::{Frontier, PairCounts, Rows};
use super::slots::{AtMost, Masked};

/// `N` rows of `W` words, where `N` is `64 W`. With ties in both directions, degrees stay below `D`.
#[derive(Clone, Debug)]
pub(crate) struct SmallBitRows<const W: usize, const N: usize, const D: usize>(Masked<[u64; W], N>);

impl<const W: usize, const N: usize, const D: usize> Rows for SmallBitRows<W, N, D> {
    type Size = AtMost<D>;
    type Counts = SmallCounts<N>;
    type Frontier = SmallFrontier<W>;

    fn new(_: usize) -> Self {
        Self(Masked([[0; W]; N]))
    }

    #[inline(always)]
    fn contains(&self, row: usize, node: usize) -> bool {
        self.0[row][node / 64 % W] >> (node % 64) & 1 == 1
    }

    #[inline(always)]
    fn flip(&mut self, row: usize, node: usize, _: bool) {
        self.0[row][node / 64 % W] ^= 1 << (node % 64);
    }

    #[inline(always)]
    fn members(&self, row: usize) -> impl Iterator<Item = usize> {
        Bits::new(self.0[row])
    }

    #[inline(always)]
    fn count_common(&self, row: usize, other: &Self, other_row: usize) -> usize {
        (0..W)
            .map(|word| (self.0[row][word] & other.0[other_row][word]).count_ones() as usize)
            .sum()
    }

    fn next_member(&self, row: usize, from: usize) -> usize {
        Frontier::<Self>::first(&SmallFrontier(self.0[row]), from)
    }

    #[inline(always)]
    fn common<'a>(
        &'a self,
        row: usize,
        other: &'a Self,
        other_row: usize,
    ) -> impl Iterator<Item = usize> {
        let mut words = self.0[row];
        for (word, other) in words.iter_mut().zip(other.0[other_row]) {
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

/// A full matrix.
#[derive(Clone, Debug)]
pub(crate) struct SmallCounts<const N: usize>(Box<Masked<Masked<u8, N>, N>>);

impl<const N: usize> PairCounts for SmallCounts<N> {
    fn new(_: usize) -> Self {
        Self(Box::new(Masked([Masked([0; N]); N])))
    }

    #[inline(always)]
    fn get(&self, _: bool, i: usize, j: usize) -> usize {
        self.0[i][j].into()
    }

    #[inline(always)]
    fn set(&mut self, both_ways: bool, i: usize, j: usize, count: usize) {
        self.0[i][j] = count as u8;
        if both_ways {
            self.0[j][i] = count as u8;
        }
    }
}

/// One more row. Members that have been passed stay in it and are masked off.
#[derive(Clone, Debug)]
pub(crate) struct SmallFrontier<const W: usize>([u64; W]);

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

impl<const W: usize, const N: usize, const D: usize> Frontier<SmallBitRows<W, N, D>>
    for SmallFrontier<W>
{
    fn new(_: usize) -> Self {
        Self([0; W])
    }

    #[inline(always)]
    fn clear(&mut self) {
        self.0 = [0; W];
    }

    #[inline(always)]
    fn extend(&mut self, rows: &SmallBitRows<W, N, D>, row: usize, _: usize) {
        for (word, more) in self.0.iter_mut().zip(rows.0[row]) {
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

pub(crate) type Rows64 = SmallBitRows<1, 64, 128>;
pub(crate) type Rows256 = SmallBitRows<4, 256, 512>;
