//! The log-likelihood of independent ties, summed over more dyads than could be stored.

use mcmc_core::model::Expansion;
use ndarray::{Array1, Array2};
use rayon::prelude::*;

use super::layout::Layout;

/// The rows are shared out in the same way on any number of threads, so that the sums round alike.
const PARTS: usize = 64;

#[derive(Clone)]
struct Sums {
    value: f64,
    gradient: Vec<f64>,
    /// The information is this plus its transpose.
    information: Vec<f64>,
}

/// At one coefficient for each statistic, or `None` if it `must_stop`. The ties are in ascending order.
pub(crate) fn streamed_expansion(
    layout: &Layout,
    ties: &[(usize, usize)],
    coefficients: &[f64],
    must_stop: &(dyn Fn() -> bool + Sync),
) -> Option<Expansion> {
    let size = coefficients.len();
    let empty = Sums { value: 0.0, gradient: vec![0.0; size], information: vec![0.0; size * size] };
    let part = |part: usize| {
        let mut sums = empty.clone();
        for i in (part..layout.space.rows()).step_by(PARTS) {
            if must_stop() {
                return None;
            }
            let own = &ties
                [ties.partition_point(|tie| tie.0 < i)..ties.partition_point(|tie| tie.0 <= i)];
            sums.add_row(layout, (i, own), coefficients);
        }
        Some(sums)
    };
    let parts: Vec<Sums> = (0..PARTS).into_par_iter().map(part).collect::<Option<_>>()?;
    let total = |entry: &dyn Fn(&Sums) -> f64| parts.iter().map(entry).sum::<f64>();
    let information = |(a, b): (usize, usize)| {
        total(&|own| own.information[a * size + b] + own.information[b * size + a])
    };
    Some(Expansion::new(
        total(&|own| own.value),
        Array1::from_shape_fn(size, |at| total(&|own| own.gradient[at])),
        Array2::from_shape_fn((size, size), information),
    ))
}

impl Sums {
    fn add_row(
        &mut self,
        layout: &Layout,
        (i, mut ties): (usize, &[(usize, usize)]),
        coefficients: &[f64],
    ) {
        /// Below this, three terms of the series give `ln(1 + x)` to 1e-13 of itself.
        const SMALL: f64 = 5e-5;
        let (space, classes, mut entries) = (&layout.space, &layout.classes, Vec::new());
        let (size, has_gaps) =
            (coefficients.len(), space.is_restricted() || !space.missing.is_empty());
        let mut value = 0.0;
        for j in (space.first_column(i)..layout.node_count()).filter(|&j| j != i) {
            let tied = ties.first().is_some_and(|tie| tie.1 == j);
            ties = &ties[usize::from(tied)..];
            if has_gaps && (!space.is_free(i, j) || space.is_missing(i, j)) {
                continue;
            }
            entries.clear();
            entries
                .extend(classes.patterns[classes.pattern(i, j)].iter().filter(|own| own.1 != 0.0));
            layout.for_each_direct(i, j, false, |at, x| {
                entries.extend((x != 0.0).then_some((at, x)))
            });
            let log_odds: f64 = entries.iter().map(|&(at, x)| x * coefficients[at]).sum();
            // Work from the likelier outcome, so that nothing cancels in the tails.
            let (odds, is_likely) = ((-log_odds.abs()).exp(), tied == (log_odds > 0.0));
            let chance = odds / (1.0 + odds);
            value -=
                if odds < SMALL { odds * (1.0 - odds * (0.5 - odds / 3.0)) } else { odds.ln_1p() };
            value -= if is_likely { 0.0 } else { log_odds.abs() };
            let residual =
                if is_likely { chance } else { 1.0 - chance } * if tied { 1.0 } else { -1.0 };
            for (place, &(at, x)) in entries.iter().enumerate() {
                self.gradient[at] += residual * x;
                let (row, weight) =
                    (&mut self.information[at * size..][..size], chance * (1.0 - chance) * x);
                row[at] += weight * x / 2.0;
                entries[..place].iter().for_each(|&(other, z)| row[other] += weight * z);
            }
        }
        self.value += value;
    }
}
