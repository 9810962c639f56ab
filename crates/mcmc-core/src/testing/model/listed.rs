//! A model against its exact distribution, on a space that is listed.

use std::collections::BTreeMap;

use rand::RngExt;
use rand::distr::weighted::WeightedIndex;

use super::{agree, fault};
use crate::linear::log_add;
use crate::model::Model;
use crate::testing::chi_square_p_value;
use crate::{Error, Stream};

pub(super) fn check<M: Model + ?Sized>(
    model: &M,
    theta: &[f64],
    states: &[M::State],
    replicates: usize,
    rng: &mut Stream,
) -> Result<(), Error> {
    const SWEEPS: usize = 5;
    let log_normalizer = |at: &[f64]| {
        states.iter().map(|own| model.log_density(own, at)).fold(f64::NEG_INFINITY, log_add)
    };
    let total = log_normalizer(theta);
    if let Some(exact) = model.as_exact_normalizer() {
        agree(
            ["`log_normalizer`", "the sum over the states"],
            [exact.log_normalizer(theta)?, total],
            0.0,
        )?;
    }
    if let Some((anchor, value)) =
        model.anchor(theta).filter(|_| model.as_partly_observed().is_none())
    {
        let exact = model.log_density(model.observed(), &anchor) - log_normalizer(&anchor);
        agree(
            ["the log-likelihood of the `anchor`", "by the sum over the states it"],
            [value, exact],
            0.0,
        )?;
    }
    // States cannot be compared, so those of one density count as one. The odd scale keeps round values off the cuts.
    let level = |state: &M::State| (model.log_density(state, theta) * 314_159.265).round() as i64;
    let weights: Vec<f64> =
        states.iter().map(|own| (model.log_density(own, theta) - total).exp()).collect();
    let exact = WeightedIndex::new(&weights)
        .map_err(|_| Error::invalid("states", "none has a positive density"))?;
    let mut levels: BTreeMap<i64, (f64, u64)> = BTreeMap::new();
    states
        .iter()
        .zip(&weights)
        .for_each(|(state, weight)| levels.entry(level(state)).or_default().0 += weight);
    for _ in 0..replicates {
        let mut state = states[rng.sample(&exact)].clone();
        (0..SWEEPS).try_for_each(|_| model.advance(&mut state, theta, rng).map(drop))?;
        levels.entry(level(&state)).or_default().1 += 1;
    }
    let (weights, counts): (Vec<f64>, Vec<u64>) = levels.into_values().unzip();
    match chi_square_p_value(&counts, &weights)? {
        1e-4.. => Ok(()),
        p_value => Err(fault(format!(
            "`advance` does not keep the distribution of the listed states: the p-value is {p_value:.1e}"
        ))),
    }
}
