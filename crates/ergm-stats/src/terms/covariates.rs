//! The dyad covariates behind the attribute terms.

use std::fmt;

use super::DyadCovariate;

/// Each of the `ends` of a tie adds the value of its own level to that level's statistic, if it has one.
#[derive(Debug)]
pub(super) struct Additive {
    pub(super) codes: Vec<u32>,
    pub(super) by_level: Vec<Option<(usize, f64)>>,
    /// Whether the tail counts, and the head.
    pub(super) ends: [bool; 2],
}

impl Additive {
    fn of(&self, node: usize) -> Option<(usize, f64)> {
        self.by_level[self.codes[node] as usize]
    }
}

impl DyadCovariate for Additive {
    fn values(&self, i: usize, j: usize, add: &mut dyn FnMut(usize, f64)) {
        for (statistic, value) in [i, j]
            .into_iter()
            .zip(self.ends)
            .filter_map(|(node, counts)| self.of(node).filter(|_| counts))
        {
            add(statistic, value);
        }
    }

    fn classes(&self) -> Option<&[u32]> {
        Some(&self.codes)
    }

    fn upper_bounds(&self, coefficients: &[f64], bounds: &mut [f64]) {
        let effect = |level: Option<(usize, f64)>| {
            level.map_or(0.0, |(statistic, value)| coefficients[statistic] * value)
        };
        let most = self.by_level.iter().copied().map(effect).fold(f64::NEG_INFINITY, f64::max);
        for (node, bound) in bounds.iter_mut().enumerate() {
            *bound = effect(self.of(node).filter(|_| self.ends[0]))
                + if self.ends[1] { most } else { 0.0 };
        }
    }
}

/// A tie adds a value within `range` to at most one statistic, chosen by its ends' levels.
pub(crate) struct Paired<F> {
    pub(crate) codes: Vec<u32>,
    pub(crate) range: (f64, f64),
    pub(crate) by_levels: F,
}

impl<F: Fn(usize, usize) -> Option<(usize, f64)> + Send + Sync> DyadCovariate for Paired<F> {
    fn values(&self, i: usize, j: usize, add: &mut dyn FnMut(usize, f64)) {
        let (a, b) = (self.codes[i] as usize, self.codes[j] as usize);
        if let Some((statistic, value)) = (self.by_levels)(a, b) {
            add(statistic, value);
        }
    }

    fn classes(&self) -> Option<&[u32]> {
        Some(&self.codes)
    }

    fn upper_bounds(&self, coefficients: &[f64], bounds: &mut [f64]) {
        let effects =
            coefficients.iter().flat_map(|value| [value * self.range.0, value * self.range.1]);
        bounds.fill(effects.fold(0.0, f64::max));
    }
}

impl<F> fmt::Debug for Paired<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Paired").field("range", &self.range).finish_non_exhaustive()
    }
}
