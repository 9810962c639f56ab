//! Proposals for states whose elements are all positive.

use num_traits::AsPrimitive;
use rand::RngExt;
use rand_distr::Gamma;
use statrs::function::gamma::ln_gamma;

use super::Proposal;
use super::scale::Scale;
use crate::elements::{self, Elements, Real, round};
use crate::{Adaptive, Error, Stream};

fn is_positive(value: impl Real) -> bool {
    value.as_() > 0.0 && value.is_finite()
}

fn check_positive(values: &[impl Real]) -> Result<(), Error> {
    match values.iter().find(|&&value| !is_positive(value)) {
        Some(value) => Err(Error::invalid(
            "state",
            format!("this proposal needs positive values, not {}", value.as_()),
        )),
        None => Ok(()),
    }
}

/// Draws each element from the gamma distribution whose mean is its current value, with a given
/// standard deviation.
///
/// It seldom leaves a value that is far below that deviation. Near 0, prefer [`LogScale`].
#[derive(Clone, Debug)]
pub struct GammaWalk {
    scale: Scale,
    is_fixed: bool,
}

impl GammaWalk {
    /// With this standard deviation, which adapts during warm-up.
    ///
    /// # Errors
    /// Unless it is positive and finite.
    pub fn new(standard_deviation: f64) -> Result<Self, Error> {
        Ok(Self { scale: Scale::new(standard_deviation)?, is_fixed: false })
    }

    /// Keeps the standard deviation as given.
    #[must_use]
    pub fn fixed(self) -> Self {
        Self { is_fixed: true, ..self }
    }

    /// The shape and the scale at a mean.
    fn parameters(&self, mean: f64) -> (f64, f64) {
        ((mean / self.scale.value).powi(2), self.scale.value.powi(2) / mean)
    }

    fn log_density(&self, from: f64, to: f64) -> f64 {
        let (shape, scale) = self.parameters(from);
        let gap = (to - from) / from;
        if shape > 1e4 {
            // For a large shape the terms of the exact formula cancel, so use Stirling's series for
            // `ln_gamma`.
            let constant = (shape / std::f64::consts::TAU).ln() / 2.0 - 1.0 / (12.0 * shape);
            return shape * (gap.ln_1p() - gap) + constant - to.ln();
        }
        (shape - 1.0) * to.ln() - to / scale - shape * scale.ln() - ln_gamma(shape)
    }
}

impl<S: Elements<Element: Real>> Proposal<S> for GammaWalk {
    fn propose(&mut self, current: &S, candidate: &mut S, rng: &mut Stream) -> Result<f64, Error> {
        let (current, candidate) = elements::pair(current, candidate)?;
        check_positive(current)?;
        let mut log_ratio = 0.0;
        for (to, from) in candidate.iter_mut().zip(current) {
            let (shape, scale) = self.parameters(from.as_());
            *to = round(Gamma::new(shape, scale).map_or(0.0, |gamma| rng.sample(gamma)));
            log_ratio +=
                self.log_density(to.as_(), from.as_()) - self.log_density(from.as_(), to.as_());
        }
        // Reject a draw that underflows: the reverse move would have zero density.
        let is_usable = log_ratio.is_finite() && candidate.iter().copied().all(is_positive);
        Ok(if is_usable { log_ratio } else { f64::NEG_INFINITY })
    }

    fn feedback(&mut self, state: &S, log_acceptance_ratio: f64) {
        if self.scale.is_adapting && !self.is_fixed {
            self.scale.learn(log_acceptance_ratio, state.elements().map_or(1, <[_]>::len));
        }
    }

    fn for_each_adaptive(&mut self, visit: &mut dyn FnMut(&mut dyn Adaptive)) {
        visit(&mut self.scale);
    }
}

/// Makes another proposal act on the logarithms of the elements, and adds the Jacobian.
///
/// The target stays a density of the elements themselves.
#[derive(Clone, Debug, Default)]
pub struct LogScale<P> {
    proposal: P,
    logs: Vec<f64>,
    proposed: Vec<f64>,
}

impl<P> LogScale<P> {
    /// Wraps a proposal, such as a [`RandomWalk`](super::RandomWalk).
    pub fn new(proposal: P) -> Self {
        Self { proposal, logs: Vec::new(), proposed: Vec::new() }
    }

    fn take_logs(&mut self, values: &[impl Real]) {
        self.logs.clear();
        self.logs.extend(values.iter().map(|value| value.as_().ln()));
    }
}

impl<S: Elements<Element: Real>, P: Proposal<Vec<f64>>> Proposal<S> for LogScale<P> {
    fn propose(&mut self, current: &S, candidate: &mut S, rng: &mut Stream) -> Result<f64, Error> {
        let (current, candidate) = elements::pair(current, candidate)?;
        check_positive(current)?;
        self.take_logs(current);
        self.proposed.clone_from(&self.logs);
        let mut log_ratio = self.proposal.propose(&self.logs, &mut self.proposed, rng)?;
        for ((to, proposed), log) in candidate.iter_mut().zip(&self.proposed).zip(&self.logs) {
            *to = round(proposed.exp());
            log_ratio += proposed - log;
        }
        Ok(if candidate.iter().copied().all(is_positive) { log_ratio } else { f64::NEG_INFINITY })
    }

    fn feedback(&mut self, state: &S, log_acceptance_ratio: f64) {
        self.take_logs(state.elements().unwrap_or_default());
        self.proposal.feedback(&self.logs, log_acceptance_ratio);
    }

    fn for_each_adaptive(&mut self, visit: &mut dyn FnMut(&mut dyn Adaptive)) {
        self.proposal.for_each_adaptive(visit);
    }
}
