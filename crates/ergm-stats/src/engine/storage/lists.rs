//! Sorted lists of neighbours: the form for large sparse networks.

use std::hint::black_box;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::head::{self, Head};
use super::rows::{Frontier, PairCounts, Rows};
use super::slots::Growing;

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
    type Size = Growing;
    type Counts = CountMap;
    type Frontier = TreeFrontier;

    const IS_SPARSE: bool = true;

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
    fn quick_count(&self, row: usize, other_row: usize) -> Option<usize> {
        self.heads[row].count_common(&self.heads[other_row])
    }

    #[inline(always)]
    fn meet(&self, row: usize, other_row: usize) -> bool {
        if let Some(count) = self.quick_count(row, other_row) {
            return count > 0;
        }
        let (a, b) = (self.row(row), self.row(other_row));
        let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
        head::meet_by_vectors(short, long)
            .unwrap_or_else(|| Common { short, long }.next().is_some())
    }

    #[inline(always)]
    fn warm(&self, rows: impl Iterator<Item = usize> + Clone) {
        if black_box(rows.clone().fold(false, |any, row| any | self.heads[row].members().is_none()))
        {
            let ends =
                |row: &[u32]| row.first().zip(row.last()).map_or(0, |(first, last)| first ^ last);
            black_box(rows.fold(0, |sum, row| sum ^ ends(self.row(row))));
        }
    }

    #[inline(always)]
    fn list(&self, rows: Range<usize>, later: bool, pairs: &mut Vec<u64>) {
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

/// The counts that are not 0. It is never iterated, so its order cannot affect a result.
#[derive(Clone, Debug)]
pub(crate) struct CountMap(FxHashMap<u64, u32>);

impl CountMap {
    #[inline(always)]
    fn key(both_ways: bool, i: usize, j: usize) -> u64 {
        let (i, j) = if both_ways { (i.min(j), i.max(j)) } else { (i, j) };
        (i as u64) << 32 | j as u64
    }
}

impl PairCounts for CountMap {
    fn new(_: usize) -> Self {
        Self(FxHashMap::default())
    }

    #[inline(always)]
    fn get(&self, both_ways: bool, i: usize, j: usize) -> usize {
        self.0.get(&Self::key(both_ways, i, j)).map_or(0, |&count| count as usize)
    }

    #[inline(always)]
    fn set(&mut self, both_ways: bool, i: usize, j: usize, count: usize) {
        if count == 0 {
            self.0.remove(&Self::key(both_ways, i, j));
        } else {
            self.0.insert(Self::key(both_ways, i, j), count as u32);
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
    fn extend(&mut self, rows: &SortedLists, row: usize, from: usize) {
        for mut index in rows.members(row) {
            let is_ahead = u64::from(index >= from);
            for layer in &mut self.layers {
                layer[index / 64] |= is_ahead << (index % 64);
                index /= 64;
            }
        }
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
