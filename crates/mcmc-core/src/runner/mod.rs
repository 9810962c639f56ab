//! The one loop: warm-up, thinning, parallel chains, progress and early stop.

mod batch;
#[cfg(feature = "serde")]
mod checkpoint;
mod driver;
mod observer;
mod record;
mod until;
mod worker;

use std::fmt;
use std::ops::{ControlFlow, Deref, DerefMut};

use driver::{Driver, Settings, Tally};
pub use observer::{Cancellation, Deadline, Observer, Progress, Stage};
pub use record::{Everything, Record};
pub use until::{Stop, Until};
use worker::{Recorded, Worker};

use crate::kernel::PartSteps;
use crate::{Chain, Draws, Error, Kernel, Readiness, Step, Stream};

/// Runs chains in parallel and keeps their draws.
///
/// The draws depend on the seed and the settings only. Chains run on the current [rayon] thread
/// pool; neither its size nor an interruption changes them. After a stop or an error the runner
/// still holds the draws made so far.
pub struct Runner<S, K, R = Everything>(Run<S, K, R>);

/// The inside of a [`Runner`].
///
/// `Runner::checkpoint` reads each state back, and so needs `Deserialize`. Where a state lacks that, the call falls
/// through `Deref` to this type's `checkpoint`, which does not.
#[doc(hidden)]
pub struct Run<S, K, R> {
    chains: Vec<Chain<S, K>>,
    record: R,
    settings: Settings,
    tally: Tally,
    draws: Draws,
}

#[doc(hidden)]
impl<S, K, R> Deref for Runner<S, K, R> {
    type Target = Run<S, K, R>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

#[doc(hidden)]
impl<S, K, R> DerefMut for Runner<S, K, R> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

impl<S, K> Runner<S, K> {
    /// One chain for each start, on its own [`Stream`] of `seed`.
    pub fn new(kernel: K, starts: impl IntoIterator<Item = S>, seed: u64) -> Self
    where
        K: Clone,
    {
        let chain = |(start, index)| Chain::new(kernel.clone(), start, Stream::new(seed, index));
        Self::from_chains(starts.into_iter().zip(0..).map(chain))
    }

    /// Takes chains that you have built, each with a kernel and a stream of its own.
    pub fn from_chains(chains: impl IntoIterator<Item = Chain<S, K>>) -> Self {
        Self(Run {
            chains: chains.into_iter().collect(),
            record: Everything,
            settings: Settings { warm_up: None, spacing: 1, keeps_draws: true, names: None },
            tally: Tally::default(),
            draws: Draws::default(),
        })
    }
}

impl<S, K, R> Runner<S, K, R> {
    /// The steps that each chain takes, adapting, before its first draw.
    ///
    /// By default the warm-up goes on until every part that learns is [ready](Readiness), in all the chains. That is at
    /// least 1,000 steps unless each vouches for less, as the gradient-based kernels do, and at most 2,000,000.
    #[doc(alias = "burn_in")]
    #[must_use]
    pub fn warm_up(mut self, steps: usize) -> Self {
        self.settings.warm_up = Some(steps);
        self
    }

    /// The steps from one draw to the next. The default is 1.
    #[doc(alias = "thin")]
    #[must_use]
    pub fn spacing(mut self, steps: usize) -> Self {
        self.settings.spacing = steps;
        self
    }

    /// With `false`, draws go to the observer only, and the run takes constant memory.
    #[must_use]
    pub fn keep_draws(mut self, keep: bool) -> Self {
        self.settings.keeps_draws = keep;
        self
    }

    /// Names the recorded values. The default is `x[1]`, `x[2]` and so on.
    #[must_use]
    pub fn names(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.settings.names = Some(names.into_iter().map(Into::into).collect());
        self
    }

    /// Keeps of each state what `record` pushes onto the row. The default keeps [`Everything`].
    pub fn record<F: Fn(&S, &mut Vec<f64>)>(self, record: F) -> Runner<S, K, F> {
        self.record_with(record)
    }

    /// As [`record`](Self::record), for a [`Record`] that is not a closure.
    pub fn record_with<T: Record<S>>(self, record: T) -> Runner<S, K, T> {
        let Run { chains, settings, tally, draws, .. } = self.0;
        Runner(Run { chains, record, settings, tally, draws })
    }

    /// The draws so far.
    pub fn draws(&self) -> &Draws {
        &self.draws
    }

    /// The chains, with their kernels and current states.
    pub fn chains(&self) -> &[Chain<S, K>] {
        &self.chains
    }

    /// The reports of all steps after warm-up, summed over all chains, all the parts of a composed kernel and
    /// all the rungs of a ladder.
    pub fn steps(&self) -> Step {
        self.tally.sampling_steps
    }

    /// The same for each part of a composed kernel, as of the end of the last run.
    pub fn part_steps(&self) -> &[PartSteps] {
        &self.tally.parts
    }

    /// The steps of warm-up that each chain has taken.
    pub fn warm_up_length(&self) -> usize {
        self.tally.warmed
    }

    /// Whether the warm-up has ended, with no part still learning or having given up. If one was, the draws are
    /// valid but may mix slowly.
    pub fn has_settled(&self) -> bool {
        self.tally.readiness.is_some_and(|own| own <= Readiness::Unknown)
    }

    /// The chains and the draws.
    pub fn into_parts(self) -> (Vec<Chain<S, K>>, Draws) {
        (self.0.chains, self.0.draws)
    }
}

impl<S, K, R: Record<S>> Run<S, K, R> {
    /// Checks the settings, and names the variables before the first draw.
    fn prepare(&mut self) -> Result<(), Error> {
        let first =
            self.chains.first().ok_or_else(|| Error::invalid("chains", "there are none"))?;
        if self.settings.spacing == 0 {
            return Err(Error::invalid("spacing", "draws must be at least 1 step apart"));
        }
        if self.tally.drawn == 0 {
            let mut row = Vec::new();
            self.record.record(&first.state, &mut row);
            self.draws = Draws::empty(self.settings.names(row.len())?, self.chains.len());
        }
        Ok(())
    }
}

// The bounds are on the methods, where the compiler explains which one fails.
impl<S, K, R> Runner<S, K, R> {
    /// Warms up, if that is still to do, and samples until the goal.
    ///
    /// # Errors
    /// [`Error::Invalid`] for a bad setting; [`Error::InChain`] for the earliest step that fails.
    pub fn run(&mut self, until: impl Into<Until>) -> Result<Stop, Error>
    where
        S: Send,
        K: Kernel<S> + Send,
        R: Record<S> + Sync,
    {
        self.run_observed(until, &mut |_: &Progress<'_>| ControlFlow::Continue(()))
    }

    /// As [`run`](Self::run), reporting to `observer`.
    ///
    /// # Errors
    /// As [`run`](Self::run).
    pub fn run_observed(
        &mut self,
        until: impl Into<Until>,
        observer: &mut (impl Observer + ?Sized),
    ) -> Result<Stop, Error>
    where
        S: Send,
        K: Kernel<S> + Send,
        R: Record<S> + Sync,
    {
        let until = until.into();
        until.validate(self.settings.keeps_draws)?;
        self.prepare()?;
        let Run { chains, record, settings, tally, draws } = &mut self.0;
        let mut workers: Vec<Box<dyn Worker>> = Vec::with_capacity(chains.len());
        for chain in chains {
            workers.push(Box::new(Recorded { chain, record }));
        }
        let observer = &mut |progress: &Progress<'_>| observer.observe(progress);
        Driver { workers, settings, tally, draws, observer }.run(until)
    }
}

impl<S, K, R> fmt::Debug for Runner<S, K, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<S, K, R> fmt::Debug for Run<S, K, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Runner")
            .field("chains", &self.chains.len())
            .field("settings", &self.settings)
            .field("tally", &self.tally)
            .finish_non_exhaustive()
    }
}
