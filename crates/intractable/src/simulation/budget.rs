//! The limit that makes every run end, and the reports of how far it has come.

use std::ops::{ControlFlow, Range};
use std::time::{Duration, Instant};

use mcmc_core::Step;
use mcmc_core::runner::{self, Cancellation, Deadline, Observer};

use crate::control::Control;
use crate::progress::{Callback, Progress, Stage};
use crate::stop::{Limit, Stop};
use crate::tuning::budget;

/// A time limit if the user gave one. Otherwise a limit on work, which does not depend on the clock.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    pub(super) alarm: Alarm,
    effective_draws: f64,
    spent: Spent,
    /// What had been spent when the budget was last renewed.
    pub(super) origin: Spent,
    /// What may have been spent by the end of the present task, if that has only a share.
    pub(super) ceiling: Option<Spent>,
    /// The updates that a sweep at the data took when last measured, and the share of them that were accepted.
    sweep_cost: f64,
    acceptance: f64,
    listener: Option<Callback<Progress>>,
    stage: Stage,
    /// The part of the stage that the present run of the chains makes up.
    part: Option<Range<f64>>,
    started: Instant,
    /// The sweeps that the whole run is expected to have taken, and those of the present run of the chains.
    outlook: (f64, f64),
}

/// What ends a run from outside.
#[derive(Clone, Debug, Default)]
pub(crate) struct Alarm {
    deadline: Option<Deadline>,
    cancellation: Cancellation,
}

impl Alarm {
    pub(crate) fn has_rung(&self) -> bool {
        self.cancellation.is_cancelled() || self.deadline.is_some_and(|limit| limit.has_passed())
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Spent {
    sweeps: f64,
    work: f64,
}

impl Budget {
    /// The budget for a run that needs this many effective draws.
    pub(crate) fn new(control: &Control, effective_draws: f64) -> Self {
        let (deadline, cancellation) =
            (control.time_limit.map(Deadline::after), control.cancellation.clone());
        Self {
            alarm: Alarm { deadline, cancellation },
            effective_draws: effective_draws.max(budget::LEAST_DRAWS),
            spent: Spent::default(),
            origin: Spent::default(),
            ceiling: None,
            sweep_cost: 1.0,
            acceptance: 1.0,
            listener: control.listener.clone(),
            stage: Stage::Starting,
            part: None,
            started: Instant::now(),
            outlook: (0.0, 0.0),
        }
    }

    /// Says what the next runs of the chains are for, and what `part` of that they are if it is known.
    pub(crate) fn begin(&mut self, stage: Stage, part: impl Into<Option<Range<f64>>>) {
        (self.stage, self.part) = (stage, part.into());
        self.report(0.0);
    }

    /// Says that about that many more sweeps are needed.
    pub(crate) fn expect(&mut self, sweeps: f64) {
        self.outlook.0 = self.spent.sweeps + sweeps.min(self.remaining() as f64);
    }

    /// Says that the next run of the chains takes that many.
    pub(crate) fn plan_on(&mut self, sweeps: usize) {
        self.outlook.1 = sweeps as f64;
    }

    pub(crate) fn report(&self, done: f64) {
        let Some(listener) = &self.listener else { return };
        let share = |part: &Range<f64>| part.start + done * (part.end - part.start);
        let share = self.part.as_ref().map(share).filter(|share| share.is_finite());
        let taken = self.spent.sweeps + done * self.outlook.1;
        let left = self.outlook.0.max(self.spent.sweeps + self.outlook.1) - taken;
        let seconds =
            Some(self.started.elapsed().as_secs_f64() * left / taken).filter(|&own| own > 0.0);
        let remaining = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        listener.0(&Progress {
            stage: self.stage,
            share: share.map(|share| share.clamp(0.0, 1.0)),
            remaining,
        });
    }

    /// The same amount of work again, for a further task. A time limit runs on.
    pub(crate) fn renew(&mut self) {
        self.origin = self.spent;
    }

    pub(crate) fn multiply(&mut self, factor: f64) {
        self.effective_draws *= factor;
    }

    /// Makes room for that many more sweeps, which the user has asked for by number.
    pub(crate) fn allow(&mut self, sweeps: f64) {
        self.effective_draws += sweeps / budget::LEAST_SWEEPS_PER_DRAW;
    }

    pub(crate) fn sweeps(&self) -> u64 {
        self.spent.sweeps as u64
    }

    pub(crate) fn sweep_cost(&self) -> f64 {
        self.sweep_cost
    }

    pub(crate) fn acceptance(&self) -> f64 {
        self.acceptance
    }

    /// Counts sweeps, of `cost` updates each if that was measured.
    pub(crate) fn spend(&mut self, sweeps: usize, cost: Option<f64>) {
        self.sweep_cost = cost.map_or(self.sweep_cost, |cost| cost.max(1.0));
        self.spend_aside(sweeps, sweeps as f64 * self.sweep_cost);
    }

    /// Counts sweeps whose work says nothing about those at the data.
    pub(crate) fn spend_aside(&mut self, sweeps: usize, work: f64) {
        self.spent =
            Spent { sweeps: self.spent.sweeps + sweeps as f64, work: self.spent.work + work };
        self.outlook.1 = 0.0;
    }

    pub(super) fn note_acceptance(&mut self, steps: Step) {
        self.acceptance = (steps.accepted + 1) as f64 / (steps.proposed + 1) as f64;
    }

    /// The updates in this share of the default budget.
    pub(crate) fn work_of(&self, share: f64) -> f64 {
        share * budget::WORK_PER_DRAW * self.effective_draws
    }

    /// For a large model it is as much as the run has taken so far, up to a limit.
    pub(crate) fn work_for_a_side_task(&self) -> f64 {
        self.work_of(budget::SIDE_SHARE)
            .max(self.spent.work.min(budget::SIDE_SWEEPS * self.sweep_cost))
    }

    /// The ceiling of a task that gets this share, even under a time limit.
    pub(super) fn share(&self, share: f64) -> Spent {
        let most = match share < 1.0 {
            true => budget::MOST_PARTIAL_SWEEPS.max(budget::MOST_PARTIAL_WORK / self.sweep_cost),
            false => f64::INFINITY,
        };
        let sweeps = (share * budget::LEAST_SHARED_SWEEPS).min(most);
        let work = self.work_of(share).max(sweeps * self.sweep_cost);
        self.ceiling_after(share * budget::MOST_SWEEPS_PER_DRAW * self.effective_draws, work)
    }

    /// That of a task which gets half of what is left of the present share, or else of the budget.
    pub(super) fn half(&self) -> Spent {
        let Spent { sweeps, work } = self.ceiling.unwrap_or_else(|| self.share(1.0));
        self.ceiling_after((sweeps - self.spent.sweeps) / 2.0, (work - self.spent.work) / 2.0)
    }

    fn ceiling_after(&self, sweeps: f64, work: f64) -> Spent {
        let above = self.ceiling.unwrap_or(Spent { sweeps: f64::INFINITY, work: f64::INFINITY });
        Spent {
            sweeps: above.sweeps.min(self.spent.sweeps + sweeps),
            work: above.work.min(self.spent.work + work),
        }
    }

    /// The sweeps that are left, over all chains.
    pub(crate) fn remaining(&self) -> usize {
        if self.is_interrupted() {
            0
        } else {
            self.left_in_all().min(self.left_in_share()) as usize
        }
    }

    fn left_in_all(&self) -> f64 {
        if self.alarm.deadline.is_some() {
            return f64::INFINITY;
        }
        let left = |per_draw: f64| {
            per_draw * self.effective_draws - (self.spent.sweeps - self.origin.sweeps)
        };
        let affordable =
            (self.work_of(1.0) - (self.spent.work - self.origin.work)) / self.sweep_cost;
        affordable.clamp(left(budget::LEAST_SWEEPS_PER_DRAW), left(budget::MOST_SWEEPS_PER_DRAW))
    }

    fn left_in_share(&self) -> f64 {
        let left = |own: Spent| {
            (own.sweeps - self.spent.sweeps).min((own.work - self.spent.work) / self.sweep_cost)
        };
        self.ceiling.map_or(f64::INFINITY, left)
    }

    pub(crate) fn is_interrupted(&self) -> bool {
        self.alarm.has_rung()
    }

    /// What a run that is out of budget ran into.
    pub(crate) fn limit(&self) -> Limit {
        match self.alarm.deadline {
            _ if self.alarm.cancellation.is_cancelled() => Limit::Cancellation,
            _ if !self.is_interrupted() && self.left_in_share() < self.left_in_all() => {
                Limit::Share
            }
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
