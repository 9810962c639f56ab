//! A running sum of floating-point numbers without rounding error (Shewchuk 1997).
//!
//! Its value depends only on which numbers are in it, and not on those that were added and taken out again.

#[derive(Clone, Debug, Default)]
pub(super) struct ExactSum {
    high: f64,
    /// The rounding errors of `high`.
    low: f64,
    /// The rounding errors of `low`. There are none unless the terms span more than about 15 digits.
    rest: Vec<f64>,
}

impl ExactSum {
    #[inline]
    pub(super) fn add(&mut self, value: f64) {
        let (high, error) = two_sum(self.high, value);
        let (low, error) = two_sum(self.low, error);
        (self.high, self.low) = (high, low);
        if error.abs() > 0.0 {
            grow(&mut self.rest, error);
        }
    }

    /// The nearest `f64` to the sum.
    pub(super) fn value(&self) -> f64 {
        if self.rest.is_empty() {
            return self.high + self.low;
        }
        let mut parts = self.rest.clone();
        grow(&mut parts, self.low);
        grow(&mut parts, self.high);
        let mut sum = 0.0;
        while let Some(part) = parts.pop() {
            let error;
            (sum, error) = two_sum(sum, part);
            if error != 0.0 {
                // Halfway between two numbers, the smaller parts decide which way to round.
                let leans = parts.last().is_some_and(|next| next.signum() == error.signum());
                let other = sum + 2.0 * error;
                return if leans && other - sum == 2.0 * error { other } else { sum };
            }
        }
        sum
    }
}

/// The rounded sum and its exact error.
#[inline]
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let of_b = sum - a;
    (sum, (a - (sum - of_b)) + (b - of_b))
}

/// Adds to a sum that is kept as nonzero parts of ascending size, whose digits do not overlap.
#[cold]
fn grow(parts: &mut Vec<f64>, mut value: f64) {
    parts.retain_mut(|part| {
        (value, *part) = two_sum(value, *part);
        part.abs() > 0.0
    });
    if value != 0.0 {
        parts.push(value);
    }
}

#[cfg(test)]
mod tests {
    use mcmc_core::Stream;
    use rand::RngExt;

    use super::ExactSum;

    #[test]
    fn the_value_is_the_rounded_sum_of_integers_of_any_size() {
        let (mut sum, mut exact, mut rng) = (ExactSum::default(), 0_i128, Stream::new(1, 0));
        let terms: Vec<i128> =
            (0..2000).map(|_| rng.random_range(-3..4_i128) << rng.random_range(0..120)).collect();
        for term in terms.iter().copied().chain(terms.iter().map(|term| -term)) {
            sum.add(term as f64);
            exact += term;
            assert_eq!(sum.value(), exact as f64);
        }
    }
}
