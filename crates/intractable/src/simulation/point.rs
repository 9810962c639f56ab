//! The model at one parameter: sweeps there, and the statistics and the score of a state.
//!
//! Statistics are *centred*, by subtracting those of the data. The *score* of a state `y` is the gradient of
//! `log g(y, θ) - log g(data, θ)`. Its mean is minus the gradient of the log-likelihood, and its covariance
//! is the Fisher information. With missing data, the data are completed by a draw.

use mcmc_core::model::QuadraticPotential;
use mcmc_core::{Error, Step, Stream};

use super::budget::Alarm;
use super::erased::{State, Update};
use super::hold::Hold;
use super::problem::{Family, Problem, lower_triangle};
use crate::numeric::matrix::{self, Matrix};
use crate::numeric::metric::Metric;
use crate::numeric::stencil::{Order, Stencil};
use crate::stop::{Interrupted, Stop};

/// One Markov chain on the model's states.
#[derive(Clone)]
pub(crate) struct Chain<'a> {
    pub(crate) state: State<'a>,
    /// With missing data, the data with a draw of what is missing.
    pub(crate) completion: Option<State<'a>>,
    /// What its last step recorded.
    pub(crate) row: Vec<f64>,
    /// It ends a step of many sweeps.
    pub(crate) alarm: Alarm,
}

impl<'a> Chain<'a> {
    pub(crate) fn at_data(problem: &Problem<'a>) -> Self {
        Self::at(problem, problem.model.observed())
    }

    pub(crate) fn at(problem: &Problem<'a>, state: State<'a>) -> Self {
        let completion = problem.abilities.is_partly_observed.then(|| problem.model.observed());
        Self { state, completion, row: Vec::new(), alarm: Alarm::default() }
    }

    pub(crate) fn check_alarm(&self) -> Result<(), Error> {
        if self.alarm.has_rung() { Err(Error::other(Interrupted)) } else { Ok(()) }
    }

    /// The value of a run of this chain, or `None` if the run left the data. The chain then returns to `home`.
    pub(crate) fn stayed_or_returns<T>(
        &mut self,
        outcome: Result<T, Error>,
        home: &Self,
    ) -> Result<Option<T>, Error> {
        match outcome.map_err(Stop::from) {
            Ok(value) => Ok(Some(value)),
            Err(Stop::Failed(error)) => Err(error),
            Err(_) => {
                (self.state, self.completion) = (home.state.clone(), home.completion.clone());
                Ok(None)
            }
        }
    }

    pub(crate) fn return_to_data(&mut self) {
        self.state.return_to_data();
        self.completion.iter_mut().for_each(|completion| completion.return_to_data());
    }
}

/// What a state is measured by.
#[derive(Clone)]
enum Gauge {
    /// The model's own statistics, with room for all of them.
    Statistics(Vec<f64>),
    /// Differences of the log density between these parameters of the whole model, less the data's there.
    Differences { stencil: Stencil, order: Order, points: Vec<(Vec<f64>, f64)> },
}

#[derive(Clone)]
pub(crate) struct Point<'a> {
    problem: &'a Problem<'a>,
    /// All the model's parameters.
    pub(super) whole: Vec<f64>,
    gauge: Gauge,
    /// `∂η/∂θ`, unless the statistics are the score.
    slopes: Option<Matrix>,
    /// Under which it sweeps.
    pub(crate) potential: Option<QuadraticPotential>,
    /// Of the chain that was last measured.
    pub(crate) statistics: Vec<f64>,
    /// Of its completion, if it has one.
    pub(crate) completed: Vec<f64>,
    pub(crate) score: Vec<f64>,
}

impl<'a> Point<'a> {
    /// For statistics and scores. `scale` is a guess at the information, which sizes any differences.
    pub(crate) fn new(
        problem: &'a Problem<'a>,
        theta: &[f64],
        scale: Option<&Metric>,
    ) -> Result<Self, Error> {
        Self::to_order(problem, theta, scale, Order::Second)
    }

    /// For scores alone, which is cheaper if the model is no exponential family.
    pub(crate) fn for_scores(
        problem: &'a Problem<'a>,
        theta: &[f64],
        scale: Option<&Metric>,
    ) -> Result<Self, Error> {
        Self::to_order(problem, theta, scale, Order::First)
    }

    fn to_order(
        problem: &'a Problem<'a>,
        theta: &[f64],
        scale: Option<&Metric>,
        order: Order,
    ) -> Result<Self, Error> {
        let is_plain = match problem.family {
            Family::Linear => true,
            Family::Curved => false,
            Family::Expanded => order == Order::First,
        };
        let all = || (0..problem.statistic_count()).collect::<Vec<_>>();
        Ok(Self {
            problem,
            whole: problem.whole(theta).into_owned(),
            gauge: match problem.family {
                Family::Expanded => Gauge::differences(problem, theta, scale, order)?,
                _ => Gauge::Statistics(problem.observed.clone()),
            },
            slopes: (!is_plain).then(|| problem.slopes(theta, &all())),
            potential: None,
            statistics: Vec::new(),
            completed: Vec::new(),
            score: Vec::new(),
        })
    }

    pub(crate) fn under(self, hold: Option<&Hold>) -> Result<Self, Error> {
        Ok(Self { potential: hold.map(|hold| hold.potential(self.problem)).transpose()?, ..self })
    }

    /// Takes that many sweeps. If they are free and there is room in `controls`, their control variates are added
    /// there.
    pub(crate) fn sweep(
        &mut self,
        chain: &mut Chain<'_>,
        sweeps: usize,
        controls: &mut [f64],
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        let mut report = Step::default();
        for _ in 0..sweeps {
            chain.check_alarm()?;
            let how = match (&mut self.potential, &mut self.gauge) {
                (Some(potential), Gauge::Statistics(room)) => Update::Biased(potential, room),
                _ if controls.is_empty() => Update::Sweep,
                _ => Update::Controlled(controls),
            };
            report += chain.state.update(how, &self.whole, rng)?;
        }
        Ok(report + self.sweep_completion(chain, sweeps, rng)?)
    }

    pub(super) fn sweep_completion(
        &self,
        chain: &mut Chain<'_>,
        sweeps: usize,
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        let Some(completion) = &mut chain.completion else { return Ok(Step::default()) };
        (0..sweeps).map(|_| completion.update(Update::Unobserved, &self.whole, rng)).sum()
    }

    /// Brings the statistics and the score up to date with `chain`, and returns the score.
    pub(crate) fn measure(&mut self, chain: &Chain<'_>) -> Result<&[f64], Error> {
        self.gauge.read(self.problem, &chain.state, &mut self.statistics)?;
        self.score.clone_from(&self.statistics);
        if let Some(completion) = &chain.completion {
            self.gauge.read(self.problem, completion, &mut self.completed)?;
            matrix::add_scaled(&mut self.score, -1.0, &self.completed);
        }
        if let Some(slopes) = &self.slopes {
            self.score = matrix::apply(slopes, &self.score);
        }
        Ok(&self.score)
    }

    /// Takes that many sweeps, and returns the score after them.
    pub(crate) fn advance(
        &mut self,
        chain: &mut Chain<'_>,
        sweeps: usize,
        rng: &mut Stream,
    ) -> Result<(Step, &[f64]), Error> {
        Ok((self.sweep(chain, sweeps, &mut [], rng)?, self.measure(chain)?))
    }
}

impl Gauge {
    fn differences(
        problem: &Problem<'_>,
        theta: &[f64],
        scale: Option<&Metric>,
        order: Order,
    ) -> Result<Self, Error> {
        // The fourth root of the rounding error balances it against that of a second difference.
        let width = |(at, value): (usize, &f64)| {
            1e-4 * value.abs().max(scale.map_or(1e-2, |scale| scale.inverse()[[at, at]].sqrt()))
        };
        let widths: Vec<f64> = theta.iter().enumerate().map(width).collect();
        let stencil = Stencil::around(theta, &widths, order, &|theta| problem.admits(theta))
            .ok_or_else(|| Error::invalid("coefficients", "the domain has no room around them"))?;
        let with_data = |point: &Vec<f64>| {
            let whole = problem.whole_finite(point).into_owned();
            let data = problem.model.observed_log_density(&whole);
            (whole, data)
        };
        Ok(Self::Differences {
            points: stencil.points().iter().map(with_data).collect(),
            stencil,
            order,
        })
    }

    /// Overwrites `centred` with the statistics of `state`, less the data's.
    fn read(
        &mut self,
        problem: &Problem<'_>,
        state: &State<'_>,
        centred: &mut Vec<f64>,
    ) -> Result<(), Error> {
        centred.clear();
        match self {
            Self::Statistics(all) => {
                state.statistics(all);
                let centre = |at: usize| all[at] - problem.observed[at];
                match problem.family {
                    Family::Linear => centred.extend(problem.free.iter().map(|&at| centre(at))),
                    _ => centred.extend((0..all.len()).map(centre)),
                }
            }
            Self::Differences { stencil, order, points } => {
                let height = |(theta, data): &(Vec<f64>, f64)| state.log_density(theta) - data;
                let heights: Vec<f64> = points.iter().map(height).collect();
                *centred = stencil.gradient(&heights);
                if *order == Order::Second {
                    let hessian = stencil.hessian(&heights);
                    let shift = matrix::difference(stencil.centre(), &problem.safe);
                    matrix::add_scaled(centred, -1.0, &matrix::apply(&hessian, &shift));
                    centred.extend(lower_triangle(shift.len()).map(|(a, b)| hessian[[a, b]]));
                }
            }
        }
        match centred.iter().find(|value| !value.is_finite()) {
            Some(&value) => {
                Err(Error::Undefined { what: "a statistic of a simulated state", value })
            }
            None => Ok(()),
        }
    }
}
