//! Parallel tempering (Geyer 1991), with even and odd swaps in turn (Okabe and others 2001).

use super::swaps::Swaps;
use super::{Ladder, TemperingReport};
use crate::runner::{Everything, Record};
use crate::target::defined;
use crate::{Adaptive, Error, Kernel, Step, Stream, Target};

/// The state of [`ParallelTempering`]: one state for each rung, the coldest first.
///
/// By default a run records the coldest, which has the target distribution.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Replicas<S> {
    cold: S,
    hotter: Vec<S>,
}

impl<S> Replicas<S> {
    /// The states of the coldest rung and of the others in order.
    pub fn new(cold: S, hotter: Vec<S>) -> Self {
        Self { cold, hotter }
    }

    /// The state at inverse temperature 1.
    pub fn cold(&self) -> &S {
        &self.cold
    }

    /// The states of all rungs, the coldest first.
    pub fn iter(&self) -> impl Iterator<Item = &S> {
        std::iter::once(&self.cold).chain(&self.hotter)
    }

    pub(super) fn swap_with_next(&mut self, rung: usize) {
        match rung.checked_sub(1) {
            None => std::mem::swap(&mut self.cold, &mut self.hotter[0]),
            Some(colder) => self.hotter.swap(colder, rung),
        }
    }
}

impl<S> Record<Replicas<S>> for Everything
where
    Self: Record<S>,
{
    fn record(&self, replicas: &Replicas<S>, row: &mut Vec<f64>) {
        self.record(&replicas.cold, row);
    }
}

/// Runs a kernel at several temperatures and swaps neighbours' states, so that the hot chains carry
/// the cold one between modes.
///
/// A step is one step of each rung's own copy of the kernel, and then a round of swaps. A swap
/// exchanges two values in a `Vec`, so it copies nothing that a state holds on the heap.
///
/// ```
/// use mcmc_core::tempering::{Ladder, ParallelTempering};
/// use mcmc_core::{MetropolisHastings, Runner, proposal::RandomWalk};
///
/// let target = |x: &f64| -(x.abs() - 20.0).powi(2) / 2.0;
/// let kernel = MetropolisHastings::new(target, RandomWalk::default());
/// let tempering = ParallelTempering::new(kernel, target, Ladder::geometric(8, 1e-3)?)?;
/// let start = tempering.replicas(20.0);
/// let mut runner = Runner::new(tempering, [start], 1);
/// runner.run(2000)?;
/// assert!(runner.chains()[0].kernel().report().is_some_and(|report| report.round_trips > 10));
/// # Ok::<(), mcmc_core::Error>(())
/// ```
#[derive(Clone)]
pub struct ParallelTempering<K, T> {
    kernels: Vec<K>,
    target: T,
    swaps: Swaps,
    log_densities: Vec<f64>,
}

impl<K, T> ParallelTempering<K, T> {
    /// `target` is the log density that the kernel multiplies by its inverse temperature.
    ///
    /// # Errors
    /// [`Error::Unsupported`] if the kernel cannot be tempered.
    pub fn new<S>(mut kernel: K, target: T, ladder: Ladder) -> Result<Self, Error>
    where
        K: Kernel<S> + Clone,
        T: Target<S>,
    {
        kernel.set_inverse_temperature(1.0)?;
        let rungs = ladder.rungs.len();
        Ok(Self {
            kernels: vec![kernel; rungs],
            target,
            swaps: Swaps::new(ladder),
            log_densities: vec![0.0; rungs],
        })
    }

    /// A start with every rung at `state`.
    pub fn replicas<S: Clone>(&self, state: S) -> Replicas<S> {
        Replicas::new(state.clone(), vec![state; self.kernels.len() - 1])
    }

    /// Each rung's kernel, the coldest first.
    pub fn kernels(&self) -> &[K] {
        &self.kernels
    }

    /// How the swaps went since warm-up, or `None` before any.
    pub fn report(&self) -> Option<TemperingReport> {
        self.swaps.report()
    }
}

impl<S, K: Kernel<S>, T: Target<S>> Kernel<Replicas<S>> for ParallelTempering<K, T> {
    fn step(&mut self, replicas: &mut Replicas<S>, rng: &mut Stream) -> Result<Step, Error> {
        Error::check_length("replicas", self.kernels.len(), 1 + replicas.hotter.len())?;
        if self.swaps.has_moved {
            let mut rungs = self.kernels.iter_mut().zip(&self.swaps.ladder.rungs);
            rungs.try_for_each(|(kernel, &rung)| kernel.set_inverse_temperature(rung))?;
            self.swaps.has_moved = false;
        }
        let states = std::iter::once(&mut replicas.cold).chain(&mut replicas.hotter);
        let mut total = Step::default();
        for ((kernel, state), log_density) in
            self.kernels.iter_mut().zip(states).zip(&mut self.log_densities)
        {
            total += kernel.step(state, rng)?;
            *log_density = defined("the log density of a replica", self.target.log_density(state))?;
        }
        self.swaps.step(replicas, &self.log_densities, rng)?;
        Ok(total)
    }

    fn for_each_adaptive(&mut self, visit: &mut dyn FnMut(&mut dyn Adaptive)) {
        visit(&mut self.swaps);
        self.kernels.iter_mut().for_each(|kernel| kernel.for_each_adaptive(visit));
    }
}

opaque_debug!(ParallelTempering<K, T>);
