//! Simulating a series forward in time.

use std::borrow::Borrow;

use mcmc_core::diagnostics::settled_autocorrelation_time;
use mcmc_core::model::with_offsets;
use mcmc_core::{Draws, Error, Stream};
use ndarray::Array3;

use super::model::{MultiState, Parts};
use super::unit::Unit;
use super::{MultiErgm, Networks};
use crate::parameters::to_vec;

/// The first and the longest window of sweeps in which a wave's chain must look stationary.
const WINDOWS: [usize; 2] = [64, 1 << 15];

impl MultiErgm {
    /// The last wave and that many after it, each drawn given those before. They have the last wave's nodes, its spacing
    /// in time and the coefficients of its transition. `theta` may leave out the offsets.
    ///
    /// # Errors
    /// Unless the data are a series, `theta` is valid and there is a step. [`Error::Limit`] if a chain does not settle.
    pub fn simulate_forward(
        &self,
        theta: impl IntoIterator<Item: Borrow<f64>>,
        steps: usize,
        rng: &mut Stream,
    ) -> Result<Networks, Error> {
        let (theta, data) = (with_offsets(self, &to_vec(theta))?, self.data());
        let Some(&[.., before, last]) = data.times().filter(|_| steps > 0) else {
            return Err(Error::invalid(
                "steps",
                "going forward takes a series, and at least one step",
            ));
        };
        let (mut plan, mut waves) = (self.plan.clone(), data.networks().to_vec());
        let (unit, observed) = (plan.units.len(), waves.len());
        plan.columns
            .iter_mut()
            .flatten()
            .for_each(|column| column.weights.push(column.weights[unit - 1]));
        for _ in 0..steps {
            let start = &waves[waves.len() - 1];
            waves.push(start.with_ties(start.ties())?);
            let next =
                Unit { index: observed - 1, ..Unit::transition(&waves, plan.formula.lag.max(1))? };
            plan.units.truncate(unit);
            plan.units.push(next);
            let parts = plan.assemble(unit..unit + 1)?;
            if parts.parameters.names != self.parts.parameters.names {
                return Err(Error::invalid(
                    "steps",
                    "the nodes of the last wave give the terms other statistics",
                ));
            }
            let state = settled(&parts, &theta, rng)?;
            waves.pop();
            waves.push(parts.network(&state, unit, &plan.units[unit].previous));
        }
        let times: Vec<f64> =
            (0..=steps).map(|step| last + step as f64 * (last - before)).collect();
        let names: Vec<String> = (0..=steps).map(|step| step.to_string()).collect();
        Ok(Networks::series(waves.split_off(observed - 1))?.with_times(times)?.with_names(names)?)
    }
}

/// A draw of the components, after windows of doubling length until one is stationary.
fn settled(parts: &Parts, theta: &[f64], rng: &mut Stream) -> Result<MultiState, Error> {
    let mut state = parts.state(|component| component.model.observed().clone());
    let mut length = WINDOWS[0];
    parts.sweep(&mut state, (false, None), theta, rng)?;
    while !parts.all(|own| own.is_dyad_independent()) {
        let mut window = Array3::zeros((1, length, parts.names.len()));
        for row in window.as_slice_mut().unwrap_or_default().chunks_exact_mut(parts.names.len()) {
            parts.sweep(&mut state, (false, None), theta, rng)?;
            parts.write_statistics(&state, None, row);
        }
        if let Some(time) = settled_autocorrelation_time(&Draws::new(parts.names.clone(), window)?)
        {
            // The state at which a test passes is not a fair draw.
            (0..(5.0 * time).ceil() as usize)
                .try_for_each(|_| parts.sweep(&mut state, (false, None), theta, rng).map(drop))?;
            break;
        }
        length *= 2;
        if length > WINDOWS[1] {
            return Err(Error::Limit("the chain of a wave did not settle".into()));
        }
    }
    Ok(state)
}
