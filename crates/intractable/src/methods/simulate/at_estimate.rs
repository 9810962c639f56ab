//! The statistics that go with each parameter of a fit.

use mcmc_core::{Draws, Error, Stream};
use ndarray::{Array1, Array3, s};

use crate::numeric::matrix;
use crate::simulation::erased::{AnyModel, Update};

/// The `draws` of the model's statistics and the data's, as one variable for each estimated parameter.
pub(super) fn by_parameter(
    model: &dyn AnyModel,
    theta: &[f64],
    draws: &Draws,
    [warm_up, spacing]: [usize; 2],
    mut rng: Stream,
) -> Result<(Draws, Array1<f64>), Error> {
    let mut observed = model.observed_statistics();
    if model.abilities().is_partly_observed && !draws.is_empty() {
        let (mut state, mut statistics) = (model.observed(), observed.clone());
        observed.fill(0.0);
        for draw in 0..draws.len() {
            for _ in 0..if draw == 0 { warm_up } else { spacing } {
                state.update(Update::Unobserved, theta, &mut rng)?;
            }
            state.statistics(&mut statistics);
            matrix::add_scaled(&mut observed, 1.0 / draws.len() as f64, &statistics);
        }
    }
    let jacobian = model.curve().map(|curve| curve.jacobian(theta));
    let (offsets, names) = (model.offsets(), model.parameter_names());
    let free: Vec<usize> = (0..theta.len()).filter(|&at| offsets[at].is_none()).collect();
    let value = |statistics: ndarray::ArrayView1<'_, f64>, at: usize| match &jacobian {
        Some(own) => {
            own.column(at).iter().zip(statistics).map(|(slope, value)| slope * value).sum()
        }
        None => statistics[at],
    };
    let (shape, values) = ((draws.chain_count(), draws.len(), free.len()), draws.view());
    let values = Array3::from_shape_fn(shape, |(chain, draw, at)| {
        value(values.slice(s![chain, draw, ..]), free[at])
    });
    let draws = Draws::new(free.iter().map(|&at| names[at].clone()).collect(), values)?;
    Ok((draws, free.iter().map(|&at| value((&observed).into(), at)).collect()))
}
