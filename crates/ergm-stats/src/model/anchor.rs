//! A model near a given one whose ties are independent, so that its likelihood is known.

use super::Ergm;
use crate::engine::{Group, ROUNDING, for_each_group};

impl Ergm {
    pub(super) fn independent_anchor(&self, theta: &[f64]) -> Option<(Vec<f64>, f64)> {
        let (layout, mut anchor) = (self.layout(), theta.to_vec());
        let (space, parameters) = (&layout.space, &layout.parameters);
        parameters.check(theta).ok()?;
        if space.has_degree_limits() {
            let is_finite = theta.iter().all(|value| value.is_finite());
            let log_count = space
                .log_count_at_fixed_degrees(&self.observed.chain.ties())
                .filter(|_| is_finite)?;
            parameters
                .plain()
                .map(|(at, _)| at)
                .chain(parameters.weighted())
                .for_each(|at| anchor[at] = 0.0);
            return Some((anchor, -log_count));
        }
        let mut needs_all_dyads = false;
        for (at, statistic) in parameters.plain() {
            // A sampled pseudo-likelihood is exact only for the tabulated covariates.
            let is_sampled = layout.is_direct(statistic) && layout.samples_dyads();
            if layout.is_dependent(statistic)
                || (theta[at].is_finite() && (space.keeps_tie_count || is_sampled))
            {
                anchor[at] = 0.0;
            } else {
                needs_all_dyads |= is_sampled;
            }
        }
        parameters.weighted().for_each(|at| anchor[at] = 0.0);
        let value = if space.keeps_tie_count {
            self.uniform_log_likelihood(&anchor)
        } else {
            let value = self.fit_intercept(&mut anchor)?;
            if needs_all_dyads { self.bernoulli_log_likelihood(&anchor) } else { value }
        };
        Some((anchor, value))
    }

    /// The statistics whose coefficients are not 0, and those coefficients.
    fn terms_at(&self, theta: &[f64]) -> (Vec<usize>, Vec<f64>) {
        let plain = self.layout().parameters.plain().filter(|&(at, _)| theta[at] != 0.0);
        plain.map(|(at, statistic)| (statistic, theta[at])).unzip()
    }

    /// The log-likelihood of independent ties, summed over all dyads.
    fn bernoulli_log_likelihood(&self, theta: &[f64]) -> f64 {
        let ((statistics, coefficients), mut sum) = (self.terms_at(theta), 0.0);
        // Most consecutive dyads have the same log-odds, so the last logarithm is kept.
        let mut last = (f64::NAN, 0.0);
        for_each_group(&*self.observed.chain, &statistics, &mut |Group { values, tied, dyads }| {
            let log_odds = mcmc_core::model::dot(&coefficients, values);
            let against = if tied { -log_odds } else { log_odds };
            if against != last.0 {
                last = (against, against.max(0.0) + (-against.abs()).exp().ln_1p());
            }
            // NaN means that one infinite coefficient forces the tie and another forbids it.
            sum -= if against.is_nan() { f64::INFINITY } else { dyads * last.1 };
        });
        sum
    }

    /// The log-likelihood with the number of ties fixed, and no coefficients but infinite ones.
    ///
    /// Each of those gives the ties to the dyads that it favours most. A choice is left only among the dyads
    /// at its threshold, and it is uniform.
    fn uniform_log_likelihood(&self, theta: &[f64]) -> f64 {
        let (statistics, coefficients) = self.terms_at(theta);
        let mut thresholds = Vec::new();
        for (&statistic, coefficient) in statistics.iter().zip(&coefficients) {
            let (worst_tie, best_untied) = self.margins(statistic, coefficient.signum());
            if exceeds(best_untied, worst_tie) {
                return f64::NEG_INFINITY;
            }
            thresholds.push(worst_tie * coefficient.signum());
        }
        let (mut ties, mut choices) = (0.0, 0.0);
        let mut count = |Group { values, tied, dyads }: Group<'_>| {
            if values.iter().zip(&thresholds).all(|(&a, &b)| !exceeds(a, b) && !exceeds(b, a)) {
                choices += dyads;
                ties += dyads * f64::from(tied);
            }
        };
        let (graph, space) = (&*self.observed.chain, &self.layout().space);
        if statistics.is_empty() {
            let movable = graph.ties().into_iter().filter(|&(i, j)| space.is_free(i, j));
            (ties, choices) = (movable.count() as f64, space.free_count() as f64);
        } else {
            for_each_group(graph, &statistics, &mut count);
        }
        (0..ties as u64).map(|tie| ((tie + 1) as f64 / (choices - tie as f64)).ln()).sum()
    }

    /// For `sign` times a dyad-independent statistic, its least change among the ties and its largest among
    /// the untied dyads, over those that are free and were observed.
    pub(super) fn margins(&self, statistic: usize, sign: f64) -> (f64, f64) {
        let (mut worst_tie, mut best_untied) = (f64::INFINITY, f64::NEG_INFINITY);
        for_each_group(&*self.observed.chain, &[statistic], &mut |group| match group.tied {
            true => worst_tie = worst_tie.min(sign * group.values[0]),
            false => best_untied = best_untied.max(sign * group.values[0]),
        });
        (worst_tie, best_untied)
    }
}

/// Whether `a` is above `b` by more than rounding.
pub(super) fn exceeds(a: f64, b: f64) -> bool {
    a > b && a - b > ROUNDING * a.abs().min(b.abs())
}
