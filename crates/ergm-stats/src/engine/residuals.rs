//! Control variates from the Gibbs updates of a sweep.
//!
//! The residual of an update is its outcome, 0 or 1, less its probability. Times any factor that is known
//! before the update it has mean 0, and so has a sum of such products. The factors here are the tabulated
//! covariates and a few parts of the dependent terms' change, which together explain most of what a sweep
//! does to the statistics.

use super::coefficients::Coefficients;
use super::layout::Layout;
use super::weights::Score;
use crate::dyad::Dyad;

/// The sums besides those by pattern.
const EXTRAS: usize = 7;
/// Where the two sums of `add_by_order` start, and where that of `add_distance` is.
const ORDER: usize = 4;
const THINNING: usize = 6;

#[derive(Clone, Debug, Default)]
pub(super) struct Residuals {
    by_pattern: Vec<f64>,
    extras: [f64; EXTRAS],
    /// For each pattern, the probability of a tie between unrelated nodes if that is constant, and else 0.
    chances: Vec<f64>,
}

impl Layout {
    /// The number of control variates.
    pub(crate) fn controls(&self) -> usize {
        self.tabulated.len() + EXTRAS
    }
}

impl Residuals {
    /// `constant` is what the dependent terms add to every unrelated dyad, if that is one number. Every
    /// dyad then starts with the residual of an unrelated one that stays untied, so skipped dyads cost nothing.
    pub(super) fn start(
        &mut self,
        layout: &Layout,
        coefficients: &Coefficients,
        constant: Option<f64>,
    ) {
        let chance =
            |log_odds: &f64| constant.map_or(0.0, |constant| probability(log_odds + constant));
        self.chances.clear();
        self.chances.extend(coefficients.by_pattern.iter().map(chance));
        self.by_pattern.clear();
        self.by_pattern.extend(
            self.chances.iter().zip(&layout.classes.dyads).map(|(chance, dyads)| -chance * dyads),
        );
        self.extras = [0.0; EXTRAS];
    }

    /// An outcome less its probability, at a dyad whose ends have that many other ties.
    #[inline(always)]
    pub(super) fn add(
        &mut self,
        layout: &Layout,
        dyad: Dyad,
        score: Score,
        degrees: usize,
        residual: f64,
    ) {
        self.by_pattern[dyad.pattern] += residual;
        if dyad.returned && layout.has_mutual() {
            self.by_pattern[layout.classes.returned(dyad.pattern)] += residual;
        }
        let factors = [
            score.first_census,
            score.rest,
            f64::from(score.shared as u32),
            f64::from(degrees as u32),
        ];
        self.extras.iter_mut().zip(factors).for_each(|(sum, factor)| *sum += factor * residual);
    }

    /// A residual at a dyad that closes a triangle, `later` of whose other ties this sweep has yet to update.
    /// Each of those may open the triangle again, so the lasting effect depends on their number.
    #[inline(always)]
    pub(super) fn add_by_order(&mut self, later: usize, residual: f64) {
        self.extras[ORDER] += f64::from(later >= 1) * residual;
        self.extras[ORDER + 1] += f64::from(later >= 2) * residual;
    }

    /// Takes back the starting residual of a dyad that gets a full update.
    #[inline(always)]
    pub(super) fn set_aside(&mut self, pattern: usize) {
        self.by_pattern[pattern] += self.chances[pattern];
    }

    /// A Poisson point makes a tie at this pattern, or would if the dyad were unrelated.
    #[inline(always)]
    pub(super) fn add_thinned_tie(&mut self, pattern: usize) {
        self.by_pattern[pattern] += 1.0;
    }

    /// A spacing of the Poisson process, whose mean is 1.
    #[inline(always)]
    pub(super) fn add_distance(&mut self, distance: f64) {
        self.extras[THINNING] += 1.0 - distance;
    }

    pub(super) fn add_to(&self, layout: &Layout, controls: &mut [f64]) {
        let (by_statistic, extras) = controls.split_at_mut(layout.tabulated.len());
        for (pattern, residual) in layout.classes.patterns.iter().zip(&self.by_pattern) {
            for (statistic, value) in pattern {
                by_statistic[layout.tabulated.partition_point(|known| known < statistic)] +=
                    residual * value;
            }
        }
        extras.iter_mut().zip(self.extras).for_each(|(control, sum)| *control += sum);
    }
}

#[inline(always)]
pub(crate) fn probability(log_odds: f64) -> f64 {
    1.0 / (1.0 + (-log_odds).exp())
}
