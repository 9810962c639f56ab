//! Bayesian stochastic approximation Monte Carlo (Jin and Liang 2014), with the energy made flat.

use mcmc_core::Gain;

use super::checkpoint::{Batch, Journal, Kept};
use super::growing::Growing;
use super::method::Bsamc;
use super::multistate::{centres, draw_at};
use super::task::{Location, Sampled, Task};
use crate::likelihood::importance::Likelihood;
use crate::numeric::matrix;
use crate::numeric::moments::Moments;
use crate::progress::Stage;
use crate::simulation::batch::Component;
use crate::simulation::chains::Chains;
use crate::simulation::flat_histogram;
use crate::simulation::guard::Guard;
use crate::simulation::multicanonical::{Bins, Coordinate, Multicanonical, Span};
use crate::simulation::plan::Plan;
use crate::simulation::table::Table;
use crate::stop::{Limit, Stop};
use crate::tuning::bsamc as tuning;

/// The label in a checkpoint of what stage I learns.
pub(super) const TRIAL: &str = "trial";
/// That of the draws of stage II.
const BATCH: &str = "batch";

pub(super) fn sample(
    settings: &Bsamc,
    task: &Task<'_>,
    (location, guard): (&Location, &Guard),
    (chains, journal): (&mut Chains<'_>, &mut Journal),
) -> Result<Sampled, Stop> {
    let theta = task.start.unwrap_or(&location.centre);
    let trial = journal.recall(chains, TRIAL, Kept::IfWhole, &mut |chains, _| {
        stage_one(settings, theta, (location, guard), chains)
    })?;
    let spacing = chains.autocorrelation_time.ceil() as usize;
    stage_two(("bsamc", task, location), (chains, journal), &mut |chains, draws| {
        let drawn = flat_histogram::draw(chains, &trial, Plan { warm_up: 0, draws, spacing })?.free;
        let potentials: Vec<f64> =
            drawn.levels.column(0).iter().map(|&level| trial.potential(level)).collect();
        let log_densities =
            matrix::difference(&drawn.statistics.combine(&drawn.natural), &potentials);
        Ok(Batch {
            levels: Table::from_rows(drawn.shape(), &log_densities),
            statistics: drawn.statistics,
        })
    })
}

/// Learns weights that make the energy at `theta` flat.
fn stage_one(
    settings: &Bsamc,
    theta: &[f64],
    (location, guard): (&Location, &Guard),
    chains: &mut Chains<'_>,
) -> Result<Multicanonical, Stop> {
    chains.budget.begin(Stage::Starting, None);
    let bins = match settings.partition {
        Some((lowest, highest, count)) => {
            let data =
                chains.problem.model.observed_log_density(&chains.problem.whole_finite(theta));
            Bins { first: -highest - data, width: (highest - lowest) / (count - 1) as f64, count }
        }
        None => covering_bins(theta, (location, guard), chains)?,
    };
    let mut trial = Multicanonical::new(theta.to_vec(), Coordinate::Energy, bins);
    let (gain, sweeps) = match (settings.stage_one, settings.partition) {
        (Some(given), _) => given,
        // A given partition may have empty ends, which no chain would ever reach.
        (None, Some((.., regions))) => {
            (Gain::new(tuning::PLATEAU_PER_REGION * regions as f64)?, tuning::SWEEPS)
        }
        (None, None) => {
            // Start from the weights that would flatten a Gaussian.
            let (_, mean, spread) = energies(chains, guard, (theta, theta), tuning::CENTRAL_DRAWS)?;
            let weight = |bin| {
                -((trial.bins.centre(bin) - mean) / spread.max(trial.bins.width)).powi(2) / 2.0
            };
            trial.log_weights = (0..trial.bins.count).map(weight).collect();
            return flat_histogram::learn(
                chains,
                trial,
                chains.problem.abilities.moves_per_sweep.unwrap_or(1),
            );
        }
    };
    flat_histogram::learn_with(chains, trial, (gain, tuning::MOVES_PER_UPDATE), sweeps)
}

/// The bins that cover the energies at `theta` and across the posterior.
fn covering_bins(
    theta: &[f64],
    (location, guard): (&Location, &Guard),
    chains: &mut Chains<'_>,
) -> Result<Bins, Stop> {
    let (mut span, mut least_spread) = (Span::EMPTY, f64::INFINITY);
    for centre in centres(location, None, tuning::CENTRES, &mut chains.rng)
        .iter()
        .map(Vec::as_slice)
        .chain([theta])
    {
        let (own, _, spread) = energies(chains, guard, (centre, theta), tuning::DRAWS_PER_CENTRE)?;
        span = span.join(own);
        least_spread = if spread > 0.0 { least_spread.min(spread) } else { least_spread };
    }
    let width =
        (least_spread / tuning::BINS_PER_SPREAD).max(span.width() / tuning::MOST_BINS).min(1e9);
    Ok(Bins::spanning(span.low, span.high, width))
}

/// The range, mean and standard deviation of the log density at `theta`, less the data's, among that many
/// effective draws at `centre`.
fn energies(
    chains: &mut Chains<'_>,
    guard: &Guard,
    (centre, theta): (&[f64], &[f64]),
    effective_draws: f64,
) -> Result<(Span, f64, f64), Stop> {
    let values = draw_at(chains, guard, centre, effective_draws)?
        .free
        .statistics
        .combine(&chains.problem.natural(theta));
    let Moments { mean, covariance } =
        Moments::of(&matrix::from_fn(1, values.len(), &|_, draw| values[draw]));
    Ok((Span::of(values), mean[0], covariance[[0, 0]].sqrt()))
}

/// Pools batches of a given length from `draw` until the posterior on them has its precision.
pub(super) fn stage_two<'a>(
    (method, task, location): (&'static str, &Task<'_>, &Location),
    (chains, journal): (&mut Chains<'a>, &mut Journal),
    draw: &mut dyn FnMut(&mut Chains<'a>, usize) -> Result<Batch, Stop>,
) -> Result<Sampled, Stop> {
    let (growing, mut pool) = (Growing { task, method, pieces: BATCH }, None::<Component>);
    let outcome =
        growing.sample(&location.draws, (chains, journal), &mut |chains, journal, last| {
            let length = match pool.as_ref().map(Component::shape).zip(last) {
                Some((shape, _)) if shape.size() > tuning::MOST_DRAWS => {
                    return Err(Stop::Exhausted(Limit::Work));
                }
                Some((shape, (_, assessment))) => shape.length as f64 * assessment.growth(),
                None => tuning::FIRST_DRAWS * task.precision.powi(-2) / task.chains as f64,
            };
            let Batch { statistics, levels } =
                journal.recall(chains, BATCH, Kept::EvenInPart, &mut |chains, is_behind| {
                    if is_behind {
                        draw(chains, tuning::WARM_UP)?;
                    }
                    draw(chains, (length as usize).max(tuning::LEAST_LENGTH))
                })?;
            let more =
                Component { natural: Vec::new(), bias: None, hold: None, statistics, levels };
            pool.iter_mut().for_each(|pool| pool.append(&more));
            Ok(Likelihood::with_known_density(chains.problem, pool.get_or_insert(more)))
        });
    outcome.map(|(sampled, _)| sampled)
}
