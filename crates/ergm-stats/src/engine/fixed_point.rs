//! Upper bounds on log-odds as integers, whose sums have no rounding error.

/// The low bits of a sum are left free for a count.
pub(super) const COUNT_BITS: u32 = 22;
/// The rest is in this many parts of a unit. Nothing above as many units can be held.
pub(super) const PARTS: f64 = 256.0;

pub(super) fn rounded_up(log_odds: f64) -> i64 {
    let parts = log_odds.clamp(-PARTS, PARTS) * PARTS;
    (parts as i64 + i64::from((parts as i64 as f64) < parts)) << COUNT_BITS
}
