//! One bit for each dyad: the form for small or dense networks.

use super::{Frontier, PairCounts, Rows};

/// Rows of `W` words. With `W = 0` the width is set at run time, which is slower on short rows.
#[derive(Clone, Debug)]
pub(crate) struct BitRows<const W: usize> {
    words: Vec<u64>,
    width: usize,
}

impl<const W: usize> BitRows<W> {
    #[inline(always)]
    fn width(&self) -> usize {
        if W == 0 { self.width } else { W }
    }

    #[inline(always)]
    fn row(&self, row: usize) -> &[u64] {
        &self.words[row * self.width()..][..self.width()]
    }

    /// Visits the set bits of `word(0)`, `word(1)` and so on.
    #[inline(always)]
    fn for_each_bit(&self, word: impl Fn(usize) -> u64, mut visit: impl FnMut(usize)) {
        let mut visit_word = |index: usize| {
            let mut bits = word(index);
            while bits != 0 {
                visit(64 * index + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        };
        if W <= 1 {
            return (0..self.width()).for_each(visit_word);
        }
        // Which words are empty cannot be predicted, so find the others without branching.
        let mut occupied =
            (0..W).fold(0_u32, |all, index| all | u32::from(word(index) != 0) << index);
        while occupied != 0 {
            visit_word(occupied.trailing_zeros() as usize % W);
            occupied &= occupied - 1;
        }
    }
}

impl<const W: usize> Rows for BitRows<W> {
    type Counts = CountMatrix;
    type Frontier = BitFrontier<W>;

    fn new(rows: usize, nodes: usize) -> Self {
        let width = nodes.div_ceil(64).max(W);
        Self { words: vec![0; rows * width], width }
    }

    #[inline(always)]
    fn contains(&self, row: usize, node: usize) -> bool {
        self.words[row * self.width() + node / 64] >> (node % 64) & 1 == 1
    }

    #[inline(always)]
    fn flip(&mut self, row: usize, node: usize, _: bool) {
        let index = row * self.width() + node / 64;
        self.words[index] ^= 1 << (node % 64);
    }

    #[inline(always)]
    fn for_each(&self, row: usize, visit: impl FnMut(usize)) {
        let row = self.row(row);
        self.for_each_bit(|index| row[index], visit);
    }

    #[inline(always)]
    fn for_each_common(&self, a: usize, b: usize, visit: impl FnMut(usize)) {
        let (a, b) = (self.row(a), self.row(b));
        self.for_each_bit(|index| a[index] & b[index], visit);
    }
}

/// A full symmetric matrix. Bit rows hold few enough nodes for 16-bit counts.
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
    fn get(&self, i: usize, j: usize) -> usize {
        self.counts[i * self.nodes + j].into()
    }

    #[inline(always)]
    fn set(&mut self, i: usize, j: usize, count: usize) {
        self.counts[i * self.nodes + j] = count as u16;
        self.counts[j * self.nodes + i] = count as u16;
    }
}

/// One more row. Members that have been passed stay in it and are masked off.
#[derive(Clone, Debug)]
pub(crate) struct BitFrontier<const W: usize>(BitRows<W>);

impl<const W: usize> Frontier<BitRows<W>> for BitFrontier<W> {
    fn new(nodes: usize) -> Self {
        Self(BitRows::new(1, nodes))
    }

    #[inline(always)]
    fn clear(&mut self) {
        let width = self.0.width();
        self.0.words[..width].fill(0);
    }

    #[inline(always)]
    fn extend(&mut self, rows: &BitRows<W>, row: usize, _: usize) {
        let words = &mut self.0.words[..rows.width()];
        words.iter_mut().zip(rows.row(row)).for_each(|(word, more)| *word |= more);
    }

    #[inline(always)]
    fn first(&self, from: usize) -> usize {
        let words = self.0.row(0);
        let ahead = |index: usize| {
            let passed = from.saturating_sub(64 * index).min(64) as u32;
            words[index] & u64::MAX.unbounded_shl(passed)
        };
        let position = |index: usize, bits: u64| 64 * index + bits.trailing_zeros() as usize;
        if W == 0 {
            let found = (from / 64..words.len()).find(|&index| ahead(index) != 0);
            return found.map_or(usize::MAX, |index| position(index, ahead(index)));
        }
        (0..W).rev().fold(usize::MAX, |later, index| {
            let bits = ahead(index);
            std::hint::select_unpredictable(bits != 0, position(index, bits), later)
        })
    }

    #[inline(always)]
    fn pass(&mut self, _: usize) {}
}
