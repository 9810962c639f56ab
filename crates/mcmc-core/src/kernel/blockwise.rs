//! Metropolis-Hastings on a few coordinates at a time.

use super::{Kernel, MetropolisHastings, Scan, Step, WholeState};
use crate::elements::{self, Elements};
use crate::{Adaptive, Error, Proposal, Stream, Target};

/// Updates the coordinates of a vector one by one, or in blocks, under the joint target.
///
/// Each block has its own copy of the proposal, which sees the block as a `Vec` and adapts to it
/// alone. A step visits every block, and evaluates the target once for each.
///
/// ```
/// use mcmc_core::{kernel::Blockwise, proposal::RandomWalk};
///
/// let target = |x: &Vec<f64>| -x.iter().map(|x| x * x).sum::<f64>() / 2.0;
/// let one_by_one = Blockwise::each(target, 3, RandomWalk::default());
/// let in_blocks = Blockwise::new(target, [vec![0, 2], vec![1]].map(|block| (block, RandomWalk::default())));
/// ```
#[derive(Clone)]
pub struct Blockwise<S: Elements<Element: Copy>, T, P> {
    kernel: MetropolisHastings<WholeState<S, T, Blocks<S::Element, P>>>,
    scan: Scan,
    counts: Vec<Step>,
}

#[derive(Clone)]
struct Blocks<E, P> {
    blocks: Vec<(Vec<usize>, P)>,
    active: usize,
    current: Vec<E>,
    candidate: Vec<E>,
}

impl<S: Elements<Element: Copy>, T: Target<S>, P: Proposal<Vec<S::Element>>> Blockwise<S, T, P> {
    /// Takes the coordinates of each block, with its proposal. Blocks may overlap.
    pub fn new(target: T, blocks: impl IntoIterator<Item = (Vec<usize>, P)>) -> Self {
        let distinct = |(mut block, proposal): (Vec<usize>, P)| {
            let mut seen = std::collections::HashSet::new();
            block.retain(|&at| seen.insert(at));
            (block, proposal)
        };
        let blocks: Vec<_> = blocks.into_iter().map(distinct).collect();
        let counts = vec![Step::default(); blocks.len()];
        let blocks = Blocks { blocks, active: 0, current: Vec::new(), candidate: Vec::new() };
        Self { kernel: MetropolisHastings::new(target, blocks), scan: Scan::Fixed, counts }
    }

    /// A block for each of that many coordinates: variable-at-a-time Metropolis-Hastings.
    pub fn each(target: T, dimension: usize, proposal: P) -> Self
    where
        P: Clone,
    {
        Self::new(target, (0..dimension).map(|at| (vec![at], proposal.clone())))
    }

    /// Sets the order of the updates.
    #[must_use]
    pub fn scan(self, scan: Scan) -> Self {
        Self { scan, ..self }
    }

    /// Each block's proposal, with whatever it has learned.
    pub fn proposals(&self) -> impl ExactSizeIterator<Item = &P> {
        self.kernel.proposal().blocks.iter().map(|(_, proposal)| proposal)
    }
}

impl<S, T, P> Kernel<S> for Blockwise<S, T, P>
where
    S: Elements<Element: Copy> + Clone + PartialEq,
    T: Target<S>,
    P: Proposal<Vec<S::Element>>,
{
    fn step(&mut self, state: &mut S, rng: &mut Stream) -> Result<Step, Error> {
        self.scan.sweep(self.kernel.proposal().blocks.len(), rng, |block, rng| {
            self.kernel.local_move.proposal.active = block;
            self.kernel.step(state, rng).inspect(|&step| self.counts[block] += step)
        })
    }

    fn for_each_part(&mut self, visit: &mut dyn FnMut(&[usize], &mut Step)) {
        self.counts.iter_mut().enumerate().for_each(|(block, count)| visit(&[block], count));
    }

    pass_on_to!(kernel);
}

impl<E: Copy, P> Blocks<E, P> {
    fn gather(&mut self, values: &[E]) -> Result<(), Error> {
        self.current.clear();
        for &at in &self.blocks[self.active].0 {
            let outside = || Error::invalid("block", format!("the state has no coordinate {at}"));
            self.current.push(*values.get(at).ok_or_else(outside)?);
        }
        Ok(())
    }
}

impl<E: Copy, S: Elements<Element = E>, P: Proposal<Vec<E>>> Proposal<S> for Blocks<E, P> {
    fn propose(&mut self, current: &S, candidate: &mut S, rng: &mut Stream) -> Result<f64, Error> {
        let (current, candidate) = elements::pair(current, candidate)?;
        self.gather(current)?;
        self.candidate.clone_from(&self.current);
        let (block, proposal) = &mut self.blocks[self.active];
        let log_ratio = proposal.propose(&self.current, &mut self.candidate, rng)?;
        candidate.copy_from_slice(current);
        block.iter().zip(&self.candidate).for_each(|(&at, &value)| candidate[at] = value);
        Ok(log_ratio)
    }

    fn feedback(&mut self, state: &S, log_acceptance_ratio: f64) {
        if elements::read(state).and_then(|values| self.gather(values)).is_ok() {
            self.blocks[self.active].1.feedback(&self.current, log_acceptance_ratio);
        }
    }

    fn for_each_adaptive(&mut self, visit: &mut dyn FnMut(&mut dyn Adaptive)) {
        self.blocks.iter_mut().for_each(|(_, proposal)| proposal.for_each_adaptive(visit));
    }
}

impl<S: Elements<Element: Copy>, T, P> std::fmt::Debug for Blockwise<S, T, P> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Blockwise").field("scan", &self.scan).finish_non_exhaustive()
    }
}
