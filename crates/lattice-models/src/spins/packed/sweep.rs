//! The sweep itself.
//!
//! A site goes up if its uniform number is below its threshold. The two are compared bit by bit,
//! most significant first, with fresh random bits, until every site of the block is decided. That
//! takes about 11 rounds, and is exact to the threshold's 64 bits.

use std::ops::Range;

use fearless_simd::prelude::*;
use mcmc_core::Stream;
use rand::RngExt;

use super::lanes::{LANES, Lanes, load, load_bits, store};
use super::layout::{Packing, get, set};
use super::random::{Fresh, RandomBits, Repeatable, Seed};
use super::thresholds::Thresholds;
use crate::instructions::Vectorized;

/// What a sweep did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Changes {
    pub(crate) flipped: i64,
    /// The rise in the number of sites that are up.
    pub(crate) ups: i64,
    /// The sum over pairs of the product of their spins, afterwards.
    pub(crate) interaction: i64,
}

/// A Gibbs update of every site of these colours of the checkerboard, and then of those on its seam.
pub(crate) fn sweep(
    packing: &Packing,
    thresholds: &Thresholds,
    colours: Range<usize>,
    (words, pairs): (&mut [u64], i64),
    rng: &mut Stream,
) -> Changes {
    let changes = Pass { packing, thresholds, colours }.run([words], Fresh(rng.random()));
    match packing.has_seam() {
        true => Changes { interaction: pairs - 2 * packing.tally(words).1, ..changes },
        false => changes,
    }
}

/// The same update of a lower and an upper bound on all states.
pub(crate) fn coupled_sweep(
    packing: &Packing,
    thresholds: &Thresholds,
    bounds: [&mut [u64]; 2],
    key: u64,
) {
    Pass { packing, thresholds, colours: 0..2 }.run(bounds, Repeatable(key));
}

struct Pass<'a> {
    packing: &'a Packing,
    thresholds: &'a Thresholds,
    colours: Range<usize>,
}

/// For each group of two steps, the four sums of their planes.
type Sums<S, const DEGREE: usize> = [[Lanes<S>; 4]; DEGREE];

impl Pass<'_> {
    fn run<const N: usize>(&self, chains: [&mut [u64]; N], seed: impl Seed) -> Changes {
        match (self.packing.degree(), self.packing.present.is_none()) {
            (4, true) => self.run_as::<N, 4, true>(chains, seed),
            (4, false) => self.run_as::<N, 4, false>(chains, seed),
            (6, true) => self.run_as::<N, 6, true>(chains, seed),
            (6, false) => self.run_as::<N, 6, false>(chains, seed),
            (_, true) => self.run_as::<N, 8, true>(chains, seed),
            (_, false) => self.run_as::<N, 8, false>(chains, seed),
        }
    }

    fn run_as<const N: usize, const DEGREE: usize, const FULL: bool>(
        &self,
        mut chains: [&mut [u64]; N],
        seed: impl Seed,
    ) -> Changes {
        let mut changes =
            Blocks::<_, N, DEGREE, FULL> { pass: self, chains: &mut chains, seed }.run();
        self.update_seam(&mut chains, seed, &mut changes);
        changes
    }

    /// With a negative coupling, each bound follows the other's neighbours.
    #[inline(always)]
    fn guide<const N: usize>(&self, chain: usize) -> usize {
        if self.thresholds.is_repulsive { N - 1 - chain } else { chain }
    }

    fn update_seam<const N: usize>(
        &self,
        chains: &mut [&mut [u64]; N],
        seed: impl Seed,
        changes: &mut Changes,
    ) {
        for (index, (bit, neighbours)) in self.packing.seam.iter().enumerate() {
            let uniform = seed.word(2 * self.packing.blocks + index);
            for chain in 0..N {
                let ups = neighbours
                    .iter()
                    .filter(|&&other| get(chains[self.guide::<N>(chain)], other))
                    .count();
                let is_up = uniform
                    < self.thresholds.values[2 * ups + self.packing.degree() - neighbours.len()];
                let rise = i64::from(is_up) - i64::from(get(chains[chain], *bit));
                set(chains[chain], *bit, is_up);
                (changes.flipped, changes.ups) = (changes.flipped + rise.abs(), changes.ups + rise);
            }
        }
    }
}

/// The update of all that is not on the seam. `FULL` says that no site lacks a neighbour.
struct Blocks<'a, 'w, R, const N: usize, const DEGREE: usize, const FULL: bool> {
    pass: &'a Pass<'a>,
    chains: &'a mut [&'w mut [u64]; N],
    seed: R,
}

impl<R: Seed, const N: usize, const DEGREE: usize, const FULL: bool> Vectorized
    for Blocks<'_, '_, R, N, DEGREE, FULL>
{
    type Output = Changes;

    /// Each pair has one site of the last colour, so the interaction is counted there.
    #[inline(always)]
    fn run_with<S: Simd>(self, simd: S) -> Changes {
        let (Self { pass, chains, seed }, zero) = (self, Lanes::splat(simd, 0));
        let mut random = seed.bits(simd);
        let (packing, present) =
            (pass.packing, pass.packing.present.as_deref().unwrap_or_default());
        let (mut raised, mut flipped, mut interaction) = (zero, zero, zero);
        let mut sums: [Sums<S, DEGREE>; N] = [[[zero; 4]; DEGREE]; N];
        for colour in pass.colours.clone() {
            for words in chains.iter_mut() {
                packing.mirror(simd, words, 1 - colour);
            }
            let mut around = [0; DEGREE];
            for (direction, bit) in around.iter_mut().enumerate() {
                *bit = packing.neighbour(colour, direction);
            }
            for block in 0..packing.blocks {
                let mut odd = zero;
                for (chain, sums) in sums.iter_mut().enumerate() {
                    let words = &*chains[pass.guide::<N>(chain)];
                    odd = write_sums::<S, DEGREE, FULL>(
                        simd,
                        (words, present),
                        (&around, block),
                        sums,
                    );
                }
                let at = packing.start(colour, block);
                let active = load(simd, &packing.active, at);
                random.begin(colour * packing.blocks + block);
                let groups = if FULL { DEGREE / 2 } else { DEGREE };
                let ups = decide(simd, pass.thresholds, (&sums, groups), active, &mut random);
                for (words, up) in chains.iter_mut().zip(ups) {
                    let old = load(simd, words, at);
                    let flips = (old ^ up) & active;
                    store(old ^ flips, words, at);
                    if N == 1 {
                        (raised, flipped) =
                            (raised + (flips & up).count_ones(), flipped + flips.count_ones());
                    }
                }
                if N == 1 && colour + 1 == pass.colours.end {
                    interaction +=
                        products::<S, DEGREE, FULL>(&sums[0], odd & active, ups[0], active);
                }
            }
        }
        let [raised, flipped, interaction] =
            [raised.reduce_sum(), flipped.reduce_sum(), interaction.reduce_sum()]
                .map(|sum| sum as i64);
        Changes { flipped, ups: 2 * raised - flipped, interaction }
    }
}

/// Writes the sums of the planes of a block, and returns the sites that lack an odd number of neighbours. Of two
/// absent neighbours, one counts as up and the other as down.
#[inline(always)]
fn write_sums<S: Simd, const DEGREE: usize, const FULL: bool>(
    simd: S,
    (words, present): (&[u64], &[u64]),
    (around, block): (&[usize; DEGREE], usize),
    sums: &mut Sums<S, DEGREE>,
) -> Lanes<S> {
    // The sites with more than 0, 1, 2 and so on neighbours that are up.
    let (mut more_than, mut odd) = ([Lanes::splat(simd, 0); DEGREE], Lanes::splat(simd, 0));
    for (seen, &bit) in around.iter().enumerate() {
        let mut up = load_bits(simd, words, block * LANES, bit);
        if !FULL {
            let absent = !load_bits(simd, present, block * LANES, bit);
            (up, odd) = (up | (absent & odd), odd ^ absent);
        }
        for count in (1..DEGREE).rev() {
            if count <= seen {
                more_than[count] |= more_than[count - 1] & up;
            }
        }
        more_than[0] |= up;
    }
    for (group, sums) in sums.iter_mut().enumerate().take(if FULL { DEGREE / 2 } else { DEGREE }) {
        let (first, second) = match group {
            _ if FULL => (more_than[2 * group], more_than[2 * group + 1]),
            0 => (more_than[0] | odd, more_than[0]),
            _ => (more_than[group] | (more_than[group - 1] & odd), more_than[group]),
        };
        (sums[1], sums[2], sums[3]) = (first, second, first ^ second);
    }
    odd
}

/// For each lane, the sum over its sites of their spin times the sum of their neighbours'.
#[inline(always)]
fn products<S: Simd, const DEGREE: usize, const FULL: bool>(
    sums: &Sums<S, DEGREE>,
    odd: Lanes<S>,
    up: Lanes<S>,
    active: Lanes<S>,
) -> Lanes<S> {
    let mut sum = active.count_ones() * (DEGREE as u64 / 2);
    for count in 0..DEGREE {
        let more_than = if FULL { sums[count / 2][1 + count % 2] } else { sums[count][2] };
        sum -= ((more_than ^ up) & active).count_ones();
    }
    if FULL { sum + sum } else { sum + sum + (odd & up).count_ones() - (odd & !up).count_ones() }
}

#[inline(always)]
fn decide<S: Simd, const N: usize, const DEGREE: usize>(
    simd: S,
    thresholds: &Thresholds,
    (sums, groups): (&[Sums<S, DEGREE>; N], usize),
    active: Lanes<S>,
    random: &mut impl RandomBits<S>,
) -> [Lanes<S>; N] {
    /// Three blocks in four are decided by then. An earlier test would often be mispredicted.
    const UNCHECKED: usize = 11;
    let zero = Lanes::splat(simd, 0);
    let (mut open, mut ups) = ([active; N], [zero; N]);
    for (round, digit) in thresholds.digits.iter().enumerate() {
        let (uniform, mut any_open) = (random.next(), zero);
        for chain in 0..N {
            let mut threshold = Lanes::splat(simd, digit.lowest);
            for (sums, &changes) in sums[chain][..groups].iter().zip(&digit.changes) {
                threshold ^= sums[usize::from(changes % 4)];
            }
            let decided = open[chain] & (threshold ^ uniform);
            (ups[chain], open[chain]) = (ups[chain] | (decided & threshold), open[chain] ^ decided);
            any_open |= open[chain];
        }
        if round + 1 >= UNCHECKED && any_open.simd_eq(zero).all_true() {
            break;
        }
    }
    ups
}
