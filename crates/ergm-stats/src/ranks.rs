//! Sorting by integer keys.
//!
//! The standard library compiles a large sort for every element type and comparison, so the crate's
//! sorts go through the two here.

/// The positions of `keys` in ascending order of key. Equal keys keep their order.
pub(crate) fn order(keys: &[u64]) -> Vec<usize> {
    let mut pairs: Vec<u128> = Vec::with_capacity(keys.len());
    for (position, &key) in keys.iter().enumerate() {
        pairs.push(u128::from(key) << 64 | position as u128);
    }
    pairs.sort_unstable();
    pairs.iter().map(|&pair| pair as u64 as usize).collect()
}

/// Each key's rank among the distinct keys, and for each rank the first position that has it.
pub(crate) fn ranks(keys: &[u64]) -> (Vec<u32>, Vec<usize>) {
    let (mut ranks, mut firsts) = (vec![0; keys.len()], Vec::new());
    for position in order(keys) {
        if firsts.last().is_none_or(|&first: &usize| keys[first] != keys[position]) {
            firsts.push(position);
        }
        ranks[position] = firsts.len() as u32 - 1;
    }
    (ranks, firsts)
}

/// A key that sorts by `first` and then by `second`.
pub(crate) fn pair(first: u32, second: u32) -> u64 {
    u64::from(first) << 32 | u64::from(second)
}

/// The items in the stable order of their keys.
pub(crate) fn sorted<T: Clone>(items: &[T], key: impl FnMut(&T) -> u64) -> Vec<T> {
    let keys: Vec<u64> = items.iter().map(key).collect();
    order(&keys).into_iter().map(|position| items[position].clone()).collect()
}

#[inline(never)]
pub(crate) fn sort_dyads(dyads: &mut [(u32, u32)]) {
    dyads.sort_unstable_by_key(|&(i, j)| pair(i, j));
}
