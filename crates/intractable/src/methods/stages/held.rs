//! Chains that are held at the data, for models whose free chains drift or leave.
//!
//! Under a [hold](crate::simulation::hold), rounds solve for the data's statistics and cannot run away. Their
//! covariance then shows whether the data lie on a peak of the free model or in a valley.

use super::estimate::{Estimate, Log, OrBest, Staged, Stopped};
use super::pilot::Pilot;
use super::profile::Refinement;
use super::rounds::Rounds;
use crate::degeneracy::Valley;
use crate::numeric::matrix::{self, Matrix};
use crate::numeric::measured::Measured;
use crate::numeric::metric::Metric;
use crate::numeric::moments::Moments;
use crate::simulation::batch::{self, Batch, Options};
use crate::simulation::chains::Chains;
use crate::simulation::hold::Hold;
use crate::simulation::problem::{Family, Problem};
use crate::stop::{Limit, Stop};
use crate::stopping::goal::Goal;
use crate::stopping::release::{Shape, shape};
use crate::tuning::{hold as tuning, rounds};

/// A rough estimate under one hold.
pub(crate) struct Held<'a> {
    pub(crate) hold: Hold,
    /// Its covariance is the free model's, if that has a peak at the data. Its error is unknown.
    pub(crate) estimate: Estimate,
    pub(crate) shape: Shape,
    pub(crate) valley: Valley,
    /// With the draws of every hold so far.
    pub(crate) rounds: Rounds<'a>,
    /// By how much the gentle hold has been weakened.
    weakness: f64,
}

impl<'a> Held<'a> {
    /// Under the gentle hold, or a stiffer one if chains do not mix under that. `None` if the model cannot be held.
    ///
    /// In a valley that is steeper than the hold, the chains fall to both sides and seldom cross.
    pub(crate) fn first(
        chains: &mut Chains<'a>,
        pilot: &Pilot,
        theta: &[f64],
        (goal, log): (Goal, &mut Log),
    ) -> Option<Staged<Self>> {
        let (gentle, mut weakness) =
            (Hold::gentle(chains.problem, theta, &pilot.guard.metric)?, 1.0);
        let states = chains.members.clone();
        loop {
            let may_stiffen = weakness > tuning::LEAST_WEAKENING;
            let rounds = Rounds::new(chains.problem, theta, goal, pilot).wary(may_stiffen);
            match Self::solve(
                chains,
                rounds,
                (gentle.clone().weakened(weakness), weakness),
                theta,
                (goal, log),
            ) {
                Err(Stopped { cause: Stop::Suspicion | Stop::Divergence, .. }) if may_stiffen => {
                    chains.restart();
                    chains.members.clone_from(&states);
                    weakness /= tuning::WEAKENING;
                }
                held => {
                    let sharpen = |chains: &mut Chains<'a>| held?.sharpened(chains, goal);
                    return Some(
                        chains.afresh(|chains| chains.within(tuning::SHARPENING_SHARE, sharpen)),
                    );
                }
            }
        }
    }

    /// A stiff hold leaves a valley only a small excess of variance, which takes more draws to show.
    fn sharpened(mut self, chains: &mut Chains<'a>, goal: Goal) -> Staged<Self> {
        let (problem, earlier) =
            (chains.problem, self.rounds.last_two().or_best(&self.estimate)?.1.clone());
        let mut pooled: Option<Batch> = None;
        for doublings in 0..tuning::MOST_SHARPENINGS {
            if self.weakness >= 1.0
                || self.shape != Shape::Unclear
                || self.valley.variance_ratio < 1.0
            {
                break;
            }
            let plan = chains.plan(goal.pilot * 2_f64.powi(doublings), rounds::WARM_UP);
            let more =
                match batch::draw(chains, &self.estimate.theta, plan, Options::held(&self.hold)) {
                    Err(Stop::Exhausted(Limit::Share)) => break,
                    more => more.or_best(&self.estimate)?,
                };
            let all = pooled.take().map_or(more.clone(), |mut all| {
                all.append(&more);
                all
            });
            self.valley = widest_direction(problem, &self.hold, &earlier.batch, pooled.insert(all));
            self.shape =
                shape(Measured { value: self.valley.variance_ratio, mcse: self.valley.mcse });
        }
        Ok(self)
    }

    /// Whether the hold is too weak to be worth weakening again.
    pub(crate) fn is_slack(&self) -> bool {
        self.weakness >= tuning::MOST_WEAKENING
    }

    pub(crate) fn weakened(
        self,
        chains: &mut Chains<'a>,
        goal: Goal,
        log: &mut Log,
    ) -> Staged<Self> {
        let hold = (self.hold.weakened(tuning::WEAKENING), self.weakness * tuning::WEAKENING);
        Self::solve(chains, self.rounds, hold, &self.estimate.theta, (goal, log))
    }

    fn solve(
        chains: &mut Chains<'a>,
        rounds: Rounds<'a>,
        (hold, weakness): (Hold, f64),
        theta: &[f64],
        (goal, log): (Goal, &mut Log),
    ) -> Staged<Self> {
        let hold = Hold { centre: chains.mean_completion(theta)?, ..hold };
        let rough = Goal { draws: goal.pilot, ..goal };
        let mut rounds = rounds.under(Some(hold.clone())).aiming_at(rough);
        // Those errors are of the held model.
        let bare = |own: &Estimate| Estimate::bare(own.theta.clone());
        let found = rounds.converge(chains, theta, log).map_err(|mut stopped| {
            stopped.best = stopped.best.map(|best| Box::new(bare(&best)));
            stopped
        })?;
        log.reopen();
        let (earlier, last) = rounds.last_two().or_best(&bare(&found))?;
        let valley = widest_direction(chains.problem, &hold, &earlier.batch, &last.batch);
        let shape = shape(Measured { value: valley.variance_ratio, mcse: valley.mcse });
        let covariance =
            free_covariance(chains.problem, &hold, &found).filter(|_| shape == Shape::Peak);
        let mut estimate = bare(&found);
        estimate.covariance = covariance.unwrap_or(estimate.covariance);
        Ok(Self { hold, estimate, shape, valley, rounds: rounds.wary(false), weakness })
    }
}

/// `S⁻¹ - K`, from a held estimate whose covariance is `S⁻¹`.
fn free_covariance(problem: &Problem<'_>, hold: &Hold, held: &Estimate) -> Option<Matrix> {
    let is_plain = problem.family == Family::Linear && !problem.abilities.is_partly_observed;
    let covariance = is_plain.then(|| matrix::sum(&held.covariance, -1.0, &hold.stiffness()))?;
    Metric::strict(&covariance).map(|_| covariance)
}

/// The direction in which one batch varies most beside what the hold allows, and that ratio in another batch. In the
/// same one it would be biased upwards.
fn widest_direction(problem: &Problem<'_>, hold: &Hold, earlier: &Batch, last: &Batch) -> Valley {
    /// Enough to part eigenvalues that differ by a tenth.
    const POWERS: usize = 100;
    let positions = |batch: &Batch| batch.free.statistics.project(&hold.factor);
    let covariance = Moments::of(&positions(earlier)).covariance;
    let mut direction: Vec<f64> = (1..=covariance.nrows()).map(|at| (at as f64).sqrt()).collect();
    for _ in 0..POWERS {
        let next = matrix::apply(&covariance, &direction);
        direction =
            matrix::scaled(&next, matrix::dot(&next, &next).sqrt().max(f64::MIN_POSITIVE).recip());
    }
    let (mut values, shape) = (matrix::combine(&positions(last), &direction), last.shape());
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter_mut().for_each(|value| *value -= mean);
    let squares: Vec<f64> = values.iter().map(|value| value * value).collect();
    let variance = squares.iter().sum::<f64>() / squares.len() as f64;
    // Squares can seem to mix well between chains that each keep to one side.
    let least_error =
        variance * shape.effective_size(&values).map_or(0.0, |size| size.recip().sqrt());
    let statistics = &last.free.statistics;
    let change = |at: usize| {
        matrix::dot(&statistics.column(at), &values) / values.len() as f64 / variance.sqrt()
    };
    let changes: Vec<f64> = (0..statistics.width()).map(change).collect();
    Valley {
        variance_ratio: variance,
        beside: None,
        mcse: shape.mcse(&squares).unwrap_or(f64::NAN).max(least_error),
        direction: if problem.family == Family::Linear {
            problem.spread(&changes, 0.0)
        } else {
            changes
        }
        .into(),
    }
}
