//! Classes and their noisy values, as the state of a chain.

use std::fmt;
use std::sync::Arc;

use mcmc_core::{Error, Step, Stream};
use ndarray::Array1;
use rand::seq::SliceRandom;

use super::noise::AnyNoise;
use crate::Sampler;
use crate::discrete::{Colouring, Energy, Workspace};
use crate::potts::Labels;

/// What the states of one model share.
pub(super) struct Channel {
    pub(super) noise: Box<dyn AnyNoise>,
    /// The coupling of a pair that agrees is this many times `beta`.
    pub(super) scale: f64,
    /// With `beta`.
    pub(super) dimension: usize,
    /// The statistics of each class: 0 unless the noise is a family.
    pub(super) width: usize,
}

impl Channel {
    /// `beta`, and the parameters of the noise.
    pub(super) fn split<'t>(&self, theta: &'t [f64]) -> Result<(f64, &'t [f64]), Error> {
        Error::check_length("coefficients", self.dimension, theta.len())?;
        if !theta.iter().all(|value| value.is_finite()) {
            return Err(Error::invalid("coefficients", "those of a hidden field must be finite"));
        }
        self.noise.check(&theta[1..]).map(|()| (theta[0], &theta[1..]))
    }
}

/// A class and a value at each site.
#[derive(Clone)]
pub struct NoisyLabels {
    pub(super) channel: Arc<Channel>,
    pub(super) labels: Labels,
    /// States that complete the data share them.
    pub(super) values: Arc<Vec<f64>>,
    pub(super) sums: Vec<f64>,
    /// What the noise adds to the log density at any parameter.
    pub(super) base: f64,
    pub(super) workspace: Workspace,
}

impl NoisyLabels {
    pub(super) fn new(channel: Arc<Channel>, labels: Labels, values: Arc<Vec<f64>>) -> Self {
        let sums = vec![0.0; channel.width * labels.colour_count()];
        let mut state =
            Self { channel, labels, values, sums, base: 0.0, workspace: Workspace::default() };
        state.recount();
        state
    }

    /// The class of each site, counted from 0.
    pub fn classes(&self) -> Array1<u8> {
        self.labels.values.clone().into()
    }

    /// The value of each site. [`Sites::to_array`](crate::Sites::to_array) gives them the grid's shape.
    pub fn values(&self) -> Array1<f64> {
        self.values.to_vec().into()
    }

    /// The statistic of `beta`.
    pub(super) fn interaction(&self) -> f64 {
        let scale = self.channel.scale;
        scale * self.labels.agreement - (scale - 1.0) * self.labels.sites().total_coupling()
    }

    fn recount(&mut self) {
        let Channel { noise, width, .. } = &*self.channel;
        self.sums.fill(0.0);
        self.base = noise.add_statistics(&self.values, &self.labels.values, &mut self.sums, *width);
    }

    /// A sweep of the classes alone, and new values for them.
    pub(super) fn advance(&mut self, theta: &[f64], rng: &mut Stream) -> Result<Step, Error> {
        let Self { channel, labels, workspace, values, .. } = self;
        let (beta, parameters) = channel.split(theta)?;
        workspace.tune(labels, &[beta], |energy| {
            *energy = Energy { coupling: channel.scale * beta, ..Energy::default() };
            Ok(())
        })?;
        let report = workspace.step(Sampler::Automatic, labels, rng)?;
        // An ordered field has a phase for each class.
        let mut names: Vec<u8> = (0..labels.colour_count() as u8).collect();
        names.shuffle(rng);
        labels.values.iter_mut().for_each(|class| *class = names[usize::from(*class)]);
        channel.noise.draw_all(&mut Arc::make_mut(values)[..], &labels.values, parameters, rng);
        self.recount();
        Ok(report)
    }

    /// Given the values, the classes are a Potts field whose fields are the log densities of those.
    pub(super) fn condition(&mut self, theta: &[f64]) -> Result<(), Error> {
        let Self { channel, labels, workspace, values, .. } = self;
        let (beta, parameters) = channel.split(theta)?;
        // The free sweep's key is `beta` alone, so tables for other values are never met again.
        let key = [theta, &[0.0]].concat();
        let write = |energy: &mut Energy| {
            (energy.coupling, energy.colours) = (channel.scale * beta, labels.colour_count());
            energy.fields.clear();
            channel.noise.list_log_densities(
                values,
                energy.colours,
                parameters,
                &mut energy.fields,
            );
            Ok(())
        };
        workspace.tune(labels, &key, write).map(drop)
    }

    pub(super) fn advance_classes(
        &mut self,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        self.condition(theta)?;
        let report = self.workspace.step(Sampler::Automatic, &mut self.labels, rng)?;
        self.recount();
        Ok(report)
    }
}

impl fmt::Debug for NoisyLabels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NoisyLabels")
            .field("shape", &self.labels.sites().dimensions())
            .field("classes", &self.labels.colour_count())
            .field("interaction", &self.interaction())
            .finish()
    }
}
