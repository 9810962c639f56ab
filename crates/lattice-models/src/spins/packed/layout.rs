//! Where each cell's bit lies.

use std::collections::BTreeMap;

use fearless_simd::prelude::*;

use super::lanes::{LANES, load, load_bits, store};
use crate::instructions::Vectorized;
use crate::{Grid, Neighbourhood};

/// The sweep is compiled for each number of axes from 2 to this.
pub(super) const MOST_AXES: usize = 4;

#[inline(always)]
pub(crate) fn get(words: &[u64], bit: usize) -> bool {
    words[bit / 64] >> (bit % 64) & 1 == 1
}

#[inline(always)]
pub(crate) fn set(words: &mut [u64], bit: usize, value: bool) {
    let word = &mut words[bit / 64];
    *word = *word & !(1 << (bit % 64)) | u64::from(value) << (bit % 64);
}

/// The two strings of a grid, one after the other, each between margins of zeros.
#[derive(Debug)]
pub(crate) struct Packing {
    /// For each axis, its cells and the odd distance between them.
    axes: Vec<(usize, usize)>,
    /// The words before the first block of a string.
    margin: usize,
    /// The words of a string with its margins.
    length: usize,
    /// Those of each string.
    pub(crate) blocks: usize,
    /// The sites that blocks update.
    pub(super) active: Vec<u64>,
    /// The cells, frame included, that count as neighbours. `None` if no site lacks any.
    pub(super) present: Option<Vec<u64>>,
    /// For each string, how to fill its frame.
    mirrors: [Vec<Mirror>; 2],
    /// Each site of the seam with its neighbours.
    pub(super) seam: Vec<(usize, Vec<usize>)>,
}

/// Fills the frame within one block. For each bit of a mask, it copies the bit at the same place from a source on.
#[derive(Debug)]
struct Mirror {
    word: usize,
    sources: Vec<(usize, [u64; LANES])>,
}

impl Packing {
    /// `None` unless neighbours share a side, and the grid has few enough axes and cells.
    pub(crate) fn new(grid: &Grid) -> Option<Self> {
        let long = grid.long_sides();
        if grid.neighbourhood != Neighbourhood::Four || long.len() > MOST_AXES {
            return None;
        }
        let sides = [&vec![1; 2_usize.saturating_sub(long.len())][..], &long].concat();
        let (mut axes, mut stride) = (Vec::new(), 1_usize);
        for &side in sides.iter().rev() {
            axes.insert(0, (side, stride));
            // Without mirrors, one empty cell serves the end of a line and the start of the next.
            stride = stride.checked_mul((side + 1 + usize::from(grid.wraps(side))) | 1)?;
        }
        let blocks = (axes[0].0 * axes[0].1).div_ceil(2 * 64 * LANES);
        let margin = (axes[0].1 / 128 + 2).next_multiple_of(LANES);
        let length = 2 * margin + blocks * LANES;
        u32::try_from(length.checked_mul(128)?).ok()?;
        let is_torus = grid.mask.is_none() && sides.iter().all(|&side| grid.wraps(side));
        let mut packing = Self {
            axes,
            margin,
            length,
            blocks,
            active: vec![0; 2 * length],
            present: (!is_torus).then(|| vec![0; 2 * length]),
            mirrors: Default::default(),
            seam: Vec::new(),
        };
        packing.enter_sites(grid, &sides);
        Some(packing)
    }

    fn enter_sites(&mut self, grid: &Grid, sides: &[usize]) {
        let mut masks: BTreeMap<(usize, isize), [u64; LANES]> = BTreeMap::new();
        for place in grid.places() {
            let (coordinates, in_line) = self.locate(place);
            let bit = self.bit_in_line(in_line);
            self.present.iter_mut().for_each(|present| set(present, bit, true));
            let is_at_end = |axis: usize, step: isize| {
                grid.wraps(sides[axis])
                    && coordinates[axis] == if step < 0 { 0 } else { sides[axis] - 1 }
            };
            let beside = |(axis, step): (usize, isize)| {
                let steps: [isize; MOST_AXES] =
                    std::array::from_fn(|own| step * isize::from(own == axis));
                grid.beside(place, sides, &steps)
            };
            let moves = (0..sides.len()).flat_map(|axis| [(axis, -1), (axis, 1)]);
            if (0..sides.len()).any(|axis| sides[axis] % 2 == 1 && is_at_end(axis, 1)) {
                let neighbours = moves.filter_map(beside).map(|other| self.bit(other)).collect();
                self.seam.push((bit, neighbours));
                continue;
            }
            set(&mut self.active, bit, true);
            for (axis, step) in moves.filter(|&(axis, step)| is_at_end(axis, step)) {
                let Some(source) = beside((axis, step)).map(|other| self.bit(other)) else {
                    continue;
                };
                let frame = self
                    .bit_in_line(in_line.wrapping_add_signed(step * self.axes[axis].1 as isize));
                let key = (frame / (64 * LANES) * LANES, source as isize - frame as isize);
                set(masks.entry(key).or_default(), frame % (64 * LANES), true);
                self.present.iter_mut().for_each(|present| set(present, frame, true));
            }
        }
        for ((word, distance), mask) in masks {
            let source = (64 * word).wrapping_add_signed(distance);
            let mirrors = &mut self.mirrors[word / self.length];
            match mirrors.last_mut().filter(|last| last.word == word) {
                Some(last) => last.sources.push((source, mask)),
                None => mirrors.push(Mirror { word, sources: vec![(source, mask)] }),
            }
        }
    }

    /// Whether some sites fit neither colour, as where an odd side is periodic.
    pub(crate) fn has_seam(&self) -> bool {
        !self.seam.is_empty()
    }

    /// The most neighbours that a site can have.
    #[inline(always)]
    pub(super) fn degree(&self) -> usize {
        2 * self.axes.len()
    }

    /// Brings the frame of one string up to date.
    #[inline(always)]
    pub(super) fn mirror<S: Simd>(&self, simd: S, words: &mut [u64], colour: usize) {
        for Mirror { word, sources } in &self.mirrors[colour] {
            let mut block = load(simd, words, *word);
            for (source, mask) in sources {
                block ^= (block ^ load_bits(simd, words, 0, *source)) & load(simd, mask, 0);
            }
            store(block, words, *word);
        }
    }

    /// The bit of one neighbour of a string's first site. Each block's lie 512 further on.
    #[inline(always)]
    pub(super) fn neighbour(&self, colour: usize, direction: usize) -> usize {
        let (next, half) =
            (64 * self.start(1 - colour, 0) + colour, self.axes[direction / 2].1 / 2);
        if direction.is_multiple_of(2) { next + half } else { next - 1 - half }
    }

    /// The first word of a block.
    #[inline(always)]
    pub(super) fn start(&self, colour: usize, block: usize) -> usize {
        colour * self.length + self.margin + block * LANES
    }

    /// The sites that are up, and the pairs that disagree.
    pub(crate) fn tally(&self, words: &mut [u64]) -> (i64, i64) {
        let (mut ups, mut ends) = Tally(self, words).run();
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

    /// That of the cell at this place.
    #[inline]
    pub(crate) fn bit(&self, place: usize) -> usize {
        self.bit_in_line(self.locate(place).1)
    }

    /// A cell's coordinates, and where it lies in the line of both colours.
    #[inline]
    fn locate(&self, place: usize) -> ([usize; MOST_AXES], usize) {
        let (mut coordinates, mut rest, mut in_line) = ([0; MOST_AXES], place, 128 * self.margin);
        for (axis, &(side, stride)) in self.axes.iter().enumerate().rev() {
            (coordinates[axis], rest) =
                if axis == 0 { (rest, 0) } else { (rest % side, rest / side) };
            in_line += coordinates[axis] * stride;
        }
        (coordinates, in_line)
    }

    #[inline]
    fn bit_in_line(&self, in_line: usize) -> usize {
        in_line % 2 * 64 * self.length + in_line / 2
    }
}

/// The sites of the blocks that are up, and their neighbours that disagree.
struct Tally<'a>(&'a Packing, &'a mut [u64]);

impl Vectorized for Tally<'_> {
    type Output = (i64, i64);

    #[inline(always)]
    fn run_with<S: Simd>(self, simd: S) -> (i64, i64) {
        let (Self(packing, words), mut ups, mut ends) = (self, 0, 0);
        for colour in 0..2 {
            packing.mirror(simd, words, 1 - colour);
            for block in 0..packing.blocks {
                let at = packing.start(colour, block);
                let (own, active) = (load(simd, words, at), load(simd, &packing.active, at));
                ups += (own & active).count_ones().reduce_sum();
                for direction in 0..packing.degree() {
                    let (word, bit) = (block * LANES, packing.neighbour(colour, direction));
                    let counted = match &packing.present {
                        Some(present) => active & load_bits(simd, present, word, bit),
                        None => active,
                    };
                    ends += ((own ^ load_bits(simd, words, word, bit)) & counted)
                        .count_ones()
                        .reduce_sum();
                }
            }
        }
        (ups as i64, ends as i64)
    }
}
