//! Sorted lists of neighbours: the form for large sparse networks.

use std::hint::black_box;
use std::ops::Range;

use super::head::{self, Head};
use super::rows::{Frontier, ListedRows, Rows};

#[derive(Clone, Debug)]
pub(crate) struct SortedLists {
    heads: Vec<Head>,
    /// The rows that are too long for their heads.
    long_rows: Vec<Vec<u32>>,
}

impl SortedLists {
    #[inline(always)]
    fn row(&self, row: usize) -> &[u32] {
        self.heads[row].members().unwrap_or_else(|| &self.long_rows[row])
    }

    /// The members that two rows have in common, if those can be counted without a loop.
    #[inline(always)]
    pub(crate) fn quick_count(&self, row: usize, other_row: usize) -> Option<usize> {
        self.heads[row].count_common(&self.heads[other_row])
    }

    /// Whether two rows have a member in common.
    #[inline(always)]
    pub(crate) fn meet(&self, row: usize, other_row: usize) -> bool {
        if let Some(count) = self.quick_count(row, other_row) {
            return count > 0;
        }
        let (a, b) = (self.row(row), self.row(other_row));
        let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
        head::meet_by_vectors(short, long)
            .unwrap_or_else(|| Common { short, long }.next().is_some())
    }

    /// Reads these rows, so that they are in the processor's cache.
    #[inline(always)]
    pub(crate) fn warm(&self, rows: impl Iterator<Item = usize> + Clone) {
        if black_box(rows.clone().fold(false, |any, row| any | self.heads[row].members().is_none()))
        {
            let ends =
                |row: &[u32]| row.first().zip(row.last()).map_or(0, |(first, last)| first ^ last);
            black_box(rows.fold(0, |sum, row| sum ^ ends(self.row(row))));
        }
    }

    /// Appends `row << 32 | member` for the members of each of these rows: all of them, or only those
    /// that come `later` than the row.
    #[inline(always)]
    pub(crate) fn list(&self, rows: Range<usize>, later: bool, pairs: &mut Vec<u64>) {
        for row in rows {
            let from = if later { row as u32 } else { 0 };
            let pair = |&node: &u32| (row as u64) << 32 | u64::from(node);
            match self.heads[row].starting_at(from) {
                Some((padded, count)) => {
                    // Writing all eight lanes and then truncating needs no branch on the length.
                    let end = pairs.len() + count;
                    pairs.extend(padded.map(|node| pair(&node)));
                    pairs.truncate(end);
                }
                None => {
                    pairs.extend(self.long_rows[row].iter().filter(|&&node| node >= from).map(pair))
                }
            }
        }
    }

    /// Whether two rows that meet do so in one member only.
    #[inline(always)]
    pub(crate) fn meet_once(&self, row: usize, other_row: usize) -> bool {
        match self.quick_count(row, other_row) {
            Some(count) => count == 1,
            None => self.common(row, self, other_row).nth(1).is_none(),
        }
    }

    #[inline(never)]
    fn flip_long(&mut self, row: usize, node: u32, add: bool) {
        let (head, members) = (&mut self.heads[row], &mut self.long_rows[row]);
        if let Some(short) = head.members() {
            members.clear();
            members.extend(short);
        }
        let position = members.partition_point(|&member| member < node);
        if add {
            members.insert(position, node);
        } else {
            members.remove(position);
        }
        *head = Head::of(members);
    }
}

/// The members of two sorted lists.
struct Common<'a> {
    short: &'a [u32],
    long: &'a [u32],
}

impl Iterator for Common<'_> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        /// Searching the longer list beats a merge once it is this many times as long.
        const LOPSIDED: usize = 16;
        loop {
            let &x = self.short.first()?;
            if self.long.len() > LOPSIDED * self.short.len() {
                self.long = &self.long[self.long.partition_point(|&y| y < x)..];
            }
            let &y = self.long.first()?;
            self.short = &self.short[usize::from(x <= y)..];
            self.long = &self.long[usize::from(y <= x)..];
            if x == y {
                return Some(x as usize);
            }
        }
    }
}

impl Rows for SortedLists {
    type Frontier = TreeFrontier;

    fn new(nodes: usize) -> Self {
        Self { heads: vec![Head::of(&[]); nodes], long_rows: vec![Vec::new(); nodes] }
    }

    #[inline(always)]
    fn contains(&self, row: usize, node: usize) -> bool {
        let node = node as u32;
        self.heads[row]
            .contains(node)
            .unwrap_or_else(|| self.long_rows[row].binary_search(&node).is_ok())
    }

    #[inline(always)]
    fn flip(&mut self, row: usize, node: usize, add: bool) {
        if !self.heads[row].flip(node as u32, add) {
            self.flip_long(row, node as u32, add);
        }
    }

    #[inline(always)]
    fn members(&self, row: usize) -> impl Iterator<Item = usize> {
        self.row(row).iter().map(|&node| node as usize)
    }

    fn next_member(&self, row: usize, from: usize) -> usize {
        let row = self.row(row);
        row.get(row.partition_point(|&member| member < from as u32))
            .map_or(usize::MAX, |&node| node as usize)
    }

    #[inline(always)]
    fn common<'a>(
        &'a self,
        row: usize,
        other: &'a Self,
        other_row: usize,
    ) -> impl Iterator<Item = usize> {
        let (a, b) = (self.row(row), other.row(other_row));
        let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
        Common { short, long }
    }
}

impl ListedRows for SortedLists {
    #[inline(always)]
    fn reach(
        &self,
        frontier: &mut TreeFrontier,
        row: usize,
        from: usize,
        mut visit: impl FnMut(usize),
    ) {
        for &node in self.row(row).iter().rev() {
            if (node as usize) < from {
                break;
            }
            frontier.insert(node as usize);
            visit(node as usize);
        }
    }
}

/// A bit set under layers of summaries, in which a bit says that a word below is not empty. Every
/// operation takes one step a layer, without branches.
#[derive(Clone, Debug)]
pub(crate) struct TreeFrontier {
    /// From the members up. The last layer is one word.
    layers: Vec<Vec<u64>>,
}

impl TreeFrontier {
    #[inline(always)]
    fn insert(&mut self, mut index: usize) {
        for layer in &mut self.layers {
            layer[index / 64] |= 1 << (index % 64);
            index /= 64;
        }
    }
}

impl Frontier<SortedLists> for TreeFrontier {
    fn new(nodes: usize) -> Self {
        let above = |&words: &usize| (words > 1).then(|| words.div_ceil(64));
        let widths = std::iter::successors(Some(nodes.div_ceil(64).max(1)), above);
        Self { layers: widths.map(|words| vec![0; words]).collect() }
    }

    #[inline(always)]
    fn clear(&mut self) {
        while let node @ ..usize::MAX = self.first(0) {
            self.pass(node);
        }
    }

    #[inline(always)]
    fn fill(&mut self, nodes: Range<usize>) {
        nodes.for_each(|node| self.insert(node));
    }

    #[inline(always)]
    fn extend(&mut self, rows: &SortedLists, row: usize, from: usize) {
        rows.reach(self, row, from, |_| {});
    }

    #[inline(always)]
    fn first(&self, _: usize) -> usize {
        let descend = |index: usize, layer: &Vec<u64>| {
            (layer[index] != 0).then(|| 64 * index + layer[index].trailing_zeros() as usize)
        };
        self.layers.iter().rev().try_fold(0, descend).unwrap_or(usize::MAX)
    }

    #[inline(always)]
    fn pass(&mut self, mut index: usize) {
        let mut emptied = 1;
        for layer in &mut self.layers {
            let word = &mut layer[index / 64];
            *word &= !(emptied << (index % 64));
            emptied = u64::from(*word == 0);
            index /= 64;
        }
    }
}
