//! One chain's attempt to come home from a far state.
//!
//! A phase's share of the mass is the time that a chain stays in it, over the time between visits. A fit runs for
//! thousands of autocorrelation times, so a phase that it never visits can matter only if a chain stays there for
//! tens of them.

use mcmc_core::{Error, Stream};

use super::home::Home;
use crate::numeric::matrix;
use crate::simulation::budget::Budget;
use crate::simulation::erased::State;
use crate::simulation::multicanonical::Span;
use crate::simulation::point::{Chain, Point};
use crate::simulation::problem::Problem;
use crate::stop::Stop;
use crate::tuning::probe as tuning;

#[derive(Clone)]
pub(super) struct Trial<'a> {
    problem: &'a Problem<'a>,
    point: Point<'a>,
    pub(super) chain: Chain<'a>,
    /// After each sweep.
    visits: Vec<Visit>,
    /// The updates that those took.
    pub(super) work: f64,
    /// Whether it has met a limit of the model, and can go no further.
    pub(super) is_stuck: bool,
}

#[derive(Clone)]
struct Visit {
    excess: f64,
    order: f64,
    score: Vec<f64>,
}

impl<'a> Trial<'a> {
    /// With missing data, it takes the completion of a chain `at_home`.
    pub(super) fn new(
        problem: &'a Problem<'a>,
        point: &Point<'a>,
        state: State<'a>,
        at_home: Option<&Chain<'a>>,
    ) -> Self {
        let mut chain = Chain::at(problem, state);
        chain.completion = at_home.map_or(chain.completion, |home| home.completion.clone());
        Self {
            problem,
            point: point.clone(),
            chain,
            visits: Vec::new(),
            work: 0.0,
            is_stuck: false,
        }
    }

    pub(super) fn sweeps(&self) -> usize {
        self.visits.len()
    }

    /// Goes on until it has taken `sweeps` in all, or `most_work`. Returns whether it stayed away.
    pub(super) fn run(
        &mut self,
        home: &Home,
        (sweeps, most_work): (usize, f64),
        budget: &Budget,
        rng: &mut Stream,
    ) -> Result<bool, Stop> {
        while self.visits.len() < sweeps && self.work < most_work && !self.is_stuck {
            if budget.is_interrupted() {
                return Err(budget.exhausted());
            }
            match self.point.sweep(&mut self.chain, 1, &mut [], rng) {
                Ok(report) => {
                    self.work += (report.proposed as f64)
                        .max(self.chain.state.sweep_cost() * budget.sweep_cost())
                }
                Err(Error::Limit(_)) => self.is_stuck = true,
                Err(error) => return Err(error.into()),
            }
            let (score, order) =
                (self.point.measure(&self.chain)?.to_vec(), self.chain.state.order());
            let excess = home.excess(&score, order);
            self.visits.push(Visit { excess, order, score });
            if excess == 0.0 && !self.is_stuck {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The same with more time for a chain that is still on its way, since that is in no phase. One that ends where
    /// the model has no mass does not count as having stayed.
    pub(super) fn run_patiently(
        &mut self,
        home: &Home,
        (sweeps, most_work): (usize, f64),
        budget: &Budget,
        rng: &mut Stream,
    ) -> Result<bool, Stop> {
        let mut allowed = sweeps.max(4);
        while self.run(home, (allowed, most_work), budget, rng)? {
            if allowed >= tuning::MOST_EXTENSION * sweeps || self.trend() >= tuning::NEARING {
                return Ok(self.is_stuck || self.problem.is_possible(&self.chain.state));
            }
            allowed *= 2;
        }
        Ok(false)
    }

    /// Its distance from home in the last quarter of its time, over that in the one before.
    pub(super) fn trend(&self) -> f64 {
        let quarters = self.visits.rchunks((self.visits.len() / 4).max(1));
        let mut sums = quarters.map(|part| part.iter().map(|visit| visit.excess).sum::<f64>());
        sums.next().zip(sums.next()).map_or(1.0, |(last, before)| last / before)
    }

    fn late(&self) -> &[Visit] {
        &self.visits[self.visits.len() / 2..]
    }

    /// Where it has stayed.
    pub(super) fn orders(&self) -> Span {
        Span::of(self.late().iter().map(|visit| visit.order))
    }

    /// The mean there.
    pub(super) fn score(&self) -> Vec<f64> {
        let (late, mut mean) = (self.late(), vec![0.0; self.problem.dimension()]);
        late.iter().for_each(|visit| {
            matrix::add_scaled(&mut mean, (late.len() as f64).recip(), &visit.score)
        });
        mean
    }

    /// The model's statistics there. Those that the score does not give are of the last state.
    pub(super) fn statistics(&self) -> Vec<f64> {
        let (problem, score) = (self.problem, self.score());
        let mut statistics = problem.statistics_of(&self.chain.state);
        for (statistic, score) in problem.own_statistics().into_iter().zip(score) {
            if let Some(at) = statistic.filter(|_| !problem.abilities.is_partly_observed) {
                statistics[at] = problem.observed[at] + score;
            }
        }
        statistics
    }

    /// By Jensen's inequality, a phase's log share is at most its mean gain over its complement.
    pub(super) fn is_outweighed_by_complement(&self, theta: &[f64]) -> bool {
        let (theta, state) = (self.problem.whole_finite(theta), &self.chain.state);
        let gain = |opposite: State<'_>| state.log_density(&theta) - opposite.log_density(&theta);
        self.problem.complement(state).is_some_and(|opposite| gain(opposite) <= tuning::NEGLIGIBLE)
    }

    /// Where it is, given where it started.
    pub(super) fn description(&self, start: &str) -> String {
        self.chain.state.describe().unwrap_or_else(|| format!("where chains from {start} stay"))
    }
}
