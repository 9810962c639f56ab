//! Tempering for kernels that know nothing of it.

use crate::adaptive::{restore_all, save_all};
use crate::kernel::{check_inverse_temperature, part_steps, set_part_steps};
use crate::{Adaptive, Error, Kernel, Step, Stream};

/// A kernel that is built anew for each inverse temperature, and keeps what it has learned.
///
/// Use it for a [`Gibbs`](crate::kernel::Gibbs) kernel. To temper a likelihood and not its prior, as below,
/// [`ParallelTempering::bayesian`](super::ParallelTempering::bayesian) is safer.
///
/// ```
/// use mcmc_core::tempering::{Ladder, ParallelTempering, Rebuilt};
/// use mcmc_core::{MetropolisHastings, proposal::RandomWalk};
///
/// let prior = |x: &f64| -x * x / 200.0;
/// let likelihood = |x: &f64| -(x - 3.0).powi(2) / 2.0;
/// let kernel = Rebuilt::new(move |power| {
///     let target = move |x: &f64| prior(x) + power * likelihood(x);
///     Ok(MetropolisHastings::new(target, RandomWalk::default()))
/// })?;
/// let tempering = ParallelTempering::new(kernel, likelihood, Ladder::geometric(6, 0.0)?)?;
/// # Ok::<(), mcmc_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Rebuilt<K, F> {
    kernel: K,
    build: F,
}

impl<K, F: FnMut(f64) -> Result<K, Error>> Rebuilt<K, F> {
    /// `build` makes the kernel at an inverse temperature, at first 1.
    ///
    /// # Errors
    /// Those of `build`.
    pub fn new(mut build: F) -> Result<Self, Error> {
        Ok(Self { kernel: build(1.0)?, build })
    }

    /// The current kernel.
    pub fn kernel(&self) -> &K {
        &self.kernel
    }
}

impl<S, K: Kernel<S>, F: FnMut(f64) -> Result<K, Error>> Kernel<S> for Rebuilt<K, F> {
    #[inline]
    fn step(&mut self, state: &mut S, rng: &mut Stream) -> Result<Step, Error> {
        self.kernel.step(state, rng)
    }

    fn set_inverse_temperature(&mut self, inverse_temperature: f64) -> Result<(), Error> {
        let mut kernel = (self.build)(check_inverse_temperature(inverse_temperature)?)?;
        restore_all(&mut kernel, &save_all(&mut self.kernel))?;
        set_part_steps(
            &mut kernel,
            &mut part_steps(&mut self.kernel).into_iter().map(|own| own.steps),
        );
        self.kernel = kernel;
        Ok(())
    }

    fn for_each_adaptive(&mut self, visit: &mut dyn FnMut(&mut dyn Adaptive)) {
        self.kernel.for_each_adaptive(visit);
    }

    fn for_each_part(&mut self, visit: &mut dyn FnMut(&[usize], &mut Step)) {
        self.kernel.for_each_part(visit);
    }
}

opaque_debug!(Rebuilt<K, F>);
