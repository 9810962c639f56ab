//! The methods that make auxiliary draws at every step of a random walk on the parameters.

use mcmc_core::kernel::{Estimated, PseudoMarginal};
use mcmc_core::proposal::{Adaptation, RandomWalk};
use mcmc_core::{Error, MetropolisHastings};

use super::chains::{Run, spread_over};
use super::checkpoint::Journal;
use super::method::{DoubleMetropolis, Mcmh};
use super::moves::{ExchangeMove, McmhMove, annealed_estimate};
use super::task::{Location, Sampled, Task, moments};
use crate::numeric::matrix;
use crate::simulation::as_model::FreeModel;
use crate::simulation::chains::Chains;
use crate::status::{Warning, WarningCode};
use crate::stop::{Limit, Stop};
use crate::tuning::auxiliary as tuning;

/// The name of double Metropolis-Hastings, and the label of its chains in a checkpoint.
pub(super) const DOUBLE: &str = "dmh";

type Running<'r, 'a> = (&'r mut Chains<'a>, &'r mut Journal);

pub(super) fn exchange(
    task: &Task<'_>,
    location: &Location,
    (chains, journal): Running<'_, '_>,
) -> Result<Sampled, Stop> {
    let model = FreeModel::new(task.problem);
    let step = ExchangeMove::perfect(
        &model,
        task.prior.clone(),
        walk(task, location, tuning::EXCHANGE_REACH)?,
    );
    let walkers = spread_over(
        &location.draws,
        (task.chains, &mut chains.rng),
        MetropolisHastings::local(step),
        |theta| theta,
    );
    run(task, "exchange", 1).until_precise(walkers, &mut chains.budget, journal)
}

pub(super) fn moller(
    task: &Task<'_>,
    location: &Location,
    (chains, journal): Running<'_, '_>,
) -> Result<Sampled, Stop> {
    let model = FreeModel::new(task.problem);
    let estimate = annealed_estimate(
        &model,
        task.prior.clone(),
        location.centre.clone(),
        tuning::MOLLER_STAGES,
    );
    let step = PseudoMarginal::new(estimate, walk(task, location, tuning::EXCHANGE_REACH)?);
    let walkers = spread_over(
        &location.draws,
        (task.chains, &mut chains.rng),
        MetropolisHastings::local(step),
        Estimated::new,
    );
    let run =
        Run { precision: tuning::MOLLER_PRECISION * task.precision, ..run(task, "moller", 1) };
    run.until_precise(walkers, &mut chains.budget, journal)
}

pub(super) fn double_metropolis(
    settings: DoubleMetropolis,
    task: &Task<'_>,
    location: &Location,
    (chains, journal): Running<'_, '_>,
) -> Result<Sampled, Stop> {
    let (model, needed) = (
        FreeModel::new(task.problem),
        (tuning::DOUBLE_TIMES * chains.autocorrelation_time).ceil() as usize,
    );
    let sweeps = settings.sweeps.unwrap_or(needed);
    let step = ExchangeMove::double(
        &model,
        task.prior.clone(),
        walk(task, location, tuning::EXCHANGE_REACH)?,
        sweeps,
    );
    let walkers = spread_over(
        &location.draws,
        (task.chains, &mut chains.rng),
        MetropolisHastings::local(step),
        |theta| theta,
    );
    let sampled = run(task, DOUBLE, sweeps).until_precise(walkers, &mut chains.budget, journal)?;
    Ok(noting_sweeps(sampled, sweeps, (sweeps, needed)))
}

pub(super) fn mcmh(
    settings: Mcmh,
    task: &Task<'_>,
    location: &Location,
    (chains, journal): Running<'_, '_>,
) -> Result<Sampled, Stop> {
    let (model, time) = (FreeModel::new(task.problem), chains.autocorrelation_time);
    let draws = settings.draws.unwrap_or(tuning::MCMH_DRAWS);
    let spacing = settings.spacing.unwrap_or((time / tuning::MCMH_DRAWS_PER_TIME).ceil() as usize);
    let walk = walk(task, location, tuning::MCMH_REACH)?;
    let step = McmhMove::new(&model, task.prior.clone(), walk, settings.variant, draws, spacing);
    let walkers = spread_over(
        &location.draws,
        (task.chains, &mut chains.rng),
        MetropolisHastings::local(step),
        |theta| theta,
    );
    let sampled = run(task, settings.variant.name(), draws * spacing).until_precise(
        walkers,
        &mut chains.budget,
        journal,
    )?;
    let useful = draws * spacing.min(time.ceil() as usize);
    Ok(noting_sweeps(sampled, spacing, (useful, (tuning::MCMH_TIMES * time) as usize)))
}

fn run<'a>(task: &Task<'a>, method: &'static str, sweeps_per_step: usize) -> Run<'a> {
    let (names, precision) = (&task.problem.names, task.precision);
    let warm_up = tuning::WARM_UP_PER_PARAMETER * (names.len() + 1);
    Run { method, label: method, names, precision, warm_up, sweeps_per_step, sweep_cost: None }
}

/// The user's random walk, or one shaped like the posterior whose steps span about `reach` standard errors of
/// the likelihood. The noise of an auxiliary draw grows with that span.
fn walk(task: &Task<'_>, location: &Location, reach: f64) -> Result<RandomWalk, Error> {
    let fitted = || {
        let covariance = moments(&location.draws).covariance;
        let span: f64 =
            matrix::diagonal(&matrix::product(&covariance, location.information.matrix()))
                .iter()
                .sum();
        matrix::multiple(
            &covariance,
            (tuning::WALK_SCALE.powi(2) / covariance.nrows() as f64).min(reach * reach / span),
        )
    };
    let covariance = task.proposal_covariance.map_or_else(fitted, Clone::clone);
    Ok(RandomWalk::with_covariance(covariance.view())?.adaptation(Adaptation::Fixed))
}

/// Records the sweeps of a draw, and warns if a step's `useful` sweeps are fewer than are `needed`, or more than
/// the budget allows.
fn noting_sweeps(mut sampled: Sampled, sweeps: usize, (useful, needed): (usize, usize)) -> Sampled {
    sampled.posterior.iter_mut().for_each(|posterior| posterior.auxiliary_sweeps = Some(sweeps));
    let message = match sampled.stop {
        _ if useful < needed => Some(format!(
            "A step has {useful} useful auxiliary sweeps, and the measured autocorrelation asks for {needed}. The \
             posterior is too wide."
        )),
        Some(Stop::Exhausted(Limit::Time | Limit::Work)) => Some(format!(
            "The measured autocorrelation asks for {needed} auxiliary sweeps a step. The budget does not allow \
             enough such steps, and fewer sweeps would widen the posterior."
        )),
        _ => None,
    };
    sampled.warning_of(message.map(|message| Warning::new(WarningCode::AuxiliaryChain, message)))
}
