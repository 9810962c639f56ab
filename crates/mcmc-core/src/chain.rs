//! One chain: a kernel, a state and a stream.

use crate::{Error, Kernel, Step, Stream};

/// A kernel, its state and its random numbers.
///
/// As an iterator it yields a copy of the state after each step, without end. To step without
/// copying, call [`advance`](Self::advance) and read [`state`](Self::state). For warm-up and
/// parallel chains, use the [`Runner`](crate::Runner).
#[derive(Clone, Debug)]
pub struct Chain<S, K> {
    pub(crate) kernel: K,
    pub(crate) state: S,
    pub(crate) rng: Stream,
    pub(crate) steps: u64,
    /// Whether the kernel has taken a step from this state. Only the kernel changes it after that, so
    /// later steps may use [`Kernel::step_again`].
    has_begun: bool,
}

impl<S, K> Chain<S, K> {
    /// A chain at `start`.
    pub fn new(kernel: K, start: S, rng: Stream) -> Self {
        Self { kernel, state: start, rng, steps: 0, has_begun: false }
    }

    /// The current state.
    pub fn state(&self) -> &S {
        &self.state
    }

    /// The kernel, with whatever it has learned.
    pub fn kernel(&self) -> &K {
        &self.kernel
    }

    /// The number of steps completed.
    pub fn step_count(&self) -> u64 {
        self.steps
    }

    /// The kernel and the current state.
    pub fn into_parts(self) -> (K, S) {
        (self.kernel, self.state)
    }
}

impl<S, K: Kernel<S>> Chain<S, K> {
    /// Takes `steps` steps and adds up their reports.
    ///
    /// # Errors
    /// The kernel's, at the first step that fails.
    #[inline]
    pub fn advance(&mut self, steps: usize) -> Result<Step, Error> {
        let mut total = Step::default();
        let is_first = steps > 0 && !self.has_begun;
        if is_first {
            total = self.kernel.step(&mut self.state, &mut self.rng)?;
            (self.steps, self.has_begun) = (self.steps + 1, true);
        }
        for _ in usize::from(is_first)..steps {
            total += self.kernel.step_again(&mut self.state, &mut self.rng)?;
            self.steps += 1;
        }
        Ok(total)
    }

    /// Lets the kernel's [`Adaptive`](crate::Adaptive) parts learn, or freezes them. Freezing also starts the
    /// counts of its parts anew.
    pub fn set_adapting(&mut self, adapting: bool) {
        self.kernel.for_each_adaptive(&mut |part| part.set_adapting(adapting));
        if !adapting {
            crate::kernel::set_part_steps(&mut self.kernel, &mut std::iter::empty());
        }
    }
}

impl<S: Clone, K: Kernel<S>> Iterator for Chain<S, K> {
    type Item = Result<S, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.advance(1).map(|_| self.state.clone()))
    }
}
