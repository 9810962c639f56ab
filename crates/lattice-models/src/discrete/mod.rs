//! Samplers for any model of colours: the Potts model, and spins as two colours.

mod cluster;
mod single_site;

pub(crate) use cluster::Clusters;
use mcmc_core::model::{Model, Potential, check_parameters, temper};
use mcmc_core::{Error, Kernel, Step, Stream};
pub(crate) use single_site::SiteMoves;

use crate::Sites;

/// A way to sample a model of spins or colours.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sampler {
    /// The fastest sweep that suits the model. Where the coupling is strong, a Swendsen-Wang step
    /// follows now and then.
    #[default]
    Automatic,
    /// A Gibbs update of each site in turn.
    Gibbs,
    /// As many Metropolis updates as there are sites, each of a random site.
    Metropolis,
    /// A Gibbs sweep of spins on a 4-neighbour grid, 512 at a time, without covariates. It is exact,
    /// and no two sites share a random number.
    Checkerboard,
    /// A new colour for every cluster (Swendsen and Wang 1987).
    SwendsenWang,
    /// A new colour for the cluster of one random site (Wolff 1989).
    Wolff,
}

/// A state of colours, numbered from 0, that keeps its statistics.
pub(crate) trait Colouring {
    fn sites(&self) -> &Sites;

    fn colour_count(&self) -> usize;

    fn colour(&self, site: usize) -> u8;

    /// Gives a site another colour, by which `gained` more pairs agree.
    fn recolour(&mut self, site: usize, colour: u8, gained: i64);

    /// Overwrites `rises` with what that would add to the statistics, and returns what it would add to the order.
    fn list_change(
        &self,
        site: usize,
        colour: u8,
        gained: i64,
        rises: &mut Vec<(usize, f64)>,
    ) -> f64;

    /// How many more pairs would agree if a site had that colour.
    #[inline]
    fn gain(&self, site: usize, colour: u8) -> i64 {
        let own = self.colour(site);
        let gain = |other: u8| i64::from(other == colour) - i64::from(other == own);
        self.sites().adjacency().of(site).map(|other| gain(self.colour(other))).sum()
    }
}

/// The log density of colours: `coupling` for each pair that agrees, and a site's field if it has
/// colour 1. There is a field only with two colours.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Energy {
    pub(crate) coupling: f64,
    /// The same for all sites, unless `fields` has one for each.
    pub(crate) field: f64,
    pub(crate) fields: Vec<f64>,
}

impl Energy {
    #[inline]
    pub(crate) fn field(&self, site: usize) -> f64 {
        self.fields.get(site).copied().unwrap_or(self.field)
    }

    /// Whether a coefficient is infinite.
    pub(crate) fn is_hard(&self) -> bool {
        [self.coupling, self.field].iter().chain(&self.fields).any(|&value| is_certain(value))
    }

    /// What the field adds when a site goes from one colour to another.
    #[inline]
    pub(crate) fn field_gain(&self, site: usize, from: u8, to: u8) -> f64 {
        self.field(site) * (f64::from(to == 1) - f64::from(from == 1))
    }
}

/// The log-odds of an outcome that an infinite coefficient forces. It gives a probability of exactly 1 and no
/// finite term can offset it, yet unlike infinity it can be multiplied by 0.
pub(crate) const CERTAIN: f64 = 1e250;

pub(crate) fn is_certain(log_odds: f64) -> bool {
    log_odds.abs() >= CERTAIN / 2.0
}

/// Checks coefficients without allocating, and gives [`CERTAIN`], with its sign, for an infinite one.
pub(crate) fn finite(
    theta: &[f64],
    expected: usize,
) -> Result<impl Iterator<Item = f64> + Clone, Error> {
    Error::check_length("coefficients", expected, theta.len())?;
    if theta.iter().any(|value| value.is_nan()) {
        return Err(Error::invalid("coefficients", "one is NaN"));
    }
    Ok(theta.iter().map(|&value| if value.is_finite() { value } else { CERTAIN.copysign(value) }))
}

/// Scratch space, and the samplers that every colouring has.
#[derive(Clone, Debug, Default)]
pub(crate) struct Workspace {
    clusters: Clusters,
    weights: Vec<f64>,
    powers: Vec<f64>,
}

impl Workspace {
    /// The Gibbs sweep under a bias potential.
    pub(crate) fn biased_sweep(
        &mut self,
        state: &mut impl Colouring,
        energy: &Energy,
        potential: &mut dyn Potential,
        rng: &mut Stream,
    ) -> Step {
        let Self { weights, powers, .. } = self;
        single_site::gibbs(state, Some(potential), energy, weights, powers, &mut rng.fork_fast())
    }

    /// Any sampler but the checkerboard. The automatic one is here the Gibbs sweep.
    pub(crate) fn step(
        &mut self,
        sampler: Sampler,
        state: &mut impl Colouring,
        energy: &Energy,
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        let rng = &mut rng.fork_fast();
        match sampler {
            Sampler::Automatic | Sampler::Gibbs => Ok(single_site::gibbs(
                state,
                None,
                energy,
                &mut self.weights,
                &mut self.powers,
                rng,
            )),
            Sampler::Metropolis => single_site::metropolis(state, energy, rng),
            Sampler::SwendsenWang => Ok(self.clusters.swendsen_wang(state, energy, rng)),
            Sampler::Wolff => self.clusters.wolff(state, energy, rng),
            Sampler::Checkerboard => Err(Error::Unsupported(
                "the checkerboard sweep, except for spins on a 4-neighbour grid without covariates,",
            )),
        }
    }
}

/// Whether a coupling is so near order, or so far past it, that single sites mix slowly.
pub(crate) fn is_strong(state: &impl Colouring, coupling: f64) -> bool {
    // The critical coupling of the square grid is ln(1 + sqrt(colours)). Others are scaled by degree.
    let mean_degree = 2.0 * state.sites().pair_count() as f64 / state.sites().count() as f64;
    coupling.abs() * mean_degree > 0.9 * 4.0 * (state.colour_count() as f64).sqrt().ln_1p()
}

/// A chosen [`Sampler`] of a model at one parameter, as a kernel. It can be tempered.
#[derive(Clone, Debug)]
pub struct Sweep<S> {
    step: StepWith<S>,
    sampler: Sampler,
    theta: Vec<f64>,
    tempered: Vec<f64>,
}

type StepWith<S> = fn(&mut S, Sampler, &[f64], &mut Stream) -> Result<Step, Error>;

impl<S> Sweep<S> {
    pub(crate) fn new(
        model: &impl Model<State = S>,
        step: StepWith<S>,
        sampler: Sampler,
        theta: &[f64],
    ) -> Result<Self, Error> {
        check_parameters(model, theta)?;
        Ok(Self { step, sampler, theta: theta.into(), tempered: theta.into() })
    }
}

impl<S> Kernel<S> for Sweep<S> {
    fn step(&mut self, state: &mut S, rng: &mut Stream) -> Result<Step, Error> {
        (self.step)(state, self.sampler, &self.tempered, rng)
    }

    fn set_inverse_temperature(&mut self, inverse_temperature: f64) -> Result<(), Error> {
        temper(&self.theta, inverse_temperature, &mut self.tempered)
    }
}
