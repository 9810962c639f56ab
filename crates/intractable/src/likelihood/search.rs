//! Maximizing a function of the parameters, some of which may shape a curve.
//!
//! With its shapes held, a curved family is usually linear, and its likelihood concave. So after each step the
//! other parameters are maximized again, which is variable projection (Golub and Pereyra 1973). That follows
//! the long bent ridges on which a coefficient makes up for its decay.

use std::cell::Cell;

use mcmc_core::Error;

use crate::numeric::newton::{Ascent, Local, Newton};
use crate::simulation::problem::Problem;
use crate::tuning::profile::MOST_EVALUATIONS;

/// Which information a function is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Curvature {
    /// Without the second derivatives of `η(θ)`. It is cheaper, and enough while the shapes are held.
    Expected,
    /// Minus the Hessian.
    Observed,
}

/// A log-likelihood, or `None` where it is not defined.
pub(crate) type Objective<'a> = &'a dyn Fn(&[f64], Curvature) -> Result<Option<Local>, Error>;

/// Where a maximum is sought.
#[derive(Clone)]
pub(crate) struct Region<'a> {
    problem: &'a Problem<'a>,
    /// The parameters that keep their values.
    pub(crate) held: Vec<bool>,
    /// The least and the greatest value of each parameter.
    limits: Vec<(f64, f64)>,
    keeps_to_domain: bool,
}

/// The highest point at one value of a shape, with the other shapes as they were.
pub(crate) struct ProfilePoint {
    pub(crate) theta: Vec<f64>,
    pub(crate) value: f64,
}

impl<'a> Region<'a> {
    /// The model's domain, with each shape between its trial values or as far out as it is at `start`.
    pub(crate) fn new(problem: &'a Problem<'a>, start: &[f64]) -> Self {
        let limits = |(trials, &own): (&Vec<f64>, &f64)| match (trials.first(), trials.last()) {
            (Some(first), Some(last)) => (first.min(own), last.max(own)),
            _ => (f64::NEG_INFINITY, f64::INFINITY),
        };
        let limits = problem.trial_values.iter().zip(start).map(limits).collect();
        Self { problem, held: vec![false; problem.dimension()], limits, keeps_to_domain: true }
    }

    /// For a pseudo-likelihood, which may be defined where the model is not.
    pub(crate) fn beyond_domain(self) -> Self {
        Self { keeps_to_domain: false, ..self }
    }

    pub(crate) fn holding_shapes(&self) -> Self {
        Self { held: self.problem.shapes(), ..self.clone() }
    }

    /// With each shape kept within two trial values of where it is at `theta`.
    pub(crate) fn near(&self, theta: &[f64]) -> Self {
        let mut near = self.clone();
        for ((limits, trials), &own) in
            near.limits.iter_mut().zip(&self.problem.trial_values).zip(theta)
        {
            let below = trials.iter().rev().filter(|&&trial| trial < own).nth(1);
            let above = trials.iter().filter(|&&trial| trial > own).nth(1);
            *limits = (below.copied().unwrap_or(limits.0), above.copied().unwrap_or(limits.1));
        }
        near
    }

    pub(crate) fn admits(&self, theta: &[f64]) -> bool {
        let mut limited = self.limits.iter().zip(theta);
        limited.all(|(&(low, high), value)| (low..=high).contains(value))
            && (!self.keeps_to_domain || self.problem.admits(theta))
    }

    /// The first shape that is at one of its limits at `theta`, with the model defined beyond it.
    pub(crate) fn shape_at_limit(&self, theta: &[f64]) -> Option<usize> {
        (0..theta.len()).find(|&at| {
            let (low, high) = self.limits[at];
            let margin = 1e-6 * (high - low);
            let is_open_at = |(limit, outwards): (f64, f64)| {
                let mut beyond = theta.to_vec();
                beyond[at] = limit + outwards;
                (theta[at] - limit).abs() <= margin && self.problem.admits(&beyond)
            };
            margin.is_finite()
                && !self.held[at]
                && [(low, -margin), (high, margin)].into_iter().any(is_open_at)
        })
    }

    /// Climbs from `start`. `None` if the objective is not finite there.
    pub(crate) fn ascend(
        &self,
        objective: Objective<'_>,
        start: &[f64],
    ) -> Result<Option<Ascent>, Error> {
        let (shapes, admits) = (self.problem.shapes(), |theta: &[f64]| self.admits(theta));
        let newton = Newton { held: &self.held, admits: &admits, ..Newton::UNCONSTRAINED };
        if self.problem.has_shapes() && self.held == shapes {
            return newton.maximize(&|theta| objective(theta, Curvature::Expected), start);
        }
        if !self.problem.has_shapes() {
            return newton.maximize(&|theta| objective(theta, Curvature::Observed), start);
        }
        // On a ridge to infinity, both climbs would otherwise take all their steps and all their halvings.
        let evaluations = Cell::new(0);
        let limited = |theta: &[f64], curvature| {
            evaluations.set(evaluations.get() + 1);
            if evaluations.get() > MOST_EVALUATIONS {
                Ok(None)
            } else {
                objective(theta, curvature)
            }
        };
        let given_shapes = self.holding_shapes();
        let correction = |theta: Vec<f64>| match given_shapes.ascend(&limited, &theta) {
            Ok(Some(ascent)) => ascent.theta,
            _ => theta,
        };
        Newton { correction: &correction, ..newton }
            .maximize(&|theta| limited(theta, Curvature::Observed), &correction(start.to_vec()))
    }

    /// The profile of the objective along one shape: a point for each trial value at which it is defined. The
    /// climbs start from the safe parameter.
    pub(crate) fn profile(
        &self,
        objective: Objective<'_>,
        theta: &[f64],
        shape: usize,
    ) -> Result<Vec<ProfilePoint>, Error> {
        let (given_shapes, mut points) = (self.holding_shapes(), Vec::new());
        let value =
            |at: usize| if given_shapes.held[at] { theta[at] } else { self.problem.safe[at] };
        let mut start: Vec<f64> = (0..theta.len()).map(value).collect();
        for &trial in &self.problem.trial_values[shape] {
            start[shape] = trial;
            if self.admits(&start) {
                let ascent = given_shapes.ascend(objective, &start)?;
                points.extend(
                    ascent.map(|at| ProfilePoint { theta: at.theta, value: at.local.value }),
                );
            }
        }
        Ok(points)
    }
}
