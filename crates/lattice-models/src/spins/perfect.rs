//! Coupling from the past (Propp and Wilson 1996).
//!
//! Two bounds enclose every state that a chain from the far past could be in. If they have met by
//! the present, that state is an exact draw. Otherwise the run starts again from twice as far back,
//! with the same random numbers for the times already seen. With a negative coupling each bound
//! follows the other's neighbours: these are the summary states of Childs, Patterson and MacKay (2001).

use mcmc_core::{Error, Step, Stream};
use rand::Rng;

use super::packed::{Counter, coupled_sweep, get, mix, set};
use super::state::{Spins, Terms, Tuning};

impl Spins {
    /// Becomes an exact draw, unless that takes a run of more than `most_sweeps`.
    pub(super) fn draw(
        &mut self,
        theta: &[f64],
        most_sweeps: u64,
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        self.tuning.set(&self.bits.terms, theta)?;
        let (terms, key) = (&*self.bits.terms, rng.next_u64());
        let all_up = terms.all_up();
        let (mut lower, mut upper) = (all_up.to_vec(), all_up.to_vec());
        let (mut past, mut sweeps) = (most_sweeps.min(8), 0);
        loop {
            lower.fill(0);
            upper.copy_from_slice(all_up);
            for time in (0..past).rev() {
                sweep_bounds(terms, &self.tuning, [&mut lower, &mut upper], mix(key, time));
            }
            sweeps += past;
            if lower
                .iter()
                .zip(&upper)
                .zip(all_up)
                .all(|((low, high), sites)| (low ^ high) & sites == 0)
            {
                break;
            }
            if past >= most_sweeps {
                return Err(Error::Limit(format!(
                    "coupling from the past found no exact draw within {most_sweeps} sweeps: the \
                     coupling is too strong at {theta:?}"
                )));
            }
            past = most_sweeps.min(2 * past);
        }
        let updates = 2 * sweeps * terms.sites.count() as u64;
        self.bits.words = upper;
        self.bits.recount();
        Ok(Step::new(updates, updates))
    }
}

fn sweep_bounds(terms: &Terms, tuning: &Tuning, bounds: [&mut [u64]; 2], key: u64) {
    if let Some((packing, thresholds)) = terms.packing.as_ref().zip(tuning.thresholds.as_ref()) {
        return coupled_sweep(packing, thresholds, bounds, Counter::new(key));
    }
    let (bits, neighbours, energy) = (terms.bits(), terms.sites.adjacency(), &tuning.energy);
    for (site, &bit) in bits.iter().enumerate() {
        let uniform = ((mix(key, site as u64) >> 12) as f64 + 0.5) / (1_u64 << 52) as f64;
        let variate = (uniform / (1.0 - uniform)).ln();
        for bound in 0..2 {
            let guide = &*bounds[bound ^ usize::from(energy.coupling < 0.0)];
            let sum: i32 = neighbours
                .of(site)
                .map(|other| 2 * i32::from(get(guide, bits[other] as usize)) - 1)
                .sum();
            set(
                bounds[bound],
                bit as usize,
                variate < energy.field(site) + energy.coupling * f64::from(sum),
            );
        }
    }
}
