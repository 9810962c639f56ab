//! Abilities that only some models have.

use super::Model;
use crate::{Error, LocalMove, Step, Stream};

/// A model that can draw exactly from its distribution.
pub trait PerfectSampler: Model {
    /// Overwrites `state` with an exact draw at `theta`, independent of what it held.
    ///
    /// # Errors
    /// If `theta` is not valid, or [`Error::Limit`] if an exact draw would take too long.
    fn draw(&self, state: &mut Self::State, theta: &[f64], rng: &mut Stream)
    -> Result<Step, Error>;
}

/// A model whose normalizing constant can be computed after all, at least for some data.
pub trait ExactNormalizer: Model {
    /// `log Z(theta)`, so that `log_density` less this is the log-likelihood.
    ///
    /// # Errors
    /// If `theta` is not valid, or [`Error::Limit`] if these data are too large.
    fn log_normalizer(&self, theta: &[f64]) -> Result<f64, Error>;

    /// Roughly the nanoseconds that one constant takes, judged from the size of the data. The default
    /// estimators use the constant only where they can have all that they need of it in about half a
    /// second, and never if this is infinite.
    fn cost(&self) -> f64;
}

/// A model of which the data are only a part. [`Model::observed`] then fills in the rest in any way, and
/// the likelihood is the probability of the part that was seen (Handcock and Gile 2010).
pub trait PartlyObserved: Model {
    /// As [`Model::advance`], but it changes only what was not observed, and leaves the distribution of
    /// that given the data invariant.
    ///
    /// # Errors
    /// As [`Model::advance`].
    fn advance_unobserved(
        &self,
        state: &mut Self::State,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, Error>;
}

/// A model whose sampler can tell what part of a step was luck. Estimators subtract the effect of that
/// luck from the mean of the draws, and so need fewer.
pub trait ControlVariates: Model {
    /// How many numbers a step gives.
    fn control_count(&self) -> usize;

    /// As [`Model::advance`], and adds to `controls` numbers whose mean is exactly 0, whatever the state was
    /// before. In a Gibbs sweep, sums of a change statistic times (outcome - probability) are such numbers.
    ///
    /// # Errors
    /// As [`Model::advance`], or if `controls` has the wrong length.
    fn advance_controlled(
        &self,
        state: &mut Self::State,
        theta: &[f64],
        rng: &mut Stream,
        controls: &mut [f64],
    ) -> Result<Step, Error>;
}

/// A model whose chain can be run one small move at a time, as flat-histogram weights need.
pub trait LocalMoves: Model {
    /// The moves at `theta`, for [`MetropolisHastings::local`](crate::MetropolisHastings::local) or
    /// [`Samc::local`](crate::samc::Samc::local).
    ///
    /// # Errors
    /// If `theta` is not valid.
    fn local_moves(&self, theta: &[f64]) -> Result<BoxedMoves<'_, Self::State>, Error>;

    /// How many moves give each part of a state one turn.
    fn moves_per_sweep(&self) -> usize;

    /// A number that tells the model's phases apart, such as the count of ties. A move should change
    /// it by about 1 or less.
    fn order(&self, state: &Self::State) -> f64;
}

/// The moves of a model.
pub type BoxedMoves<'a, S> = Box<dyn LocalMove<S, Change = Shift> + Send + 'a>;

/// What a model's move would change. The move itself remembers how to make it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Shift {
    /// The change of [`LocalMoves::order`].
    pub order: f64,
}

impl Shift {
    /// With this change of the order.
    #[inline]
    pub fn new(order: f64) -> Self {
        Self { order }
    }
}
