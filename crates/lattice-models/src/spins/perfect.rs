//! Coupling from the past (Propp and Wilson 1996).
//!
//! Two bounds enclose every state that a chain from the far past could be in. If they have met by
//! the present, that state is an exact draw. Otherwise the run starts again from twice as far back,
//! with the same random numbers for the times already seen. With a negative coupling each bound
//! follows the other's neighbours: these are the summary states of Childs, Patterson and MacKay (2001).

use std::ops::BitAnd;

use mcmc_core::{Error, Step, Stream};
use rand::Rng;

use super::packed::{coupled_sweep, mix};
use super::state::Spins;
use crate::discrete::Energy;
use crate::sites::Neighbours;

impl Spins {
    /// Becomes an exact draw, unless that takes a run of more than `most_sweeps`.
    pub(super) fn draw(
        &mut self,
        theta: &[f64],
        most_sweeps: u64,
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        self.tune(theta)?;
        let (terms, key) = (&*self.store.terms, rng.next_u64());
        let (count, energy) = (terms.sites.count(), &self.workspace.energy);
        let sweeps = match terms.packing.as_ref().zip(self.thresholds.as_ref()) {
            Some((packing, thresholds)) => {
                let sweep =
                    |bounds: [&mut [u64]; 2], key| coupled_sweep(packing, thresholds, bounds, key);
                couple(terms.all_up(), &sweep, (key, most_sweeps), &mut self.store.words)
            }
            None => {
                let sweep = |bounds: [&mut [u8]; 2], key| {
                    sweep_bounds(terms.sites.adjacency(), energy, bounds, key)
                };
                couple(&vec![1; count], &sweep, (key, most_sweeps), &mut self.store.bytes)
            }
        };
        let sweeps = sweeps.ok_or_else(|| {
            Error::Limit(format!(
                "coupling from the past found no exact draw within {most_sweeps} sweeps: the \
                 coupling is too strong at {theta:?}"
            ))
        })?;
        self.store.recount();
        Ok(Step::new(2 * sweeps * count as u64, 2 * sweeps * count as u64))
    }
}

/// Writes the draw and returns the sweeps that it took, if the bounds met.
fn couple<T: Copy + Default + PartialEq + BitAnd<Output = T>>(
    all_up: &[T],
    sweep: &dyn Fn([&mut [T]; 2], u64),
    (key, most_sweeps): (u64, u64),
    draw: &mut Vec<T>,
) -> Option<u64> {
    let (mut lower, mut upper) = (all_up.to_vec(), all_up.to_vec());
    let (mut past, mut sweeps) = (most_sweeps.min(8), 0);
    loop {
        lower.fill(T::default());
        upper.copy_from_slice(all_up);
        (0..past).rev().for_each(|time| sweep([&mut lower, &mut upper], mix(key, time)));
        sweeps += past;
        if lower
            .iter()
            .zip(&upper)
            .zip(all_up)
            .all(|((&low, &high), &sites)| low & sites == high & sites)
        {
            *draw = upper;
            return Some(sweeps);
        }
        if past >= most_sweeps {
            return None;
        }
        past = most_sweeps.min(2 * past);
    }
}

fn sweep_bounds(neighbours: &Neighbours, energy: &Energy, bounds: [&mut [u8]; 2], key: u64) {
    for site in 0..neighbours.site_count() {
        let uniform = ((mix(key, site as u64) >> 12) as f64 + 0.5) / (1_u64 << 52) as f64;
        let variate = (uniform / (1.0 - uniform)).ln();
        for bound in 0..2 {
            let pull = |(other, coupling): (usize, f64)| {
                let guide = bound ^ usize::from(energy.coupling * coupling < 0.0);
                coupling * (2.0 * f64::from(bounds[guide][other]) - 1.0)
            };
            let sum: f64 = neighbours.coupled(site).map(pull).sum();
            bounds[bound][site] = u8::from(variate < energy.field(site, 1) + energy.coupling * sum);
        }
    }
}
