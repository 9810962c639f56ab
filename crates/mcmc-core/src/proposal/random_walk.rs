//! Random walks on real states.

use ndarray::{Array2, ArrayView2};
use rand::RngExt;
use rand_distr::{Open01, StandardNormal};

use super::Proposal;
use super::scale::Scale;
use super::shape::{Learner, Shape};
use crate::adaptive::Saved;
use crate::cholesky::Lower;
use crate::elements::{self, Elements, Real, round};
use crate::{Adaptive, Error, Readiness, Stream};

/// What a [`RandomWalk`] learns during warm-up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Adaptation {
    /// Nothing.
    Fixed,
    /// The size of its steps.
    Scale,
    /// Their size, and a width for each coordinate.
    Variances,
    /// Their size and the target's covariance. In `d` dimensions that takes some `100 d²` steps.
    Covariance,
}

/// `candidate = current + noise`, for any state of [`Real`] [`Elements`].
///
/// The default has Gaussian noise and learns its scale and covariance, so it needs no tuning.
///
/// ```
/// use mcmc_core::proposal::{Adaptation, RandomWalk};
///
/// let self_tuning = RandomWalk::default();
/// let as_given = RandomWalk::uniform(0.5)?.adaptation(Adaptation::Fixed);
/// # Ok::<(), mcmc_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct RandomWalk {
    is_uniform: bool,
    adaptation: Adaptation,
    scale: Scale,
    shape: Shape,
    learner: Option<Learner>,
    scratch: Vec<f64>,
}

impl Default for RandomWalk {
    fn default() -> Self {
        Self {
            is_uniform: false,
            adaptation: Adaptation::Covariance,
            scale: Scale::ONE,
            shape: Shape::Round,
            learner: None,
            scratch: Vec::new(),
        }
    }
}

impl RandomWalk {
    /// Gaussian noise with this standard deviation in each coordinate. It adapts its scale.
    ///
    /// # Errors
    /// Unless `scale` is positive and finite.
    pub fn gaussian(scale: f64) -> Result<Self, Error> {
        Ok(Self { scale: Scale::new(scale)?, adaptation: Adaptation::Scale, ..Self::default() })
    }

    /// Noise that is uniform within this distance in each coordinate. It adapts its scale.
    ///
    /// # Errors
    /// Unless `half_width` is positive and finite.
    pub fn uniform(half_width: f64) -> Result<Self, Error> {
        Ok(Self { is_uniform: true, ..Self::gaussian(half_width)? })
    }

    /// Gaussian noise with this covariance. It adapts its scale.
    ///
    /// # Errors
    /// Unless the matrix is symmetric and positive definite.
    pub fn with_covariance(covariance: ArrayView2<'_, f64>) -> Result<Self, Error> {
        Ok(Self { shape: Shape::Full(Lower::of_covariance(covariance)?), ..Self::gaussian(1.0)? })
    }

    /// Sets what is learned during warm-up.
    #[must_use]
    pub fn adaptation(self, adaptation: Adaptation) -> Self {
        Self { adaptation, learner: None, ..self }
    }

    /// The factor on the noise: the standard deviation or half-width, unless there is a covariance.
    pub fn scale(&self) -> f64 {
        self.scale.value
    }

    /// The covariance of a step, if one was given or has been learned.
    pub fn covariance(&self) -> Option<Array2<f64>> {
        let variance = self.scale().powi(2) / if self.is_uniform { 3.0 } else { 1.0 };
        let size = self.shape.dimension()?;
        Some(Array2::from_shape_fn((size, size), |(a, b)| variance * self.shape.covariance(a, b)))
    }

    /// The general case. Isotropic Gaussian noise has a faster path, which needs no scratch space.
    fn walk<F: Real>(
        &mut self,
        current: &[F],
        candidate: &mut [F],
        rng: &mut Stream,
    ) -> Result<(), Error> {
        let dimension = self.shape.dimension().unwrap_or(current.len());
        Error::check_length("coordinates in the state", dimension, current.len())?;
        self.scratch.clear();
        if self.is_uniform {
            self.scratch.resize_with(dimension, || 2.0 * rng.sample::<f64, _>(Open01) - 1.0);
        } else {
            self.scratch.resize_with(dimension, || rng.sample(StandardNormal));
        }
        self.shape.apply(&mut self.scratch);
        for ((to, from), step) in candidate.iter_mut().zip(current).zip(&self.scratch) {
            *to = round(from.as_() + self.scale.value * step);
        }
        Ok(())
    }

    fn learn(&mut self, state: &[impl Real], log_acceptance_ratio: f64) {
        self.scale.learn(log_acceptance_ratio, state.len());
        let fits = self.shape.dimension().is_none_or(|size| size == state.len());
        if self.adaptation != Adaptation::Scale && state.len() > 1 && fits {
            let is_full = self.adaptation == Adaptation::Covariance;
            let learner = self
                .learner
                .get_or_insert_with(|| Learner::new(&mut self.shape, state.len(), is_full));
            self.scratch.clear();
            self.scratch.extend(state.iter().map(|value| value.as_()));
            if learner.learn(&self.scratch, &mut self.shape) {
                self.scale.loosen();
            }
        }
    }
}

/// Not inlined: in a function of its own, the loop keeps its values in registers across the generator's
/// calls.
#[inline(never)]
fn add_gaussian_noise<F: Real>(current: &[F], candidate: &mut [F], scale: f64, rng: &mut Stream) {
    for (to, from) in candidate.iter_mut().zip(current) {
        let noise: f64 = rng.sample(StandardNormal);
        *to = round(from.as_() + scale * noise);
    }
}

impl<S: Elements<Element: Real>> Proposal<S> for RandomWalk {
    #[inline(always)]
    fn propose(&mut self, current: &S, candidate: &mut S, rng: &mut Stream) -> Result<f64, Error> {
        let (current, candidate) = elements::pair(current, candidate)?;
        if self.is_uniform || self.shape.dimension().is_some() {
            return self.walk(current, candidate, rng).map(|()| 0.0);
        }
        add_gaussian_noise(current, candidate, self.scale.value, rng);
        Ok(0.0)
    }

    #[inline]
    fn feedback(&mut self, state: &S, log_acceptance_ratio: f64) {
        if self.scale.is_adapting
            && let Ok(state) = elements::read(state)
        {
            self.learn(state, log_acceptance_ratio);
        }
    }

    fn for_each_adaptive(&mut self, visit: &mut dyn FnMut(&mut dyn Adaptive)) {
        visit(self);
    }
}

impl Adaptive for RandomWalk {
    fn set_adapting(&mut self, adapting: bool) {
        self.scale.is_adapting = adapting && self.adaptation != Adaptation::Fixed;
    }

    fn readiness(&self) -> Readiness {
        let Some(learner) = &self.learner else { return self.scale.readiness() };
        let widest = (0..self.shape.dimension().unwrap_or(0))
            .map(|at| self.shape.covariance(at, at))
            .fold(0.0, f64::max);
        let own = match (self.scale.readiness(), learner.readiness()) {
            // Each new shape sets the scale learning again.
            (Readiness::Learning, Readiness::Unsettled) => Readiness::Unsettled,
            (scale, shape) => scale.max(shape),
        };
        Readiness::unless_unbounded(self.scale.value * widest.sqrt(), own)
    }

    fn save(&self) -> Vec<f64> {
        let mut saved = self.scale.save();
        self.learner.iter().for_each(|learner| learner.save(&self.shape, &mut saved));
        saved
    }

    fn restore(&mut self, saved: &[f64]) -> Result<(), Error> {
        let mut saved = Saved(saved);
        self.scale.read(&mut saved)?;
        self.learner = None;
        if !saved.0.is_empty()
            && matches!(self.adaptation, Adaptation::Variances | Adaptation::Covariance)
        {
            let is_full = self.adaptation == Adaptation::Covariance;
            self.learner = Some(Learner::read(&mut saved, &mut self.shape, is_full)?);
        }
        saved.finish()
    }
}
