//! Kernels that follow the gradient: NUTS, Hamiltonian Monte Carlo and MALA.

mod dynamics;
mod estimate;
mod metric;
mod products;
mod sampler;
mod step_size;
mod tree;
mod warm_up;

pub use metric::Metric;
use sampler::{Length, Sampler};

use super::{Kernel, Step, check_inverse_temperature};
use crate::elements::{self, Elements};
use crate::{Adaptive, Differentiable, Error, Stream};

/// How the steps of one gradient-based kernel went after warm-up.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct HamiltonianReport {
    /// The trajectories.
    pub steps: u64,
    /// Their leapfrog steps, each of which took one gradient.
    pub leapfrog_steps: u64,
    /// Those that [diverged](Step::divergent).
    pub divergences: u64,
    /// Those of [`Nuts`] that reached the greatest depth before they turned. They are valid, and slow.
    pub cut_short: u64,
    /// The mean chance of accepting a point of a trajectory, which warm-up tunes.
    pub mean_acceptance: f64,
    /// The leapfrog step, in the units of the metric.
    pub step_size: f64,
    /// Whether the metric has correlations.
    pub is_dense: bool,
}

/// The no-U-turn sampler (Hoffman and Gelman 2014; Betancourt 2017): the first choice for a smooth target.
///
/// It chooses the length of each trajectory itself, and learns its step size and [`Metric`] in warm-up. Look at
/// the [divergences](Step::divergent) after a run. Give a bounded parameter a [`Transform`](crate::Transform).
///
/// ```
/// use mcmc_core::{Runner, kernel::Nuts};
///
/// // Two normals, one a thousand times as wide as the other.
/// let target = |x: &[f64], gradient: &mut [f64]| {
///     (gradient[0], gradient[1]) = (-x[0], -x[1] / 1e6);
///     (x[0] * gradient[0] + x[1] * gradient[1]) / 2.0
/// };
/// let mut runner = Runner::new(Nuts::new(target), [[1.0, 1.0]; 4], 1);
/// runner.run(500)?;
/// assert!(runner.has_settled() && runner.steps().divergent == 0);
/// # Ok::<(), mcmc_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Nuts<T> {
    target: T,
    sampler: Sampler,
}

/// Hamiltonian Monte Carlo (Duane, Kennedy, Pendleton and Roweth 1987; Neal 2011).
///
/// It learns as [`Nuts`] does. By default a trajectory has a random length, up to what carries it across a
/// target that the metric has made round.
#[derive(Clone)]
pub struct Hmc<T> {
    target: T,
    sampler: Sampler,
}

/// The Metropolis-adjusted Langevin algorithm (Roberts and Tweedie 1996), which is [`Hmc`] with one leapfrog
/// step. A step costs one gradient.
#[derive(Clone)]
pub struct Mala<T> {
    target: T,
    sampler: Sampler,
}

impl<T: Differentiable> Nuts<T> {
    /// With at most 10 doublings of a trajectory, and an acceptance rate of 0.8.
    pub fn new(target: T) -> Self {
        Self { target, sampler: Sampler::new(Length::NoUTurn(10), 0.8) }
    }

    /// The most doublings of a trajectory.
    ///
    /// # Errors
    /// Unless they are 1 to 30.
    pub fn max_depth(mut self, depth: usize) -> Result<Self, Error> {
        if !(1..=30).contains(&depth) {
            return Err(Error::invalid("depth", format!("{depth} is not from 1 to 30")));
        }
        (self.sampler.settings.length, self.sampler.learned) = (Length::NoUTurn(depth), None);
        Ok(self)
    }
}

impl<T: Differentiable> Hmc<T> {
    /// With an acceptance rate of 0.8.
    pub fn new(target: T) -> Self {
        Self { target, sampler: Sampler::new(Length::Random, 0.8) }
    }

    /// That many leapfrog steps in every trajectory. Their size then varies by up to a fifth, so that no
    /// trajectory keeps ending where it began.
    ///
    /// # Errors
    /// If there are none.
    pub fn leapfrog_steps(mut self, steps: usize) -> Result<Self, Error> {
        if steps == 0 {
            return Err(Error::invalid("leapfrog steps", "there must be at least 1"));
        }
        (self.sampler.settings.length, self.sampler.learned) = (Length::Steps(steps as u64), None);
        Ok(self)
    }
}

impl<T: Differentiable> Mala<T> {
    /// With the acceptance rate 0.574, which is best in many dimensions (Roberts and Rosenthal 1998).
    pub fn new(target: T) -> Self {
        Self { target, sampler: Sampler::new(Length::Steps(1), 0.574) }
    }
}

macro_rules! shared {
    ($($kernel:ident),*) => {$(
        impl<T> $kernel<T> {
            /// The form of the metric that is learned.
            #[must_use]
            pub fn metric(mut self, metric: Metric) -> Self {
                (self.sampler.settings.metric, self.sampler.learned) = (metric, None);
                self
            }

            /// Fixes the leapfrog step, in the units of the metric.
            ///
            /// # Errors
            /// Unless it is positive and finite.
            pub fn step_size(mut self, size: f64) -> Result<Self, Error> {
                if !(size.is_finite() && size > 0.0) {
                    return Err(Error::invalid("step size", format!("{size} is not a positive number")));
                }
                self.sampler.settings.step_size = Some(size);
                Ok(self)
            }

            /// The acceptance rate that the step size is tuned to. A higher one gives shorter steps, and fewer
            /// divergences.
            ///
            /// # Errors
            /// Unless it lies between 0 and 1.
            pub fn target_acceptance(mut self, rate: f64) -> Result<Self, Error> {
                if !(rate > 0.0 && rate < 1.0) {
                    return Err(Error::invalid("acceptance rate", format!("{rate} is not between 0 and 1")));
                }
                self.sampler.settings.acceptance = rate;
                Ok(self)
            }

            /// Moves only these coordinates, so that another kernel can update the rest, such as discrete ones.
            ///
            /// # Errors
            /// If there are none.
            pub fn block(mut self, coordinates: impl IntoIterator<Item = usize>) -> Result<Self, Error> {
                let distinct: std::collections::BTreeSet<usize> = coordinates.into_iter().collect();
                if distinct.is_empty() {
                    return Err(Error::invalid("block", "it has no coordinates"));
                }
                (self.sampler.settings.block, self.sampler.learned) = (Some(distinct.into_iter().collect()), None);
                Ok(self)
            }

            /// How its steps went since warm-up, or `None` before any.
            pub fn report(&self) -> Option<HamiltonianReport> {
                self.sampler.report()
            }
        }

        impl<S: Elements<Element = f64>, T: Differentiable> Kernel<S> for $kernel<T> {
            fn step(&mut self, state: &mut S, rng: &mut Stream) -> Result<Step, Error> {
                let target = |position: &[f64], gradient: &mut [f64]| self.target.log_density_and_gradient(position, gradient);
                self.sampler.step(&target, elements::write(state)?, rng)
            }

            fn set_inverse_temperature(&mut self, inverse_temperature: f64) -> Result<(), Error> {
                self.sampler.inverse_temperature = check_inverse_temperature(inverse_temperature)?;
                Ok(())
            }

            fn for_each_adaptive(&mut self, visit: &mut dyn FnMut(&mut dyn Adaptive)) {
                visit(&mut self.sampler);
            }
        }

        opaque_debug!($kernel<T>);
    )*};
}
shared!(Nuts, Hmc, Mala);
