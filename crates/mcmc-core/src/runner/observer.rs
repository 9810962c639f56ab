//! Looking at a run while it goes on, and stopping it.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use ndarray::ArrayView3;

use crate::Step;

/// Receives a run's progress some tens of times a second, on the calling thread, and may stop it.
///
/// Any `FnMut(&Progress) -> ControlFlow<()>` is one, and so is a pair of observers. How the draws
/// are cut into reports depends on the clock; the draws themselves do not.
pub trait Observer {
    /// Returns `Break` to stop the run, which can later be continued.
    fn observe(&mut self, progress: &Progress<'_>) -> ControlFlow<()>;
}

/// The state of a run, as reported to an [`Observer`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// Whether the run is warming up or sampling.
    pub stage: Stage,
    /// The warm-up steps or the draws that each chain has completed.
    pub completed: usize,
    /// The most that this stage will take. In a default warm-up, the steps at which it may next end.
    pub planned: usize,
    /// The reports of all steps of this stage, over all chains.
    pub steps: Step,
    /// The draws since the last report, indexed by (chain, draw, variable). Empty during warm-up.
    pub new_draws: ArrayView3<'a, f64>,
}

/// A part of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Kernels adapt, and nothing is recorded.
    WarmUp,
    /// Kernels are frozen, and draws are recorded.
    Sampling,
}

impl<F: FnMut(&Progress<'_>) -> ControlFlow<()>> Observer for F {
    fn observe(&mut self, progress: &Progress<'_>) -> ControlFlow<()> {
        self(progress)
    }
}

impl<A: Observer, B: Observer> Observer for (A, B) {
    fn observe(&mut self, progress: &Progress<'_>) -> ControlFlow<()> {
        // Call both before either can stop the run, so that one which streams the draws misses none.
        let (first, second) = (self.0.observe(progress), self.1.observe(progress));
        first?;
        second
    }
}

/// Stops a run when a time is up.
#[derive(Clone, Copy, Debug)]
pub struct Deadline(Option<Instant>);

impl Deadline {
    /// A deadline `limit` from now.
    pub fn after(limit: Duration) -> Self {
        Self(Instant::now().checked_add(limit))
    }

    /// Whether the time is up.
    pub fn has_passed(&self) -> bool {
        self.0.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

impl Observer for Deadline {
    fn observe(&mut self, _: &Progress<'_>) -> ControlFlow<()> {
        if self.has_passed() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// Stops a run on request, from any thread. Clones share one switch.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// Asks every run that holds a clone to stop.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Takes the switch from a signal handler or the like, which cancels by setting it.
impl From<Arc<AtomicBool>> for Cancellation {
    fn from(switch: Arc<AtomicBool>) -> Self {
        Self(switch)
    }
}

impl Observer for Cancellation {
    fn observe(&mut self, _: &Progress<'_>) -> ControlFlow<()> {
        if self.is_cancelled() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
