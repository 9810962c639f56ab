//! Markov kernels: one step on a state.

mod blockwise;
mod compose;
mod conditional;
mod gibbs;
mod hamiltonian;
mod metropolis;
mod population;
mod pseudo_marginal;
mod slice;
mod whole_state;

use std::ops::{Add, AddAssign};

pub use blockwise::Blockwise;
pub use compose::{BoxedKernel, Cycle, KernelCount, Kernels, Mixture, Repeat};
pub use conditional::Conditional;
pub use gibbs::{Gibbs, Scan, rejection_sample};
pub use hamiltonian::{HamiltonianReport, Hmc, Mala, Metric, Nuts};
pub use metropolis::{Candidate, LocalMove, MetropolisHastings, accept};
pub use population::{DifferentialEvolution, Stretch};
pub use pseudo_marginal::{Estimated, PseudoMarginal};
pub use slice::Slice;
pub use whole_state::WholeState;

use crate::{Adaptive, Error, Stream};

/// One step of a Markov chain on states of type `S`.
///
/// A kernel never loops over draws, stores or prints: the [`Runner`](crate::Runner) does that. It
/// must stay correct when something else changes the state between its steps, so that it composes.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a kernel for states of type `{S}`",
    note = "the starts must have the type that the target takes; for a function of a slice, write `OnSlice(function)`",
    note = "a start of `ParallelTempering` is `tempering.replicas(state)`, one of `Annealing` is `Annealed::new(state)`, one of `Samc` is `Weighted::new(state)`, and one of `Stretch` or `DifferentialEvolution` is a `Vec` of states"
)]
pub trait Kernel<S> {
    /// Moves `state` by one step that leaves the target distribution invariant.
    ///
    /// # Errors
    /// If the target is undefined at a state, or the state does not suit this kernel.
    fn step(&mut self, state: &mut S, rng: &mut Stream) -> Result<Step, Error>;

    /// As [`step`](Self::step), when the caller guarantees that `state` is as this kernel's last step
    /// left it. A kernel that caches something of the state, such as its log density, can then skip
    /// checking that the cache is current.
    ///
    /// # Errors
    /// As [`step`](Self::step).
    #[inline]
    fn step_again(&mut self, state: &mut S, rng: &mut Stream) -> Result<Step, Error> {
        self.step(state, rng)
    }

    /// Makes the target `density ^ inverse_temperature`, for tempering and annealing.
    ///
    /// # Errors
    /// [`Error::Unsupported`] unless the kernel overrides this method.
    fn set_inverse_temperature(&mut self, inverse_temperature: f64) -> Result<(), Error> {
        let _ = inverse_temperature;
        Err(Error::Unsupported(
            "tempering a kernel that has no `set_inverse_temperature` and is not `Rebuilt`",
        ))
    }

    /// Calls `visit` on each part that learns, always in the same order. A kernel that wraps
    /// others passes the call on.
    fn for_each_adaptive(&mut self, visit: &mut dyn FnMut(&mut dyn Adaptive)) {
        let _ = visit;
    }

    /// Calls `visit` on the running count of each kernel that this one is made of, with the [path](PartSteps::path)
    /// to it. A kernel that wraps another passes the call on.
    fn for_each_part(&mut self, visit: &mut dyn FnMut(&[usize], &mut Step)) {
        let _ = visit;
    }
}

/// The reports of one part of a composed kernel, from [`Runner::part_steps`](crate::Runner::part_steps).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PartSteps {
    /// Its place in each [`Cycle`], [`Mixture`], [`Blockwise`] or ladder around it, the outermost first.
    pub path: Vec<usize>,
    /// Their sum, which has its acceptance rate.
    pub steps: Step,
}

/// Visits the count of the part at `index`, and then those of its own parts.
pub(crate) fn visit_part<S>(
    index: usize,
    count: &mut Step,
    part: Option<&mut dyn Kernel<S>>,
    visit: &mut dyn FnMut(&[usize], &mut Step),
) {
    visit(&[index], count);
    if let Some(part) = part {
        part.for_each_part(&mut |path, count| visit(&[&[index], path].concat(), count));
    }
}

/// The counts of all the parts of a kernel.
pub(crate) fn part_steps<S>(kernel: &mut impl Kernel<S>) -> Vec<PartSteps> {
    let mut parts = Vec::new();
    kernel.for_each_part(&mut |path, count| {
        parts.push(PartSteps { path: path.into(), steps: *count })
    });
    parts
}

/// Sets them in the same order. Any further ones become 0.
pub(crate) fn set_part_steps<S>(
    kernel: &mut impl Kernel<S>,
    counts: &mut dyn Iterator<Item = Step>,
) {
    kernel.for_each_part(&mut |_, count| *count = counts.next().unwrap_or_default());
}

impl<S, K: Kernel<S> + ?Sized> Kernel<S> for Box<K> {
    #[inline]
    fn step(&mut self, state: &mut S, rng: &mut Stream) -> Result<Step, Error> {
        (**self).step(state, rng)
    }

    fn set_inverse_temperature(&mut self, inverse_temperature: f64) -> Result<(), Error> {
        (**self).set_inverse_temperature(inverse_temperature)
    }

    fn for_each_adaptive(&mut self, visit: &mut dyn FnMut(&mut dyn Adaptive)) {
        (**self).for_each_adaptive(visit);
    }

    fn for_each_part(&mut self, visit: &mut dyn FnMut(&[usize], &mut Step)) {
        (**self).for_each_part(visit);
    }
}

/// What a step did: how many updates it tried, and how many it accepted. Reports add up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The updates tried. Estimators use it as the measure of work.
    pub proposed: u64,
    /// The updates accepted.
    pub accepted: u64,
    /// The trajectories of a gradient-based kernel that diverged, or left the support. After warm-up, any at all
    /// warn of a region that the chains cannot enter: raise the target acceptance rate, or reparameterize.
    pub divergent: u64,
}

impl Step {
    /// One update, accepted.
    pub const ACCEPTED: Self = Self::new(1, 1);
    /// One update, rejected.
    pub const REJECTED: Self = Self::new(1, 0);

    /// The report of a step made of several updates.
    #[inline]
    pub const fn new(proposed: u64, accepted: u64) -> Self {
        Self { proposed, accepted, divergent: 0 }
    }

    /// The share of updates accepted, or `None` if there were none.
    pub fn acceptance_rate(self) -> Option<f64> {
        (self.proposed > 0).then(|| self.accepted as f64 / self.proposed as f64)
    }
}

impl Add for Step {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let sum = Self::new(self.proposed + other.proposed, self.accepted + other.accepted);
        Self { divergent: self.divergent + other.divergent, ..sum }
    }
}

impl AddAssign for Step {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl std::iter::Sum for Step {
    fn sum<I: Iterator<Item = Self>>(steps: I) -> Self {
        steps.fold(Self::default(), Add::add)
    }
}

/// Returns `value` if it is an inverse temperature. Call it in [`Kernel::set_inverse_temperature`].
///
/// # Errors
/// Unless it is finite and at least 0.
pub fn check_inverse_temperature(value: f64) -> Result<f64, Error> {
    if value.is_finite() && value >= 0.0 {
        Ok(value)
    } else {
        Err(Error::invalid("inverse temperature", format!("{value} is not finite and at least 0")))
    }
}
