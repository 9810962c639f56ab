//! The probability that a site goes up, for each *level*: the sum of its neighbours' spins plus their greatest number.
//!
//! One binary digit of that probability is a function of the level. It is the digit of level 0, flipped at each
//! step up at which the digit changes. So for 512 sites it is a sum, modulo 2, of some of the planes that say which
//! sites have reached each step. The sweep stores the four sums of each two planes, and a digit picks among them.

use super::layout::{MOST_AXES, Packing};
use crate::discrete::Energy;

/// A step for each level, and two steps to a group.
pub(super) const MOST_GROUPS: usize = 2 * MOST_AXES;

#[derive(Clone, Debug)]
pub(crate) struct Thresholds {
    /// Out of 2^64.
    pub(super) values: [u64; 2 * MOST_GROUPS + 1],
    /// From the most significant.
    pub(super) digits: [Digit; 64],
    pub(super) is_repulsive: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Digit {
    /// That of level 0, spread over a word.
    pub(super) lowest: u64,
    /// For each group, whether it changes at the first step, plus twice whether it does at the second.
    pub(super) changes: [u8; MOST_GROUPS],
}

impl Thresholds {
    pub(crate) fn new(energy: &Energy, packing: &Packing) -> Self {
        let mut values = [0; 2 * MOST_GROUPS + 1];
        for (level, value) in values.iter_mut().enumerate().take(2 * packing.degree() + 1) {
            let log_odds =
                energy.field + energy.coupling * (level as f64 - packing.degree() as f64);
            // Taken from the nearer end, both tails keep their precision.
            let tail = (2.0_f64.powi(64) / (1.0 + log_odds.abs().exp())) as u64;
            *value = if log_odds > 0.0 { !tail } else { tail };
        }
        // Where no neighbour is absent, all levels are even.
        let rise = if packing.present.is_none() { 2 } else { 1 };
        let mut digits: [Digit; 64] = std::array::from_fn(|digit| Digit {
            lowest: ((values[0] << digit) as i64 >> 63) as u64,
            changes: [0; MOST_GROUPS],
        });
        for step in 0..2 * packing.degree() / rise {
            let changed = values[step * rise] ^ values[(step + 1) * rise];
            for (place, digit) in digits.iter_mut().enumerate() {
                digit.changes[step / 2] |= ((changed << place >> 63) as u8) << (step % 2);
            }
        }
        Self { values, digits, is_repulsive: energy.coupling < 0.0 }
    }
}
