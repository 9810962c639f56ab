//! A model's own sampler as a kernel.

use std::fmt;

use super::{Model, check_parameters, temper};
use crate::{Error, Kernel, Step, Stream};

/// The kernel that calls [`Model::advance`] at one parameter.
///
/// For a linear exponential family it can be tempered, which scales `θ · s(y)`.
pub struct ModelKernel<'a, M: ?Sized> {
    model: &'a M,
    theta: Vec<f64>,
    tempered: Vec<f64>,
}

impl<'a, M: Model + ?Sized> ModelKernel<'a, M> {
    /// The sampler of `model` at `theta`.
    ///
    /// # Errors
    /// As [`check_parameters`].
    pub fn new(model: &'a M, theta: &[f64]) -> Result<Self, Error> {
        check_parameters(model, theta)?;
        Ok(Self { model, theta: theta.to_vec(), tempered: theta.to_vec() })
    }
}

impl<M: Model + ?Sized> Kernel<M::State> for ModelKernel<'_, M> {
    fn step(&mut self, state: &mut M::State, rng: &mut Stream) -> Result<Step, Error> {
        self.model.advance(state, &self.tempered, rng)
    }

    fn set_inverse_temperature(&mut self, inverse_temperature: f64) -> Result<(), Error> {
        if self.model.as_exponential_family().is_none_or(|family| family.curve().is_some()) {
            return Err(Error::Unsupported(
                "tempering a model that is not a linear exponential family",
            ));
        }
        temper(&self.theta, inverse_temperature, &mut self.tempered)
    }
}

impl<M: ?Sized> Clone for ModelKernel<'_, M> {
    fn clone(&self) -> Self {
        Self { model: self.model, theta: self.theta.clone(), tempered: self.tempered.clone() }
    }
}

impl<M: ?Sized> fmt::Debug for ModelKernel<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ModelKernel").field("theta", &self.theta).finish_non_exhaustive()
    }
}
