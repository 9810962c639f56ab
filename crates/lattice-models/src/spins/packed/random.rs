//! Random bits, one for each site of a block.

use fearless_simd::prelude::*;

use super::lanes::{LANES, Lanes};

/// The seed of one sweep.
pub(super) trait Seed: Copy {
    fn bits<S: Simd>(self, simd: S) -> impl RandomBits<S>;

    /// A word for one site, at a place that no block has.
    fn word(self, place: usize) -> u64;
}

pub(super) trait RandomBits<S: Simd> {
    /// Comes before the bits of each block. `place` differs for all of them.
    fn begin(&mut self, place: usize);

    fn next(&mut self) -> Lanes<S>;
}

const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
const MULTIPLIERS: [u64; 2] = [0xbf58_476d_1ce4_e5b9, 0x94d0_49bb_1331_11eb];

/// Output number `index` of the SplitMix64 generator (Steele, Lea and Flood 2014) seeded by `key`.
#[inline(always)]
pub(crate) fn mix(key: u64, index: u64) -> u64 {
    let mut word = key.wrapping_add(index.wrapping_mul(GOLDEN));
    word = (word ^ word >> 30).wrapping_mul(MULTIPLIERS[0]);
    word = (word ^ word >> 27).wrapping_mul(MULTIPLIERS[1]);
    word ^ word >> 31
}

/// The same for that output and the next seven.
#[inline(always)]
fn mix_lanes<S: Simd>(simd: S, key: u64, index: u64) -> Lanes<S> {
    let steps =
        Lanes::simd_from(simd, [0, 1, 2, 3, 4, 5, 6, 7].map(|lane: u64| lane.wrapping_mul(GOLDEN)));
    let mut word = steps + key.wrapping_add(index.wrapping_mul(GOLDEN));
    word = (word ^ (word >> 30)) * MULTIPLIERS[0];
    word = (word ^ (word >> 27)) * MULTIPLIERS[1];
    word ^ (word >> 31)
}

/// The seed of eight of Doty-Humphrey's SFC64 generators, and of single words. SFC64 needs no multiplication, and
/// its one rotation is by whole bytes, so it suits AVX2.
#[derive(Clone, Copy)]
pub(super) struct Fresh(pub(super) [u64; 4]);

struct Sfc<S: Simd> {
    state: [Lanes<S>; 3],
    counter: u64,
}

impl Seed for Fresh {
    #[inline(always)]
    fn bits<S: Simd>(self, simd: S) -> impl RandomBits<S> {
        let [a, b, c, _] = self.0;
        Sfc {
            state: [mix_lanes(simd, a, 0), mix_lanes(simd, b, 0), mix_lanes(simd, c, 0)],
            counter: 0,
        }
    }

    fn word(self, place: usize) -> u64 {
        mix(self.0[3], place as u64)
    }
}

impl<S: Simd> RandomBits<S> for Sfc<S> {
    #[inline(always)]
    fn begin(&mut self, _: usize) {}

    #[inline(always)]
    fn next(&mut self) -> Lanes<S> {
        let [a, b, c] = self.state;
        self.counter += 1;
        let output = a + b + self.counter;
        self.state = [b ^ (b >> 11), c + (c << 3), ((c << 24) | (c >> 40)) + output];
        output
    }
}

/// The seed of bits that depend on their place alone, not on how many were drawn before. Coupling from the
/// past must meet the same bits again with other states.
#[derive(Clone, Copy)]
pub(super) struct Repeatable(pub(super) u64);

struct Counter<S> {
    simd: S,
    key: u64,
    next: u64,
}

impl Seed for Repeatable {
    #[inline(always)]
    fn bits<S: Simd>(self, simd: S) -> impl RandomBits<S> {
        Counter { simd, key: self.0, next: 0 }
    }

    fn word(self, place: usize) -> u64 {
        mix(self.0, (place * 64 * LANES) as u64)
    }
}

impl<S: Simd> RandomBits<S> for Counter<S> {
    #[inline(always)]
    fn begin(&mut self, place: usize) {
        self.next = (place * 64 * LANES) as u64;
    }

    #[inline(always)]
    fn next(&mut self) -> Lanes<S> {
        self.next += LANES as u64;
        mix_lanes(self.simd, self.key, self.next - LANES as u64)
    }
}
