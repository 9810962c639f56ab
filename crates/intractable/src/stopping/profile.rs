//! What the profile likelihood along a shape says about a maximum.

use crate::tuning::profile::SUPPORTED;

/// The profile at the trial values, in ascending order and relative to the log-likelihood at the estimate.
pub(crate) struct Profile<'a> {
    pub(crate) values: &'a [f64],
    pub(crate) heights: &'a [f64],
    /// The shape's value at the estimate.
    pub(crate) estimate: f64,
}

impl Profile<'_> {
    /// Whether the estimate lies at this trial value, but for rounding.
    fn is_estimate(&self, at: usize) -> bool {
        (self.values[at] - self.estimate).abs()
            <= 1e-6 * (self.values[self.values.len() - 1] - self.values[0])
    }

    /// The points that are higher than their neighbours, one of which may be the estimate. Each is near another
    /// maximum.
    pub(crate) fn peaks(&self) -> Vec<usize> {
        let is_peak = |&at: &usize| {
            let neighbour = |other: Option<usize>, side: f64| {
                let other = other.filter(|&other| other < self.values.len());
                let distance = other
                    .map_or(f64::INFINITY, |other| side * (self.values[other] - self.values[at]));
                let is_estimate_between =
                    (0.0..=distance).contains(&(side * (self.estimate - self.values[at])));
                if is_estimate_between {
                    0.0
                } else {
                    other.map_or(f64::NEG_INFINITY, |other| self.heights[other])
                }
            };
            let highest = neighbour(at.checked_sub(1), -1.0).max(neighbour(Some(at + 1), 1.0));
            !self.is_estimate(at) && self.heights[at] > highest
        };
        (0..self.values.len()).filter(is_peak).collect()
    }

    /// The peaks, and the ends of the range.
    pub(crate) fn landmarks(&self) -> Vec<usize> {
        let ends = [0, self.values.len().saturating_sub(1)].into_iter();
        ends.filter(|&at| at < self.values.len() && !self.is_estimate(at))
            .chain(self.peaks())
            .collect()
    }

    /// Whether the data cannot rule out an end of the range, or another maximum.
    pub(crate) fn is_weak(&self) -> bool {
        self.landmarks().into_iter().any(|at| self.heights[at] > -SUPPORTED)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn judged(heights: [f64; 5], estimate: f64) -> (Vec<usize>, bool) {
        let profile = Profile { values: &[0.0, 1.0, 2.0, 3.0, 4.0], heights: &heights, estimate };
        (profile.peaks(), profile.is_weak())
    }

    #[test]
    fn plateaus_and_rival_maxima_are_weak_and_a_sharp_maximum_is_not() {
        assert_eq!(judged([-9.0, -0.5, -0.5, -5.0, -9.0], 1.5), (vec![], false));
        assert_eq!(judged([-9.0, -0.5, -0.5, -1.0, -1.1], 1.5), (vec![], true));
        assert_eq!(judged([-9.0, -0.1, -4.0, -1.0, -9.0], 0.8), (vec![3], true));
        assert_eq!(judged([-9.0, -0.1, -9.0, -5.0, -9.0], 0.8), (vec![3], false));
        assert_eq!(judged([0.0, -3.0, -5.0, -7.0, -9.0], 0.0), (vec![], false));
        assert_eq!(judged([-1.0, 0.3, -2.0, -7.0, -9.0], 1.5), (vec![1], true));
    }
}
