//! A short sorted row in a vector register, so that it takes one cache line and needs no branches.

use std::array::from_fn;

use wide::i32x8;

const LANES: usize = 8;
/// The last lane holds the length.
const SHORT: usize = LANES - 1;
/// The padding, which is above every node.
const BEYOND: i32 = i32::MAX;
const LAST_LANE: [i32; 8] = [0, 0, 0, 0, 0, 0, 0, -1];

/// Up to seven members and their number. Of a longer row it holds the length only, and its methods give
/// `None`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Head(i32x8);

impl Head {
    pub(super) fn of(members: &[u32]) -> Self {
        let mut lanes = from_fn(|at| members.get(at).map_or(BEYOND, |&member| member as i32));
        // The length is stored below the padding and above every node, so no comparison matches it.
        lanes[SHORT] = BEYOND - 1 - members.len() as i32;
        Self(i32x8::from(lanes))
    }

    #[inline(always)]
    fn length(&self) -> usize {
        (BEYOND - 1 - self.0.as_array()[SHORT]) as usize
    }

    #[inline(always)]
    pub(super) fn members(&self) -> Option<&[u32]> {
        bytemuck::cast_slice(&self.0.as_array()[..SHORT]).get(..self.length())
    }

    #[inline(always)]
    pub(super) fn contains(&self, node: u32) -> Option<bool> {
        (self.length() <= SHORT).then(|| self.0.simd_eq(i32x8::splat(node as i32)).any())
    }

    /// The members from `node` on, padded with arbitrary values, and their number.
    #[inline(always)]
    pub(super) fn starting_at(&self, node: u32) -> Option<([u32; LANES], usize)> {
        let passed =
            self.0.simd_lt(i32x8::splat(node as i32)).to_bitmask().trailing_ones() as usize % LANES;
        let twice = [self.0.to_array(); 2];
        let rest = &twice.as_flattened()[passed..][..LANES];
        (self.length() <= SHORT).then(|| (from_fn(|at| rest[at] as u32), self.length() - passed))
    }

    #[inline(always)]
    pub(super) fn count_common(&self, other: &Self) -> Option<usize> {
        if self.length().max(other.length()) > SHORT {
            return None;
        }
        let hits = self.0.as_array()[..SHORT]
            .iter()
            .fold(i32x8::ZERO, |hits, &member| hits | other.0.simd_eq(i32x8::splat(member)));
        Some((hits.to_bitmask() & ((1 << other.length()) - 1)).count_ones() as usize)
    }

    /// Adds an absent node or removes a present one. Returns `false`, and does nothing, unless the row is
    /// short before and after.
    #[inline(always)]
    pub(super) fn flip(&mut self, node: u32, add: bool) -> bool {
        if self.length() + usize::from(add) > SHORT {
            return false;
        }
        let (old, node, [a, b, c, d, e, f, g, _]) =
            (self.0, i32x8::splat(node as i32), self.0.to_array());
        let inserted = i32x8::from([0, a, b, c, d, e, f, g]).max(node);
        let removed = i32x8::from([b, c, d, e, f, g, BEYOND, BEYOND]);
        let pick = |mask: i32x8, yes: i32x8, no: i32x8| no ^ ((yes ^ no) & mask);
        let members =
            pick(old.simd_lt(node), old, pick(i32x8::splat(-i32::from(add)), inserted, removed));
        self.0 = pick(LAST_LANE.into(), old + i32x8::splat(1 - 2 * i32::from(add)), members);
        true
    }
}

/// Whether two rows have a member in common, if the longer fills from one to three vectors. The comparisons
/// run in parallel, where each step of a merge depends on the one before.
#[inline(always)]
pub(super) fn meet_by_vectors(short: &[u32], long: &[u32]) -> Option<bool> {
    let last = long.len().checked_sub(LANES).filter(|&last| last <= 2 * LANES)?;
    let load = |from: usize| {
        bytemuck::pod_read_unaligned::<i32x8>(bytemuck::cast_slice(&long[from..from + LANES]))
    };
    let (a, b, c) = (load(0), load(last / 2), load(last));
    let hits = short.iter().fold(i32x8::ZERO, |hits, &member| {
        let member = i32x8::splat(member as i32);
        hits | a.simd_eq(member) | b.simd_eq(member) | c.simd_eq(member)
    });
    Some(hits.any())
}

#[cfg(test)]
mod tests {
    use super::meet_by_vectors;

    #[test]
    fn vectors_find_a_member_at_any_place() {
        for length in 0..30 {
            let long: Vec<u32> = (0..length).map(|at| 2 * at).collect();
            for member in 0..2 * length + 2 {
                let expected = (8..=24).contains(&length).then(|| long.contains(&member));
                assert_eq!(meet_by_vectors(&[member, 99], &long), expected);
            }
        }
    }
}
