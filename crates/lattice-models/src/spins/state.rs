//! Spins as the state of a chain, one bit each.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use mcmc_core::model::{Change, Potential, dot};
use mcmc_core::{Error, Step, Stream};
use ndarray::{Array1, Array2};
use rand::RngExt;

use super::covariate::{Covariate, Sum};
use super::packed::{self, Packing, Thresholds, get, set};
use crate::discrete::{Colouring, Energy, Workspace, finite, is_certain, is_strong};
use crate::sites::Cell;
use crate::{Neighbourhood, Sampler, Sites};

/// What the states of one model share.
#[derive(Debug)]
pub(super) struct Terms {
    pub(super) sites: Sites,
    pub(super) has_alpha: bool,
    pub(super) covariates: Vec<Covariate>,
    /// On a 4-neighbour grid. Elsewhere a site's bit is its cell's place, row by row.
    pub(super) packing: Option<Packing>,
    bits: OnceLock<Vec<u32>>,
    all_up: OnceLock<Vec<u64>>,
}

impl Terms {
    pub(super) fn new(sites: &Sites, has_alpha: bool, covariates: Vec<Covariate>) -> Arc<Self> {
        let packing =
            sites.grid().filter(|grid| grid.neighbourhood == Neighbourhood::Four).map(Packing::new);
        Arc::new(Self {
            sites: sites.clone(),
            has_alpha,
            covariates,
            packing,
            bits: OnceLock::new(),
            all_up: OnceLock::new(),
        })
    }

    pub(super) fn dimension(&self) -> usize {
        usize::from(self.has_alpha) + self.covariates.len() + 1
    }

    #[inline]
    fn bit_of_cell(&self, cell: Cell) -> usize {
        self.packing
            .as_ref()
            .map_or_else(|| cell.0 * self.sites.shape().1 + cell.1, |packing| packing.bit(cell))
    }

    /// Each site's bit.
    #[inline]
    pub(super) fn bits(&self) -> &[u32] {
        self.bits
            .get_or_init(|| self.sites.cells().map(|cell| self.bit_of_cell(cell) as u32).collect())
    }

    /// The words of a state with every site down.
    fn all_down(&self) -> Vec<u64> {
        let (rows, columns) = self.sites.shape();
        vec![0; self.packing.as_ref().map_or((rows * columns).div_ceil(64), Packing::words)]
    }

    pub(super) fn all_up(&self) -> &[u64] {
        self.all_up.get_or_init(|| {
            let mut words = self.all_down();
            self.sites.cells().for_each(|cell| set(&mut words, self.bit_of_cell(cell), true));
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
        Ok(())
    }
}

/// A spin at each site, with the statistics of its model.
#[derive(Clone)]
pub struct Spins {
    pub(super) bits: Bits,
    pub(super) tuning: Tuning,
    workspace: Workspace,
}

#[derive(Clone)]
pub(super) struct Bits {
    pub(super) terms: Arc<Terms>,
    pub(super) words: Vec<u64>,
    pub(super) ups: i64,
    pub(super) agreements: i64,
    covariate_sums: Vec<Sum>,
}

/// The tables for the last parameter that was used.
#[derive(Clone, Default)]
pub(super) struct Tuning {
    theta: Vec<f64>,
    pub(super) energy: Energy,
    /// Where the checkerboard sweep applies.
    pub(super) thresholds: Option<Box<Thresholds>>,
}

impl Tuning {
    pub(super) fn set(&mut self, terms: &Terms, theta: &[f64]) -> Result<(), Error> {
        if self.theta != theta || theta.is_empty() {
            terms.write_energy(theta, &mut self.energy)?;
            theta.clone_into(&mut self.theta);
            match &mut self.thresholds {
                Some(thresholds) => **thresholds = Thresholds::new(&self.energy),
                none => {
                    *none = (terms.packing.is_some() && terms.covariates.is_empty())
                        .then(|| Box::new(Thresholds::new(&self.energy)))
                }
            }
        }
        Ok(())
    }
}

impl Bits {
    /// Makes each site, in order, up or down.
    pub(super) fn fill(&mut self, is_up: &mut dyn FnMut() -> bool) {
        self.terms
            .sites
            .cells()
            .for_each(|cell| set(&mut self.words, self.terms.bit_of_cell(cell), is_up()));
    }

    fn is_up(&self, cell: Cell) -> bool {
        get(&self.words, self.terms.bit_of_cell(cell))
    }

    pub(super) fn recount(&mut self) {
        let (terms, sites) = (&*self.terms, &self.terms.sites);
        if let Some(packing) = terms.packing.as_ref().filter(|_| terms.covariates.is_empty()) {
            let (ups, disagreements) = packing.tally(&mut self.words);
            (self.ups, self.agreements) = (ups, sites.pair_count() as i64 - disagreements);
            return;
        }
        self.ups = sites.cells().filter(|&cell| self.is_up(cell)).count() as i64;
        self.agreements = match sites.grid() {
            Some(grid) => grid.pairs().filter(|&(a, b, _)| self.is_up(a) == self.is_up(b)).count(),
            None => {
                let agree = |site| {
                    sites
                        .adjacency()
                        .of(site)
                        .filter(|&other| self.colour(other) == self.colour(site))
                        .count()
                };
                (0..sites.count()).map(agree).sum::<usize>() / 2
            }
        } as i64;
        for (at, covariate) in terms.covariates.iter().enumerate() {
            let mut sum = Sum::default();
            for (site, spin) in self.spins().enumerate() {
                covariate.add(site, spin.into(), &mut sum);
            }
            self.covariate_sums[at] = sum;
        }
    }

    fn spins(&self) -> impl Iterator<Item = i8> {
        self.terms.sites.cells().map(|cell| 2 * i8::from(self.is_up(cell)) - 1)
    }

    /// Overwrites `rises` with those of the statistics when that many more spins are up and that many more pairs
    /// agree, the covariates aside. Returns that of the order.
    fn list_rises(&self, ups: i64, agreements: i64, rises: &mut Vec<(usize, f64)>) -> f64 {
        let Terms { has_alpha, .. } = *self.terms;
        rises.clear();
        rises.extend(has_alpha.then_some((0, 2.0 * ups as f64)));
        rises.push((self.terms.dimension() - 1, 2.0 * agreements as f64));
        if has_alpha { ups as f64 } else { agreements as f64 / 2.0 }
    }

    /// A checkerboard sweep under a potential that is gentle enough to test half of it at once. The sites of one
    /// colour are independent given the others, so their update is reversible.
    fn biased_checkerboard(
        &mut self,
        tuning: &Tuning,
        potential: &mut dyn Potential,
        rng: &mut impl rand::Rng,
    ) -> Option<Step> {
        let (sites, mut rises) = (self.terms.sites.count(), Vec::new());
        let typical = (sites / 8).isqrt() as i64 + 1;
        let is_gentle = [typical, -typical].into_iter().all(|ups| {
            let order = self.list_rises(ups, 2 * typical, &mut rises);
            potential.curvature(Change::new(&rises, order)) <= 1.0
        });
        if !is_gentle || self.terms.packing.as_ref()?.has_seam() {
            return None;
        }
        let mut report = Step::new(sites as u64, 0);
        for colour in 0..2 {
            let mut proposal = self.clone();
            let flips = proposal.checkerboard(tuning, colour..colour + 1, rng)?.accepted;
            let (ups, agreements) =
                (proposal.ups - self.ups, proposal.agreements - self.agreements);
            let order = self.list_rises(ups, agreements, &mut rises);
            if potential.admits(Change::new(&rises, order), rng.random()) {
                (*self, report.accepted) = (proposal, report.accepted + flips);
            }
        }
        Some(report)
    }

    /// One checkerboard sweep of these colours, if that applies.
    pub(super) fn checkerboard(
        &mut self,
        tuning: &Tuning,
        colours: Range<usize>,
        rng: &mut impl rand::Rng,
    ) -> Option<Step> {
        let changes = packed::sweep(
            self.terms.packing.as_ref()?,
            tuning.thresholds.as_ref()?,
            colours,
            &mut self.words,
            rng,
        );
        self.ups += changes.raised - changes.lowered;
        self.agreements += changes.agreements;
        Some(Step::new(self.terms.sites.count() as u64, (changes.raised + changes.lowered) as u64))
    }
}

impl Spins {
    /// A cluster step would need some 50 bytes a site, so larger grids go without.
    const MOST_SITES_FOR_CLUSTERS: usize = 1 << 22;

    pub(super) fn new(terms: Arc<Terms>, is_up: &mut dyn FnMut() -> bool) -> Self {
        let words = terms.all_down();
        let mut bits = Bits {
            words,
            ups: 0,
            agreements: 0,
            covariate_sums: vec![Sum::default(); terms.covariates.len()],
            terms,
        };
        bits.fill(is_up);
        bits.recount();
        Self { bits, tuning: Tuning::default(), workspace: Workspace::default() }
    }

    /// The spin of each site.
    pub fn values(&self) -> Array1<i8> {
        self.bits.spins().collect()
    }

    /// The spins in the grid's shape, with 0 outside the mask.
    pub fn to_array(&self) -> Array2<i8> {
        self.bits.terms.sites.arrange(self.bits.spins(), 0)
    }

    /// The sum of the spins.
    pub fn magnetization(&self) -> i64 {
        2 * self.bits.ups - self.bits.terms.sites.count() as i64
    }

    /// The sum over pairs of neighbours of the product of their spins.
    pub fn interaction(&self) -> i64 {
        2 * self.bits.agreements - self.bits.terms.sites.pair_count() as i64
    }

    pub(super) fn statistics(&self) -> impl Iterator<Item = f64> {
        let magnetization = self.bits.terms.has_alpha.then(|| self.magnetization() as f64);
        magnetization
            .into_iter()
            .chain(self.bits.covariate_sums.iter().map(|sum| sum.value()))
            .chain([self.interaction() as f64])
    }

    /// An infinite coefficient adds 0 where its statistic is at the end that it favours, and minus infinity
    /// elsewhere.
    pub(super) fn log_density(&self, theta: &[f64]) -> f64 {
        let terms = &*self.bits.terms;
        let statistics: Vec<f64> = self.statistics().collect();
        if theta.len() != statistics.len() || !theta.iter().any(|value| value.is_infinite()) {
            return dot(theta, &statistics);
        }
        let is_at_end = |at: usize, sign: f64| {
            let covariate =
                at.checked_sub(terms.has_alpha.into()).map(|at| terms.covariates.get(at));
            match covariate {
                None => sign * statistics[at] == terms.sites.count() as f64,
                Some(None) => sign * statistics[at] == terms.sites.pair_count() as f64,
                Some(Some(Covariate { values, .. })) => values
                    .iter()
                    .zip(self.bits.spins())
                    .all(|(value, spin)| sign * value * f64::from(spin) >= 0.0),
            }
        };
        let term = |(at, value): (usize, &f64)| match value.is_infinite() {
            true => f64::from(is_at_end(at, value.signum())).ln(),
            false => value * statistics[at],
        };
        theta.iter().enumerate().map(term).sum()
    }

    pub(super) fn biased_step(
        &mut self,
        theta: &[f64],
        potential: &mut dyn Potential,
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        let Self { bits, tuning, workspace } = self;
        tuning.set(&bits.terms, theta)?;
        let packed = bits.biased_checkerboard(tuning, potential, &mut rng.fork_fast());
        Ok(packed.unwrap_or_else(|| workspace.biased_sweep(bits, &tuning.energy, potential, rng)))
    }

    pub(super) fn step(
        &mut self,
        sampler: Sampler,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        let Self { bits, tuning, workspace } = self;
        tuning.set(&bits.terms, theta)?;
        let may_pack = matches!(sampler, Sampler::Automatic | Sampler::Checkerboard);
        let packed =
            may_pack.then(|| bits.checkerboard(tuning, 0..2, &mut rng.fork_fast())).flatten();
        let mut report =
            packed.map_or_else(|| workspace.step(sampler, bits, &tuning.energy, rng), Ok)?;
        // At these rates the cluster steps take about as long as the sweeps.
        if sampler == Sampler::Automatic
            && is_strong(bits, tuning.energy.coupling)
            && bits.sites().count() <= Self::MOST_SITES_FOR_CLUSTERS
            && rng.random_ratio(1, if packed.is_some() { 64 } else { 2 })
        {
            report += workspace.step(Sampler::SwendsenWang, bits, &tuning.energy, rng)?;
        }
        Ok(report)
    }
}

impl Colouring for Bits {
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
        get(&self.words, self.terms.bits()[site] as usize).into()
    }

    #[inline]
    fn recolour(&mut self, site: usize, colour: u8, gained: i64) {
        set(&mut self.words, self.terms.bits()[site] as usize, colour == 1);
        let spin = 2 * i64::from(colour) - 1;
        self.ups += spin;
        self.agreements += gained;
        for (sum, covariate) in self.covariate_sums.iter_mut().zip(&self.terms.covariates) {
            covariate.add(site, 2.0 * spin as f64, sum);
        }
    }

    #[inline]
    fn list_change(
        &self,
        site: usize,
        colour: u8,
        gained: i64,
        rises: &mut Vec<(usize, f64)>,
    ) -> f64 {
        let spin = 2 * i64::from(colour) - 1;
        let order = self.list_rises(spin, gained, rises);
        let values = self.terms.covariates.iter().map(|own| 2.0 * spin as f64 * own.values[site]);
        rises.extend((usize::from(self.terms.has_alpha)..).zip(values));
        order
    }
}

impl Colouring for Spins {
    #[inline]
    fn sites(&self) -> &Sites {
        self.bits.sites()
    }

    #[inline]
    fn colour_count(&self) -> usize {
        2
    }

    #[inline]
    fn colour(&self, site: usize) -> u8 {
        self.bits.colour(site)
    }

    #[inline]
    fn recolour(&mut self, site: usize, colour: u8, gained: i64) {
        self.bits.recolour(site, colour, gained);
    }

    fn list_change(
        &self,
        site: usize,
        colour: u8,
        gained: i64,
        rises: &mut Vec<(usize, f64)>,
    ) -> f64 {
        self.bits.list_change(site, colour, gained, rises)
    }
}

impl fmt::Debug for Spins {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Spins")
            .field("shape", &self.sites().shape())
            .field("magnetization", &self.magnetization())
            .field("interaction", &self.interaction())
            .finish()
    }
}
