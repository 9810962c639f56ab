//! Parallel tempering (Geyer 1991), with even and odd swaps in turn (Okabe and others 2001).

use super::swaps::Swaps;
use super::{Ladder, PowerPosterior, Rebuilt, TemperingReport};
use crate::diagnostics::Estimate;
use crate::kernel::visit_part;
use crate::runner::{Everything, Record};
use crate::target::defined;
use crate::{Adaptive, Error, Kernel, Readiness, Runner, Step, Stream, Target};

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
    counts: Vec<Step>,
}

impl ParallelTempering<(), ()> {
    /// Tempers a likelihood and keeps its prior. `kernel` makes the sampler of any rung's target, so the rungs and
    /// the swaps cannot disagree.
    ///
    /// With a ladder that ends at 0, [`Runner::log_normalizer_ratio`] is the log evidence. The prior must then be
    /// proper, and need not be normalized.
    ///
    /// ```
    /// use mcmc_core::tempering::{Ladder, ParallelTempering};
    /// use mcmc_core::{Runner, kernel::Slice};
    ///
    /// let (prior, likelihood) = (|x: &f64| -x * x / 18.0, |x: &f64| -(x - 2.0).powi(2) / 2.0);
    /// let ladder = Ladder::geometric(5, 0.0)?;
    /// let tempering = ParallelTempering::bayesian(prior, likelihood, ladder, |target| Ok(Slice::new(target)))?;
    /// let starts = vec![tempering.replicas(0.0); 4];
    /// let mut runner = Runner::new(tempering, starts, 1);
    /// runner.run(2000)?;
    /// let (evidence, exact) = (runner.log_normalizer_ratio()?, -0.2 - 10_f64.ln() / 2.0);
    /// assert!((evidence.value - exact).abs() < 4.0 * evidence.mcse);
    /// # Ok::<(), mcmc_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of `kernel`.
    #[expect(clippy::type_complexity, reason = "the closure has no name")]
    pub fn bayesian<P: Clone, L: Clone, K: Clone>(
        prior: P,
        likelihood: L,
        ladder: Ladder,
        kernel: impl Fn(PowerPosterior<P, L>) -> Result<K, Error> + Clone,
    ) -> Result<ParallelTempering<Rebuilt<K, impl FnMut(f64) -> Result<K, Error> + Clone>, L>, Error>
    {
        let own = likelihood.clone();
        let rung = Rebuilt::new(move |power| {
            kernel(PowerPosterior::new(prior.clone(), own.clone(), power))
        })?;
        Ok(ParallelTempering::assemble(rung, likelihood, ladder))
    }
}

impl<K, T> ParallelTempering<K, T> {
    /// `target` is the log density that the kernel multiplies by its inverse temperature. If both suit any vector, as
    /// with a gradient, name the state: `ParallelTempering::new::<Vec<f64>>`.
    ///
    /// # Errors
    /// [`Error::Unsupported`] if the kernel cannot be tempered.
    pub fn new<S>(mut kernel: K, target: T, ladder: Ladder) -> Result<Self, Error>
    where
        K: Kernel<S> + Clone,
        T: Target<S>,
    {
        kernel.set_inverse_temperature(1.0)?;
        Ok(Self::assemble(kernel, target, ladder))
    }

    fn assemble(kernel: K, target: T, ladder: Ladder) -> Self
    where
        K: Clone,
    {
        let rungs = ladder.rungs.len();
        Self {
            kernels: vec![kernel; rungs],
            target,
            swaps: Swaps::new(ladder),
            log_densities: vec![0.0; rungs],
            counts: vec![Step::default(); rungs],
        }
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
        for (((kernel, state), log_density), count) in
            self.kernels.iter_mut().zip(states).zip(&mut self.log_densities).zip(&mut self.counts)
        {
            let step = kernel.step(state, rng)?;
            (*count, total) = (*count + step, total + step);
            *log_density = defined("the log density of a replica", self.target.log_density(state))?;
        }
        if let Some(hottest) = self.kernels.last_mut().filter(|_| self.swaps.ends_at_zero()) {
            let mut is_unbounded = false;
            hottest.for_each_adaptive(&mut |part| {
                is_unbounded |= part.readiness() == Readiness::Unbounded
            });
            if is_unbounded {
                let reason = "it ends at 0, where the target is improper: the steps there grow without bound. End it above 0, or keep a proper prior with `ParallelTempering::bayesian`";
                return Err(Error::invalid("ladder", reason));
            }
        }
        self.swaps.step(replicas, &self.log_densities, rng)?;
        Ok(total)
    }

    fn for_each_adaptive(&mut self, visit: &mut dyn FnMut(&mut dyn Adaptive)) {
        visit(&mut self.swaps);
        self.kernels.iter_mut().for_each(|kernel| kernel.for_each_adaptive(visit));
    }

    fn for_each_part(&mut self, visit: &mut dyn FnMut(&[usize], &mut Step)) {
        for (rung, (kernel, count)) in self.kernels.iter_mut().zip(&mut self.counts).enumerate() {
            visit_part(rung, count, Some(kernel), visit);
        }
    }
}

impl<S, K, T, R> Runner<Replicas<S>, ParallelTempering<K, T>, R> {
    /// `log Z(1) - log Z(hottest)`, pooled over the chains: with [`ParallelTempering::bayesian`], the log evidence.
    ///
    /// Its error is by batch means within the chains, or by their disagreement if that is larger.
    ///
    /// # Errors
    /// If the run is too short, or two neighbouring rungs hardly ever swap.
    pub fn log_normalizer_ratio(&self) -> Result<Estimate, Error> {
        pooled(
            &self
                .chains()
                .iter()
                .map(|chain| chain.kernel().swaps.estimate())
                .collect::<Result<Vec<_>, _>>()?,
        )
    }
}

fn pooled(estimates: &[Estimate]) -> Result<Estimate, Error> {
    let count = estimates.len() as f64;
    let mean = |term: &dyn Fn(&Estimate) -> f64| estimates.iter().map(term).sum::<f64>() / count;
    let value = mean(&|own| own.value);
    let (within, between) = (
        mean(&|own| own.mcse.powi(2)) / count,
        mean(&|own| (own.value - value).powi(2)) / (count - 1.0).max(1.0),
    );
    (count > 0.0)
        .then(|| Estimate { value, mcse: within.max(between).sqrt() })
        .ok_or_else(|| Error::invalid("chains", "there are none"))
}

opaque_debug!(ParallelTempering<K, T>);
