//! Samplers for any model of colours: the Potts model, and spins as two colours.

mod cluster;
mod colouring;
mod covariate;
mod energy;
mod heat_bath;
mod single_site;
mod workspace;

pub(crate) use colouring::{Colouring, HasColouring, Update};
pub(crate) use covariate::{Covariate, Sum};
pub(crate) use energy::{Energy, finite, is_certain};
use mcmc_core::model::{Model, check_parameters, temper};
use mcmc_core::{Error, Kernel, Step, Stream};
pub(crate) use single_site::SiteMoves;
pub(crate) use workspace::Workspace;

/// A way to sample a model of spins or colours.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sampler {
    /// The fastest sweep that suits the model. Where the coupling is strong, a Swendsen-Wang step
    /// follows now and then. Spins in a field are also offered their mirror image.
    #[default]
    Automatic,
    /// A Gibbs update of each site in turn.
    Gibbs,
    /// As many Metropolis updates as there are sites, each of a random site.
    Metropolis,
    /// A Gibbs sweep that takes 512 spins at a time, on a grid of up to 4 axes whose neighbours share a side, without
    /// covariates or couplings. It is exact, and no two sites share a random number. Elsewhere it is `Gibbs`.
    Checkerboard,
    /// A new colour for every cluster (Swendsen and Wang 1987).
    SwendsenWang,
    /// A new colour for the cluster of one random site (Wolff 1989).
    Wolff,
    /// As many Metropolis exchanges of two neighbours as there are sites (Kawasaki 1966). It keeps the number of each
    /// colour, so it samples the model given those.
    Kawasaki,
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
