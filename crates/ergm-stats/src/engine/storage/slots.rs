//! Arrays with a place for each node, or for each count up to the number of nodes.

use std::ops::{Index, IndexMut};

/// Chooses the arrays of one form of storage.
pub(crate) trait Size: Clone {
    type Of<T: Copy + Default + Send + Sync>: Slots<T>;
}

pub(crate) trait Slots<T>:
    IndexMut<usize, Output = T> + AsRef<[T]> + Clone + Send + Sync
{
    /// At least that many default values.
    fn with_room(length: usize) -> Self;

    fn make_room(&mut self, length: usize);
}

/// Vectors, which grow as needed.
#[derive(Clone, Debug)]
pub(crate) struct Growing;

impl Size for Growing {
    type Of<T: Copy + Default + Send + Sync> = Vec<T>;
}

impl<T: Copy + Default + Send + Sync> Slots<T> for Vec<T> {
    fn with_room(length: usize) -> Self {
        vec![T::default(); length]
    }

    fn make_room(&mut self, length: usize) {
        self.resize(self.len().max(length), T::default());
    }
}

/// Arrays of `N` places, a power of two. Indexing them needs no pointer and no check.
#[derive(Clone, Debug)]
pub(crate) struct AtMost<const N: usize>;

impl<const N: usize> Size for AtMost<N> {
    type Of<T: Copy + Default + Send + Sync> = Masked<T, N>;
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Masked<T, const N: usize>(pub(super) [T; N]);

impl<T: Copy + Default + Send + Sync, const N: usize> Slots<T> for Masked<T, N> {
    fn with_room(_: usize) -> Self {
        Self([T::default(); N])
    }

    fn make_room(&mut self, length: usize) {
        debug_assert!(length <= N);
    }
}

impl<T, const N: usize> Index<usize> for Masked<T, N> {
    type Output = T;

    #[inline(always)]
    fn index(&self, index: usize) -> &T {
        debug_assert!(index < N);
        &self.0[index % N]
    }
}

impl<T, const N: usize> IndexMut<usize> for Masked<T, N> {
    #[inline(always)]
    fn index_mut(&mut self, index: usize) -> &mut T {
        debug_assert!(index < N);
        &mut self.0[index % N]
    }
}

impl<T, const N: usize> AsRef<[T]> for Masked<T, N> {
    fn as_ref(&self) -> &[T] {
        &self.0
    }
}
