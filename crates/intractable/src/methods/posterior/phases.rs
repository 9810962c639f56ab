//! Posteriors of models with a second phase.

use super::checkpoint::{Journal, Kept};
use super::growing::Growing;
use super::multistate::{self, centres};
use super::task::{Location, Sampled, Task};
use crate::likelihood::importance::Likelihood;
use crate::methods::stages::across_phases::learn_weights;
use crate::methods::stages::probe::{FarStates, Finding};
use crate::methods::stages::valley::Phase;
use crate::numeric::matrix;
use crate::numeric::values::{sorted, sorted_quantile};
use crate::simulation::chains::Chains;
use crate::simulation::flat_histogram::{self, plan};
use crate::simulation::multicanonical::{Multicanonical, Span};
use crate::stop::Stop;
use crate::tuning::posterior_phases as tuning;

/// The label of the weights in a checkpoint, which its format fixes.
pub(super) const WEIGHTS: &str = "bridge";
/// That of the draws under them.
const DRAWS: &str = "bridged";

/// Probes each far state where the posterior's tail favours it most.
pub(super) fn find<'a>(
    chains: &mut Chains<'a>,
    far: &FarStates<'a>,
    location: &Location,
) -> Result<Option<Finding>, Stop> {
    let (problem, mut findings) = (chains.problem, Vec::new());
    let draws: Vec<&[f64]> = matrix::rows(&location.draws).step_by(4).collect();
    for (index, (_, state)) in far.states.iter().enumerate() {
        let favour = |theta: &&[f64]| {
            let whole = problem.whole_finite(theta);
            state.log_density(&whole) - problem.model.observed_log_density(&whole)
        };
        let favours: Vec<f64> = draws.iter().map(favour).collect();
        let level = sorted_quantile(&sorted(favours.clone()), 1.0 - tuning::TAIL);
        let mut theta = draws[favours.iter().position(|&own| own == level).unwrap_or(0)].to_vec();
        // The rough picture's tail can reach where chains simply drift off, which shows no phase. So test the
        // furthest point at which they stay at the data.
        for retreats in (0..tuning::MOST_RETREATS).rev() {
            let finding = far.probe(chains, &theta, &|at| at == index)?;
            chains.return_to_data();
            if retreats == 0 || !finding.as_ref().is_some_and(|finding| finding.is_open) {
                findings.extend(finding);
                break;
            }
            theta = matrix::between(&theta, &location.centre, tuning::RETREAT);
        }
    }
    Ok(findings.into_iter().reduce(Finding::join))
}

/// The multistate method, with every chain under multicanonical weights that span these orders.
pub(super) fn sample_across(
    task: &Task<'_>,
    (location, span): (&Location, Span),
    (chains, journal): (&mut Chains<'_>, &mut Journal),
) -> Result<Sampled, Stop> {
    let learned = journal.recall(chains, WEIGHTS, Kept::IfWhole, &mut |chains, _| {
        learn_weights(chains, &location.centre, span)
    })?;
    let first = Multicanonical { walls: Span::EVERYWHERE, ..learned };
    let (mut components, mut trips) = (Vec::new(), 0.0);
    let growing = Growing { task, method: multistate::NAME, pieces: DRAWS };
    let (mut sampled, likelihood) =
        growing.sample(&location.draws, (chains, journal), &mut |chains, journal, last| {
            let (more, biases) = match last {
                None => (tuning::FIRST_TRIPS, vec![first.clone()]),
                Some((likelihood, assessment)) => {
                    let thetas =
                        centres(location, Some(assessment), tuning::COMPONENTS, &mut chains.rng);
                    let moved = |theta: &Vec<f64>| {
                        first.moved(theta, &likelihood.log_masses(theta, &first.bins))
                    };
                    (
                        (trips * assessment.growth()).max(tuning::LEAST_TRIPS),
                        thetas.iter().map(moved).collect(),
                    )
                }
            };
            for bias in &biases {
                components.push(journal.recall(
                    chains,
                    DRAWS,
                    Kept::EvenInPart,
                    &mut |chains, is_behind| {
                        if is_behind {
                            flat_histogram::draw(chains, bias, plan(bias, 1.0))?;
                        }
                        Ok(flat_histogram::draw(
                            chains,
                            bias,
                            plan(bias, more / biases.len() as f64),
                        )?
                        .free)
                    },
                )?);
            }
            trips += more;
            Likelihood::of_components(chains.problem, &components)
        })?;
    let draws =
        sampled.posterior.as_ref().map_or_else(|| location.draws.clone(), |own| own.draws.pooled());
    let some = matrix::rows(&draws).step_by(draws.nrows().div_ceil(tuning::SEARCHED_DRAWS).max(1));
    let phases = some.filter_map(|theta| Phase::find(&likelihood, &first.bins, theta));
    let largest = phases.max_by(|a, b| a.share.total_cmp(&b.share));
    sampled
        .warnings
        .extend(largest.map(|phase| phase.warning(task.problem, "In part of the posterior")));
    Ok(sampled)
}
