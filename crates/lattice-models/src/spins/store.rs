//! The spins themselves, as bits or as bytes, with their statistics.

use std::ops::Range;
use std::sync::Arc;

use mcmc_core::model::{Change, Potential};
use mcmc_core::{Step, Stream};
use rand::RngExt;

use super::packed::{self, Thresholds, get, set};
use super::terms::Terms;
use crate::Sites;
use crate::discrete::{Colouring, Sum, Update};

#[derive(Clone)]
pub(super) struct Store {
    pub(super) terms: Arc<Terms>,
    /// Empty unless the model is packed.
    pub(super) words: Vec<u64>,
    /// Empty if it is.
    pub(super) bytes: Vec<u8>,
    pub(super) ups: i64,
    pub(super) agreement: f64,
    pub(super) covariate_sums: Vec<Sum>,
}

impl Store {
    /// Makes each site, in order, up or down.
    pub(super) fn new(terms: Arc<Terms>, is_up: &mut dyn FnMut() -> bool) -> Self {
        let mut words = terms.all_down();
        terms.each_bit().for_each(|bit| set(&mut words, bit, is_up()));
        let unpacked = if words.is_empty() { terms.sites.count() } else { 0 };
        let bytes = (0..unpacked).map(|_| is_up().into()).collect();
        let mut store =
            Self { terms, words, bytes, ups: 0, agreement: 0.0, covariate_sums: Vec::new() };
        store.recount();
        store
    }

    pub(super) fn recount(&mut self) {
        let sites = &self.terms.sites;
        if let Some(packing) = &self.terms.packing {
            let (ups, disagreements) = packing.tally(&mut self.words);
            (self.ups, self.agreement) = (ups, (sites.pair_count() as i64 - disagreements) as f64);
        } else {
            self.agreement = sites.adjacency().agreement(&self.bytes);
            self.recount_bytes();
        }
    }

    /// All but the agreement.
    fn recount_bytes(&mut self) {
        self.ups = count_ups(&self.bytes);
        self.covariate_sums.clear();
        self.covariate_sums
            .extend(self.terms.covariates.iter().map(|own| own.of_spins(&self.bytes)));
    }

    pub(super) fn spins(&self) -> impl Iterator<Item = i8> {
        let packed = self.terms.each_bit().map(|bit| u8::from(get(&self.words, bit)));
        packed.chain(self.bytes.iter().copied()).map(|colour| 2 * colour as i8 - 1)
    }

    /// Turns every spin over.
    pub(super) fn mirror(&mut self) {
        self.words.iter_mut().zip(self.terms.all_up()).for_each(|(word, sites)| *word ^= sites);
        self.bytes.iter_mut().for_each(|colour| *colour ^= 1);
        self.ups = self.terms.sites.count() as i64 - self.ups;
        self.covariate_sums.iter_mut().for_each(Sum::negate);
    }

    /// Overwrites `rises` with those of the statistics when that many more spins are up and the agreement has `gained`
    /// that much, the covariates aside. Returns that of the order.
    fn list_rises(&self, ups: i64, gained: f64, rises: &mut Vec<(usize, f64)>) -> f64 {
        let Terms { has_alpha, .. } = *self.terms;
        rises.clear();
        rises.extend(has_alpha.then_some((0, 2.0 * ups as f64)));
        rises.push((self.terms.dimension() - 1, 2.0 * gained));
        if has_alpha { ups as f64 } else { self.terms.sites.order_of(gained) }
    }

    /// A checkerboard sweep under a potential that is gentle enough to test half of it at once. The sites of one
    /// colour are independent given the others, so their update is reversible.
    pub(super) fn biased_checkerboard(
        &mut self,
        thresholds: &Thresholds,
        potential: &mut dyn Potential,
        rng: &mut Stream,
    ) -> Option<Step> {
        let (sites, mut rises) = (self.terms.sites.count(), Vec::new());
        let typical = (sites / 8).isqrt() as i64 + 1;
        let is_gentle = [typical, -typical].into_iter().all(|ups| {
            let order = self.list_rises(ups, 2.0 * typical as f64, &mut rises);
            potential.curvature(Change::new(&rises, order)) <= 1.0
        });
        if !is_gentle || self.terms.packing.as_ref()?.has_seam() {
            return None;
        }
        let mut report = Step::new(sites as u64, 0);
        for colour in 0..2 {
            let mut proposal = self.clone();
            let flips = proposal.checkerboard(thresholds, colour..colour + 1, rng).accepted;
            let order = self.list_rises(
                proposal.ups - self.ups,
                proposal.agreement - self.agreement,
                &mut rises,
            );
            if potential.admits(Change::new(&rises, order), rng.random()) {
                (*self, report.accepted) = (proposal, report.accepted + flips);
            }
        }
        Some(report)
    }

    /// One sweep of these colours of the checkerboard, if the model is packed.
    pub(super) fn checkerboard(
        &mut self,
        thresholds: &Thresholds,
        colours: Range<usize>,
        rng: &mut Stream,
    ) -> Step {
        let Terms { packing: Some(packing), sites, .. } = &*self.terms else {
            return Step::default();
        };
        let pairs = sites.pair_count() as i64;
        let changes = packed::sweep(packing, thresholds, colours, (&mut self.words, pairs), rng);
        (self.ups, self.agreement) =
            (self.ups + changes.ups, ((pairs + changes.interaction) / 2) as f64);
        Step::new(sites.count() as u64, changes.flipped as u64)
    }
}

fn count_ups(colours: &[u8]) -> i64 {
    colours.iter().map(|&colour| u32::from(colour)).sum::<u32>().into()
}

impl Colouring for Store {
    #[inline]
    fn sites(&self) -> &Sites {
        &self.terms.sites
    }

    #[inline]
    fn colour_count(&self) -> usize {
        2
    }

    #[inline]
    fn colour(&self, site: usize) -> u8 {
        let packed = || get(&self.words, self.terms.bits()[site] as usize).into();
        self.bytes.get(site).copied().unwrap_or_else(packed)
    }

    #[inline]
    fn recolour(&mut self, site: usize, colour: u8, gained: f64) {
        match self.bytes.get_mut(site) {
            Some(own) => *own = colour,
            None => set(&mut self.words, self.terms.bits()[site] as usize, colour == 1),
        }
        let spin = 2 * i64::from(colour) - 1;
        self.ups += spin;
        self.agreement += gained;
        for (sum, covariate) in self.covariate_sums.iter_mut().zip(&self.terms.covariates) {
            covariate.add(site, 2.0 * spin as f64, sum);
        }
    }

    #[inline]
    fn list_change(
        &self,
        site: usize,
        colour: u8,
        gained: f64,
        rises: &mut Vec<(usize, f64)>,
    ) -> f64 {
        let spin = 2 * i64::from(colour) - 1;
        let order = self.list_rises(spin, gained, rises);
        let values = self.terms.covariates.iter().map(|own| 2.0 * spin as f64 * own.values[site]);
        rises.extend((usize::from(self.terms.has_alpha)..).zip(values));
        order
    }

    fn update_all(
        &mut self,
        scratch: &mut Vec<u8>,
        change: &mut dyn FnMut(Update<'_>) -> u64,
    ) -> u64 {
        let (sites, agreement) = (&self.terms.sites, &mut self.agreement);
        if self.words.is_empty() {
            let changed = change(Update { sites, count: 2, colours: &mut self.bytes, agreement });
            self.recount_bytes();
            return changed;
        }
        let bits = self.terms.bits();
        scratch.clear();
        scratch.extend(bits.iter().map(|&bit| u8::from(get(&self.words, bit as usize))));
        let changed = change(Update { sites, count: 2, colours: scratch, agreement });
        bits.iter()
            .zip(&*scratch)
            .for_each(|(&bit, &colour)| set(&mut self.words, bit as usize, colour == 1));
        self.ups = count_ups(scratch);
        changed
    }
}
