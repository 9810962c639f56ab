//! The sweep itself.
//!
//! A site goes up if its uniform number is below its threshold. The two are compared bit by bit,
//! most significant first, with fresh random bits, until every site of the block is decided. That
//! takes about 10 rounds, and is exact to the threshold's 64 bits.

use std::ops::Range;

use multiversion::multiversion;
use rand::Rng;

use super::lanes::{Counter, LANES, Lanes, RandomBits, Xoshiro};
use super::layout::{Packing, get, set};
use crate::discrete::Energy;

/// The probability that a site goes up, for each *level*: the sum of its neighbours' spins plus 4.
#[derive(Clone, Debug)]
pub(crate) struct Thresholds {
    values: [u64; 9],
    /// For each bit from the top, that bit of each value, spread over a word.
    bits: [[u64; 9]; 64],
    is_repulsive: bool,
}

impl Thresholds {
    pub(crate) fn new(energy: &Energy) -> Self {
        let values: [u64; 9] = std::array::from_fn(|level| {
            let log_odds = energy.field + energy.coupling * (level as f64 - 4.0);
            // Taken from the nearer end, both tails keep their precision.
            let tail = (2.0_f64.powi(64) / (1.0 + log_odds.abs().exp())) as u64;
            if log_odds > 0.0 { !tail } else { tail }
        });
        let bits =
            std::array::from_fn(|round| values.map(|value| ((value << round) as i64 >> 63) as u64));
        Self { values, bits, is_repulsive: energy.coupling < 0.0 }
    }
}

/// What a sweep changed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Changes {
    pub(crate) raised: i64,
    pub(crate) lowered: i64,
    pub(crate) agreements: i64,
}

/// A Gibbs update of every site of these colours of the checkerboard, and then of those on its seam.
pub(crate) fn sweep(
    packing: &Packing,
    thresholds: &Thresholds,
    colours: Range<usize>,
    words: &mut [u64],
    rng: &mut impl Rng,
) -> Changes {
    vector_sweep(packing, thresholds, colours, words, Xoshiro::new(rng))
}

#[multiversion(targets(
    "x86_64+avx512f+avx512dq+avx512vl+avx512vpopcntdq+bmi2",
    "x86_64+avx2+popcnt+bmi2"
))]
fn vector_sweep(
    packing: &Packing,
    thresholds: &Thresholds,
    colours: Range<usize>,
    words: &mut [u64],
    random: Xoshiro,
) -> Changes {
    portable_sweep(packing, thresholds, colours, [words], random)
}

/// The same update of a lower and an upper bound on all states.
#[multiversion(targets(
    "x86_64+avx512f+avx512dq+avx512vl+avx512vpopcntdq+bmi2",
    "x86_64+avx2+popcnt+bmi2"
))]
pub(crate) fn coupled_sweep(
    packing: &Packing,
    thresholds: &Thresholds,
    bounds: [&mut [u64]; 2],
    random: Counter,
) {
    portable_sweep(packing, thresholds, 0..2, bounds, random);
}

#[inline(always)]
fn portable_sweep<const N: usize>(
    packing: &Packing,
    thresholds: &Thresholds,
    colours: Range<usize>,
    mut chains: [&mut [u64]; N],
    mut random: impl RandomBits,
) -> Changes {
    // With a negative coupling, each bound follows the other's neighbours.
    let guide = |chain: usize| if thresholds.is_repulsive { N - 1 - chain } else { chain };
    let mut changes = match &packing.present {
        None => sweep_blocks::<N, true>(
            packing,
            &[],
            thresholds,
            colours,
            &mut chains,
            guide,
            &mut random,
        ),
        Some(present) => sweep_blocks::<N, false>(
            packing,
            present,
            thresholds,
            colours,
            &mut chains,
            guide,
            &mut random,
        ),
    };
    for (index, (bit, neighbours)) in packing.seam.iter().enumerate() {
        random.begin(2 * packing.blocks + index);
        let uniform = random.next().0[0];
        for chain in 0..N {
            let sum: i64 = neighbours
                .iter()
                .map(|&other| 2 * i64::from(get(chains[guide(chain)], other)) - 1)
                .sum();
            let is_up = uniform < thresholds.values[(sum + 4) as usize];
            let step = i64::from(is_up) - i64::from(get(chains[chain], *bit));
            set(chains[chain], *bit, is_up);
            changes = Changes {
                raised: changes.raised + step.max(0),
                lowered: changes.lowered - step.min(0),
                agreements: changes.agreements + step * sum,
            };
        }
    }
    changes
}

/// `FULL` says that every site has four neighbours, so that all levels are even.
#[inline(always)]
fn sweep_blocks<const N: usize, const FULL: bool>(
    packing: &Packing,
    present: &[u64],
    thresholds: &Thresholds,
    colours: Range<usize>,
    chains: &mut [&mut [u64]; N],
    guide: impl Fn(usize) -> usize,
    random: &mut impl RandomBits,
) -> Changes {
    let (mut raised, mut flipped, mut weighted) = (Lanes::ZERO, Lanes::ZERO, Lanes::ZERO);
    for colour in colours {
        for words in chains.iter_mut() {
            packing.mirror(words, 1 - colour);
        }
        for block in 0..packing.blocks {
            let (at, around) = (packing.start(colour, block), packing.around(colour, block));
            let absent = if FULL {
                [Lanes::ZERO; 3]
            } else {
                count(present, around, Lanes::splat(u64::MAX))
            };
            let mut levels = [[Lanes::ZERO; 4]; N];
            for (chain, level) in levels.iter_mut().enumerate() {
                *level = level_of(count(chains[guide(chain)], around, Lanes::ZERO), absent);
            }
            let active = Lanes::load(&packing.active, at);
            random.begin(colour * packing.blocks + block);
            let ups = decide::<N, FULL>(thresholds, &levels, active, random);
            for (words, up) in chains.iter_mut().zip(ups) {
                let old = Lanes::load(words, at);
                let flips = (old ^ up) & active;
                words[at..at + LANES].copy_from_slice(&(old ^ flips).0);
                if N == 1 {
                    // A site that rises adds its level, and one that falls the level's complement.
                    for (power, &plane) in levels[0].iter().enumerate() {
                        weighted =
                            weighted.plus((flips & (plane ^ old)).ones().map(|ones| ones << power));
                    }
                    (raised, flipped) =
                        (raised.plus((flips & up).ones()), flipped.plus(flips.ones()));
                }
            }
        }
    }
    let (raised, lowered) = (raised.total(), flipped.total() - raised.total());
    Changes { raised, lowered, agreements: weighted.total() - 4 * raised - 11 * lowered }
}

/// The binary digits, lowest first, of how many of four shifted loads differ from `invert`.
#[inline(always)]
fn count(words: &[u64], from: [usize; 4], invert: Lanes) -> [Lanes; 3] {
    let (a, b) =
        (Lanes::load_bits(words, from[0]) ^ invert, Lanes::load_bits(words, from[1]) ^ invert);
    let (c, d) =
        (Lanes::load_bits(words, from[2]) ^ invert, Lanes::load_bits(words, from[3]) ^ invert);
    [a ^ b ^ c ^ d, (a & b) ^ (c & d) ^ ((a ^ b) & (c ^ d)), a & b & c & d]
}

/// The binary digits of twice the neighbours that are up, plus those that are absent.
#[inline(always)]
fn level_of(up: [Lanes; 3], absent: [Lanes; 3]) -> [Lanes; 4] {
    let carry = up[0] & absent[1];
    [absent[0], up[0] ^ absent[1], up[1] ^ absent[2] ^ carry, up[2] | (up[1] & carry)]
}

#[inline(always)]
fn decide<const N: usize, const FULL: bool>(
    thresholds: &Thresholds,
    levels: &[[Lanes; 4]; N],
    active: Lanes,
    random: &mut impl RandomBits,
) -> [Lanes; N] {
    /// Hardly any block is decided sooner, so earlier checks would be wasted.
    const UNCHECKED: usize = 8;
    let (mut open, mut ups) = ([active; N], [Lanes::ZERO; N]);
    for (round, bits) in thresholds.bits.iter().enumerate() {
        let uniform = random.next();
        let mut any_open = Lanes::ZERO;
        for chain in 0..N {
            let [ones, twos, fours, eights] = levels[chain];
            let pair = |level: usize| {
                let even = Lanes::splat(bits[level]);
                if FULL { even } else { ones.select(Lanes::splat(bits[level + 1]), even) }
            };
            let below_eight =
                fours.select(twos.select(pair(6), pair(4)), twos.select(pair(2), pair(0)));
            let threshold = eights.select(Lanes::splat(bits[8]), below_eight);
            ups[chain] = ups[chain] | (open[chain] & threshold & !uniform);
            open[chain] = open[chain] & !(threshold ^ uniform);
            any_open = any_open | open[chain];
        }
        if round >= UNCHECKED && !any_open.any() {
            break;
        }
    }
    ups
}

#[cfg(test)]
mod tests {
    use mcmc_core::Stream;

    use super::*;
    use crate::{Boundary, Grid};

    #[test]
    fn the_vector_and_the_portable_sweep_give_identical_draws() {
        for (boundary, rows, columns) in
            [(Boundary::Free, 70, 131), (Boundary::Periodic, 64, 64), (Boundary::Periodic, 33, 47)]
        {
            let packing = Packing::new(&Grid::new(rows, columns).boundary(boundary));
            let thresholds =
                Thresholds::new(&Energy { coupling: 0.7, field: -0.2, fields: Vec::new() });
            let [mut vector, mut portable, mut upper, mut also_upper] =
                [0; 4].map(|_| vec![0; packing.words()]);
            for seed in 0..20 {
                let random = || Xoshiro::new(&mut Stream::new(seed, 0));
                let changes = vector_sweep(&packing, &thresholds, 0..2, &mut vector, random());
                assert_eq!(
                    changes,
                    portable_sweep(&packing, &thresholds, 0..2, [&mut portable], random())
                );
                assert!(changes.raised > 0);
                coupled_sweep(&packing, &thresholds, [&mut vector, &mut upper], Counter::new(seed));
                portable_sweep(
                    &packing,
                    &thresholds,
                    0..2,
                    [&mut portable, &mut also_upper],
                    Counter::new(seed),
                );
                assert_eq!((&vector, &upper), (&portable, &also_upper));
            }
        }
    }
}
