//! Likelihoods that need no draws: the pseudo-likelihood, and one from an exact normalizing constant.

use std::sync::{Mutex, PoisonError};

use mcmc_core::Error;
use rayon::prelude::*;

use super::search::Curvature;
use crate::numeric::matrix;
use crate::numeric::newton::Local;
use crate::numeric::stencil::{Order, Stencil, hessian_from_gradient};
use crate::simulation::budget::Budget;
use crate::simulation::problem::Problem;
use crate::stop::Stop;
use crate::tuning::exact as tuning;

/// The log pseudo-likelihood. A model gives only its expected information, so differences give the observed
/// one where a shape needs it.
pub(crate) fn pseudo_likelihood(
    problem: &Problem<'_>,
    theta: &[f64],
    curvature: Curvature,
) -> Result<Option<Local>, Error> {
    let Some(mut local) = problem.pseudo_likelihood(theta)? else { return Ok(None) };
    if curvature == Curvature::Observed && problem.has_shapes() {
        let gradient = |theta: &[f64]| Some(problem.pseudo_likelihood(theta).ok()??.gradient);
        if let Some(hessian) =
            hessian_from_gradient(&gradient, theta, &|theta| problem.admits(theta))
        {
            // Among the other parameters the expected information is exact, and free of differencing error.
            let (shapes, size, expected) = (problem.shapes(), theta.len(), &local.information);
            let entry = |a: usize, b: usize| {
                if shapes[a] || shapes[b] { -hessian[[a, b]] } else { expected[[a, b]] }
            };
            local.information = matrix::from_fn(size, size, &entry);
        }
    }
    Ok(Some(local))
}

/// The log-likelihood of a model whose parts are independent, or whose constant can be computed.
pub(crate) struct ExactLikelihood<'a> {
    problem: &'a Problem<'a>,
    /// What takes the place of an infinite coefficient, since a constant cannot be computed there.
    stand_in: f64,
    /// The widths of the differences, which follow the curvature that was last found.
    widths: Mutex<Vec<f64>>,
    /// What an approximated likelihood of independent parts lacks, to second order around a parameter.
    correction: Option<(Vec<f64>, Local)>,
}

impl<'a> ExactLikelihood<'a> {
    /// Whether that many values take no longer than a default method should spend on them.
    pub(crate) fn is_affordable(problem: &Problem<'_>, values: usize) -> bool {
        let is_cheap = |cost: f64| cost * values as f64 <= tuning::MOST_NANOSECONDS;
        problem.abilities.is_independent || problem.abilities.exact_cost.is_some_and(is_cheap)
    }

    pub(crate) fn new(problem: &'a Problem<'a>) -> Result<Self, Error> {
        if !problem.abilities.is_independent && problem.abilities.exact_cost.is_none() {
            return Err(Error::Unsupported(
                "an exact likelihood that `as_exact_normalizer` does not return",
            ));
        }
        let guess = problem.pseudo_likelihood(&problem.safe)?;
        let first_width = |(at, value): (usize, &f64)| {
            let own = guess.as_ref().and_then(|guess| width(guess.information[[at, at]]));
            own.unwrap_or(1e-4 * value.abs().max(1.0))
        };
        let widths = Mutex::new(problem.safe.iter().enumerate().map(first_width).collect());
        Ok(Self { problem, stand_in: stand_in(problem)?, widths, correction: None })
    }

    /// Makes it exact at `theta`, if it was approximated. Within some standard errors, it is then wrong only by the
    /// approximation's error in a third derivative.
    pub(crate) fn correct_at(&mut self, theta: &[f64], budget: &Budget) -> Result<(), Stop> {
        let problem = self.problem;
        if !problem.abilities.needs_correction {
            return Ok(());
        }
        let whole =
            problem.model.likelihood_in_full(&problem.whole(theta), &|| budget.is_interrupted())?;
        let whole = Local::select(&whole.ok_or_else(|| budget.exhausted())?, &problem.free);
        let rough = problem.pseudo_likelihood(theta)?.ok_or(Stop::NoMaximum)?;
        self.correction = Some((theta.to_vec(), whole.plus(-1.0, &rough)));
        Ok(())
    }

    /// Its value at `theta`, corrected there.
    pub(crate) fn at(
        problem: &'a Problem<'a>,
        theta: &[f64],
        budget: &Budget,
    ) -> Result<f64, Stop> {
        let mut own = Self::new(problem)?;
        own.correct_at(theta, budget)?;
        Ok(own.value(theta)?)
    }

    fn correction_at(&self, theta: &[f64]) -> Option<Local> {
        self.correction.as_ref().map(|(origin, own)| own.after(&matrix::difference(theta, origin)))
    }

    pub(crate) fn value(&self, theta: &[f64]) -> Result<f64, Error> {
        let (model, whole) = (self.problem.model, self.problem.whole(theta));
        if self.problem.abilities.is_independent {
            let correction = self.correction_at(theta).map_or(0.0, |own| own.value);
            return Ok(model.log_pseudo_likelihood(&whole)? + correction);
        }
        let finite = with_stand_in(&whole, self.stand_in);
        Ok(model.observed_log_density(&finite) - model.log_normalizer(&finite)?)
    }

    /// `None` outside the model's domain.
    pub(crate) fn local(
        &self,
        theta: &[f64],
        curvature: Curvature,
    ) -> Result<Option<Local>, Error> {
        if !self.problem.admits(theta) {
            return Ok(None);
        }
        if self.problem.abilities.is_independent {
            let rough = pseudo_likelihood(self.problem, theta, curvature)?;
            return Ok(rough.map(|own| {
                self.correction_at(theta).iter().fold(own, |own, more| own.plus(1.0, more))
            }));
        }
        let lock = || self.widths.lock().unwrap_or_else(PoisonError::into_inner);
        let stencil =
            Stencil::around(theta, &lock(), Order::Second, &|theta| self.problem.admits(theta));
        let Some(stencil) = stencil else { return Ok(None) };
        let heights: Vec<Result<f64, Error>> =
            stencil.points().par_iter().map(|at| self.value(at)).collect();
        let heights: Vec<f64> = heights.into_iter().collect::<Result<_, _>>()?;
        let (hessian, offset) =
            (stencil.hessian(&heights), matrix::difference(theta, stencil.centre()));
        for (at, old) in lock().iter_mut().enumerate() {
            *old = width(-hessian[[at, at]]).unwrap_or(*old).clamp(*old / 10.0, *old * 2.0);
        }
        Ok(Some(Local {
            value: if stencil.centre() == theta {
                heights[heights.len() - 1]
            } else {
                self.value(theta)?
            },
            gradient: matrix::moved(
                &stencil.gradient(&heights),
                1.0,
                &matrix::apply(&hessian, &offset),
            ),
            information: matrix::multiple(&hessian, -1.0),
        }))
    }
}

fn width(curvature: f64) -> Option<f64> {
    Some(tuning::DIFFERENCE_WIDTH / curvature.sqrt()).filter(|width| width.is_normal())
}

fn with_stand_in(theta: &[f64], stand_in: f64) -> Vec<f64> {
    theta
        .iter()
        .map(|&value| if value.is_infinite() { stand_in.copysign(value) } else { value })
        .collect()
}

/// A coefficient that forbids as much as an infinite one, whatever the units of its statistic. It grows until
/// the pseudo-likelihood has reached its limit, or without one the likelihood has.
fn stand_in(problem: &Problem<'_>) -> Result<f64, Error> {
    let (model, whole, mut size) =
        (problem.model, problem.whole(&problem.safe), tuning::FIRST_STAND_IN);
    if !problem.has_infinite_coefficients() || problem.abilities.is_independent {
        return Ok(size);
    }
    let height = |size: f64| {
        let theta = with_stand_in(&whole, size);
        match problem.abilities.has_pseudo_likelihood {
            true => Ok(model.pseudo_likelihood(&theta)?.value),
            false => {
                Ok::<_, Error>(model.observed_log_density(&theta) - model.log_normalizer(&theta)?)
            }
        }
    };
    let limit = problem
        .pseudo_likelihood(&problem.safe)?
        .map(|at| at.value)
        .filter(|value| value.is_finite());
    while size < f64::MAX.sqrt() {
        let own = height(size)?;
        if limit.map_or_else(|| height(4.0 * size), Ok)? - own <= 1e-12 * (1.0 + own.abs()) {
            break;
        }
        size *= 4.0;
    }
    Ok(size)
}
