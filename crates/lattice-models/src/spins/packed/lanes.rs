//! 512 bits at a time, as plain arrays that the compiler turns into vector instructions.

use std::ops::{BitAnd, BitOr, BitXor, Not};

use rand::Rng;

pub(super) const LANES: usize = 8;

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Lanes(pub(super) [u64; LANES]);

impl Lanes {
    pub(super) const ZERO: Self = Self([0; LANES]);

    #[inline(always)]
    pub(super) fn splat(word: u64) -> Self {
        Self([word; LANES])
    }

    #[inline(always)]
    fn zip(mut self, other: Self, operation: impl Fn(u64, u64) -> u64) -> Self {
        for lane in 0..LANES {
            self.0[lane] = operation(self.0[lane], other.0[lane]);
        }
        self
    }

    #[inline(always)]
    pub(super) fn map(self, operation: impl Fn(u64) -> u64) -> Self {
        self.zip(self, |word, _| operation(word))
    }

    #[inline(always)]
    pub(super) fn plus(self, other: Self) -> Self {
        self.zip(other, u64::wrapping_add)
    }

    #[inline(always)]
    pub(super) fn load(words: &[u64], at: usize) -> Self {
        let mut lanes = Self::ZERO;
        lanes.0.copy_from_slice(&words[at..at + LANES]);
        lanes
    }

    /// The 512 bits from any bit on.
    #[inline(always)]
    pub(super) fn load_bits(words: &[u64], bit: usize) -> Self {
        let shift = bit % 64;
        Self::load(words, bit / 64).zip(Self::load(words, bit / 64 + 1), |low, high| {
            low >> shift | high << 1 << (63 - shift)
        })
    }

    /// `yes` where this has a 1, and `no` elsewhere.
    #[inline(always)]
    pub(super) fn select(self, yes: Self, no: Self) -> Self {
        no ^ (self & (yes ^ no))
    }

    #[inline(always)]
    pub(super) fn any(self) -> bool {
        let mut all = 0;
        for word in self.0 {
            all |= word;
        }
        all != 0
    }

    #[inline(always)]
    pub(super) fn ones(self) -> Self {
        self.map(|word| word.count_ones().into())
    }

    #[inline(always)]
    pub(super) fn total(self) -> i64 {
        self.0.iter().sum::<u64>() as i64
    }
}

macro_rules! operators {
    ($($name:ident $method:ident),*) => {$(
        impl $name for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, $name::$method)
            }
        }
    )*};
}
operators!(BitAnd bitand, BitOr bitor, BitXor bitxor);

impl Not for Lanes {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self.map(Not::not)
    }
}

/// Fresh random bits, one for each site of a block.
pub(super) trait RandomBits {
    /// Comes before the bits of each block, or of each seam site. `place` differs for all of them.
    fn begin(&mut self, place: usize);

    fn next(&mut self) -> Lanes;
}

/// Eight xoshiro256++ generators (Blackman and Vigna 2021) side by side.
pub(super) struct Xoshiro([Lanes; 4]);

impl Xoshiro {
    #[inline(always)]
    pub(super) fn new(rng: &mut impl Rng) -> Self {
        let mut state = [Lanes::ZERO; 4];
        state.iter_mut().for_each(|lanes| lanes.0.fill_with(|| rng.next_u64()));
        Self(state)
    }
}

impl RandomBits for Xoshiro {
    #[inline(always)]
    fn begin(&mut self, _: usize) {}

    #[inline(always)]
    fn next(&mut self) -> Lanes {
        let [a, b, c, d] = self.0;
        let (e, f) = (c ^ a, d ^ b);
        self.0 = [a ^ f, b ^ e, e ^ b.map(|word| word << 17), f.map(|word| word.rotate_left(45))];
        a.plus(d).map(|word| word.rotate_left(23)).plus(a)
    }
}

/// Random bits that depend on their place alone, not on how many were drawn before. Coupling from the
/// past must meet the same bits again with other states.
pub(crate) struct Counter {
    key: u64,
    next: u64,
}

const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// Output number `index` of the SplitMix64 generator (Steele, Lea and Flood 2014) seeded by `key`.
#[inline(always)]
pub(crate) fn mix(key: u64, index: u64) -> u64 {
    let mut word = key.wrapping_add(index.wrapping_mul(GOLDEN));
    word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ word >> 31
}

impl Counter {
    pub(crate) fn new(key: u64) -> Self {
        Self { key, next: 0 }
    }
}

impl RandomBits for Counter {
    #[inline(always)]
    fn begin(&mut self, place: usize) {
        self.next = (place * 64 * LANES) as u64;
    }

    #[inline(always)]
    fn next(&mut self) -> Lanes {
        let indices = Lanes([0, 1, 2, 3, 4, 5, 6, 7]).plus(Lanes::splat(self.next));
        self.next += LANES as u64;
        indices.map(|index| mix(self.key, index))
    }
}
