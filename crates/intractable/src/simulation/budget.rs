//! The limit that makes every run end, and the reports of how far it has come.

use std::ops::{ControlFlow, Range};

use mcmc_core::runner::{self, Cancellation, Deadline, Observer};

use crate::control::Control;
use crate::progress::{Callback, Progress, Stage};
use crate::stop::{Limit, Stop};
use crate::tuning::budget;

/// A time limit if the user gave one. Otherwise a limit on work, which does not depend on the clock.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    deadline: Option<Deadline>,
    cancellation: Cancellation,
    effective_draws: f64,
    sweeps: u64,
    /// The updates that a sweep took, when last measured.
    sweep_cost: f64,
    work: f64,
    listener: Option<Callback<Progress>>,
    stage: Stage,
    /// The part of the stage that the present run of the chains makes up.
    part: Option<Range<f64>>,
}

impl Budget {
    /// The budget for a run that needs this many effective draws.
    pub(crate) fn new(control: &Control, effective_draws: f64) -> Self {
        Self {
            deadline: control.time_limit.map(Deadline::after),
            cancellation: control.cancellation.clone(),
            effective_draws: effective_draws.max(budget::LEAST_DRAWS),
            sweeps: 0,
            sweep_cost: 1.0,
            work: 0.0,
            listener: control.listener.clone(),
            stage: Stage::Starting,
            part: None,
        }
    }

    /// Says what the next runs of the chains are for, and what `part` of that they are if it is known.
    pub(crate) fn begin(&mut self, stage: Stage, part: impl Into<Option<Range<f64>>>) {
        (self.stage, self.part) = (stage, part.into());
        self.report(0.0);
    }

    fn report(&self, done: f64) {
        let share = |part: &Range<f64>| part.start + done * (part.end - part.start);
        let share = self.part.as_ref().map(share).filter(|share| share.is_finite());
        let progress =
            Progress { stage: self.stage, share: share.map(|share| share.clamp(0.0, 1.0)) };
        self.listener.iter().for_each(|listener| listener.0(&progress));
    }

    /// The same amount of work again, for a further task. A time limit runs on.
    pub(crate) fn renewed(&self) -> Self {
        Self { sweeps: 0, work: 0.0, ..self.clone() }
    }

    /// Makes room for that many more sweeps, which the user has asked for by number.
    pub(crate) fn allow(&mut self, sweeps: f64) {
        self.effective_draws += sweeps / budget::LEAST_SWEEPS_PER_DRAW;
    }

    pub(crate) fn sweeps(&self) -> u64 {
        self.sweeps
    }

    /// Counts sweeps, of `cost` updates each if that was measured.
    pub(crate) fn spend(&mut self, sweeps: usize, cost: Option<f64>) {
        self.sweep_cost = cost.map_or(self.sweep_cost, |cost| cost.max(1.0));
        self.sweeps += sweeps as u64;
        self.work += sweeps as f64 * self.sweep_cost;
    }

    /// The sweeps that are left, over all chains.
    pub(crate) fn remaining(&self) -> usize {
        if self.is_interrupted() {
            return 0;
        }
        if self.deadline.is_some() {
            return usize::MAX;
        }
        let left = |per_draw: f64| per_draw * self.effective_draws - self.sweeps as f64;
        let affordable =
            (budget::WORK_PER_DRAW * self.effective_draws - self.work) / self.sweep_cost;
        affordable.clamp(left(budget::LEAST_SWEEPS_PER_DRAW), left(budget::MOST_SWEEPS_PER_DRAW))
            as usize
    }

    fn is_cancelled(&self) -> bool {
        self.cancellation.is_cancelled()
    }

    pub(crate) fn is_interrupted(&self) -> bool {
        self.is_cancelled() || self.deadline.is_some_and(|limit| limit.has_passed())
    }

    /// What a run that is out of budget ran into.
    pub(crate) fn limit(&self) -> Limit {
        match self.deadline {
            _ if self.is_cancelled() => Limit::Cancellation,
            Some(_) => Limit::Time,
            None => Limit::Work,
        }
    }

    pub(crate) fn exhausted(&self) -> Stop {
        Stop::Exhausted(self.limit())
    }
}

impl Observer for Budget {
    fn observe(&mut self, run: &runner::Progress<'_>) -> ControlFlow<()> {
        let drawn = if run.stage == runner::Stage::WarmUp { 0 } else { run.completed };
        self.report(drawn as f64 / run.planned as f64);
        if self.is_interrupted() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
