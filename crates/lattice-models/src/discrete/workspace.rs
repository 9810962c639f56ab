//! What a chain keeps between its steps, and the choice among the samplers.

use mcmc_core::model::Potential;
use mcmc_core::{Error, Step, Stream};
use rand::RngExt;

use super::cluster::Clusters;
use super::heat_bath::HeatBath;
use super::{Colouring, Energy, Sampler, single_site};

/// A Swendsen-Wang step takes about as long as this many Gibbs sweeps.
const SWEEPS_PER_CLUSTER_STEP: u32 = 8;
/// It needs some 50 bytes a site, so larger models go without unless they ask for it.
const MOST_SITES_FOR_CLUSTERS: usize = 1 << 22;

/// The tables for the last parameter that was used, and scratch space.
#[derive(Clone, Debug, Default)]
pub(crate) struct Workspace {
    theta: Vec<f64>,
    pub(crate) energy: Energy,
    is_strong: bool,
    /// It is tuned when it is first needed.
    heat_bath: HeatBath,
    has_heat_bath: bool,
    clusters: Clusters,
    weights: Vec<f64>,
    colours: Vec<u8>,
}

impl Workspace {
    /// Has the energy written anew, unless it is that of `theta` already. Returns whether it was.
    pub(crate) fn tune(
        &mut self,
        state: &impl Colouring,
        theta: &[f64],
        write: impl FnOnce(&mut Energy) -> Result<(), Error>,
    ) -> Result<bool, Error> {
        if self.theta == theta && !theta.is_empty() {
            return Ok(false);
        }
        self.theta.clear();
        write(&mut self.energy)?;
        self.theta.extend_from_slice(theta);
        (self.is_strong, self.has_heat_bath) =
            (self.energy.is_strong(state.sites(), state.colour_count()), false);
        Ok(true)
    }

    fn ready_heat_bath(&mut self, state: &impl Colouring) {
        if !std::mem::replace(&mut self.has_heat_bath, true) {
            self.heat_bath.tune(state.sites(), state.colour_count(), &self.energy);
        }
    }

    /// Visits each site with the probabilities of its colours, given the others.
    pub(crate) fn for_each_conditional(
        &mut self,
        state: &impl Colouring,
        mut visit: impl FnMut(usize, &[f64]),
    ) {
        self.ready_heat_bath(state);
        let Self { heat_bath, energy, weights, .. } = self;
        weights.resize(state.colour_count(), 0.0);
        for site in 0..state.sites().count() {
            heat_bath.weigh(
                (state.sites().adjacency(), energy),
                site,
                |other| state.colour(other),
                weights,
            );
            let share = weights.iter().sum::<f64>().recip();
            weights.iter_mut().for_each(|weight| *weight *= share);
            visit(site, weights);
        }
    }

    /// The Gibbs sweep under a bias potential.
    pub(crate) fn biased_sweep(
        &mut self,
        state: &mut impl Colouring,
        potential: &mut dyn Potential,
        rng: &mut Stream,
    ) -> Step {
        self.ready_heat_bath(state);
        single_site::biased_gibbs(
            state,
            potential,
            (&self.heat_bath, &self.energy),
            &mut rng.fork_fast(),
        )
    }

    /// Any sampler, with the Gibbs sweep in place of the checkerboard.
    pub(crate) fn step(
        &mut self,
        sampler: Sampler,
        state: &mut impl Colouring,
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        let (count, fast) = (state.sites().count() as u64, &mut rng.fork_fast());
        match sampler {
            Sampler::Automatic => Ok(self.step(Sampler::Gibbs, state, rng)?
                + self.clusters_now_and_then(state, SWEEPS_PER_CLUSTER_STEP, rng)?),
            Sampler::Gibbs | Sampler::Checkerboard => {
                self.ready_heat_bath(state);
                let Self { heat_bath, energy, weights, colours, .. } = self;
                let changed = state.update_all(colours, &mut |update| {
                    heat_bath.sweep(update, energy, weights, fast)
                });
                Ok(Step::new(count, changed))
            }
            Sampler::SwendsenWang => {
                let Self { clusters, energy, colours, .. } = self;
                let changed = state.update_all(colours, &mut |update| {
                    clusters.swendsen_wang(update, energy, fast)
                });
                Ok(Step::new(count, changed))
            }
            Sampler::Metropolis => single_site::metropolis(state, &self.energy, fast),
            Sampler::Kawasaki => single_site::kawasaki(state, &self.energy, fast),
            Sampler::Wolff => self.clusters.wolff(state, &self.energy, fast),
        }
    }

    /// Where the coupling is strong, a Swendsen-Wang step once in that many calls. If that is what it costs in
    /// sweeps, the mixture is at worst half as fast as the better of the two.
    pub(crate) fn clusters_now_and_then(
        &mut self,
        state: &mut impl Colouring,
        once_in: u32,
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        match self.is_strong
            && state.sites().count() <= MOST_SITES_FOR_CLUSTERS
            && rng.random_ratio(1, once_in)
        {
            true => self.step(Sampler::SwendsenWang, state, rng),
            false => Ok(Step::default()),
        }
    }
}
