//! The default fit within the data's phase, and the verdict on the others.
//!
//! The approach holds its chains at the data, and rounds then try them free. If they drift or leave, they are held
//! again, and released by degrees. That ends in a local solution or in a valley. A survey then decides whether the
//! local solution is the maximum.

use super::method::Task;
use crate::degeneracy::{Degeneracy, Valley};
use crate::methods::phases::survey::{
    Brief, Survey, Weighed, plainly_outweighing, survey, survey_from,
};
use crate::methods::stages::approach::{approach, approach_under, if_any_good};
use crate::methods::stages::divergence::until_contained;
use crate::methods::stages::estimate::{Estimate, Log, OrBest, Staged, Stopped};
use crate::methods::stages::held::Held;
use crate::methods::stages::pilot::Pilot;
use crate::methods::stages::profile::highest_maximum;
use crate::methods::stages::rounds::Rounds;
use crate::simulation::batch::Options;
use crate::simulation::chains::Chains;
use crate::simulation::hold::Hold;
use crate::simulation::mirror::Mirror;
use crate::stop::{Limit, Stop};
use crate::stopping::release::Shape;
use crate::tuning::budget::SIDE_SHARE;
use crate::tuning::hold;

/// What is known without sampling across phases.
pub(super) struct Local {
    /// It stops as degenerate on any evidence.
    pub(super) estimate: Staged<Estimate>,
    /// Whether the estimate, or the best one of a stop, is a local solution with its precision.
    pub(super) is_solution: bool,
    /// Whether the chains have only ever been held at the data, so that a tapered fit can go on from their states.
    pub(super) is_at_home: bool,
    pub(super) survey: Survey,
}

impl Local {
    fn without_solution(estimate: Staged<Estimate>, survey: Survey) -> Self {
        Self { estimate, is_solution: false, is_at_home: false, survey }
    }

    fn if_outweighed(survey: Survey, best: &Estimate) -> Option<Self> {
        let estimate = outweighed(survey.found.as_ref()?, best);
        Some(Self::without_solution(estimate, survey))
    }
}

pub(super) fn fit<'a>(chains: &mut Chains<'a>, pilot: &Pilot, task: &Task, log: &mut Log) -> Local {
    let mut fitting = Fitting { chains, pilot, task, log };
    fitting.run().unwrap_or_else(|stopped| Local::without_solution(Err(stopped), Survey::default()))
}

struct Fitting<'f, 'a> {
    chains: &'f mut Chains<'a>,
    pilot: &'f Pilot,
    task: &'f Task,
    log: &'f mut Log,
}

impl<'a> Fitting<'_, 'a> {
    fn run(&mut self) -> Staged<Local> {
        let (pilot, task) = (self.pilot, self.task);
        if !self.chains.problem.starts_held {
            let (mut start, log) = (task.start.as_deref(), &mut *self.log);
            let estimate =
                until_contained(self.chains, pilot.clone(), task.goal, &mut |chains, pilot| {
                    let theta = approach(chains, pilot, start.take())?;
                    highest_maximum(
                        &mut Rounds::new(chains.problem, &theta, task.goal, pilot),
                        chains,
                        &theta,
                        log,
                    )
                });
            return self.judge(estimate);
        }
        let mut start =
            self.approach(SIDE_SHARE, if_any_good(self.chains.problem, task.start.as_deref())?);
        // Chains that have not settled in all that time are waited for only if the verdict is not plain.
        if let Err(Stopped { cause: Stop::Exhausted(Limit::Share), best: Some(best) }) = &start {
            let best = self.steadied(best)?;
            if let Some(local) = self.judge_if_plain(&best)? {
                return Ok(local);
            }
            start = self.approach(hold::FIRST_SHARE, Some(&best.theta));
        }
        // Hubs take hundreds of sweeps to grow or to fade, so the states are worth keeping too.
        let states = self.chains.members.clone();
        let theta = match start {
            Ok(theta) => match self.free(&theta) {
                Err(stopped) if stopped.cause.is_setback() => theta,
                estimate => return self.judge(estimate),
            },
            Err(Stopped { cause, best: Some(best) }) if cause.is_setback() => {
                if let Some(local) = self.judge_if_plain(&best)? {
                    return Ok(local);
                }
                best.theta
            }
            Err(stopped) => return Err(stopped),
        };
        self.chains.restart();
        self.chains.members = states;
        self.by_degrees(&theta)
    }

    fn approach(&mut self, share: f64, start: Option<&[f64]>) -> Staged<Vec<f64>> {
        self.chains.within(share, |chains| approach_under(chains, self.pilot, start, None))
    }

    /// Goes on under the taper, if the model has one. That settles far sooner than under a hold which is only as stiff
    /// as a sweep's response, and near the same place. A verdict must not rest on coefficients that are still moving.
    fn steadied(&mut self, best: &Estimate) -> Staged<Estimate> {
        let Ok(taper) = Hold::taper(self.chains.problem, hold::TAPER) else {
            return Ok(best.clone());
        };
        let steer = |chains: &mut Chains<'a>| {
            approach_under(chains, self.pilot, Some(&best.theta), Some(&taper))
        };
        match self.chains.within(hold::FIRST_SHARE, steer) {
            Ok(theta) => Ok(Estimate::bare(theta)),
            Err(stopped) if stopped.cause.is_setback() => {
                Ok(stopped.best.map_or_else(|| best.clone(), |own| *own))
            }
            Err(stopped) => Err(stopped),
        }
    }

    /// `None` unless the bounds alone show a heavier phase.
    fn judge_if_plain(&mut self, best: &Estimate) -> Staged<Option<Local>> {
        let Some(nuclei) = plainly_outweighing(self.chains, &best.theta).or_best(best)? else {
            return Ok(None);
        };
        let look = |chains: &mut Chains<'a>, brief: Brief<'_>| survey_from(chains, brief, nuclei);
        let survey = self.under_hold(&best.theta, None, look).or_best(best)?;
        Ok(Local::if_outweighed(survey, best).map(|local| Local { is_at_home: true, ..local }))
    }

    /// Rounds without a hold, which stop at the first hint that it is needed. Mirror phases give the same hints, and
    /// a hold would only hide one of them.
    fn free(&mut self, theta: &[f64]) -> Staged<Estimate> {
        let problem = self.chains.problem;
        let mut rounds = Rounds::new(problem, theta, self.task.goal, self.pilot)
            .wary(Mirror::of(problem).is_none());
        highest_maximum(&mut rounds, self.chains, theta, self.log)
    }

    /// Once another phase has shown, only a share of the budget goes on the local solution. If the phase does not
    /// matter at the better estimate, the rest does.
    fn by_degrees(&mut self, theta: &[f64]) -> Staged<Local> {
        let mut best = Estimate::bare(theta.to_vec());
        let mut is_doubted = plainly_outweighing(self.chains, theta).or_best(&best)?.is_some();
        let mut must_look = !is_doubted;
        loop {
            let Self { chains, pilot, task, log } = self;
            let (mut hold, looks) = (None, std::mem::take(&mut must_look));
            let mut attempt = |chains: &mut Chains<'a>| {
                release(chains, (pilot, task), (&best.theta, looks), &mut hold, log)
            };
            let stopped =
                match if is_doubted { chains.within(SIDE_SHARE, attempt) } else { attempt(chains) }
                {
                    Ok(Released::Solution(estimate)) => return self.judge(Ok(estimate)),
                    Ok(Released::Valley(estimate, valley)) => {
                        return self.in_valley(estimate, valley, hold);
                    }
                    Ok(Released::Doubted(estimate)) => {
                        (best, is_doubted) = (estimate, true);
                        continue;
                    }
                    Err(stopped) if stopped.cause.is_out_of_ways() => stopped,
                    Err(stopped) => return self.judge(Err(stopped)),
                };
            best = stopped.best.as_deref().cloned().unwrap_or(best);
            if let Some(local) = self.judge_held(&best, hold)? {
                return Ok(local);
            }
            if !matches!(stopped.cause, Stop::Exhausted(Limit::Share)) {
                return Err(Stopped::new(stopped.cause, best));
            }
            is_doubted = false;
        }
    }

    /// Surveys at a local solution, or where a likelihood seemed flat.
    fn judge(&mut self, estimate: Staged<Estimate>) -> Staged<Local> {
        let best = match estimate {
            Ok(ref best) => best.clone(),
            Err(Stopped { cause: Stop::Flat(_), best: Some(ref best) }) => (**best).clone(),
            Err(stopped) => return Err(stopped),
        };
        let brief = Brief::new(&best.theta, self.task.goal.precision());
        let survey = match self.chains.afresh(|chains| survey(chains, brief)) {
            Err(cause) if cause.is_departure() => {
                return self.judge_held(&best, None)?.ok_or_else(|| Stopped::new(cause, best));
            }
            survey => survey.or_best(&best)?,
        };
        let is_solution = estimate.is_ok();
        Ok(Local {
            estimate: survey.found.as_ref().map_or(estimate, |found| outweighed(found, &best)),
            is_solution,
            is_at_home: false,
            survey,
        })
    }

    /// Surveys where free chains could not stay. `None` if no phase explains that.
    fn judge_held(&mut self, best: &Estimate, hold: Option<Hold>) -> Staged<Option<Local>> {
        let survey = self.under_hold(&best.theta, hold, survey).or_best(best)?;
        Ok(Local::if_outweighed(survey, best))
    }

    fn in_valley(
        &mut self,
        estimate: Estimate,
        valley: Valley,
        hold: Option<Hold>,
    ) -> Staged<Local> {
        let glance = |chains: &mut Chains<'a>, brief: Brief<'_>| {
            survey(chains, Brief { diligence: hold::VALLEY_DILIGENCE, ..brief })
        };
        let survey = self.under_hold(&estimate.theta, hold, glance).or_best(&estimate)?;
        let beside = survey.found.as_ref().map(|found| found.phase.description.clone());
        let estimate = Err(Stopped::new(Degeneracy::Valley(Valley { beside, ..valley }), estimate));
        Ok(Local::without_solution(estimate, survey))
    }

    /// Surveys under this hold, or else the gentle one.
    fn under_hold(
        &mut self,
        theta: &[f64],
        hold: Option<Hold>,
        look: impl FnOnce(&mut Chains<'a>, Brief<'_>) -> Result<Survey, Stop>,
    ) -> Result<Survey, Stop> {
        let hold =
            hold.or_else(|| Hold::gentle(self.chains.problem, theta, &self.pilot.guard.metric));
        let brief = Brief::new(theta, self.task.goal.precision());
        let options = Options { hold: hold.as_ref(), ..Options::default() };
        self.chains.autocorrelation_time = self.chains.autocorrelation_time.min(hold::SWEEPS);
        self.chains.afresh(|chains| look(chains, Brief { options, ..brief }))
    }
}

fn outweighed(found: &Weighed, best: &Estimate) -> Staged<Estimate> {
    Err(Stopped::new(Degeneracy::OtherPhase(found.phase.clone()), best.clone()))
}

enum Released {
    Solution(Estimate),
    Valley(Estimate, Valley),
    /// The first held estimate, at which another phase matters.
    Doubted(Estimate),
}

/// Weakens the hold until free chains stay. It leaves the first one in `first_hold`, under which
/// it `looks` for other phases if asked to.
fn release<'a>(
    chains: &mut Chains<'a>,
    (pilot, task): (&Pilot, &Task),
    (theta, looks): (&[f64], bool),
    first_hold: &mut Option<Hold>,
    log: &mut Log,
) -> Staged<Released> {
    let mut first = |chains: &mut Chains<'a>| Held::first(chains, pilot, theta, (task.goal, log));
    let held = if looks { chains.within(hold::FIRST_SHARE, first) } else { first(chains) };
    let mut held = held.ok_or(Stop::SingularCovariance)??;
    *first_hold = Some(held.hold.clone());
    if held.shape != Shape::Valley && looks {
        let brief = Brief::new(&held.estimate.theta, task.goal.precision());
        let survey = survey(chains, Brief { options: Options::held(&held.hold), ..brief });
        if survey.or_best(&held.estimate)?.found.is_some() {
            return Ok(Released::Doubted(held.estimate));
        }
    }
    loop {
        let rough = held.estimate.clone();
        if held.shape == Shape::Valley {
            return Ok(Released::Valley(rough, held.valley));
        }
        if held.shape == Shape::Peak || held.is_slack() {
            let (mut rounds, states) =
                (held.rounds.clone().under(None).aiming_at(task.goal), chains.members.clone());
            match highest_maximum(&mut rounds, chains, &rough.theta, log) {
                Err(stopped) if stopped.cause.is_setback() && !held.is_slack() => {
                    held.rounds.guard.widen()
                }
                outcome => {
                    return outcome
                        .map(Released::Solution)
                        .map_err(|stopped| stopped.or_better(rough));
                }
            }
            chains.members = states;
        }
        held = held.weakened(chains, task.goal, log).map_err(|stopped| stopped.or_better(rough))?;
    }
}
