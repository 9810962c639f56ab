//! The path from a prior to its posterior (Friel and Pettitt 2008).

use std::cell::RefCell;

use crate::gradient::zeroed;
use crate::linear::add_scaled;
use crate::{Differentiable, Error, Target};

/// The prior times a power of the likelihood: what one rung of [`ParallelTempering::bayesian`] samples.
///
/// It is a [`Target`] if both are, and [`Differentiable`] if both are. The likelihood is not asked where the prior
/// is 0.
///
/// [`ParallelTempering::bayesian`]: super::ParallelTempering::bayesian
#[derive(Clone)]
pub struct PowerPosterior<P, L> {
    prior: P,
    likelihood: L,
    power: f64,
    gradient: RefCell<Vec<f64>>,
}

impl<P, L> PowerPosterior<P, L> {
    pub(super) fn new(prior: P, likelihood: L, power: f64) -> Self {
        Self { prior, likelihood, power, gradient: RefCell::default() }
    }

    /// The power, which a Gibbs update needs for its conditionals.
    pub fn power(&self) -> f64 {
        self.power
    }

    fn needs_likelihood(&self, log_prior: f64) -> bool {
        self.power > 0.0 && log_prior > f64::NEG_INFINITY
    }
}

impl<S: ?Sized, P: Target<S>, L: Target<S>> Target<S> for PowerPosterior<P, L> {
    #[inline]
    fn log_density(&self, state: &S) -> f64 {
        let prior = self.prior.log_density(state);
        if self.needs_likelihood(prior) {
            prior + self.power * self.likelihood.log_density(state)
        } else {
            prior
        }
    }
}

impl<P: Differentiable, L: Differentiable> Differentiable for PowerPosterior<P, L> {
    fn log_density_and_gradient(
        &self,
        position: &[f64],
        gradient: &mut [f64],
    ) -> Result<f64, Error> {
        let prior = self.prior.log_density_and_gradient(position, gradient)?;
        if !self.needs_likelihood(prior) {
            return Ok(prior);
        }
        let room = &mut self.gradient.borrow_mut();
        let likelihood =
            self.likelihood.log_density_and_gradient(position, zeroed(room, position.len()))?;
        add_scaled(gradient, self.power, room);
        Ok(prior + self.power * likelihood)
    }
}

opaque_debug!(PowerPosterior<P, L>);
