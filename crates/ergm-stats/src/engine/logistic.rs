//! A Bernoulli draw from log-odds, nearly always without `exp` or `ln`.
//!
//! An outcome with log-odds `x` happens when a standard logistic variate falls below `x`. The top
//! bits of the uniform number place that variate between two tabulated quantiles, which settles the
//! comparison unless `x` lies between them too. Only then is the variate computed, in full.

use std::sync::LazyLock;

const BITS: u32 = 10;
const CELLS: usize = 1 << BITS;

#[derive(Clone, Copy)]
pub(super) struct Logistic(&'static [f64; CELLS + 1]);

impl Logistic {
    pub(super) fn new() -> Self {
        static QUANTILES: LazyLock<[f64; CELLS + 1]> =
            LazyLock::new(|| std::array::from_fn(|cell| quantile(cell as f64 / CELLS as f64)));
        Self(&QUANTILES)
    }

    /// True for a share `1 / (1 + exp(-log_odds))` of all `random` words, to within 2^-52.
    #[inline(always)]
    pub(super) fn happens(self, log_odds: f64, random: u64) -> bool {
        let cell = (random >> (64 - BITS)) as usize;
        let (above_low, above_high) = (log_odds > self.0[cell], log_odds > self.0[cell + 1]);
        if above_low == above_high { above_high } else { log_odds > variate(random) }
    }
}

#[cold]
fn variate(random: u64) -> f64 {
    quantile(((random >> 12) as f64 + 0.5) / (1_u64 << 52) as f64)
}

fn quantile(probability: f64) -> f64 {
    (probability / (1.0 - probability)).ln()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_probability_is_right_far_into_both_tails() {
        for log_odds in [-30.0, -20.0, -12.0, -6.93, -1.0, 0.0, 0.3, 6.93, 12.0, 20.0, 30.0_f64] {
            // The outcome is monotone in the word, so bisection finds its exact probability.
            let happens = |word| Logistic::new().happens(log_odds, word);
            let last = (0..64)
                .rev()
                .fold(0_u64, |word, bit| word | u64::from(happens(word | 1 << bit)) << bit);
            let exact = 1.0 / (1.0 + (-log_odds).exp());
            approx::assert_abs_diff_eq!(last as f64 / u64::MAX as f64, exact, epsilon = 5e-16);
        }
    }
}
