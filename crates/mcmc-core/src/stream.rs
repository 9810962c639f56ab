//! Seeded random streams.

use std::convert::Infallible;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng, TryRng};
use rand_chacha::ChaCha8Rng;

/// The random numbers of one chain: a ChaCha8 stream, the same on every platform.
///
/// It is a [`rand::Rng`], so every distribution of [`rand_distr`] draws from it. Kernels take this
/// one type rather than any generator, which lets them be boxed and their runs be checkpointed.
///
/// ```
/// use mcmc_core::{Stream, rand::RngExt};
///
/// let first: f64 = Stream::new(7, 0).random();
/// assert_eq!(first, Stream::new(7, 0).random::<f64>());
/// assert_ne!(first, Stream::new(7, 1).random::<f64>());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stream(ChaCha8Rng);

impl Stream {
    /// Stream number `index` of `seed`. The streams of one seed never overlap.
    pub fn new(seed: u64, index: u64) -> Self {
        let mut generator = ChaCha8Rng::seed_from_u64(seed);
        generator.set_stream(index);
        Self(generator)
    }

    /// An independent stream, keyed by the next 256 bits of this one.
    pub fn fork(&mut self) -> Self {
        Self(ChaCha8Rng::from_rng(&mut self.0))
    }

    /// A faster generator for one hot loop (xoshiro256++), seeded by the next 256 bits.
    #[inline]
    pub fn fork_fast(&mut self) -> impl Rng + Clone + use<> {
        Xoshiro256PlusPlus::from_rng(&mut self.0)
    }
}

/// A stream's key, index and word, as a checkpoint holds them.
#[cfg(feature = "serde")]
pub(crate) type Position = ([u8; 32], u64, u128);

#[cfg(feature = "serde")]
impl Stream {
    pub(crate) fn position(&self) -> Position {
        (self.0.get_seed(), self.0.get_stream(), self.0.get_word_pos())
    }

    pub(crate) fn at((key, index, word): Position) -> Self {
        let mut generator = ChaCha8Rng::from_seed(key);
        generator.set_stream(index);
        generator.set_word_pos(word);
        Self(generator)
    }
}

impl TryRng for Stream {
    type Error = Infallible;

    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.0.try_next_u32()
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.0.try_next_u64()
    }

    #[inline]
    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.0.try_fill_bytes(bytes)
    }
}
