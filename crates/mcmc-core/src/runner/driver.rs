//! The loop over batches, which does not depend on the type of the kernel and so is compiled once.

use std::ops::ControlFlow;
use std::time::Instant;

use super::batch::{Batch, Pace};
use super::observer::{Observer, Progress, Stage};
use super::until::{Stop, Until};
use super::worker::{Shape, Worker};
use crate::kernel::PartSteps;
use crate::{Draws, Error, Readiness, Step};

#[derive(Clone, Debug)]
pub(super) struct Settings {
    /// Unless it goes on until the parts are ready.
    pub(super) warm_up: Option<usize>,
    pub(super) spacing: usize,
    pub(super) keeps_draws: bool,
    pub(super) names: Option<Vec<String>>,
}

impl Settings {
    /// The names of that many variables: the user's, or else numbered ones.
    pub(super) fn names(&self, width: usize) -> Result<Vec<String>, Error> {
        let numbered = || (1..=width).map(|index| format!("x[{index}]")).collect();
        let names: Vec<String> = self.names.clone().unwrap_or_else(numbered);
        Error::check_length("variable names", width, names.len())?;
        Ok(names)
    }
}

/// How far a runner has come.
#[derive(Clone, Debug, Default)]
pub(super) struct Tally {
    pub(super) warmed: usize,
    pub(super) drawn: usize,
    pub(super) warm_up_steps: Step,
    pub(super) sampling_steps: Step,
    /// That of the parts when the warm-up ended, once it has.
    pub(super) readiness: Option<Readiness>,
    pub(super) parts: Vec<PartSteps>,
}

/// Sums the counts of each chain's parts.
pub(super) fn pooled_parts(chains: impl Iterator<Item = Vec<PartSteps>>) -> Vec<PartSteps> {
    let mut pooled = std::collections::BTreeMap::<_, Step>::new();
    chains.flatten().for_each(|own| *pooled.entry(own.path).or_default() += own.steps);
    pooled.into_iter().map(|(path, steps)| PartSteps { path, steps }).collect()
}

/// When a default warm-up may end: a fixed schedule, so that it ends at the same step however it was interrupted.
struct Schedule;

impl Schedule {
    /// For kernels that cannot tell.
    const USUAL: usize = 1000;
    const MOST: usize = 2_000_000;

    /// The first check after that many steps.
    fn next_check(steps: usize) -> usize {
        let stride =
            25 << (steps / Self::USUAL).checked_ilog2().map_or(0, |doublings| doublings + 2);
        (steps / stride + 1) * stride
    }

    fn is_over(steps: usize, readiness: Readiness) -> bool {
        steps
            >= match readiness {
                Readiness::Settled => 0,
                Readiness::Learning => Self::MOST,
                _ => Self::USUAL,
            }
    }
}

/// A runner's parts, borrowed for one call of its `run`.
pub(super) struct Driver<'a> {
    pub(super) workers: Vec<Box<dyn Worker + 'a>>,
    pub(super) settings: &'a Settings,
    pub(super) tally: &'a mut Tally,
    pub(super) draws: &'a mut Draws,
    pub(super) observer: &'a mut dyn Observer,
}

impl Driver<'_> {
    /// Finishes the warm-up, and then samples until the goal is reached or the observer stops the run.
    pub(super) fn run(mut self, until: Until) -> Result<Stop, Error> {
        let outcome = self.run_stages(until);
        if self.tally.readiness.is_some() {
            self.tally.parts =
                pooled_parts(self.workers.iter_mut().map(|worker| worker.part_steps()));
        }
        outcome
    }

    fn run_stages(&mut self, until: Until) -> Result<Stop, Error> {
        if self.run_warm_up()?.is_break() {
            return Ok(Stop::Observer);
        }
        let mut pace = Pace::new(self.draws.names().len());
        let mut check = until.next_check(self.tally.drawn);
        loop {
            while self.tally.drawn < check {
                if self.sample(check, until.most_draws, &mut pace)?.is_break() {
                    return Ok(Stop::Observer);
                }
            }
            if until.is_precise(self.draws) {
                return Ok(Stop::EffectiveSize);
            }
            if self.tally.drawn >= until.most_draws {
                return Ok(Stop::Draws);
            }
            check = until.next_check(self.tally.drawn + 1);
        }
    }

    fn readiness(&mut self) -> Readiness {
        self.workers.iter_mut().map(|worker| worker.readiness()).max().unwrap_or(Readiness::Unknown)
    }

    fn run_warm_up(&mut self) -> Result<ControlFlow<()>, Error> {
        let fixed = self.settings.warm_up;
        if fixed.map_or(self.tally.readiness.is_some(), |steps| self.tally.warmed >= steps) {
            self.tally.readiness.get_or_insert(Readiness::Unknown);
            return Ok(ControlFlow::Continue(()));
        }
        self.tally.readiness = None;
        for worker in &mut self.workers {
            worker.set_adapting(true);
            fixed.iter().for_each(|steps| worker.plan(steps - self.tally.warmed));
        }
        let (mut pace, mut flow) = (Pace::new(0), ControlFlow::Continue(()));
        while self.tally.readiness.is_none() && flow.is_continue() {
            let planned = fixed.unwrap_or_else(|| Schedule::next_check(self.tally.warmed));
            let (spacing, started) = (pace.rows(planned - self.tally.warmed), Instant::now());
            let batch = Batch::run(&mut self.workers, Shape { rows: 1, spacing, width: None });
            pace.update(spacing, started.elapsed());
            batch.failure.map_or(Ok(()), Err)?;
            self.tally.warmed += spacing;
            self.tally.warm_up_steps += batch.steps;
            if self.tally.warmed == planned {
                self.tally.readiness = Some(self.readiness())
                    .filter(|&own| fixed.is_some() || Schedule::is_over(planned, own));
            }
            flow = self.observer.observe(&Progress {
                stage: Stage::WarmUp,
                completed: self.tally.warmed,
                planned,
                steps: self.tally.warm_up_steps,
                new_draws: batch.rows.slice(ndarray::s![.., ..0, ..]),
            });
        }
        if self.tally.readiness.is_some() {
            self.workers.iter_mut().for_each(|worker| worker.set_adapting(false));
        }
        Ok(flow)
    }

    /// Makes one batch of draws, going no further than draw number `limit`.
    fn sample(
        &mut self,
        limit: usize,
        planned: usize,
        pace: &mut Pace,
    ) -> Result<ControlFlow<()>, Error> {
        let (rows, started) = (pace.rows(limit - self.tally.drawn), Instant::now());
        let shape =
            Shape { rows, spacing: self.settings.spacing, width: Some(self.draws.names().len()) };
        let batch = Batch::run(&mut self.workers, shape);
        pace.update(rows, started.elapsed());
        self.tally.drawn += batch.rows.dim().1;
        self.tally.sampling_steps += batch.steps;
        if self.settings.keeps_draws {
            self.draws.append(batch.rows.view())?;
        }
        let flow = self.observer.observe(&Progress {
            stage: Stage::Sampling,
            completed: self.tally.drawn,
            planned,
            steps: self.tally.sampling_steps,
            new_draws: batch.rows.view(),
        });
        batch.failure.map_or(Ok(flow), Err)
    }
}
