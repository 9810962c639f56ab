//! Proposals for lists of discrete values.
//!
//! They copy the list and let the target score all of it. For a long list, a
//! [`LocalMove`](crate::LocalMove) that scores the change alone is faster.

use rand::RngExt;

use super::Proposal;
use crate::elements::{self, Elements};
use crate::{Error, Stream};

/// Turns one random element into its opposite.
#[derive(Clone, Copy, Debug)]
pub struct Flip<T> {
    opposite: fn(T) -> T,
}

impl Flip<bool> {
    /// Swaps true and false.
    pub fn bits() -> Self {
        Self::new(|bit| !bit)
    }
}

impl<T> Flip<T> {
    /// With a function that undoes itself, such as `|spin| -spin`.
    pub fn new(opposite: fn(T) -> T) -> Self {
        Self { opposite }
    }
}

impl<T: Copy, S: Elements<Element = T>> Proposal<S> for Flip<T> {
    fn propose(&mut self, current: &S, candidate: &mut S, rng: &mut Stream) -> Result<f64, Error> {
        let (current, candidate) = elements::pair(current, candidate)?;
        candidate.copy_from_slice(current);
        let site = rng.random_range(0..current.len());
        candidate[site] = (self.opposite)(current[site]);
        Ok(0.0)
    }
}

/// Swaps the elements at two different random places: the usual move on permutations.
#[derive(Clone, Copy, Debug, Default)]
pub struct Transposition;

impl<S: Elements<Element: Clone>> Proposal<S> for Transposition {
    fn propose(&mut self, current: &S, candidate: &mut S, rng: &mut Stream) -> Result<f64, Error> {
        let (current, candidate) = elements::pair(current, candidate)?;
        candidate.clone_from_slice(current);
        if let length @ 2.. = current.len() {
            let first = rng.random_range(0..length);
            candidate.swap(first, (first + rng.random_range(1..length)) % length);
        }
        Ok(0.0)
    }
}
