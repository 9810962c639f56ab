//! The part of the scores that a sampler's control variates explain.
//!
//! The noise of one step moves the statistics at once, and fades over an autocorrelation time. So each score
//! is regressed on the control variates of its own step, and on their fading sum over the earlier ones. Both
//! have mean 0. Each chain gets the slopes of the others, so that nothing is explained by overfitting.

use crate::numeric::matrix::{self, Matrix};
use crate::numeric::metric::Metric;
use crate::simulation::table::{Shape, Table};
use crate::tuning::control_variates as tuning;

/// It has the shape of `scores`: a row for each parameter. `autocorrelation_time` is in draws. `None` if the
/// draws are too few.
pub(super) fn explained(
    scores: &Matrix,
    controls: &Table,
    autocorrelation_time: f64,
) -> Option<Matrix> {
    let (Shape { chains, length }, width) = (controls.shape, 2 * controls.width());
    if width == 0 || (chains - 1) * length < tuning::LEAST_DRAWS_PER_REGRESSOR * width {
        return None;
    }
    // The lag-one correlation of a first-order autoregression with this autocorrelation time.
    let memory =
        ((autocorrelation_time - 1.0) / (autocorrelation_time + 1.0)).max(tuning::LEAST_MEMORY);
    let regressors: Vec<Matrix> =
        (0..chains).map(|chain| regressors(controls, chain, memory)).collect();
    let means: Vec<f64> =
        matrix::rows(scores).map(|row| row.iter().sum::<f64>() / row.len() as f64).collect();
    let products = |(chain, own): (usize, &Matrix)| {
        let centred = |at: usize, draw: usize| scores[[at, chain * length + draw]] - means[at];
        [
            matrix::products(own, own),
            matrix::products(&matrix::from_fn(means.len(), length, &centred), own),
        ]
    };
    let products: Vec<[Matrix; 2]> = regressors.iter().enumerate().map(products).collect();
    let mut explained = matrix::filled(scores.nrows(), scores.ncols(), 0.0);
    for (chain, own) in regressors.iter().enumerate() {
        let [mut square, cross] = [0, 1].map(|kind| {
            let others = products.iter().enumerate().filter(|&(other, _)| other != chain);
            let zeros = matrix::multiple(&products[chain][kind], 0.0);
            others.fold(zeros, |sum, (_, parts)| matrix::sum(&sum, 1.0, &parts[kind]))
        });
        // Some control variates may be multiples of others.
        (0..width).for_each(|at| square[[at, at]] *= 1.0 + 1e-6);
        let square = Metric::regularized(&square)?;
        for (at, cross) in matrix::rows(&cross).enumerate() {
            let fitted = matrix::combine(own, &square.solve(cross));
            matrix::row_mut(&mut explained, at)[chain * length..][..length]
                .copy_from_slice(&fitted);
        }
    }
    explained.iter().all(|value| value.is_finite()).then_some(explained)
}

/// One chain's control variates, and then their fading sums.
fn regressors(controls: &Table, chain: usize, memory: f64) -> Matrix {
    let (length, count) = (controls.shape.length, controls.width());
    let own = |at: usize, draw: usize| controls.value(chain * length + draw, at % count);
    let mut regressors = matrix::from_fn(2 * count, length, &own);
    for at in count..2 * count {
        let sums = matrix::row_mut(&mut regressors, at);
        (1..length).for_each(|draw| sums[draw] += memory * sums[draw - 1]);
    }
    regressors
}
