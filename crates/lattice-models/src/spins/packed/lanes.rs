//! 512 bits at a time.

use fearless_simd::prelude::*;
use fearless_simd::u64x8;

pub(super) const LANES: usize = 8;

pub(super) type Lanes<S> = u64x8<S>;

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, words: &[u64], at: usize) -> Lanes<S> {
    Lanes::from_slice(simd, &words[at..][..LANES])
}

#[inline(always)]
pub(super) fn store<S: Simd>(lanes: Lanes<S>, words: &mut [u64], at: usize) {
    lanes.store_slice(&mut words[at..][..LANES]);
}

/// The 512 bits from any bit on, counted from a word.
#[inline(always)]
pub(super) fn load_bits<S: Simd>(simd: S, words: &[u64], word: usize, bit: usize) -> Lanes<S> {
    let (words, shift) = (&words[word + bit / 64..][..LANES + 1], bit as u32 % 64);
    let high = load(simd, words, 1);
    (load(simd, words, 0) >> shift) | ((high + high) << (63 - shift))
}
