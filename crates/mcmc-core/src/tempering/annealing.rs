//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983).

use crate::target::{defined, occupied};
use crate::{Adaptive, Error, Kernel, Step, Stream, Target};

/// Looks for the mode of a target by cooling a kernel step by step. It does not sample.
///
/// It is a kernel, so a [`Chain`](crate::Chain) or a [`Runner`](crate::Runner) drives it, and several
/// chains are several tries. After the schedule's end it stays at the last temperature.
///
/// ```
/// use mcmc_core::tempering::{Annealed, Annealing};
/// use mcmc_core::{Chain, MetropolisHastings, Stream, proposal::Transposition};
///
/// let sortedness = |order: &Vec<u8>| order.iter().zip(0..).map(|(&x, at)| f64::from(x * at)).sum();
/// let kernel = MetropolisHastings::new(sortedness, Transposition);
/// let annealing = Annealing::new(kernel, sortedness, 0.1..=10.0, 2000)?;
/// let mut chain = Chain::new(annealing, Annealed::new(vec![4, 2, 0, 3, 1]), Stream::new(1, 0));
/// chain.advance(2000)?;
/// assert_eq!(chain.state().best(), &[0, 1, 2, 3, 4]);
/// # Ok::<(), mcmc_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Annealing<K, T> {
    kernel: K,
    target: T,
    first: f64,
    last: f64,
    steps: u64,
}

/// The state of [`Annealing`]: where the chain is, and the best that it has seen.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Annealed<S> {
    current: S,
    best: S,
    best_log_density: Option<f64>,
    steps: u64,
}

impl<S: Clone> Annealed<S> {
    /// A start, at the beginning of the schedule.
    pub fn new(start: S) -> Self {
        Self { current: start.clone(), best: start, best_log_density: None, steps: 0 }
    }

    /// Where the chain is.
    pub fn current(&self) -> &S {
        &self.current
    }

    /// The state of highest density so far.
    pub fn best(&self) -> &S {
        &self.best
    }

    /// Its log density, after the first step.
    pub fn best_log_density(&self) -> Option<f64> {
        self.best_log_density
    }
}

impl<K, T> Annealing<K, T> {
    /// Takes the inverse temperature through its range in that many steps, at equal ratios.
    ///
    /// # Errors
    /// Unless the range is positive, finite and rising, and there are at least 2 steps.
    pub fn new(
        kernel: K,
        target: T,
        inverse_temperatures: std::ops::RangeInclusive<f64>,
        steps: u64,
    ) -> Result<Self, Error> {
        let (first, last) = inverse_temperatures.into_inner();
        if !(first > 0.0 && first <= last && last.is_finite() && steps >= 2) {
            let reason = "the inverse temperature must rise from above 0, in at least 2 steps";
            return Err(Error::invalid("schedule", reason));
        }
        Ok(Self { kernel, target, first, last, steps })
    }
}

impl<S: Clone, K: Kernel<S>, T: Target<S>> Kernel<Annealed<S>> for Annealing<K, T> {
    fn step(&mut self, state: &mut Annealed<S>, rng: &mut Stream) -> Result<Step, Error> {
        let best = state
            .best_log_density
            .map_or_else(|| occupied(self.target.log_density(&state.best)), Ok)?;
        let share = (state.steps as f64 / (self.steps - 1) as f64).min(1.0);
        self.kernel.set_inverse_temperature(self.first * (self.last / self.first).powf(share))?;
        let report = self.kernel.step(&mut state.current, rng)?;
        let reached = defined(
            "the log density of the current state",
            self.target.log_density(&state.current),
        )?;
        if reached > best {
            state.best.clone_from(&state.current);
        }
        state.best_log_density = Some(reached.max(best));
        state.steps = state.steps.saturating_add(1);
        Ok(report)
    }

    fn for_each_adaptive(&mut self, visit: &mut dyn FnMut(&mut dyn Adaptive)) {
        self.kernel.for_each_adaptive(visit);
    }

    fn for_each_part(&mut self, visit: &mut dyn FnMut(&[usize], &mut Step)) {
        self.kernel.for_each_part(visit);
    }
}

opaque_debug!(Annealing<K, T>);
