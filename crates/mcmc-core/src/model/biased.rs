//! Chains under a bias [`Potential`].

use std::fmt;

use rand::RngExt;

use super::{
    Change, ExponentialFamily, LocalMoves, Model, PerfectSampler, Potential, check_parameters,
};
use crate::kernel::accept;
use crate::{Error, Kernel, Step, Stream};

/// A family whose sampler can take a bias potential into its sweep.
///
/// A Gibbs update of one part of a state is reversible. So propose it, and if it would change the state, ask
/// the potential whether it [`admits`](Potential::admits) that. Only changes cost anything more.
pub trait BiasedSampler: ExponentialFamily {
    /// As [`Model::advance`], for the density times `exp(-U)`. The potential has been told where the chain is.
    /// Call it through [`advance_biased`], which does that.
    ///
    /// # Errors
    /// As [`Model::advance`].
    fn sweep_biased(
        &self,
        state: &mut Self::State,
        theta: &[f64],
        potential: &mut dyn Potential,
        rng: &mut Stream,
    ) -> Result<Step, Error>;
}

/// Without a [`BiasedSampler`], the parts of a sweep that are each accepted or undone as a whole. Each costs a copy
/// of the state.
const BLOCKS: usize = 8;

const LACKING: Error = Error::Unsupported(
    "a bias potential, except on an exponential family with a biased sampler, local moves or perfect draws,",
);

/// Whether [`advance_biased`] can serve this model.
pub fn can_be_biased(model: &(impl Model + ?Sized)) -> bool {
    model.as_exponential_family().is_some()
        && (model.as_biased_sampler().is_some()
            || model.as_local_moves().is_some()
            || model.as_perfect_sampler().is_some())
}

/// Moves `state` by a step that leaves `g(state, theta) exp(-U)` invariant. `statistics` is room for the
/// model's statistics, one place for each.
///
/// It uses the model's [`BiasedSampler`]. Failing that, a run of its [`LocalMoves`] or a [perfect
/// draw](PerfectSampler) is the proposal. [`Model::advance`] cannot be one, since it need not be reversible.
///
/// # Errors
/// [`Error::Unsupported`] unless the model [can be biased](can_be_biased), and otherwise as [`Model::advance`].
pub fn advance_biased<M: Model + ?Sized>(
    model: &M,
    state: &mut M::State,
    theta: &[f64],
    (potential, statistics): (&mut dyn Potential, &mut [f64]),
    rng: &mut Stream,
) -> Result<Step, Error> {
    let (family, local) = (model.as_exponential_family().ok_or(LACKING)?, model.as_local_moves());
    let order = local.map_or(0.0, |local| local.order(state));
    family.statistics(state, statistics);
    potential.begin(statistics, order);
    if let Some(sampler) = model.as_biased_sampler() {
        return sampler.sweep_biased(state, theta, potential, rng);
    }
    let mut test = Test { family, local, potential, statistics, order };
    match (local, model.as_perfect_sampler()) {
        (Some(local), _) => test.by_moves(local, state, theta, rng),
        (None, Some(perfect)) => test.by_draw(perfect, state, theta, rng),
        (None, None) => Err(LACKING),
    }
}

/// The kernel that calls [`advance_biased`] at one parameter, under one potential.
pub struct BiasedKernel<'a, M: ?Sized, P> {
    model: &'a M,
    theta: Vec<f64>,
    potential: P,
    statistics: Vec<f64>,
}

impl<'a, M: Model + ?Sized, P: Potential> BiasedKernel<'a, M, P> {
    /// The sampler of `model` at `theta`, for its density times `exp(-U)`.
    ///
    /// # Errors
    /// As [`check_parameters`], and [`Error::Unsupported`] unless the model [can be biased](can_be_biased).
    pub fn new(model: &'a M, theta: &[f64], potential: P) -> Result<Self, Error> {
        check_parameters(model, theta)?;
        let family =
            model.as_exponential_family().filter(|_| can_be_biased(model)).ok_or(LACKING)?;
        Ok(Self {
            model,
            theta: theta.to_vec(),
            potential,
            statistics: family.observed_statistics(),
        })
    }
}

impl<M: Model + ?Sized, P: Potential> Kernel<M::State> for BiasedKernel<'_, M, P> {
    fn step(&mut self, state: &mut M::State, rng: &mut Stream) -> Result<Step, Error> {
        let bias = (&mut self.potential as &mut dyn Potential, &mut self.statistics[..]);
        advance_biased(self.model, state, &self.theta, bias, rng)
    }
}

impl<M: ?Sized, P: Clone> Clone for BiasedKernel<'_, M, P> {
    fn clone(&self) -> Self {
        let (theta, statistics) = (self.theta.clone(), self.statistics.clone());
        Self { model: self.model, theta, potential: self.potential.clone(), statistics }
    }
}

impl<M: ?Sized, P> fmt::Debug for BiasedKernel<'_, M, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BiasedKernel").field("theta", &self.theta).finish_non_exhaustive()
    }
}

/// The Metropolis test of whole states.
struct Test<'a, S> {
    family: &'a dyn ExponentialFamily<State = S>,
    local: Option<&'a dyn LocalMoves<State = S>>,
    potential: &'a mut dyn Potential,
    /// Of the current state.
    statistics: &'a mut [f64],
    order: f64,
}

impl<S: Clone + Send + Sync> Test<'_, S> {
    /// Any number of steps of one reversible kernel are reversible together.
    fn by_moves(
        &mut self,
        local: &dyn LocalMoves<State = S>,
        state: &mut S,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        let (mut moves, mut report) = (local.local_moves(theta)?, Step::default());
        for _ in 0..BLOCKS {
            // With a fixed number of moves, a chain that accepts every one could be periodic.
            let count = local.moves_per_sweep() / BLOCKS + usize::from(rng.random::<bool>());
            let (mut proposal, mut accepted) = (state.clone(), 0);
            for _ in 0..count {
                let candidate = moves.propose(&proposal, rng)?;
                if accept(candidate.log_density_ratio + candidate.log_hastings_ratio, rng)? {
                    moves.commit(&mut proposal, candidate.change);
                    accepted += 1;
                }
            }
            let is_admitted = self.offer(state, proposal, rng);
            report += Step::new(count as u64, accepted * u64::from(is_admitted));
        }
        Ok(report)
    }

    fn by_draw(
        &mut self,
        perfect: &dyn PerfectSampler<State = S>,
        state: &mut S,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        let mut proposal = state.clone();
        let report = perfect.draw(&mut proposal, theta, rng)?;
        let is_admitted = self.offer(state, proposal, rng);
        Ok(Step::new(report.proposed, report.accepted * u64::from(is_admitted)))
    }

    fn offer(&mut self, state: &mut S, proposal: S, rng: &mut Stream) -> bool {
        let mut statistics = self.statistics.to_vec();
        self.family.statistics(&proposal, &mut statistics);
        let order = self.local.map_or(0.0, |local| local.order(&proposal));
        let rises = statistics.iter().zip(&*self.statistics).map(|(new, old)| new - old);
        let rises: Vec<(usize, f64)> = rises.enumerate().collect();
        let is_admitted =
            self.potential.admits(Change::new(&rises, order - self.order), rng.random());
        if is_admitted {
            self.statistics.copy_from_slice(&statistics);
            (*state, self.order) = (proposal, order);
        }
        is_admitted
    }
}
