//! Metropolis-Hastings under the weights of a flat histogram.

use super::FlatHistogram;
use crate::kernel::WholeState;
use crate::runner::{Everything, Record};
use crate::{
    Adaptive, Candidate, Error, Kernel, LocalMove, MetropolisHastings, Proposal, Step, Stream,
    Target,
};

/// The state of [`Samc`]: a value, and the weight that makes it a draw from the target.
///
/// By default a run records the value and then the log weight.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Weighted<S> {
    value: S,
    log_weight: f64,
}

impl<S> Weighted<S> {
    /// A start.
    pub fn new(value: S) -> Self {
        Self { value, log_weight: 0.0 }
    }

    /// The value.
    pub fn value(&self) -> &S {
        &self.value
    }

    /// Its log importance weight.
    pub fn log_weight(&self) -> f64 {
        self.log_weight
    }
}

impl<S> Record<Weighted<S>> for Everything
where
    Self: Record<S>,
{
    fn record(&self, state: &Weighted<S>, row: &mut Vec<f64>) {
        self.record(&state.value, row);
        row.push(state.log_weight);
    }
}

/// Tells the region of a state, and of the state that a move has proposed.
pub trait Partition<S, M: LocalMove<S>> {
    /// The region of `state` once `change`, which `local_move` has just proposed, is made.
    fn region(&self, local_move: &M, state: &S, change: Option<&M::Change>) -> usize;
}

/// The partition of [`Samc::new`].
#[derive(Clone)]
pub struct ByState<F>(F);

impl<S: Clone + PartialEq, T: Target<S>, P: Proposal<S>, F: Fn(&S) -> usize>
    Partition<S, WholeState<S, T, P>> for ByState<F>
{
    fn region(&self, local_move: &WholeState<S, T, P>, state: &S, change: Option<&f64>) -> usize {
        self.0(change.and(local_move.candidate()).unwrap_or(state))
    }
}

/// The partition of [`Samc::local`].
#[derive(Clone)]
pub struct ByChange<F>(F);

impl<S, M: LocalMove<S>, F: Fn(&S, Option<&M::Change>) -> usize> Partition<S, M> for ByChange<F> {
    fn region(&self, _: &M, state: &S, change: Option<&M::Change>) -> usize {
        self.0(state, change)
    }
}

/// The SAMC kernel. It learns its weights during warm-up, and then samples with them frozen.
///
/// ```
/// use mcmc_core::samc::{FlatHistogram, Samc, Weighted};
/// use mcmc_core::{Gain, Runner, proposal::{Adaptation, RandomWalk}};
///
/// // The mass of a standard normal beyond 6, which is 1e-9.
/// let (target, region) = (|x: &f64| -x * x / 2.0, |x: &f64| (2.0 * x).clamp(0.0, 12.0) as usize);
/// let walk = RandomWalk::gaussian(0.7)?.adaptation(Adaptation::Fixed);
/// let samc = Samc::new(target, walk, region, FlatHistogram::new(13, Gain::new(500.0)?)?);
/// let mut runner = Runner::new(samc, [Weighted::new(0.0)], 1).warm_up(1_000_000);
/// runner.run(0)?;
/// let log_masses = runner.chains()[0].kernel().histogram().log_masses();
/// assert!((log_masses[12] - 1e-9_f64.ln()).abs() < 0.5);
/// # Ok::<(), mcmc_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Samc<M, R> {
    kernel: MetropolisHastings<Reweighted<M, R>>,
    draws: Vec<usize>,
}

#[derive(Clone)]
struct Reweighted<M, R> {
    local_move: M,
    partition: R,
    histogram: FlatHistogram,
    region: usize,
}

impl<S, T: Target<S>, P: Proposal<S>, F: Fn(&S) -> usize> Samc<WholeState<S, T, P>, ByState<F>> {
    /// With a proposal of whole states. `region` is asked only about states in the support.
    pub fn new(target: T, proposal: P, region: F, histogram: FlatHistogram) -> Self {
        Self::with_partition(WholeState::new(target, proposal), ByState(region), histogram)
    }
}

impl<M, F> Samc<M, ByChange<F>> {
    /// With a local move. `region(state, change)` is that of the state after the change, if any.
    pub fn local<S>(local_move: M, region: F, histogram: FlatHistogram) -> Self
    where
        M: LocalMove<S>,
        F: Fn(&S, Option<&M::Change>) -> usize,
    {
        Self::with_partition(local_move, ByChange(region), histogram)
    }
}

impl<M, R> Samc<M, R> {
    /// With a [`Partition`] of your own.
    pub fn with_partition(local_move: M, partition: R, histogram: FlatHistogram) -> Self {
        let kernel =
            MetropolisHastings::local(Reweighted { local_move, partition, histogram, region: 0 });
        Self { kernel, draws: vec![0] }
    }

    /// Makes a step that many moves, from 1 to 2^20, with one update of the weights from them all.
    #[must_use]
    pub fn draws_per_update(self, draws: usize) -> Self {
        Self { draws: vec![0; draws.clamp(1, 1 << 20)], ..self }
    }

    /// A step on a value that is not wrapped in a [`Weighted`]. It also returns the log weight.
    ///
    /// # Errors
    /// Those of the move, or if the partition names no region.
    pub fn step_value<S>(&mut self, value: &mut S, rng: &mut Stream) -> Result<(Step, f64), Error>
    where
        M: LocalMove<S>,
        R: Partition<S, M>,
    {
        let inner = &mut self.kernel.local_move;
        inner.region = inner.partition.region(&inner.local_move, value, None);
        let mut total = Step::default();
        for draw in &mut self.draws {
            total += self.kernel.step(value, rng)?;
            *draw = self.kernel.local_move.region;
        }
        let inner = &mut self.kernel.local_move;
        let log_weight = inner.histogram.log_weight(inner.region)?;
        inner.histogram.update(&self.draws).map(|()| (total, log_weight))
    }

    /// The weights, with the masses and the flatness that they imply.
    pub fn histogram(&self) -> &FlatHistogram {
        &self.kernel.local_move().histogram
    }
}

impl<S, M: LocalMove<S>, R: Partition<S, M>> Kernel<Weighted<S>> for Samc<M, R> {
    fn step(&mut self, state: &mut Weighted<S>, rng: &mut Stream) -> Result<Step, Error> {
        let report;
        (report, state.log_weight) = self.step_value(&mut state.value, rng)?;
        Ok(report)
    }

    fn for_each_adaptive(&mut self, visit: &mut dyn FnMut(&mut dyn Adaptive)) {
        visit(&mut self.kernel.local_move.histogram);
        self.kernel.local_move.local_move.for_each_adaptive(visit);
    }
}

impl<S, M: LocalMove<S>, R: Partition<S, M>> LocalMove<S> for Reweighted<M, R> {
    type Change = (M::Change, usize);

    #[inline]
    fn propose(&mut self, state: &S, rng: &mut Stream) -> Result<Candidate<Self::Change>, Error> {
        let Candidate { change, log_density_ratio, log_hastings_ratio } =
            self.local_move.propose(state, rng)?;
        let is_possible = log_density_ratio > f64::NEG_INFINITY;
        let region = if is_possible {
            self.partition.region(&self.local_move, state, Some(&change))
        } else {
            self.region
        };
        let lift = self.histogram.log_weight(self.region)? - self.histogram.log_weight(region)?;
        Ok(Candidate::new((change, region), log_density_ratio + lift)
            .with_log_hastings_ratio(log_hastings_ratio))
    }

    #[inline]
    fn commit(&mut self, state: &mut S, (change, region): Self::Change) {
        self.local_move.commit(state, change);
        self.region = region;
    }

    #[inline]
    fn feedback(&mut self, state: &S, log_acceptance_ratio: f64) {
        self.local_move.feedback(state, log_acceptance_ratio);
    }
}

opaque_debug!(Samc<M, R>);
opaque_debug!(ByState<F>);
opaque_debug!(ByChange<F>);
