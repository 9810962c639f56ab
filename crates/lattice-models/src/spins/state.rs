//! Spins as the state of a chain.

use std::fmt;
use std::sync::Arc;

use mcmc_core::model::{Potential, dot};
use mcmc_core::{Error, Step, Stream};
use ndarray::{Array1, Array2, ArrayD};
use rand::RngExt;

use super::packed::Thresholds;
use super::store::Store;
use super::terms::Terms;
use crate::Sampler;
use crate::discrete::{Colouring, Covariate, HasColouring, Workspace};

/// A spin at each site, with the statistics of its model.
#[derive(Clone)]
pub struct Spins {
    pub(super) store: Store,
    pub(super) workspace: Workspace,
    /// Where the checkerboard sweep applies.
    pub(super) thresholds: Option<Box<Thresholds>>,
}

impl Spins {
    pub(super) fn new(terms: Arc<Terms>, is_up: &mut dyn FnMut() -> bool) -> Self {
        Self { store: Store::new(terms, is_up), workspace: Workspace::default(), thresholds: None }
    }

    /// The spin of each site.
    pub fn values(&self) -> Array1<i8> {
        self.store.spins().collect()
    }

    /// The spins in the grid's [rows and columns](crate::Sites::shape), with 0 outside the mask.
    pub fn to_array(&self) -> Array2<i8> {
        self.store.sites().arrange(self.store.spins(), 0)
    }

    /// The same with all the grid's [dimensions](crate::Sites::dimensions).
    pub fn to_array_dyn(&self) -> ArrayD<i8> {
        self.store.sites().to_array(self.store.spins(), 0)
    }

    /// The spin of one site: `None` if there is no such site.
    pub fn get(&self, site: usize) -> Option<i8> {
        (site < self.store.sites().count()).then(|| 2 * self.store.colour(site) as i8 - 1)
    }

    /// Sets the spin of one site.
    ///
    /// # Errors
    /// If there is no such site, or the spin is not -1 or 1.
    pub fn set(&mut self, site: usize, spin: i8) -> Result<(), crate::Error> {
        self.store.sites().check("the spin", site, spin, super::ALLOWED)?;
        self.store.paint(site, u8::from(spin > 0));
        Ok(())
    }

    /// The sum of the spins.
    pub fn magnetization(&self) -> i64 {
        2 * self.store.ups - self.store.sites().count() as i64
    }

    /// The sum over pairs of neighbours of the product of their spins, whatever their couplings.
    pub fn interaction(&self) -> i64 {
        2 * self.store.agreeing_pairs(self.store.agreement) as i64
            - self.store.sites().pair_count() as i64
    }

    pub(super) fn statistics(&self) -> impl Iterator<Item = f64> {
        let Store { terms, covariate_sums, agreement, .. } = &self.store;
        let magnetization = terms.has_alpha.then(|| self.magnetization() as f64);
        let interaction = 2.0 * agreement - terms.sites.total_coupling();
        magnetization
            .into_iter()
            .chain(covariate_sums.iter().map(|sum| sum.value()))
            .chain([interaction])
    }

    /// An infinite coefficient adds 0 where its statistic is at the end that it favours, and minus infinity
    /// elsewhere.
    pub(super) fn log_density(&self, theta: &[f64]) -> f64 {
        let terms = &*self.store.terms;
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
                    .zip(self.values())
                    .all(|(value, spin)| sign * value * f64::from(spin) >= 0.0),
            }
        };
        let term = |(at, value): (usize, &f64)| match value.is_infinite() {
            true => f64::from(is_at_end(at, value.signum())).ln(),
            false => value * statistics[at],
        };
        theta.iter().enumerate().map(term).sum()
    }

    pub(super) fn tune(&mut self, theta: &[f64]) -> Result<(), Error> {
        let Self { store, workspace, thresholds } = self;
        let is_new =
            workspace.tune(store, theta, |energy| store.terms.write_energy(theta, energy))?;
        if let Some(packing) = store.terms.packing.as_ref().filter(|_| is_new) {
            let own = Thresholds::new(&workspace.energy, packing);
            match thresholds {
                Some(thresholds) => **thresholds = own,
                None => *thresholds = Some(Box::new(own)),
            }
        }
        Ok(())
    }

    pub(super) fn biased_step(
        &mut self,
        theta: &[f64],
        potential: &mut dyn Potential,
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        self.tune(theta)?;
        let Self { store, workspace, thresholds } = self;
        let packed =
            thresholds.as_ref().and_then(|own| store.biased_checkerboard(own, potential, rng));
        Ok(packed.unwrap_or_else(|| workspace.biased_sweep(store, potential, rng)))
    }

    pub(super) fn step(
        &mut self,
        sampler: Sampler,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        self.tune(theta)?;
        let Self { store, workspace, thresholds } = self;
        let report = match (sampler, thresholds) {
            (Sampler::Checkerboard, Some(own)) => store.checkerboard(own, 0..2, rng),
            (Sampler::Automatic, Some(own)) => {
                store.checkerboard(own, 0..2, rng)
                    + workspace.clusters_now_and_then(
                        store,
                        store.terms.sweeps_per_cluster_step(),
                        rng,
                    )?
            }
            _ => workspace.step(sampler, store, rng)?,
        };
        if sampler == Sampler::Automatic && store.terms.has_alpha {
            self.choose_mirror_image(theta, rng);
        }
        Ok(report)
    }

    /// A Gibbs choice between the spins and their opposites, which differ only in what the field gives them. It passes
    /// between the two phases of an ordered model.
    fn choose_mirror_image(&mut self, theta: &[f64], rng: &mut Stream) {
        let terms = theta.iter().zip(self.statistics()).take(theta.len() - 1);
        let field: f64 = terms.map(|(coefficient, statistic)| coefficient * statistic).sum();
        if field.is_finite() && rng.random::<f64>() * (1.0 + (2.0 * field).exp()) < 1.0 {
            self.store.mirror();
        }
    }
}

impl HasColouring for Spins {
    #[inline]
    fn colouring(&self) -> &impl Colouring {
        &self.store
    }

    #[inline]
    fn colouring_mut(&mut self) -> &mut impl Colouring {
        &mut self.store
    }
}

impl fmt::Debug for Spins {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Spins")
            .field("shape", &self.store.sites().dimensions())
            .field("magnetization", &self.magnetization())
            .field("interaction", &self.interaction())
            .finish()
    }
}
