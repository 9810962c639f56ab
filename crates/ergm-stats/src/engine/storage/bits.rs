//! One bit for each dyad, in rows of any width: the form for dense networks.

use super::rows::{Frontier, PairCounts, Rows};
use super::slots::Growing;

#[derive(Clone, Debug)]
pub(crate) struct BitRows {
    words: Vec<u64>,
    width: usize,
}

impl BitRows {
    #[inline(always)]
    fn row(&self, row: usize) -> &[u64] {
        &self.words[row * self.width..][..self.width]
    }
}

/// The set bits of a sequence of words.
struct Bits<I> {
    words: I,
    /// The place of the first bit after the current word.
    end: usize,
    rest: u64,
}

impl<I: Iterator<Item = u64>> Iterator for Bits<I> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        while self.rest == 0 {
            self.rest = self.words.next()?;
            self.end += 64;
        }
        let node = self.end - 64 + self.rest.trailing_zeros() as usize;
        self.rest &= self.rest - 1;
        Some(node)
    }
}

impl Rows for BitRows {
    type Size = Growing;
    type Counts = CountMatrix;
    type Frontier = BitFrontier;

    fn new(nodes: usize) -> Self {
        let width = nodes.div_ceil(64);
        Self { words: vec![0; nodes * width], width }
    }

    #[inline(always)]
    fn contains(&self, row: usize, node: usize) -> bool {
        self.words[row * self.width + node / 64] >> (node % 64) & 1 == 1
    }

    #[inline(always)]
    fn flip(&mut self, row: usize, node: usize, _: bool) {
        self.words[row * self.width + node / 64] ^= 1 << (node % 64);
    }

    #[inline(always)]
    fn members(&self, row: usize) -> impl Iterator<Item = usize> {
        Bits { words: self.row(row).iter().copied(), end: 0, rest: 0 }
    }

    #[inline(always)]
    fn count_common(&self, row: usize, other: &Self, other_row: usize) -> usize {
        self.row(row)
            .iter()
            .zip(other.row(other_row))
            .map(|(a, b)| (a & b).count_ones() as usize)
            .sum()
    }

    fn next_member(&self, row: usize, from: usize) -> usize {
        first_bit(self.row(row), from)
    }

    #[inline(always)]
    fn common<'a>(
        &'a self,
        row: usize,
        other: &'a Self,
        other_row: usize,
    ) -> impl Iterator<Item = usize> {
        Bits {
            words: self.row(row).iter().zip(other.row(other_row)).map(|(a, b)| a & b),
            end: 0,
            rest: 0,
        }
    }
}

/// A full matrix. Bit rows hold few enough nodes for 16-bit counts.
#[derive(Clone, Debug)]
pub(crate) struct CountMatrix {
    counts: Vec<u16>,
    nodes: usize,
}

impl PairCounts for CountMatrix {
    fn new(nodes: usize) -> Self {
        Self { counts: vec![0; nodes * nodes], nodes }
    }

    #[inline(always)]
    fn get(&self, _: bool, i: usize, j: usize) -> usize {
        self.counts[i * self.nodes + j].into()
    }

    #[inline(always)]
    fn set(&mut self, both_ways: bool, i: usize, j: usize, count: usize) {
        self.counts[i * self.nodes + j] = count as u16;
        if both_ways {
            self.counts[j * self.nodes + i] = count as u16;
        }
    }
}

/// One more row. Members that have been passed stay in it and are masked off.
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
    fn extend(&mut self, rows: &BitRows, row: usize, _: usize) {
        for (word, more) in self.0.iter_mut().zip(rows.row(row)) {
            *word |= more;
        }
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
    let Some((word, later)) = words[from / 64..].split_first() else { return usize::MAX };
    let (end, rest) = (from / 64 * 64 + 64, word & u64::MAX << (from % 64));
    Bits { words: later.iter().copied(), end, rest }.next().unwrap_or(usize::MAX)
}
