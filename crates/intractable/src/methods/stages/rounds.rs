//! Rounds of importance sampling: from near the estimate to the stated precision (Geyer and Thompson 1992).
//!
//! Each round draws at the best parameter so far. It first tests that parameter, as a simulation that had no
//! part in choosing it, and then joins the pool whose likelihood gives the next one.

use super::estimate::{Estimate, Log, OrBest, Staged, Stopped};
use super::pilot::Pilot;
use super::pinned::{self, least_determined_shape};
use super::profile::{Refinement, climb_in_turn};
use crate::likelihood::climb::{Climb, Reach, Trust};
use crate::likelihood::importance::{Evaluation, Likelihood};
use crate::likelihood::pool::Pool;
use crate::likelihood::search::Region;
use crate::likelihood::solution::{Solution, tapered_covariance};
use crate::likelihood::stored::Stored;
use crate::numeric::matrix;
use crate::numeric::metric::Metric;
use crate::numeric::moments::Moments;
use crate::progress::Stage;
use crate::round::Decision;
use crate::simulation::batch::{self, Options};
use crate::simulation::chains::Chains;
use crate::simulation::guard::Guard;
use crate::simulation::hold::Hold;
use crate::simulation::mirror::Mirror;
use crate::simulation::problem::{Family, Problem};
use crate::stop::Stop;
use crate::stopping::goal::Goal;
use crate::stopping::rounds::{Diagnostics, Next, Test, decide, has_heavy_tail};
use crate::tuning::{control_variates, hold, rounds as tuning};

#[derive(Clone)]
pub(crate) struct Rounds<'a> {
    problem: &'a Problem<'a>,
    region: Region<'a>,
    goal: Goal,
    pub(crate) guard: Guard,
    pool: Pool,
    /// Under which it draws and solves, with the shapes held.
    hold: Option<Hold>,
    /// Whether that is part of the model.
    is_tapered: bool,
    /// Whether to stop at the first hint of a second phase.
    is_wary: bool,
    /// Whether chains have settled at the start, so that a long way from it is such a hint. Otherwise only a
    /// long step is.
    starts_near: bool,
}

/// What one round leaves to the next.
struct Position {
    estimate: Estimate,
    /// If it is a maximum, with its worth.
    solution: Option<(Solution, f64)>,
    /// How far it is from the last draws.
    distance: f64,
    /// The effective size of the pool there.
    pooled_size: f64,
    /// Whether the last draws were too few for their autocorrelation, and may not be of the equilibrium.
    is_transient: bool,
    is_holding_shapes: bool,
    setbacks: usize,
}

impl<'a> Rounds<'a> {
    pub(crate) fn new(problem: &'a Problem<'a>, start: &[f64], goal: Goal, pilot: &Pilot) -> Self {
        Self {
            problem,
            region: Region::new(problem, start),
            goal,
            guard: pilot.guard.clone(),
            pool: Pool::default(),
            hold: None,
            is_tapered: false,
            is_wary: pilot.is_wary,
            starts_near: true,
        }
    }

    /// For a start that no [approach](super::approach) has led to.
    pub(crate) fn starting_anywhere(self) -> Self {
        Self { starts_near: false, ..self }
    }

    /// With the same draws, for another precision.
    pub(crate) fn aiming_at(self, goal: Goal) -> Self {
        Self { goal, ..self }
    }

    /// With the same draws, under another hold or none.
    pub(crate) fn under(self, hold: Option<Hold>) -> Self {
        Self { hold, ..self }
    }

    /// Whether to stop at the first hint of a second phase. Under a hold, that is chains which do not meet.
    pub(crate) fn wary(self, is_wary: bool) -> Self {
        Self { is_wary, ..self }
    }

    pub(crate) fn tapered(self, hold: Hold) -> Self {
        Self { is_tapered: true, ..self.under(Some(hold)) }
    }

    /// The latest two batches, or one twice if the others were dropped.
    pub(crate) fn last_two(&self) -> Result<(&Stored, &Stored), Stop> {
        match self.pool.batches() {
            [.., earlier, last] => Ok((earlier, last)),
            [only] => Ok((only, only)),
            [] => Err(Stop::PoorOverlap),
        }
    }

    /// For a tapered fit that was cut short on its way: one Newton step on the last batch. The length of that step
    /// counts as error.
    pub(crate) fn rough_estimate(&self) -> Option<Estimate> {
        let (last, hold) = (self.pool.batches().last()?, self.hold.as_ref()?);
        let information = Metric::regularized(&Moments::of(&last.scores).covariance)?;
        let (step, inverse) =
            (matrix::scaled(&information.solve(&last.mean_score), -1.0), information.inverse());
        let error = |(at, step): (usize, &f64)| {
            step.hypot((inverse[[at, at]] / last.effective_size).sqrt())
        };
        Some(Estimate {
            covariance: tapered_covariance(inverse, &hold.stiffness())?,
            mcse: step.iter().enumerate().map(error).collect(),
            ..Estimate::bare(self.problem.step_within(&last.batch.theta, &step))
        })
    }

    /// That many effective draws at the position, which also revise the autocorrelation time and the guard.
    fn draw(
        &mut self,
        chains: &mut Chains<'a>,
        at: &Position,
        planned: f64,
    ) -> Result<Stored, Stop> {
        let done = at.solution.as_ref().map_or(0.0, |(_, worth)| worth / self.goal.draws).min(0.75);
        let growth = if done > 0.0 {
            done * planned / at.pooled_size
        } else {
            self.goal.pilot / self.goal.draws
        };
        let worth = at.solution.as_ref().map_or(0.0, |(_, worth)| *worth);
        let price = if worth > 0.0 { at.pooled_size / worth } else { 1.0 };
        chains
            .budget
            .expect(((self.goal.draws - worth) * price).max(planned) * chains.autocorrelation_time);
        chains.budget.begin(Stage::Simulating, done..(done + growth).min(1.0));
        let plan =
            chains.plan(planned, tuning::WARM_UP + tuning::WARM_UP_PER_MOVE * at.distance.min(1.0));
        let with_controls = at.solution.is_some() && self.wants_controls(chains);
        let options = match &self.hold {
            Some(hold) => Options::held(hold),
            None => Options { with_controls, ..Options::guarded(&self.guard) },
        };
        let stored =
            Stored::new(self.problem, batch::draw(chains, &at.estimate.theta, plan, options)?);
        stored.autocorrelation_time().into_iter().for_each(|time| _ = chains.learn_time(time));
        self.guard.make_room_for(&stored.scores);
        Ok(stored)
    }

    /// The distance of held draws' mean from the hold's centre, in the standard deviations that it allows.
    fn strain(&self, fresh: &Stored) -> Option<f64> {
        let hold = self.hold.as_ref().filter(|_| !self.is_tapered)?;
        let positions = fresh.batch.free.statistics.project(&hold.factor);
        let offset = matrix::difference(
            &Moments::of(&positions).mean,
            &matrix::apply(&hold.factor, &hold.centre),
        );
        Some(matrix::dot(&offset, &offset).sqrt())
    }

    /// They cannot help once the limit on a draw's worth, or the least size of a round, decides.
    fn wants_controls(&self, chains: &Chains<'_>) -> bool {
        let observations = self.problem.model.observation_count();
        chains.autocorrelation_time <= control_variates::MOST_TIME
            && self.goal.draws > 2.0 * self.goal.pilot
            && observations.is_some_and(|count| count >= control_variates::LEAST_OBSERVATIONS)
    }

    /// Tests the position by fresh draws, pools them, and climbs.
    fn digest(
        &mut self,
        at: &Position,
        fresh: Stored,
        planned: f64,
    ) -> Result<(Position, Diagnostics), Stop> {
        let (problem, theta) = (self.problem, &at.estimate.theta);
        let test = match &at.solution {
            Some((solution, worth)) => {
                let alone = Likelihood::of_batches(problem, std::slice::from_ref(&fresh))?;
                Some(Test { contradiction: solution.contradicted_by(&alone), worth: *worth })
            }
            None => None,
        };
        if at.is_transient || test.is_some_and(Test::refutes) {
            self.pool.clear();
        }
        let (fresh_size, is_pinned) = (fresh.effective_size, fresh.is_pinned(problem));
        let is_transient =
            fresh.autocorrelation_time().is_some() && fresh_size < tuning::TRANSIENT * planned;
        let fallback = self.fallback_step(&fresh);
        let region =
            if self.hold.is_some() { self.region.holding_shapes() } else { self.region.clone() };
        let (likelihood, mut is_holding_shapes) =
            (self.pool.push(problem, fresh)?, at.is_holding_shapes);
        let climb =
            climb_in_turn(&likelihood, theta, (&region, Trust::Weights), &mut is_holding_shapes)?;
        let pooled_size = likelihood.effective_size(&climb.end);
        let solution = (climb.reach == Reach::Maximum)
            .then(|| Solution::new(&likelihood, &climb, &region.held))
            .flatten()
            .and_then(|found| match self.hold.as_ref().filter(|_| self.is_tapered) {
                Some(hold) => found.tapered(&hold.stiffness()),
                None => Some(found),
            })
            .map(|found| (Goal::worth(found.relative_error(), found.se_error, pooled_size), found));
        let worth = solution.as_ref().map_or(0.0, |(worth, _)| *worth);
        let (estimate, distance) = match (&solution, climb.reach) {
            (Some((_, solution)), _) => (solution.into(), climb.distance),
            // Only more draws can tell whether there is anything further on.
            (None, Reach::Levelling) if is_pinned => (Estimate::bare(theta.clone()), 0.0),
            (None, Reach::Singular) => {
                let to = problem.step_within(theta, &fallback());
                let distance = self.guard.metric.step_length(&matrix::difference(&to, theta));
                (Estimate::bare(to), distance)
            }
            (None, _) => (on_the_way(&climb), climb.distance),
        };
        let setbacks = at.setbacks + usize::from(solution.is_none() || is_pinned);
        let diagnostics = Diagnostics {
            planned,
            fresh_size,
            pooled_size,
            reach: climb.reach,
            distance,
            worth,
            test,
            is_pinned,
            pareto_k: climb.end.pareto_k(),
            largest_weight: climb.end.largest_weight(),
            setbacks,
            may_be_flat: problem.has_shapes() && !is_holding_shapes && self.hold.is_none(),
        };
        let solution = solution.map(|(worth, solution)| (solution, worth));
        let position = Position {
            estimate,
            solution,
            distance,
            pooled_size,
            is_transient,
            is_holding_shapes,
            setbacks,
        };
        Ok((position, diagnostics))
    }

    /// For draws that do not vary in every direction: a short Newton step, with the guard's metric in place
    /// of the variance that they lack.
    fn fallback_step(&self, fresh: &Stored) -> impl FnOnce() -> Vec<f64> + use<> {
        let (scores, score) = (fresh.scores.clone(), fresh.mean_score.clone());
        let (prior, shapes) = (self.guard.metric.clone(), self.problem.shapes());
        move || {
            let covariance = matrix::sum(&Moments::of(&scores).covariance, 1.0, prior.matrix());
            let metric =
                Metric::holding(&covariance, &shapes, Metric::regularized).unwrap_or(prior);
            matrix::scaled(&metric.solve(&score), -metric.score_length(&score).max(1.0).recip())
        }
    }

    /// Chains that mix very slowly, or a concave likelihood that goes on rising far from `start` or for long.
    fn hints_at_second_phase(&self, chains: &Chains<'_>, start: &[f64], at: &Position) -> bool {
        if self.hold.is_some() {
            return at.is_transient && chains.autocorrelation_time > hold::SUSPECT_TIME;
        }
        let travel = matrix::difference(&at.estimate.theta, start);
        let goes_on = self.guard.metric.step_length(&travel) > tuning::SUSPECT_DISTANCE
            || (self.starts_near && at.setbacks > tuning::SUSPECT_SETBACKS);
        chains.autocorrelation_time > tuning::SUSPECT_TIME
            || (at.has_maximum(self.problem) && goes_on)
    }

    /// Why the draws of this batch are pinned to the data's value.
    fn pinned_cause(&self, batch: Option<&Stored>, at: &Position) -> Stop {
        match batch.filter(|_| !at.has_maximum(self.problem)) {
            Some(batch) => pinned::cause(self.problem, batch, &at.estimate, &self.guard.metric),
            None => Stop::SingularCovariance,
        }
    }

    /// Stops if the likelihood has levelled off at `theta`, where another stage ended: if even the largest round
    /// there has some combination of the statistics at the data's value throughout.
    pub(crate) fn check_level(
        &mut self,
        chains: &mut Chains<'a>,
        theta: &[f64],
    ) -> Result<(), Stop> {
        let at = Position { is_holding_shapes: false, ..Position::new(self.problem, theta) };
        if at.has_maximum(self.problem) {
            return Ok(());
        }
        chains.return_to_data();
        let mut planned = self.goal.pilot;
        loop {
            let batch = match self.draw(chains, &at, planned) {
                Ok(batch) if batch.is_pinned(self.problem) => batch,
                Err(cause) if !cause.is_departure() => return Err(cause),
                _ => return Ok(()),
            };
            if planned >= self.goal.largest_search() {
                return Err(self.pinned_cause(Some(&batch), &at));
            }
            planned = (tuning::MOST_GROWTH * planned).min(self.goal.largest_search());
        }
    }
}

impl<'a> Refinement<'a> for Rounds<'a> {
    fn converge(
        &mut self,
        chains: &mut Chains<'a>,
        start: &[f64],
        log: &mut Log,
    ) -> Staged<Estimate> {
        let (mut at, mut planned) = (Position::new(self.problem, start), self.goal.pilot);
        let mut first_strain = None;
        let mirror = Mirror::of(self.problem).filter(|_| self.hold.is_none());
        loop {
            if let Some(theta) =
                mirror.as_ref().and_then(|own| own.retreat(&at.estimate.theta, &self.guard.metric))
            {
                at = Position { estimate: Estimate::bare(theta), solution: None, ..at };
            }
            let fresh = self.draw(chains, &at, planned).or_best(&at.estimate)?;
            // Each round should bring held chains nearer. Where they break loose, its steps mean nothing.
            if let Some(strain) = self.strain(&fresh)
                && strain > hold::BREAKING_STRAIN + *first_strain.get_or_insert(strain)
            {
                chains.restart();
                return Err(Stopped::new(Stop::Divergence, Estimate::bare(start.to_vec())));
            }
            let (to, round) = self.digest(&at, fresh, planned).or_best(&at.estimate)?;
            let origin = if self.starts_near { start } else { &at.estimate.theta };
            let is_suspect = self.is_wary && self.hints_at_second_phase(chains, origin, &to);
            let next = decide(self.goal, &round);
            let decision = match next {
                Next::Accept if !is_suspect => Decision::Accept,
                Next::Draw(_) if !is_suspect => decision_before_more(&round),
                _ => Decision::Abandon,
            };
            log.push(
                self.problem,
                &at.estimate.theta,
                (round.fresh_size, round.pareto_k),
                decision,
            );
            let cause = match next {
                _ if is_suspect => {
                    return Err(Stopped::new(Stop::Suspicion, Estimate::bare(origin.to_vec())));
                }
                Next::Accept => return Ok(to.estimate),
                Next::Draw(effective_draws) => {
                    (at, planned) = (to, effective_draws);
                    continue;
                }
                Next::Pinned => self.pinned_cause(self.pool.batches().last(), &to),
                Next::Flat => Stop::Flat(least_determined_shape(self.problem, &to.estimate)),
                Next::Unsettled => Stop::IterationCap("search for the maximum"),
            };
            return Err(Stopped::new(cause, to.estimate));
        }
    }

    fn likelihood(&self) -> Result<Likelihood<'a>, Stop> {
        self.pool.likelihood(self.problem)
    }

    fn covers(&self, likelihood: &Likelihood<'_>, at: &Evaluation) -> bool {
        likelihood.effective_size(at) >= self.goal.confirming() / 2.0
            && !has_heavy_tail(at.pareto_k(), at.largest_weight())
    }

    fn visit(
        &mut self,
        chains: &mut Chains<'a>,
        theta: &[f64],
        log: &mut Log,
    ) -> Result<Likelihood<'a>, Stop> {
        chains.budget.begin(Stage::Simulating, None);
        let plan =
            chains.plan(self.goal.confirming() / 2.0, tuning::WARM_UP + tuning::WARM_UP_PER_MOVE);
        let stored = Stored::new(
            self.problem,
            batch::draw(chains, theta, plan, Options::guarded(&self.guard))?,
        );
        chains.return_to_data();
        log.push(self.problem, theta, (stored.effective_size, None), Decision::Compare);
        self.pool.join(self.problem, stored)
    }

    fn region(&self) -> &Region<'a> {
        &self.region
    }

    fn trust(&self) -> Trust<'_> {
        Trust::Weights
    }
}

impl Position {
    fn new(problem: &Problem<'_>, start: &[f64]) -> Self {
        Self {
            estimate: Estimate::bare(start.to_vec()),
            solution: None,
            distance: 1.0,
            pooled_size: 0.0,
            is_transient: false,
            is_holding_shapes: problem.has_shapes(),
            setbacks: 0,
        }
    }

    /// With complete data, a family that is linear here has one once it has passed the [check](super::existence).
    fn has_maximum(&self, problem: &Problem<'_>) -> bool {
        (problem.family == Family::Linear || self.is_holding_shapes)
            && !problem.abilities.is_partly_observed
    }
}

fn decision_before_more(round: &Diagnostics) -> Decision {
    match round.reach {
        _ if round.test.is_some_and(Test::refutes) => Decision::Restart,
        Reach::Maximum => Decision::Extend,
        _ if round.distance < tuning::LEAST_MOVE => Decision::Extend,
        _ => Decision::Move,
    }
}

/// Short of the maximum, the distance to it is unknown.
fn on_the_way(climb: &Climb) -> Estimate {
    let bare = Estimate::bare(climb.end.theta.clone());
    match Metric::strict(&climb.information) {
        Some(information) => Estimate { covariance: information.inverse().clone(), ..bare },
        None => bare,
    }
}
