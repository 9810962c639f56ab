//! The limit that makes every run end, and the reports of how far it has come.

use std::ops::{ControlFlow, Range};

use mcmc_core::runner::{self, Cancellation, Deadline, Observer};

use crate::control::Control;
use crate::progress::Callback;
use crate::status::Verdict;
use crate::{Progress, Stage, Status};

/// A time limit if the user gave one. Otherwise a limit on work, which does not depend on the clock.
#[derive(Debug)]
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
    /// Updates for each effective draw asked for: about a minute at the default precision.
    const WORK_PER_DRAW: f64 = 1e6;
    /// However costly a sweep is, each effective draw may take this many.
    const LEAST_SWEEPS_PER_DRAW: f64 = 100.0;
    /// However cheap a sweep is, each effective draw may take only this many.
    const MOST_SWEEPS_PER_DRAW: f64 = 5e3;

    /// The budget for a run that needs this many effective draws.
    pub(crate) fn new(control: &Control, effective_draws: f64) -> Self {
        Self {
            deadline: control.time_limit.map(Deadline::after),
            cancellation: control.cancellation.clone(),
            effective_draws: effective_draws.max(400.0),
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

    /// Starts counting work afresh, for a further task. A time limit runs on.
    pub(crate) fn renew(&mut self, effective_draws: f64) {
        (self.effective_draws, self.sweeps, self.work) = (effective_draws.max(400.0), 0, 0.0);
    }

    /// Makes room for that many more sweeps, which the user has asked for by number.
    pub(crate) fn allow(&mut self, sweeps: f64) {
        self.effective_draws += sweeps / Self::LEAST_SWEEPS_PER_DRAW;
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
        let affordable = (Self::WORK_PER_DRAW * self.effective_draws - self.work) / self.sweep_cost;
        affordable.clamp(left(Self::LEAST_SWEEPS_PER_DRAW), left(Self::MOST_SWEEPS_PER_DRAW))
            as usize
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancellation.is_cancelled()
    }

    pub(crate) fn is_interrupted(&self) -> bool {
        self.is_cancelled() || self.deadline.is_some_and(|limit| limit.has_passed())
    }

    /// Why a run that is out of budget stopped, and what to do.
    pub(crate) fn verdict(&self) -> Verdict {
        let message = if self.is_cancelled() {
            "The run was cancelled before it reached its precision."
        } else if self.deadline.is_some() {
            "The time limit was reached before the precision. Allow more time, or ask for less precision."
        } else {
            "The chains mix too slowly to reach the precision within the default budget. Set a time \
             limit to run for longer, or ask for less precision."
        };
        Verdict::new(Status::NotConverged, message)
    }
}

impl Observer for Budget {
    fn observe(&mut self, run: &runner::Progress<'_>) -> ControlFlow<()> {
        let drawn = if run.stage == runner::Stage::WarmUp { 0 } else { run.completed };
        self.report(drawn as f64 / run.planned as f64);
        if self.is_interrupted() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
