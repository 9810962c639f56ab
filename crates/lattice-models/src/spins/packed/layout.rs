//! Where each cell's bit lies.

use std::collections::BTreeMap;

use super::lanes::{LANES, Lanes};
use crate::sites::{Cell, FORWARD, Grid};

#[inline(always)]
pub(crate) fn get(words: &[u64], bit: usize) -> bool {
    words[bit / 64] >> (bit % 64) & 1 == 1
}

#[inline(always)]
pub(crate) fn set(words: &mut [u64], bit: usize, value: bool) {
    let word = &mut words[bit / 64];
    *word = *word & !(1 << (bit % 64)) | u64::from(value) << (bit % 64);
}

/// The two strings of a 4-neighbour grid, one after the other, each between margins of zeros.
#[derive(Debug)]
pub(crate) struct Packing {
    /// The odd length of a row with its frame.
    stride: usize,
    /// The words before the first block of a string.
    margin: usize,
    /// The words of a string with its margins.
    length: usize,
    pub(super) blocks: usize,
    /// The sites that blocks update.
    pub(super) active: Vec<u64>,
    /// The cells, frame included, that count as neighbours. `None` if every site has four.
    pub(super) present: Option<Vec<u64>>,
    /// For each string, how to fill its frame.
    mirrors: [Vec<Mirror>; 2],
    /// Each site of the seam with its neighbours.
    pub(super) seam: Vec<(usize, Vec<usize>)>,
}

/// Copies into some bits of a word the bits at the same places from `source` on.
#[derive(Debug)]
struct Mirror {
    word: usize,
    source: usize,
    mask: u64,
}

impl Packing {
    /// Whether some sites fit neither colour, as where an odd side is periodic.
    pub(crate) fn has_seam(&self) -> bool {
        !self.seam.is_empty()
    }

    pub(crate) fn new(grid: &Grid) -> Self {
        let (rows, columns) = (grid.rows, grid.columns);
        // Without mirrors, one empty cell serves the end of a row and the start of the next.
        let stride = (columns + 1 + usize::from(grid.wraps(columns))) | 1;
        let blocks = (rows * stride).div_ceil(2 * 64 * LANES);
        let margin = stride / 128 + 2;
        let length = 2 * margin + blocks * LANES;
        let mut packing = Self {
            stride,
            margin,
            length,
            blocks,
            active: vec![0; 2 * length],
            present: None,
            mirrors: Default::default(),
            seam: Vec::new(),
        };
        let is_torus = grid.mask.is_none() && grid.wraps(rows) && grid.wraps(columns);
        let mut present = vec![0; if is_torus { 0 } else { 2 * length }];
        let is_seam =
            |at: usize, length: usize| grid.wraps(length) && length % 2 == 1 && at == length - 1;
        let steps = FORWARD[..2].iter().flat_map(|&(down, right)| [(down, right), (-down, -right)]);
        let mut masks: BTreeMap<(isize, usize), u64> = BTreeMap::new();
        for cell @ (row, column) in grid.cells() {
            let bit = packing.bit(cell);
            if !is_torus {
                set(&mut present, bit, true);
            }
            if is_seam(row, rows) || is_seam(column, columns) {
                let neighbours = steps
                    .clone()
                    .filter_map(|step| grid.step(cell, step))
                    .map(|other| packing.bit(other))
                    .collect();
                packing.seam.push((bit, neighbours));
                continue;
            }
            set(&mut packing.active, bit, true);
            let is_at_edge = row == 0 || column == 0 || row == rows - 1 || column == columns - 1;
            for step @ (down, right) in steps.clone().filter(|_| is_at_edge) {
                let beside = packing.bit_in_frame(row as isize + down, column as isize + right);
                if let Some(source) = grid
                    .step(cell, step)
                    .map(|other| packing.bit(other))
                    .filter(|&source| source != beside)
                {
                    *masks.entry((source as isize - beside as isize, beside / 64)).or_default() |=
                        1 << (beside % 64);
                    if !is_torus {
                        set(&mut present, beside, true);
                    }
                }
            }
        }
        for ((distance, word), mask) in masks {
            packing.mirrors[word / length].push(Mirror {
                word,
                source: (64 * word).wrapping_add_signed(distance),
                mask,
            });
        }
        Self { present: (!is_torus).then_some(present), ..packing }
    }

    /// Brings the frame of one string up to date.
    #[inline(always)]
    pub(super) fn mirror(&self, words: &mut [u64], colour: usize) {
        for &Mirror { word, source, mask } in &self.mirrors[colour] {
            let pair = u128::from(words[source / 64]) | u128::from(words[source / 64 + 1]) << 64;
            words[word] ^= (words[word] ^ (pair >> (source % 64)) as u64) & mask;
        }
    }

    /// Where the four neighbours of a block's first site lie.
    #[inline(always)]
    pub(super) fn around(&self, colour: usize, block: usize) -> [usize; 4] {
        let right = 64 * self.start(1 - colour, block) + colour;
        [right, right - 1, right + self.stride / 2, right - 1 - self.stride / 2]
    }

    /// The first word of a block.
    #[inline(always)]
    pub(super) fn start(&self, colour: usize, block: usize) -> usize {
        colour * self.length + self.margin + block * LANES
    }

    /// The sites that are up, and the pairs that disagree.
    pub(crate) fn tally(&self, words: &mut [u64]) -> (i64, i64) {
        let (mut ups, mut ends) = (0, 0);
        for colour in 0..2 {
            self.mirror(words, 1 - colour);
            for block in 0..self.blocks {
                let (own, active) = (
                    Lanes::load(words, self.start(colour, block)),
                    Lanes::load(&self.active, self.start(colour, block)),
                );
                ups += (own & active).ones().total();
                for from in self.around(colour, block) {
                    let counted = self
                        .present
                        .as_ref()
                        .map_or(active, |present| active & Lanes::load_bits(present, from));
                    ends += ((own ^ Lanes::load_bits(words, from)) & counted).ones().total();
                }
            }
        }
        for (bit, neighbours) in &self.seam {
            ups += i64::from(get(words, *bit));
            ends +=
                neighbours.iter().filter(|&&other| get(words, other) != get(words, *bit)).count()
                    as i64;
        }
        (ups, ends / 2)
    }

    /// The words of a state.
    pub(crate) fn words(&self) -> usize {
        2 * self.length
    }

    #[inline]
    pub(crate) fn bit(&self, (row, column): Cell) -> usize {
        self.bit_in_frame(row as isize, column as isize)
    }

    #[inline]
    fn bit_in_frame(&self, row: isize, column: isize) -> usize {
        let in_line = (128 * self.margin as isize + row * self.stride as isize + column) as usize;
        in_line % 2 * 64 * self.length + in_line / 2
    }
}
