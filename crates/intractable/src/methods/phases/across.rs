//! The maximum of the true likelihood of a family with two phases, by multicanonical sampling.
//!
//! Chains under a flat histogram of the order cross between the phases. Their draws, reweighted, give the
//! likelihood near the parameter at which they ran, which moves until the maximum is near it.

use super::probe::{FarStates, Finding, is_tiny};
use crate::likelihood::climb::{Climb, Reach, Trust};
use crate::likelihood::importance::{Evaluation, Likelihood};
use crate::likelihood::pool::Pool;
use crate::likelihood::search::Region;
use crate::likelihood::solution::Solution;
use crate::likelihood::stored::Stored;
use crate::methods::stages::estimate::{Estimate, Log, OrBest, Staged};
use crate::methods::stages::profile::{Refinement, climb_in_turn};
use crate::progress::Stage;
use crate::round::Decision;
use crate::simulation::batch::Batch;
use crate::simulation::chains::Chains;
use crate::simulation::flat_histogram::{self, plan};
use crate::simulation::multicanonical::{Bins, Coordinate, Multicanonical, Span};
use crate::simulation::plan::Plan;
use crate::simulation::problem::Problem;
use crate::stop::{Limit, Stop};
use crate::stopping::goal::Goal;
use crate::stopping::multicanonical::{crossings, growth, hides_mass, stretched};
use crate::tuning::budget::SIDE_SHARE;
use crate::tuning::{multicanonical as tuning, rounds};

/// Learns weights at `theta` that make the histogram of the order flat, between walls at the ends of `span`.
pub(crate) fn learn_weights(
    chains: &mut Chains<'_>,
    theta: &[f64],
    span: Span,
) -> Result<Multicanonical, Stop> {
    chains.budget.begin(Stage::Bridging, None);
    chains.return_to_data();
    let learn = |chains: &mut Chains<'_>| {
        flat_histogram::learn(chains, walled(theta, span), tuning::FIRST_BATCH)
    };
    // A tiny model has no other way to its answer, and a larger one has its verdict already.
    if is_tiny(chains.problem) { learn(chains) } else { chains.within(SIDE_SHARE, learn) }
}

/// About that many round trips of each chain, under weights that were carried over from another parameter. Within a
/// bin the states of the two may have nothing in common, so if chains do not cross, the weights are learned anew.
pub(crate) fn draw_carried(
    chains: &mut Chains<'_>,
    bias: &Multicanonical,
    round_trips: f64,
) -> Result<Batch, Stop> {
    let mut trial = flat_histogram::draw(chains, bias, plan(bias, tuning::TRIAL_TRIPS))?;
    if count_crossings(&trial, &bias.bins) >= chains.count() || chains.budget.is_interrupted() {
        let rest = Plan { warm_up: 0, ..plan(bias, (round_trips - tuning::TRIAL_TRIPS).max(0.0)) };
        if rest.draws > 0 && !chains.budget.is_interrupted() {
            trial.append(&flat_histogram::draw(chains, bias, rest)?);
        }
        return Ok(trial);
    }
    let fresh = Multicanonical::new(bias.theta.clone(), bias.coordinate, bias.bins.clone());
    let walls = Span { low: bias.bins.first, high: bias.bins.centre(bias.bins.count) };
    chains.return_to_data();
    let learned =
        flat_histogram::learn(chains, Multicanonical { walls, ..fresh }, tuning::FIRST_BATCH)?;
    let learned = Multicanonical { walls: bias.walls, ..learned };
    flat_histogram::draw(chains, &learned, plan(&learned, round_trips))
}

fn walled(theta: &[f64], span: Span) -> Multicanonical {
    let bins =
        Bins::spanning(span.low, span.high, (span.width() / tuning::MOST_BINS).ceil().max(1.0));
    Multicanonical { walls: span, ..Multicanonical::new(theta.to_vec(), Coordinate::Order, bins) }
}

pub(crate) struct AcrossPhases<'f, 'a> {
    problem: &'a Problem<'a>,
    far: &'f FarStates<'a>,
    region: Region<'a>,
    goal: Goal,
    /// What is known of the phases. Its orders are those that the walls enclose.
    pub(crate) finding: Finding,
    /// The weights at the latest estimate.
    pub(crate) bias: Multicanonical,
    pool: Pool,
    is_holding_shapes: bool,
}

impl<'f, 'a> AcrossPhases<'f, 'a> {
    pub(crate) fn new(
        problem: &'a Problem<'a>,
        far: &'f FarStates<'a>,
        finding: Finding,
        start: &[f64],
        goal: Goal,
    ) -> Self {
        Self {
            problem,
            far,
            region: Region::new(problem, start),
            goal,
            finding: Finding { orders: far.around_data(), ..finding },
            bias: walled(start, far.around_data()),
            pool: Pool::default(),
            is_holding_shapes: problem.has_shapes(),
        }
    }

    /// Finds weights near the estimate that span all its phases.
    ///
    /// Walls keep the chains from phases that only a rough parameter has. They move out until the estimate
    /// between them has nothing beyond.
    fn span(&mut self, chains: &mut Chains<'a>, log: &mut Log) -> Result<(), Stop> {
        loop {
            if !self.far.can_span(chains, self.finding.orders) {
                return Err(Stop::Exhausted(Limit::Share));
            }
            self.bias = learn_weights(chains, &self.bias.theta, self.finding.orders)?;
            self.locate(chains, log)?;
            if let Some(wider) =
                stretched(self.finding.orders, &self.bias.log_weights, self.far.orders)
            {
                self.finding.orders = wider;
                continue;
            }
            chains.return_to_data();
            let further = self.far.probe(chains, &self.bias.theta, &|_| true)?;
            chains.return_to_data();
            let slack = self.finding.orders.width() / 4.0;
            let known = self.finding.orders.stretched(slack, slack);
            match further.filter(|further| further.orders.join(known) != known) {
                Some(further) => self.finding = further.join(self.finding.clone()),
                None => break,
            }
        }
        chains.budget.begin(Stage::Bridging, None);
        self.bias = self.bias.clone().opened();
        self.pool.clear();
        Ok(())
    }

    /// Moves the weights to the maximum of the likelihood, roughly.
    fn locate(&mut self, chains: &mut Chains<'a>, log: &mut Log) -> Result<(), Stop> {
        for moves in 0..tuning::MOST_MOVES {
            // A maximum that keeps moving is one that the draws are too few to fix.
            let draws = plan(&self.bias, tuning::GROWTH_PER_MOVE.powi(moves)).draws;
            let fresh = self.draw_crossing(chains, draws)?;
            self.pool.clear();
            let (theta, size) = (self.bias.theta.clone(), fresh.effective_size);
            let is_maximum = self.digest(fresh)?.1.reach == Reach::Maximum;
            log.push(
                self.problem,
                &theta,
                (size, None),
                if is_maximum { Decision::Extend } else { Decision::Move },
            );
            if is_maximum {
                return Ok(());
            }
        }
        Err(Stop::IterationCap("search for the maximum across the phases"))
    }

    /// At least that many draws a chain, with enough crossings to weigh the phases roughly. If those do not
    /// come, the weights are learned again.
    fn draw_crossing(&mut self, chains: &mut Chains<'a>, draws: usize) -> Result<Stored, Stop> {
        loop {
            let mut plan = self::plan(&self.bias, 1.0);
            let more = std::mem::replace(&mut plan.draws, draws);
            let mut batch = flat_histogram::draw(chains, &self.bias, plan)?;
            (plan.warm_up, plan.draws) = (0, more.max(draws / 2));
            for _ in 0..tuning::MOST_EXTENSIONS {
                if count_crossings(&batch, &self.bias.bins) >= tuning::BATCH_CROSSINGS {
                    return Ok(Stored::new(self.problem, batch));
                }
                batch.append(&flat_histogram::draw(chains, &self.bias, plan)?);
            }
            self.bias = flat_histogram::learn(chains, self.bias.clone(), tuning::RELEARNING_BATCH)?;
        }
    }

    /// Pools the draws, climbs, and makes the weights flat where the climb ended.
    fn digest(&mut self, fresh: Stored) -> Result<(Likelihood<'a>, Climb), Stop> {
        let likelihood = self.pool.push(self.problem, fresh)?;
        let limits = (&self.region, Trust::WithinBins(&self.bias.bins));
        let climb =
            climb_in_turn(&likelihood, &self.bias.theta, limits, &mut self.is_holding_shapes)?;
        self.bias = self
            .bias
            .moved(&climb.end.theta, &likelihood.log_masses(&climb.end.theta, &self.bias.bins));
        Ok((likelihood, climb))
    }

    /// Adds draws until the estimate has its precision, and the latest of them confirm it. `None` if the
    /// maximum moves out of reach, or `may_widen` and the bins turn out to be too few.
    fn refine(
        &mut self,
        chains: &mut Chains<'a>,
        may_widen: bool,
        log: &mut Log,
    ) -> Staged<Option<Estimate>> {
        let (mut draws, mut tested) = (plan(&self.bias, 2.0).draws, None::<Solution>);
        loop {
            let theta = self.bias.theta.clone();
            let best =
                tested.as_ref().map_or_else(|| Estimate::bare(theta.clone()), Estimate::from);
            let fresh = self.draw_crossing(chains, draws).or_best(&best)?;
            let (size, alone) = (
                fresh.effective_size,
                Likelihood::of_batches(self.problem, std::slice::from_ref(&fresh))?,
            );
            let is_confirmed =
                tested.is_some_and(|solution| solution.contradicted_by(&alone) <= 1.0);
            let (likelihood, climb) = self.digest(fresh).or_best(&best)?;
            let is_narrow =
                may_widen && hides_mass(&self.bias.bins, &self.bias.log_weights, self.far.orders);
            let solution = (climb.reach == Reach::Maximum && !is_narrow)
                .then(|| Solution::new(&likelihood, &climb, &self.region.held))
                .flatten();
            let Some(solution) = solution else {
                log.push(self.problem, &theta, (size, None), Decision::Move);
                return Ok(None);
            };
            let batches = || self.pool.batches().iter().map(|stored| &stored.batch);
            let crossings = batches().map(|batch| count_crossings(batch, &self.bias.bins)).sum();
            let growth = growth(self.goal, solution.relative_error(), crossings, is_confirmed);
            let decision = if growth.is_some() { Decision::Extend } else { Decision::Accept };
            log.push(self.problem, &theta, (size, climb.end.pareto_k()), decision);
            let Some(growth) = growth else { return Ok(Some((&solution).into())) };
            draws = (growth * batches().map(|batch| batch.shape().length).sum::<usize>() as f64)
                as usize;
            tested = Some(solution);
        }
    }

    /// Puts the weights at `theta`, by the draws so far.
    fn move_to(&mut self, theta: &[f64]) -> Result<(), Stop> {
        self.bias = self.bias.moved(theta, &self.likelihood()?.log_masses(theta, &self.bias.bins));
        Ok(())
    }
}

impl<'a> Refinement<'a> for AcrossPhases<'_, 'a> {
    fn converge(
        &mut self,
        chains: &mut Chains<'a>,
        start: &[f64],
        log: &mut Log,
    ) -> Staged<Estimate> {
        let here = |own: &Self| Estimate::bare(own.bias.theta.clone());
        match self.pool.batches().is_empty() {
            true => self.span(chains, log).or_best(&here(self))?,
            false => self.move_to(start)?,
        }
        let mut widenings = 0;
        for _ in 0..rounds::MOST_SETBACKS {
            if let Some(estimate) = self.refine(chains, widenings < tuning::MOST_WIDENINGS, log)? {
                return Ok(estimate);
            }
            let (bins, masses) = (&self.bias.bins, &self.bias.log_weights);
            let outcome = if widenings < tuning::MOST_WIDENINGS
                && hides_mass(bins, masses, self.far.orders)
            {
                let orders = &mut self.finding.orders;
                (*orders, widenings) =
                    (stretched(*orders, masses, self.far.orders).unwrap_or(*orders), widenings + 1);
                self.span(chains, log)
            } else {
                self.locate(chains, log)
            };
            outcome.or_best(&here(self))?;
        }
        Err(Stop::IterationCap("search for the maximum across the phases")).or_best(&here(self))
    }

    fn likelihood(&self) -> Result<Likelihood<'a>, Stop> {
        self.pool.likelihood(self.problem)
    }

    fn covers(&self, likelihood: &Likelihood<'_>, at: &Evaluation) -> bool {
        likelihood.effective_size(at) >= self.goal.confirming()
    }

    fn visit(
        &mut self,
        chains: &mut Chains<'a>,
        theta: &[f64],
        log: &mut Log,
    ) -> Result<Likelihood<'a>, Stop> {
        let own = self.bias.clone();
        self.move_to(theta)?;
        let stored = self.draw_crossing(chains, plan(&self.bias, 4.0).draws);
        self.bias = own;
        let stored = stored?;
        log.push(self.problem, theta, (stored.effective_size, None), Decision::Compare);
        self.pool.join(self.problem, stored)
    }

    fn region(&self) -> &Region<'a> {
        &self.region
    }

    fn trust(&self) -> Trust<'_> {
        Trust::WithinBins(&self.bias.bins)
    }
}

fn count_crossings(batch: &Batch, bins: &Bins) -> usize {
    batch
        .free
        .levels
        .column(0)
        .chunks(batch.shape().length)
        .map(|levels| crossings(levels, bins))
        .sum()
}
