//! The part of the draws that a sampler's control variates explain.
//!
//! A step's luck moves the statistics at once, and fades over a mixing time. So each gap is regressed on
//! the controls of its own step, and on their fading sum over the earlier ones. Both have mean 0. Each
//! chain gets the slopes of the others, so that nothing is explained by overfitting.

use ndarray::{Array2, ArrayView3, Axis, concatenate, s};

use crate::numeric::Metric;

/// The fewest draws for each regressor.
const LEAST_DRAWS: usize = 8;

/// From gaps and controls indexed by (chain, draw), a row for each draw. `mixing_time` is in draws.
pub(super) fn explained(
    gaps: ArrayView3<'_, f64>,
    controls: ArrayView3<'_, f64>,
    mixing_time: f64,
) -> Option<Array2<f64>> {
    let (chains, length, _) = gaps.dim();
    let memory = ((mixing_time - 1.0) / (mixing_time + 1.0)).max(0.2);
    let mut faded = controls.to_owned();
    faded.accumulate_axis_inplace(Axis(1), |earlier, own| *own += memory * earlier);
    let regressors = concatenate(Axis(2), &[controls.view(), faded.view()]).ok()?;
    if (chains - 1) * length < LEAST_DRAWS * regressors.dim().2 {
        return None;
    }
    let centred = &gaps - &gaps.mean_axis(Axis(0))?.mean_axis(Axis(0))?;
    let products = |with: ArrayView3<'_, f64>| -> Vec<Array2<f64>> {
        regressors
            .outer_iter()
            .zip(with.outer_iter())
            .map(|(own, other)| own.t().dot(&other))
            .collect()
    };
    let (squares, crosses) = (products(regressors.view()), products(centred.view()));
    let without = |parts: &[Array2<f64>], chain: usize| {
        let others = parts.iter().enumerate().filter(|&(other, _)| other != chain);
        others.fold(Array2::zeros(parts[chain].dim()), |sum, (_, part)| sum + part)
    };
    let mut explained = Array2::zeros((chains * length, gaps.dim().2));
    for (chain, own) in regressors.outer_iter().enumerate() {
        // Some controls may be multiples of others, or always 0.
        let mut square = without(&squares, chain);
        square.diag_mut().mapv_inplace(|value| value * (1.0 + 1e-6));
        let slopes = Metric::regularized(&square)?.inverse().dot(&without(&crosses, chain));
        explained.slice_mut(s![chain * length..(chain + 1) * length, ..]).assign(&own.dot(&slopes));
    }
    explained.iter().all(|value| value.is_finite()).then_some(explained)
}
