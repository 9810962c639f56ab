//! A check that the parts of a model agree with one another.

mod exact;
mod listed;
mod sampled;

use std::fmt::Display;

use crate::model::{Model, with_offsets};
use crate::{Error, Stream};

/// Checks a model of your own: its statistics against its density, its sampler against that, and each of its
/// abilities against the others.
///
/// Chains at nearby parameters must differ just as the density says (Shirts 2013). That needs no exact answer,
/// but cannot see a fault that is the same at every parameter and in every ability, such as a forgotten Hastings
/// ratio. [`run_listed`](Self::run_listed) sees that too. Use small data, on which chains mix fast.
#[derive(Clone, Debug)]
#[must_use]
pub struct ModelCheck {
    sweeps: usize,
    seed: u64,
}

/// What a [`ModelCheck`] found in order.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conformance {
    /// The traits that the model's `as_` methods return, such as `ExponentialFamily`. No estimator uses one that
    /// is not here: see [`abilities!`](crate::abilities).
    pub abilities: Vec<&'static str>,
}

impl Default for ModelCheck {
    fn default() -> Self {
        Self { sweeps: 10_000, seed: 0 }
    }
}

impl ModelCheck {
    /// The sweeps of each chain, 10,000 by default. More find smaller faults.
    pub fn sweeps(self, sweeps: usize) -> Self {
        Self { sweeps, ..self }
    }

    /// The seed, 0 by default.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Checks `model` at and around `theta`. Each comparison fails a right model about once in a million times.
    ///
    /// # Errors
    /// [`Error::Invalid`] with the first thing that disagrees, or if chains mix too slowly to tell.
    pub fn run<M: Model + ?Sized>(&self, model: &M, theta: &[f64]) -> Result<Conformance, Error> {
        let (theta, rng) = (with_offsets(model, theta)?, &mut Stream::new(self.seed, 0));
        exact::shapes(model, &theta)?;
        let survey = sampled::Survey::new(model, &theta, self.sweeps, rng)?;
        exact::family(model, &survey)?;
        exact::pseudo_likelihood(model, &theta)?;
        exact::anchor(model, &theta)?;
        exact::moves(model, &theta, rng)?;
        exact::nuclei(model, &theta, rng)?;
        survey.compare(rng)?;
        let abilities = [
            ("ExponentialFamily", model.as_exponential_family().is_some()),
            ("PseudoLikelihood", model.as_pseudo_likelihood().is_some()),
            ("PerfectSampler", model.as_perfect_sampler().is_some()),
            ("ExactNormalizer", model.as_exact_normalizer().is_some()),
            ("PartlyObserved", model.as_partly_observed().is_some()),
            ("ControlVariates", model.as_control_variates().is_some()),
            ("BiasedSampler", model.as_biased_sampler().is_some()),
            ("Phases", model.as_phases().is_some()),
            ("LocalMoves", model.as_local_moves().is_some()),
        ];
        Ok(Conformance {
            abilities: abilities.into_iter().filter(|own| own.1).map(|own| own.0).collect(),
        })
    }

    /// As [`run`](Self::run), and also against the exact distribution over `states`, which must be all that there are.
    ///
    /// # Errors
    /// As for `run`. This comparison fails a right model once in 10,000 times.
    pub fn run_listed<M: Model + ?Sized>(
        &self,
        model: &M,
        theta: &[f64],
        states: impl IntoIterator<Item = M::State>,
    ) -> Result<Conformance, Error> {
        let conformance = self.run(model, theta)?;
        let (theta, states): (_, Vec<_>) =
            (with_offsets(model, theta)?, states.into_iter().collect());
        listed::check(model, &theta, &states, self.sweeps, &mut Stream::new(self.seed, 1))
            .map(|()| conformance)
    }
}

fn fault(problem: impl Display) -> Error {
    Error::invalid("model", problem)
}

/// Two numbers that must be equal but for rounding, on this scale.
fn agree(names: [&str; 2], [a, b]: [f64; 2], size: f64) -> Result<(), Error> {
    let is_close = a == b || (a - b).abs() <= 1e-8 * (1.0 + size.abs() + a.abs().min(b.abs()));
    is_close
        .then_some(())
        .ok_or_else(|| fault(format!("{} is {a}, and {} is {b}", names[0], names[1])))
}

/// The places of the parameters that are estimated.
fn free(model: &(impl Model + ?Sized), theta: &[f64]) -> Vec<usize> {
    let offsets = model.offsets();
    (0..theta.len()).filter(|&at| offsets[at].is_none() && theta[at].is_finite()).collect()
}
