//! The vector instructions that sweeps use.

use std::sync::atomic::{AtomicU8, Ordering};

use fearless_simd::{Level, Simd};

/// A set of vector instructions. Sweeps find the widest that the processor has, and give the same draws with each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InstructionSet {
    /// Those that every processor of its kind has, such as SSE2 or NEON.
    Portable,
    /// AVX2 on x86-64.
    Avx2,
    /// AVX-512 on x86-64.
    Avx512,
}

static WIDEST: AtomicU8 = AtomicU8::new(InstructionSet::Avx512 as u8);

impl InstructionSet {
    /// From now on no sweep in this process uses a wider set. It shows a benchmark the speed of other processors.
    pub fn cap(self) {
        WIDEST.store(self as u8, Ordering::Relaxed);
    }

    #[cfg(target_arch = "x86_64")]
    fn is_allowed(self) -> bool {
        self as u8 <= WIDEST.load(Ordering::Relaxed)
    }
}

/// Work that is compiled once for each set. It and all that it calls must be `#[inline(always)]`.
pub(crate) trait Vectorized: Sized {
    type Output;

    fn run_with<S: Simd>(self, simd: S) -> Self::Output;

    /// With the widest set that the processor has and the cap allows.
    fn run(self) -> Self::Output {
        #[cfg(target_arch = "x86_64")]
        {
            let level = Level::new();
            if let Some(simd) = level.as_avx512().filter(|_| InstructionSet::Avx512.is_allowed()) {
                return enter(simd, self);
            }
            if let Some(simd) = level.as_avx2().filter(|_| InstructionSet::Avx2.is_allowed()) {
                return enter(simd, self);
            }
            match level.as_sse2() {
                Some(simd) => enter(simd, self),
                None => unreachable!("SSE2 is part of x86-64"),
            }
        }
        #[cfg(not(target_arch = "x86_64"))]
        fearless_simd::dispatch!(Level::new(), simd => self.run_with(simd))
    }
}

#[cfg(target_arch = "x86_64")]
#[inline(never)]
fn enter<S: Simd, V: Vectorized>(simd: S, work: V) -> V::Output {
    simd.vectorize(
        #[inline(always)]
        || work.run_with(simd),
    )
}
