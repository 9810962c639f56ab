//! Real values as the state of a chain.

use std::sync::Arc;

use mcmc_core::model::{Change, Potential, Shift};
use mcmc_core::{Candidate, Error, Kernel, LocalMove, Step, Stream};
use ndarray::{Array1, Array2};
use rand::RngExt;
use rand_distr::StandardNormal;

use super::Parameters;
use super::spectrum::Spectrum;
use crate::sites::FORWARD;
use crate::{Grid, Sites};

/// The kind of pair, horizontal, vertical or diagonal, that each forward step makes.
pub(super) const KINDS: [usize; 4] = [0, 1, 2, 2];

#[derive(Debug)]
pub(super) struct Geometry {
    pub(super) sites: Sites,
    /// Each site's neighbours, forwards and backwards along each step. One that is absent is the
    /// number of sites, where a state keeps a 0.
    pub(super) neighbours: Vec<[[u32; 2]; 4]>,
    pub(super) spectrum: Spectrum,
}

impl Geometry {
    pub(super) fn new(grid: Grid) -> Result<Self, crate::Error> {
        let sites = grid.clone().sites()?;
        let numbers = sites.numbers();
        let site =
            |cell, step| grid.step(cell, step).map_or(sites.count() as u32, |other| numbers[other]);
        let around = |cell| {
            FORWARD.map(|(down, right)| [site(cell, (down, right)), site(cell, (-down, -right))])
        };
        Ok(Self {
            neighbours: grid.cells().map(around).collect(),
            spectrum: Spectrum::new(&grid),
            sites,
        })
    }

    pub(super) fn is_masked(&self) -> bool {
        self.sites.grid().is_some_and(|grid| grid.mask.is_some())
    }

    /// Whether the eigenvectors are known, and few enough to draw with.
    pub(super) fn has_basis(&self) -> bool {
        let (rows, columns) = self.sites.shape();
        !self.is_masked() && rows.max(columns) <= 1024
    }
}

/// A value at each site, with the statistics of the autonormal model.
#[derive(Clone, Debug)]
pub struct Field {
    pub(super) geometry: Arc<Geometry>,
    /// One for each site, and then a 0.
    values: Vec<f64>,
    pub(super) statistics: [f64; 4],
    scratch: Vec<f64>,
}

impl Field {
    pub(super) fn new(geometry: Arc<Geometry>, values: impl IntoIterator<Item = f64>) -> Self {
        let values = values.into_iter().chain([0.0]).collect();
        let mut field = Self { geometry, values, statistics: [0.0; 4], scratch: Vec::new() };
        field.recount();
        field
    }

    /// The value of each site.
    pub fn values(&self) -> Array1<f64> {
        self.values[..self.values.len() - 1].to_vec().into()
    }

    /// The values in the grid's shape, with NaN outside the mask.
    pub fn to_array(&self) -> Array2<f64> {
        self.geometry.sites.arrange(self.values.iter().copied(), f64::NAN)
    }

    /// The value of one site: `None` if there is no such site.
    pub fn get(&self, site: usize) -> Option<f64> {
        self.values[..self.geometry.sites.count()].get(site).copied()
    }

    /// Sets the value of one site.
    ///
    /// # Errors
    /// If there is no such site, or the value is not a number below 1e100 in size.
    pub fn set(&mut self, site: usize, value: f64) -> Result<(), crate::Error> {
        self.geometry.sites.check("the value", site, value, super::ALLOWED)?;
        self.replace(site, value, self.surroundings(site));
        Ok(())
    }

    pub(super) fn values_and_scratch(&mut self) -> (&mut [f64], &mut Vec<f64>) {
        (&mut self.values[..self.geometry.neighbours.len()], &mut self.scratch)
    }

    pub(super) fn recount(&mut self) {
        let mut sums = [0.0; 4];
        for (&value, around) in self.values.iter().zip(&self.geometry.neighbours) {
            let [h, v, d, e] = around.map(|[forward, _]| self.values[forward as usize]);
            sums.iter_mut()
                .zip([h, v, d + e, value])
                .for_each(|(sum, other)| *sum += value * other);
        }
        self.statistics = sums;
    }

    /// The sums of a site's three kinds of neighbour, and its own value.
    #[inline]
    pub(super) fn surroundings(&self, site: usize) -> [f64; 4] {
        let [h, v, d, e] = self.geometry.neighbours[site]
            .map(|[a, b]| self.values[a as usize] + self.values[b as usize]);
        [h, v, d + e, self.values[site]]
    }

    #[inline]
    fn replace(&mut self, site: usize, value: f64, around: [f64; 4]) {
        self.statistics.iter_mut().zip(rises(value, around)).for_each(|(sum, rise)| *sum += rise);
        self.values[site] = value;
    }
}

/// What a new value at a site with these surroundings adds to the statistics.
#[inline]
fn rises(value: f64, [h, v, d, old]: [f64; 4]) -> [f64; 4] {
    [h, v, d, value + old].map(|other| (value - old) * other)
}

impl Parameters {
    /// A Gibbs update of each site. Any bias potential comes with the unit of the order.
    pub(super) fn sweep(
        &self,
        field: &mut Field,
        mut bias: Option<(&mut dyn Potential, f64)>,
        rng: &mut Stream,
    ) -> Step {
        let (mut rng, deviation) = (rng.fork_fast(), self.variance.sqrt());
        let mut report = Step::new(field.geometry.sites.count() as u64, 0);
        for site in 0..field.geometry.sites.count() {
            let around = field.surroundings(site);
            let value =
                self.conditional_mean(around) + deviation * rng.sample::<f64, _>(StandardNormal);
            let is_admitted = bias.as_mut().is_none_or(|(potential, unit)| {
                let rises = rises(value, around);
                let listed = [0, 1, 2, 3].map(|at| (at, rises[at]));
                potential.admits(Change::new(&listed, rises[3] / *unit), rng.random())
            });
            if is_admitted {
                field.replace(site, value, around);
                report.accepted += 1;
            }
        }
        report
    }

    #[inline]
    fn conditional_mean(&self, [h, v, d, _]: [f64; 4]) -> f64 {
        self.betas[0] * h + self.betas[1] * v + self.betas[2] * d
    }
}

/// The Gibbs sweep.
impl Kernel<Field> for Parameters {
    fn step(&mut self, field: &mut Field, rng: &mut Stream) -> Result<Step, Error> {
        Ok(self.sweep(field, None, rng))
    }
}

/// The local move: a random site is offered a draw from its conditional. Plain Metropolis-Hastings
/// always accepts it; under weights or tempering it may not.
pub(super) struct SiteMoves {
    parameters: Parameters,
    unit: f64,
    pending: Option<(usize, f64)>,
}

impl SiteMoves {
    pub(super) fn new(parameters: Parameters, unit: f64) -> Self {
        Self { parameters, unit, pending: None }
    }
}

impl LocalMove<Field> for SiteMoves {
    type Change = Shift;

    fn propose(&mut self, field: &Field, rng: &mut Stream) -> Result<Candidate<Shift>, Error> {
        let site = rng.random_range(0..field.geometry.sites.count());
        let around @ [.., old] = field.surroundings(site);
        let (mean, variance) = (self.parameters.conditional_mean(around), self.parameters.variance);
        let value = mean + variance.sqrt() * rng.sample::<f64, _>(StandardNormal);
        let log_ratio = ((old - mean).powi(2) - (value - mean).powi(2)) / (2.0 * variance);
        self.pending = Some((site, value));
        Ok(Candidate::new(Shift::new((value * value - old * old) / self.unit), log_ratio)
            .with_log_hastings_ratio(-log_ratio))
    }

    fn commit(&mut self, field: &mut Field, _: Shift) {
        if let Some((site, value)) = self.pending.take() {
            field.replace(site, value, field.surroundings(site));
        }
    }
}
