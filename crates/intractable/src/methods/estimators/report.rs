//! From what a method found to the [`Fit`] that its user sees.

use mcmc_core::Error;

use super::method::Outcome;
use crate::fit::{Fit, LogLikelihood};
use crate::methods::stages::estimate::{Estimate, Stopped};
use crate::numeric::matrix;
use crate::numeric::measured::Measured;
use crate::simulation::problem::Problem;
use crate::status::{Status, Verdict, Warning, WarningCode};
use crate::stop::{Limit, Stop};

/// What became of the log-likelihood.
pub(super) enum Likelihood {
    Unwanted,
    Known(Measured),
    /// The budget ran out.
    Imprecise(Option<Measured>, Limit),
    /// It cannot be had, for this reason.
    Lacking(&'static str),
}

/// The fit, without its sweeps and rounds.
pub(super) fn report(
    problem: &Problem<'_>,
    outcome: Outcome<'_>,
    likelihood: Likelihood,
) -> Result<Fit, Error> {
    let (estimate, mut verdict) = match outcome.estimate {
        Ok(estimate) => (estimate, Verdict::CONVERGED),
        Err(stopped) => conclude(problem, stopped)?,
    };
    let mut warnings: Vec<Warning> =
        infinite_coefficients(problem).into_iter().chain(outcome.warnings).collect();
    warnings.extend(estimate.weak.iter().map(|&at| weakly_identified(&problem.names[at])));
    warnings.extend(
        (verdict.status == Status::Converged)
            .then(|| domain_boundary(problem, &estimate))
            .flatten(),
    );
    let measured = match likelihood {
        Likelihood::Unwanted => None,
        Likelihood::Known(measured) => Some(measured),
        Likelihood::Imprecise(measured, limit) => {
            let message = format!(
                "The estimate reached its precision, and the log-likelihood did not. {}",
                limit.message()
            );
            verdict = Verdict::new(Status::NotConverged, message);
            measured
        }
        Likelihood::Lacking(reason) => {
            warnings.push(Warning::new(
                WarningCode::NoLogLikelihood,
                format!("There is no log-likelihood: {reason}."),
            ));
            None
        }
    };
    // A parameter that an edge pins has no standard error, and neither has a fixed one.
    let place = |at: usize| {
        problem.free.binary_search(&at).ok().filter(|&own| estimate.covariance[[own, own]] != 0.0)
    };
    let entry =
        |a, b| place(a).zip(place(b)).map_or(f64::NAN, |(a, b)| estimate.covariance[[a, b]]);
    let estimated = problem.model.offsets().iter().filter(|offset| offset.is_none()).count();
    let observations = problem.model.observation_count();
    Ok(Fit {
        status: verdict.status,
        message: verdict.message,
        method: outcome.method,
        names: problem.model.parameter_names(),
        estimate: problem.whole(&estimate.theta).into_owned().into(),
        covariance: matrix::from_fn(problem.fixed.len(), problem.fixed.len(), &entry),
        mcse: problem.spread(&estimate.mcse, 0.0).into(),
        log_likelihood: measured
            .map(|at| LogLikelihood::new(at.value, at.mcse, estimated, observations)),
        trajectory: outcome.trajectory,
        rounds: Vec::new(),
        checked_from: outcome.checked_from,
        degeneracy: verdict.evidence,
        tapered: None,
        taper: None,
        warnings,
        sweeps: 0,
    })
}

/// What to show of a fit that stopped, and what to say.
fn conclude(
    problem: &Problem<'_>,
    Stopped { cause, best }: Stopped,
) -> Result<(Estimate, Verdict), Error> {
    let mut estimate = match (best, &cause) {
        (Some(best), _) => *best,
        (None, Stop::Collinear(_) | Stop::NoFiniteMle(_)) => {
            Estimate::bare(vec![f64::NAN; problem.dimension()])
        }
        (None, _) => Estimate::bare(problem.safe.clone()),
    };
    if let Stop::Flat(at) = cause
        && !estimate.weak.contains(&at)
    {
        estimate.weak.push(at);
    }
    let shown = match cause {
        Stop::Degenerate(_) if estimate.has_errors() => {
            " The coefficients shown are a local solution, which ignores that phase."
        }
        Stop::Degenerate(_) => {
            " No local solution was found; the coefficients shown only hold chains near the data."
        }
        _ => "",
    };
    let mut verdict = cause.verdict(&problem.names, problem.model.advice())?;
    verdict.message.iter_mut().for_each(|message| message.push_str(shown));
    Ok((estimate, verdict))
}

fn infinite_coefficients(problem: &Problem<'_>) -> Option<Warning> {
    let (names, offsets) = (problem.model.parameter_names(), problem.model.offsets());
    let words = |at: usize| {
        let limit = problem.fixed[at].filter(|_| offsets[at].is_none())?;
        Some(format!(
            "{} is as {} as it can be",
            names[at],
            if limit < 0.0 { "small" } else { "large" }
        ))
    };
    let named: Vec<String> = (0..names.len()).filter_map(words).collect();
    let caveat = match problem.abilities.is_partly_observed {
        true => {
            " If the missing data could change it, the likelihood may have another, higher maximum."
        }
        false => "",
    };
    let message = format!(
        "In the data, {}. Such a statistic has an infinite coefficient, and the others are fitted with it held there.{caveat}",
        named.join(", and ")
    );
    (!named.is_empty()).then(|| Warning::new(WarningCode::InfiniteCoefficient, message))
}

fn weakly_identified(name: &str) -> Warning {
    let message = format!(
        "The data hardly determine {name}: values far from this one fit about as well. The standard errors of it, \
         and of the coefficients that go with it, are unreliable. Consider fixing its value."
    );
    Warning::new(WarningCode::WeaklyIdentified, message)
}

fn domain_boundary(problem: &Problem<'_>, estimate: &Estimate) -> Option<Warning> {
    let is_bounded = |&at: &usize| estimate.edges.iter().any(|normal| normal[at] != 0.0);
    let names: Vec<&str> =
        (0..problem.dimension()).filter(is_bounded).map(|at| &*problem.names[at]).collect();
    let message = format!(
        "The maximum lies on the edge of the model's domain, in {}. The likelihood would rise beyond it, and \
         standard errors do not have their usual meaning there.",
        names.join(" and ")
    );
    (!names.is_empty()).then(|| Warning::new(WarningCode::DomainBoundary, message))
}
