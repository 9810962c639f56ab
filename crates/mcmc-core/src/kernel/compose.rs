//! Kernels made of kernels. Each keeps whatever distribution all its parts keep.

use rand::RngExt;
use rand::distr::weighted::WeightedIndex;

use super::{Kernel, Step, visit_part};
use crate::{Adaptive, Error, Stream};

/// Several kernels on one state: a tuple of up to 8 of any types, or a `Vec` or an array of one type.
pub trait Kernels<S>: KernelCount {
    /// One of them, if there are that many.
    fn kernel(&mut self, index: usize) -> Option<&mut dyn Kernel<S>>;
}

/// The part of [`Kernels`] that is known before the type of the state is.
pub trait KernelCount {
    /// How many there are.
    fn kernel_count(&self) -> usize;
}

macro_rules! tuples {
    ($(($($name:ident $index:tt),+))*) => {$(
        impl<$($name),+> KernelCount for ($($name,)+) {
            #[inline]
            fn kernel_count(&self) -> usize {
                [$($index),+].len()
            }
        }

        impl<S, $($name: Kernel<S>),+> Kernels<S> for ($($name,)+) {
            #[inline]
            fn kernel(&mut self, index: usize) -> Option<&mut dyn Kernel<S>> {
                match index {
                    $($index => Some(&mut self.$index),)+
                    _ => None,
                }
            }
        }
    )*};
}
tuples! {
    (A 0) (A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3) (A 0, B 1, C 2, D 3, E 4)
    (A 0, B 1, C 2, D 3, E 4, F 5) (A 0, B 1, C 2, D 3, E 4, F 5, G 6)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7)
}

macro_rules! lists {
    ($([$($generics:tt)*] $list:ty),*) => {$(
        impl<K, $($generics)*> KernelCount for $list {
            #[inline]
            fn kernel_count(&self) -> usize {
                self.len()
            }
        }

        impl<S, K: Kernel<S>, $($generics)*> Kernels<S> for $list {
            #[inline]
            fn kernel(&mut self, index: usize) -> Option<&mut dyn Kernel<S>> {
                Some(self.get_mut(index)?)
            }
        }
    )*};
}
lists!([] Vec<K>, [const N: usize] [K; N]);

#[inline]
fn try_each<S>(
    kernels: &mut impl Kernels<S>,
    mut act: impl FnMut(&mut dyn Kernel<S>) -> Result<(), Error>,
) -> Result<(), Error> {
    (0..kernels.kernel_count()).try_for_each(|index| kernels.kernel(index).map_or(Ok(()), &mut act))
}

/// Passes tempering and adaptation on to each of `self.kernels`.
macro_rules! pass_on_to_each {
    () => {
        fn set_inverse_temperature(&mut self, inverse_temperature: f64) -> Result<(), Error> {
            try_each(&mut self.kernels, |kernel| {
                kernel.set_inverse_temperature(inverse_temperature)
            })
        }

        fn for_each_adaptive(&mut self, visit: &mut dyn FnMut(&mut dyn Adaptive)) {
            for index in 0..self.kernels.kernel_count() {
                self.kernels
                    .kernel(index)
                    .into_iter()
                    .for_each(|kernel| kernel.for_each_adaptive(visit));
            }
        }
    };
}

fn visit_each<S>(
    kernels: &mut impl Kernels<S>,
    counts: &mut Vec<Step>,
    visit: &mut dyn FnMut(&[usize], &mut Step),
) {
    counts.resize(kernels.kernel_count(), Step::default());
    counts
        .iter_mut()
        .enumerate()
        .for_each(|(index, count)| visit_part(index, count, kernels.kernel(index), visit));
}

/// A step of each kernel in turn.
#[derive(Clone, Debug)]
pub struct Cycle<K> {
    kernels: K,
    counts: Vec<Step>,
}

impl<K> Cycle<K> {
    /// Takes any [`Kernels`].
    pub fn new(kernels: K) -> Self {
        Self { kernels, counts: Vec::new() }
    }

    /// The kernels, with whatever they have learned.
    pub fn kernels(&self) -> &K {
        &self.kernels
    }
}

impl<S, K: Kernels<S>> Kernel<S> for Cycle<K> {
    #[inline]
    fn step(&mut self, state: &mut S, rng: &mut Stream) -> Result<Step, Error> {
        let mut total = Step::default();
        self.counts.resize(self.kernels.kernel_count(), Step::default());
        for (index, count) in self.counts.iter_mut().enumerate() {
            let step = self
                .kernels
                .kernel(index)
                .map_or(Ok(Step::default()), |own| own.step(state, rng))?;
            (*count, total) = (*count + step, total + step);
        }
        Ok(total)
    }

    fn for_each_part(&mut self, visit: &mut dyn FnMut(&[usize], &mut Step)) {
        visit_each(&mut self.kernels, &mut self.counts, visit);
    }

    pass_on_to_each!();
}

/// A step of one kernel, chosen at random with fixed weights.
#[derive(Clone, Debug)]
pub struct Mixture<K> {
    kernels: K,
    choice: WeightedIndex<f64>,
    counts: Vec<Step>,
}

impl<K> Mixture<K> {
    /// Takes any [`Kernels`], and a weight for each.
    ///
    /// # Errors
    /// Unless there is one weight a kernel, none negative, with a positive and finite sum.
    pub fn new(kernels: K, weights: &[f64]) -> Result<Self, Error>
    where
        K: KernelCount,
    {
        Error::check_length("weights", kernels.kernel_count(), weights.len())?;
        let choice = Some(weights)
            .filter(|weights| weights.iter().sum::<f64>().is_finite())
            .and_then(|weights| WeightedIndex::new(weights).ok());
        let choice = choice.ok_or_else(|| {
            Error::invalid(
                "weights",
                "none may be negative, and their sum must be positive and finite",
            )
        })?;
        Ok(Self { kernels, choice, counts: vec![Step::default(); weights.len()] })
    }

    /// The kernels, with whatever they have learned.
    pub fn kernels(&self) -> &K {
        &self.kernels
    }
}

impl<S, K: Kernels<S>> Kernel<S> for Mixture<K> {
    #[inline]
    fn step(&mut self, state: &mut S, rng: &mut Stream) -> Result<Step, Error> {
        let index = rng.sample(&self.choice);
        let step =
            self.kernels.kernel(index).map_or(Ok(Step::default()), |own| own.step(state, rng))?;
        self.counts[index] += step;
        Ok(step)
    }

    fn for_each_part(&mut self, visit: &mut dyn FnMut(&[usize], &mut Step)) {
        visit_each(&mut self.kernels, &mut self.counts, visit);
    }

    pass_on_to_each!();
}

/// Several steps of one kernel.
#[derive(Clone, Debug)]
pub struct Repeat<K> {
    kernels: [K; 1],
    times: usize,
}

impl<K> Repeat<K> {
    /// Steps `kernel` that many times.
    pub fn new(kernel: K, times: usize) -> Self {
        Self { kernels: [kernel], times }
    }

    /// The kernel, with whatever it has learned.
    pub fn kernel(&self) -> &K {
        &self.kernels[0]
    }
}

impl<S, K: Kernel<S>> Kernel<S> for Repeat<K> {
    #[inline]
    fn step(&mut self, state: &mut S, rng: &mut Stream) -> Result<Step, Error> {
        (0..self.times).map(|_| self.kernels[0].step(state, rng)).sum()
    }

    fn for_each_part(&mut self, visit: &mut dyn FnMut(&[usize], &mut Step)) {
        self.kernels[0].for_each_part(visit);
    }

    pass_on_to_each!();
}

/// Any kernel, chosen at run time. Unlike a plain `Box<dyn Kernel>` it can be cloned, which the
/// [`Runner`](crate::Runner) and tempering need.
pub struct BoxedKernel<'a, S> {
    kernels: [Box<dyn CloneKernel<'a, S> + 'a>; 1],
}

trait CloneKernel<'a, S>: Kernel<S> + Send {
    fn clone_box(&self) -> Box<dyn CloneKernel<'a, S> + 'a>;
}

impl<'a, S, K: Kernel<S> + Clone + Send + 'a> CloneKernel<'a, S> for K {
    fn clone_box(&self) -> Box<dyn CloneKernel<'a, S> + 'a> {
        Box::new(self.clone())
    }
}

impl<'a, S> BoxedKernel<'a, S> {
    /// Hides the type of `kernel`.
    pub fn new(kernel: impl Kernel<S> + Clone + Send + 'a) -> Self {
        Self { kernels: [Box::new(kernel)] }
    }
}

impl<S> Kernel<S> for BoxedKernel<'_, S> {
    fn step(&mut self, state: &mut S, rng: &mut Stream) -> Result<Step, Error> {
        self.kernels[0].step(state, rng)
    }

    fn for_each_part(&mut self, visit: &mut dyn FnMut(&[usize], &mut Step)) {
        self.kernels[0].for_each_part(visit);
    }

    pass_on_to_each!();
}

impl<S> Clone for BoxedKernel<'_, S> {
    fn clone(&self) -> Self {
        Self { kernels: [(*self.kernels[0]).clone_box()] }
    }
}

opaque_debug!(BoxedKernel<'a, S>);
