//! A covariate of the sites, whose statistic does not gather rounding error along a chain.
//!
//! Each value is split into a multiple of a coarse power of two and a multiple of a fine one, chosen so that
//! any signed sum of either part is exact (Rump, Ogita and Oishi 2008). What the two leave out is some 20
//! digits below the sum of the absolute values, or more.

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, u64x8};

use crate::instructions::Vectorized;

#[derive(Clone, Debug)]
pub(crate) struct Covariate {
    pub(crate) name: String,
    pub(crate) values: Vec<f64>,
    /// Adding one of these and subtracting it again rounds to the coarse grid, or to the fine one.
    shifts: [f64; 2],
}

/// The exact sums of the coarse and of the fine parts.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sum([f64; 2]);

impl Sum {
    pub(crate) fn value(self) -> f64 {
        self.0[0] + self.0[1]
    }

    pub(crate) fn negate(&mut self) {
        self.0 = self.0.map(|part| 0.0 - part);
    }
}

impl Covariate {
    pub(crate) fn new(name: String, values: Vec<f64>) -> Self {
        let shift = |total: f64| {
            let power_of_two = f64::from_bits(total.to_bits() & f64::INFINITY.to_bits());
            Some(24.0 * power_of_two).filter(|shift| shift.is_finite()).unwrap_or(0.0)
        };
        let coarse = shift(values.iter().map(|value| value.abs()).sum());
        let fine = shift(coarse * f64::EPSILON * values.len() as f64);
        Self { name, values, shifts: [coarse, fine] }
    }

    /// Adds one value times `factor`, which is -2, -1, 1 or 2.
    #[inline]
    pub(crate) fn add(&self, at: usize, factor: f64, sum: &mut Sum) {
        let ([coarse, fine], value) = (self.shifts, self.values[at]);
        let high = (value + coarse) - coarse;
        sum.0[0] += factor * high;
        sum.0[1] += factor * (((value - high) + fine) - fine);
    }

    /// The sum over sites of the value times the spin, where colour 0 is -1 and colour 1 is +1.
    pub(crate) fn of_spins(&self, colours: &[u8]) -> Sum {
        SumOfSpins(self, colours).run()
    }

    /// The sum over sites of the value of their colour, if each has a value for each of that many.
    pub(crate) fn of_colours(&self, colours: &[u8], count: usize) -> Sum {
        let mut sum = Sum::default();
        for (site, &colour) in colours.iter().enumerate() {
            self.add(site * count + usize::from(colour), 1.0, &mut sum);
        }
        sum
    }

    /// The largest value of a statistic of spins.
    pub(crate) fn largest(&self) -> f64 {
        let mut sum = Sum::default();
        for (site, value) in self.values.iter().enumerate() {
            self.add(site, value.signum(), &mut sum);
        }
        sum.value()
    }
}

/// The sums are exact, so they may be taken in any order.
struct SumOfSpins<'a>(&'a Covariate, &'a [u8]);

impl Vectorized for SumOfSpins<'_> {
    type Output = Sum;

    #[inline(always)]
    fn run_with<S: Simd>(self, simd: S) -> Sum {
        let (Self(covariate, colours), zero) = (self, f64x8::splat(simd, 0.0));
        let ([coarse, fine], (mut highs, mut lows)) = (covariate.shifts, (zero, zero));
        let (whole, rest) = colours.as_chunks::<8>();
        let to_sign = u64x8::from_slice(simd, &[63, 55, 47, 39, 31, 23, 15, 7]);
        for (values, &colours) in covariate.values.chunks_exact(8).zip(whole) {
            let signs = (u64x8::splat(simd, !u64::from_le_bytes(colours)) << to_sign) & (1 << 63);
            let spins: f64x8<S> = (signs | 1.0_f64.to_bits()).bitcast();
            let values = f64x8::from_slice(simd, values);
            let high = (values + coarse) - coarse;
            (highs, lows) =
                (highs + spins * high, lows + spins * (((values - high) + fine) - fine));
        }
        let mut sum = Sum([highs.reduce_sum(), lows.reduce_sum()]);
        for (site, &colour) in (8 * whole.len()..).zip(rest) {
            covariate.add(site, 2.0 * f64::from(colour) - 1.0, &mut sum);
        }
        sum
    }
}
