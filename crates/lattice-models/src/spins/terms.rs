//! What the states of one model of spins share.

use std::sync::{Arc, OnceLock};

use mcmc_core::Error;

use super::packed::{Packing, set};
use crate::Sites;
use crate::discrete::{Covariate, Energy, finite, is_certain};

#[derive(Debug)]
pub(super) struct Terms {
    pub(super) sites: Sites,
    pub(super) has_alpha: bool,
    pub(super) covariates: Vec<Covariate>,
    /// Where the checkerboard sweep applies, a spin is a bit. Elsewhere it is a byte.
    pub(super) packing: Option<Packing>,
    bits: OnceLock<Vec<u32>>,
    all_up: OnceLock<Vec<u64>>,
}

impl Terms {
    pub(super) fn new(sites: &Sites, has_alpha: bool, covariates: Vec<Covariate>) -> Arc<Self> {
        let is_uniform = covariates.is_empty() && !sites.has_couplings();
        Arc::new(Self {
            sites: sites.clone(),
            has_alpha,
            covariates,
            packing: sites.grid().filter(|_| is_uniform).and_then(Packing::new),
            bits: OnceLock::new(),
            all_up: OnceLock::new(),
        })
    }

    pub(super) fn dimension(&self) -> usize {
        usize::from(self.has_alpha) + self.covariates.len() + 1
    }

    /// How many checkerboard sweeps take as long as a Swendsen-Wang step. A block of the one, however few sites it has,
    /// costs about two sites of the other.
    pub(super) fn sweeps_per_cluster_step(&self) -> u32 {
        self.packing
            .as_ref()
            .map_or(1, |packing| self.sites.count().div_ceil(4 * packing.blocks) as u32)
    }

    /// Each site's bit, without storing them.
    pub(super) fn each_bit(&self) -> impl Iterator<Item = usize> {
        self.packing.iter().flat_map(|packing| self.sites.places().map(|place| packing.bit(place)))
    }

    #[inline]
    pub(super) fn bits(&self) -> &[u32] {
        self.bits.get_or_init(|| self.each_bit().map(|bit| bit as u32).collect())
    }

    /// The words of a state with every site down.
    pub(super) fn all_down(&self) -> Vec<u64> {
        vec![0; self.packing.as_ref().map_or(0, Packing::words)]
    }

    pub(super) fn all_up(&self) -> &[u64] {
        self.all_up.get_or_init(|| {
            let mut words = self.all_down();
            self.each_bit().for_each(|bit| set(&mut words, bit, true));
            words
        })
    }

    /// The energy at `theta`, in terms of the colours 0 and 1, in which everything counts twice.
    ///
    /// An infinite coefficient fixes the spin wherever its covariate is not 0, however small that is.
    pub(super) fn write_energy(&self, theta: &[f64], energy: &mut Energy) -> Result<(), Error> {
        let mut doubled = finite(theta, self.dimension())?.map(|value| 2.0 * value);
        energy.field = if self.has_alpha { doubled.next().unwrap_or(0.0) } else { 0.0 };
        energy.fields.clear();
        for (Covariate { values, .. }, coefficient) in self.covariates.iter().zip(&mut doubled) {
            energy.fields.resize(values.len(), energy.field);
            let sites = energy.fields.iter_mut().zip(values);
            if !is_certain(coefficient) {
                sites.for_each(|(field, value)| *field += coefficient * value);
                continue;
            }
            for (field, value) in sites.filter(|(_, value)| **value != 0.0) {
                if is_certain(*field) && field.signum() != (coefficient * value.signum()).signum() {
                    return Err(Error::invalid(
                        "coefficients",
                        "two infinite ones force a spin both ways",
                    ));
                }
                *field = coefficient * value.signum();
            }
        }
        energy.coupling = doubled.next().unwrap_or(0.0);
        self.sites.check_coupling(energy.coupling)
    }
}
