//! One chain behind an object-safe interface. Only this part of the runner is compiled again for each
//! kernel. It costs one virtual call a batch.

use super::record::Record;
use crate::kernel::{PartSteps, part_steps};
use crate::{Chain, Error, Kernel, Readiness, Step};

/// The work of a batch: `rows` times, take `spacing` steps and record the state.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) rows: usize,
    pub(super) spacing: usize,
    /// The values in a row, or `None` to record nothing, as in warm-up.
    pub(super) width: Option<usize>,
}

/// What one chain did in a batch.
pub(super) struct Part {
    pub(super) values: Vec<f64>,
    pub(super) rows: usize,
    pub(super) steps: Step,
    pub(super) failure: Option<Error>,
}

pub(super) trait Worker: Send {
    /// Stops at the first failure, and keeps the rows before it.
    fn run(&mut self, shape: Shape) -> Part;

    fn set_adapting(&mut self, adapting: bool);

    fn plan(&mut self, steps: usize);

    fn readiness(&mut self) -> Readiness;

    fn part_steps(&mut self) -> Vec<PartSteps>;

    fn step_count(&self) -> u64;
}

/// A chain, and what to record of its states.
pub(super) struct Recorded<'a, S, K, R> {
    pub(super) chain: &'a mut Chain<S, K>,
    pub(super) record: &'a R,
}

impl<S: Send, K: Kernel<S> + Send, R: Record<S> + Sync> Worker for Recorded<'_, S, K, R> {
    fn run(&mut self, shape: Shape) -> Part {
        run(self.chain, self.record, shape)
    }

    fn set_adapting(&mut self, adapting: bool) {
        self.chain.set_adapting(adapting);
    }

    fn plan(&mut self, steps: usize) {
        self.chain.kernel.for_each_adaptive(&mut |part| part.plan(steps));
    }

    fn readiness(&mut self) -> Readiness {
        Readiness::of(&mut self.chain.kernel)
    }

    fn part_steps(&mut self) -> Vec<PartSteps> {
        part_steps(&mut self.chain.kernel)
    }

    fn step_count(&self) -> u64 {
        self.chain.step_count()
    }
}

/// Takes the chain as an argument of its own, which tells the optimizer that nothing else points to it.
fn run<S, K: Kernel<S>>(chain: &mut Chain<S, K>, record: &impl Record<S>, shape: Shape) -> Part {
    let mut values = Vec::with_capacity(shape.rows * shape.width.unwrap_or(0));
    let (mut rows, mut steps) = (0, Step::default());
    let outcome = (0..shape.rows).try_for_each(|_| {
        steps += chain.advance(shape.spacing)?;
        if let Some(width) = shape.width {
            let before = values.len();
            record.record(&chain.state, &mut values);
            Error::check_length("recorded values", width, values.len().saturating_sub(before))?;
        }
        rows += 1;
        Ok(())
    });
    Part { values, rows, steps, failure: outcome.err() }
}
