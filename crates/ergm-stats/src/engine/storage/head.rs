//! A short sorted row in one vector register, so that it takes one cache line and needs no branches.

use std::array::from_fn;
use std::hint::select_unpredictable;

const LANES: usize = 8;
/// The last lane holds the length.
const SHORT: usize = LANES - 1;
/// The padding. It is above every node also as a signed number, which plain vector instructions compare.
const BEYOND: u32 = i32::MAX as u32;

/// Of a longer row it holds the length only, and its methods give `None`.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub(super) struct Head([u32; LANES]);

impl Head {
    pub(super) fn of(members: &[u32]) -> Self {
        let mut lanes = from_fn(|at| members.get(at).copied().unwrap_or(BEYOND));
        lanes[SHORT] = Self::coded(members.len());
        Self(lanes)
    }

    /// A length that equals no member and no padding.
    #[inline(always)]
    fn coded(length: usize) -> u32 {
        BEYOND - 1 - length as u32
    }

    #[inline(always)]
    fn length(&self) -> usize {
        (BEYOND - 1 - self.0[SHORT]) as usize
    }

    #[inline(always)]
    pub(super) fn members(&self) -> Option<&[u32]> {
        self.0[..SHORT].get(..self.length())
    }

    #[inline(always)]
    fn count(&self, holds: impl Fn(u32) -> bool) -> usize {
        self.0.iter().map(|&lane| u32::from(holds(lane))).sum::<u32>() as usize
    }

    #[inline(always)]
    pub(super) fn contains(&self, node: u32) -> Option<bool> {
        (self.length() <= SHORT).then(|| self.count(|lane| lane == node) > 0)
    }

    /// The members above `node` and then anything, and how many those are.
    #[inline(always)]
    pub(super) fn above(&self, node: u32) -> Option<([u32; LANES], usize)> {
        let (passed, twice) = (self.count(|lane| lane as i32 <= node as i32) % LANES, [self.0; 2]);
        let rest = &twice.as_flattened()[passed..][..LANES];
        (self.length() <= SHORT).then(|| (from_fn(|at| rest[at]), self.length() - passed))
    }

    #[inline(always)]
    pub(super) fn count_common(&self, other: &Self) -> Option<usize> {
        let (own, others) = (SHORT.checked_sub(self.length())?, SHORT.checked_sub(other.length())?);
        let mut hits = [0_u32; LANES];
        for &member in &self.0[..SHORT] {
            hits = from_fn(|at| hits[at] + u32::from(other.0[at] == member));
        }
        // Each lane of padding met all those of the other.
        Some(hits.iter().sum::<u32>() as usize - own * others)
    }

    /// Adds an absent node or removes a present one. Returns `false`, and does nothing, unless the row is
    /// short before and after.
    #[inline(always)]
    pub(super) fn flip(&mut self, node: u32, add: bool) -> bool {
        let (old, length, node) = (self.0.map(|lane| lane as i32), self.length(), node as i32);
        if length + usize::from(add) > SHORT {
            return false;
        }
        let before: [i32; LANES] = from_fn(|at| if at == 0 { 0 } else { old[at - 1] });
        let after: [i32; LANES] =
            from_fn(|at| if at + 1 < SHORT { old[at + 1] } else { BEYOND as i32 });
        let adding = -i32::from(add);
        let mut new: [u32; LANES] = from_fn(|at| {
            let shifted = (before[at].max(node) & adding) | (after[at] & !adding);
            select_unpredictable(old[at] < node, old[at], shifted) as u32
        });
        new[SHORT] = Self::coded(length + 2 * usize::from(add) - 1);
        self.0 = new;
        true
    }
}
