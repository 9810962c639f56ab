//! The identities among a model's methods that hold without Monte Carlo error.

use super::sampled::Survey;
use super::{agree, fault, free};
use crate::model::{ExponentialFamily, Model, dot};
use crate::{Error, Stream, gradient};

pub(super) fn shapes<M: Model + ?Sized>(model: &M, theta: &[f64]) -> Result<(), Error> {
    Error::check_length("safe parameters", theta.len(), model.safe_parameters().len())?;
    Error::check_length("offsets", theta.len(), model.offsets().len())?;
    let value = model.log_density(model.observed(), theta);
    if !value.is_finite() {
        return Err(fault(format!("`log_density` of the data is {value}")));
    }
    let twice = model.complement(model.observed()).and_then(|once| model.complement(&once));
    let names = ["`log_density` of the data", "that of their `complement` taken twice"];
    twice.map_or(Ok(()), |own| agree(names, [value, model.log_density(&own, theta)], 0.0))
}

fn statistics<S: Clone + Send + Sync>(
    family: &dyn ExponentialFamily<State = S>,
    state: &S,
) -> Vec<f64> {
    let mut statistics = vec![0.0; family.statistic_names().len()];
    family.statistics(state, &mut statistics);
    statistics
}

/// Gives a value and its derivatives by all the parameters.
type Sloped<'a> = dyn Fn(&[f64]) -> Result<(f64, Vec<f64>), Error> + 'a;

/// Compares a derivative by the free parameters with finite differences.
fn derivative(
    what: &str,
    theta: &[f64],
    free: &[usize],
    function: &Sloped<'_>,
) -> Result<(), Error> {
    let along = |position: &[f64], gradient: &mut [f64]| {
        let mut moved = theta.to_vec();
        free.iter().zip(position).for_each(|(&at, &own)| moved[at] = own);
        let (value, slopes) = function(&moved)?;
        Error::check_length("derivatives", theta.len(), slopes.len())?;
        free.iter().zip(gradient).for_each(|(&at, own)| *own = slopes[at]);
        Ok(value)
    };
    gradient::compare(&along, &free.iter().map(|&at| theta[at]).collect::<Vec<_>>())
        .map_err(|cause| fault(format!("{what}: {cause}")))
}

pub(super) fn family<M: Model + ?Sized>(model: &M, survey: &Survey<'_, M>) -> Result<(), Error> {
    let Some(family) = model.as_exponential_family() else { return Ok(()) };
    let natural =
        |theta: &[f64]| family.curve().map_or_else(|| theta.to_vec(), |curve| curve.natural(theta));
    let (theta, names, bounds) = (survey.theta, family.statistic_names(), family.bounds());
    Error::check_length("coefficients of the statistics", names.len(), natural(theta).len())?;
    Error::check_length("bounds", names.len(), bounds.len())?;
    for state in &survey.states {
        let values = statistics(family, state);
        for (name, other) in &survey.others {
            let by_density = model.log_density(state, other) - model.log_density(state, theta);
            let by_statistics = dot(&natural(other), &values) - dot(&natural(theta), &values);
            let names =
                [&*format!("the change of `log_density` with {name}"), "by `statistics` it"];
            agree(names, [by_density, by_statistics], model.log_density(state, theta))?;
        }
        let is_outside = |&at: &usize| {
            (values[at].max(*bounds[at].start()).min(*bounds[at].end()) - values[at]).abs()
                > 1e-8 * (1.0 + values[at].abs())
        };
        if let Some(at) =
            (0..names.len()).find(is_outside).filter(|_| model.as_partly_observed().is_none())
        {
            return Err(fault(format!("{} is {}, outside its `bounds`", names[at], values[at])));
        }
    }
    let (Some(curve), Some(state)) = (family.curve(), survey.states.last()) else { return Ok(()) };
    let values = statistics(family, state);
    Error::check_length("rows in the Jacobian", names.len(), curve.jacobian(theta).nrows())?;
    derivative("the `jacobian`", theta, &free(model, theta), &|at| {
        let slopes = curve
            .jacobian(at)
            .columns()
            .into_iter()
            .map(|own| dot(&own.to_vec(), &values))
            .collect();
        Ok((dot(&curve.natural(at), &values), slopes))
    })
}

pub(super) fn pseudo_likelihood<M: Model + ?Sized>(model: &M, theta: &[f64]) -> Result<(), Error> {
    let Some(pseudo) = model.as_pseudo_likelihood() else { return Ok(()) };
    let value = pseudo.pseudo_likelihood(theta)?.value;
    agree(
        ["`pseudo_likelihood`", "`log_pseudo_likelihood`"],
        [value, pseudo.log_pseudo_likelihood(theta)?],
        0.0,
    )?;
    if let Some(exact) = log_likelihood(model, theta).filter(|_| pseudo.is_likelihood()) {
        agree(
            ["`pseudo_likelihood`, which `is_likelihood`,", "by `log_normalizer` it"],
            [value, exact],
            0.0,
        )?;
    }
    derivative("`pseudo_likelihood`", theta, &free(model, theta), &|at| {
        pseudo.pseudo_likelihood(at).map(|own| (own.value, own.gradient.to_vec()))
    })
}

/// By the exact constant, if the data are whole and that is affordable.
fn log_likelihood<M: Model + ?Sized>(model: &M, theta: &[f64]) -> Option<f64> {
    let exact = model
        .as_exact_normalizer()
        .filter(|own| own.cost() < 1e9 && model.as_partly_observed().is_none())?;
    Some(model.log_density(model.observed(), theta) - exact.log_normalizer(theta).ok()?)
}

pub(super) fn anchor<M: Model + ?Sized>(model: &M, theta: &[f64]) -> Result<(), Error> {
    let Some((anchor, value)) = model.anchor(theta) else { return Ok(()) };
    Error::check_length("parameters in the anchor", theta.len(), anchor.len())?;
    let names = ["the log-likelihood of the `anchor`", "by `log_normalizer` it"];
    log_likelihood(model, &anchor).map_or(Ok(()), |exact| agree(names, [value, exact], 0.0))
}

pub(super) fn moves<M: Model + ?Sized>(
    model: &M,
    theta: &[f64],
    rng: &mut Stream,
) -> Result<(), Error> {
    const MOVES: usize = 1000;
    let Some(local) = model.as_local_moves() else { return Ok(()) };
    let (mut moves, mut state) = (local.local_moves(theta)?, model.observed().clone());
    for _ in 0..MOVES {
        let (candidate, before) =
            (moves.propose(&state, rng)?, (model.log_density(&state, theta), local.order(&state)));
        if candidate.log_density_ratio > f64::NEG_INFINITY
            && candidate.log_hastings_ratio > f64::NEG_INFINITY
        {
            moves.commit(&mut state, candidate.change);
            let gain = model.log_density(&state, theta) - before.0;
            agree(
                ["the log ratio of a local move", "the change of `log_density`"],
                [candidate.log_density_ratio, gain],
                before.0,
            )?;
            agree(
                ["the `Shift` of a local move", "the change of `order`"],
                [candidate.change.order, local.order(&state) - before.1],
                before.1,
            )?;
        }
    }
    Ok(())
}

pub(super) fn nuclei<M: Model + ?Sized>(
    model: &M,
    theta: &[f64],
    rng: &mut Stream,
) -> Result<(), Error> {
    let (Some(phases), Some(family)) = (model.as_phases(), model.as_exponential_family()) else {
        return Ok(());
    };
    let width = family.statistic_names().len();
    let nuclei = phases.nuclei(theta, 100.0, &|| false, rng)?;
    nuclei.iter().try_for_each(|own| {
        Error::check_length("statistics of a nucleus", width, own.statistics.len())
    })
}
