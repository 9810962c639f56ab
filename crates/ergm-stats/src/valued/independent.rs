//! The distribution of one dyad's count under the dyad-independent terms alone.

use mcmc_core::model::Expansion;
use ndarray::{Array1, Array2};

use super::layout::{Layout, Pattern};

/// Past the data's counts, a series ends once its terms fall and are this far below its largest, in the logarithm.
const NEGLIGIBLE: f64 = 45.0;

impl Layout {
    /// Overwrites `coefficients` with that of each function, for the dyads of a pattern.
    pub(super) fn write_coefficients(
        &self,
        pattern: &Pattern,
        theta: &[f64],
        coefficients: &mut [f64],
    ) {
        coefficients.fill(0.0);
        pattern.entries.iter().for_each(|entry| {
            coefficients[entry.function] += entry.weight * theta[entry.statistic]
        });
    }

    /// Of a count that the reference allows.
    #[inline]
    pub(super) fn log_weight(&self, coefficients: &[f64], count: u32) -> f64 {
        let terms = self
            .functions
            .iter()
            .zip(coefficients)
            .map(|(function, coefficient)| (function.at(count), coefficient));
        terms
            .filter(|term| term.0 != 0.0)
            .fold(self.base.at(count), |sum, (value, coefficient)| sum + value * coefficient)
    }

    /// Overwrites `weights` with those of the counts from the least on, of which the largest is 1, until the rest is
    /// negligible or there are `most`. Returns the log of the factor taken out, and whether they are all.
    pub(super) fn write_weights(
        &self,
        coefficients: &[f64],
        most: usize,
        weights: &mut Vec<f64>,
    ) -> (f64, bool) {
        let (mut highest, mut is_whole) = (f64::MIN, self.reference.is_bounded());
        weights.clear();
        for count in self.reference.range() {
            let log = self.log_weight(coefficients, count);
            if count > self.horizon
                && log < highest - NEGLIGIBLE
                && weights.last().is_some_and(|&last| log <= last)
            {
                is_whole = true;
                break;
            }
            if weights.len() == most {
                is_whole = false;
                break;
            }
            weights.push(log);
            highest = highest.max(log);
        }
        weights.truncate(
            1 + weights.iter().rposition(|&log| log >= highest - NEGLIGIBLE).unwrap_or(0),
        );
        weights.iter_mut().for_each(|log| {
            *log = if *log < highest - 16.0 * NEGLIGIBLE { 0.0 } else { (*log - highest).exp() }
        });
        (highest, is_whole)
    }

    /// Minus the log of the constant of the observed dyads, with its derivatives. `None` if a series does not end.
    pub(super) fn minus_log_constant(&self, theta: &[f64]) -> Option<Expansion> {
        let (size, functions, least) =
            (theta.len(), self.functions.len(), *self.reference.range().start());
        let mut sum = Expansion::new(0.0, Array1::zeros(size), Array2::zeros((size, size)));
        let (mut coefficients, mut weights) = (vec![0.0; functions], Vec::new());
        let (mut means, mut covariances) = (vec![0.0; functions], vec![0.0; functions * functions]);
        for pattern in self.patterns.iter().filter(|pattern| pattern.observed > 0.0) {
            self.write_coefficients(pattern, theta, &mut coefficients);
            let (scale, is_whole) = self.write_weights(&coefficients, usize::MAX, &mut weights);
            let total =
                Some(weights.iter().sum::<f64>()).filter(|&total| is_whole && total > 0.0)?;
            let mean = |value: &dyn Fn(u32) -> f64| {
                (least..)
                    .zip(&weights)
                    .filter(|own| *own.1 > 0.0)
                    .map(|(count, weight)| weight * value(count))
                    .sum::<f64>()
                    / total
            };
            means
                .iter_mut()
                .zip(&self.functions)
                .for_each(|(own, function)| *own = mean(&|count| function.at(count)));
            for (a, b) in (0..functions).flat_map(|a| (0..=a).map(move |b| (a, b))) {
                let own = mean(&|count| {
                    (self.functions[a].at(count) - means[a])
                        * (self.functions[b].at(count) - means[b])
                });
                (covariances[a * functions + b], covariances[b * functions + a]) = (own, own);
            }
            sum.value -= pattern.observed * (scale + total.ln());
            for a in &pattern.entries {
                sum.gradient[a.statistic] -= pattern.observed * a.weight * means[a.function];
                for b in &pattern.entries {
                    sum.information[[a.statistic, b.statistic]] += pattern.observed
                        * a.weight
                        * b.weight
                        * covariances[a.function * functions + b.function];
                }
            }
        }
        Some(sum)
    }
}
