//! Posteriors of models with a second phase.

use super::checkpoint::{Journal, Kept};
use super::cut::Cut;
use super::evidence::centre_of;
use super::growing::Growing;
use super::multistate::{self, centres};
use super::task::{Location, Relative, Sampled, Task};
use crate::likelihood::importance::Likelihood;
use crate::methods::log_likelihood::Spanned;
use crate::methods::phases::across::{draw_carried, learn_weights};
use crate::methods::phases::probe::{FarStates, Finding, is_tiny};
use crate::methods::phases::spanned::Phase;
use crate::methods::phases::survey::{Brief, survey};
use crate::numeric::matrix;
use crate::numeric::values::{sorted, sorted_quantile};
use crate::simulation::chains::Chains;
use crate::simulation::erased::State;
use crate::simulation::flat_histogram::{self, plan};
use crate::simulation::multicanonical::{Multicanonical, Span};
use crate::simulation::problem::Problem;
use crate::stop::Stop;
use crate::tuning::posterior_phases as tuning;

/// The label of the weights in a checkpoint, which its format fixes.
pub(super) const WEIGHTS: &str = "bridge";
/// That of the draws under them.
const DRAWS: &str = "bridged";

/// Probes each far state where the posterior's tail favours it most. Failing that, it surveys at the centre.
pub(super) fn find<'a>(
    chains: &mut Chains<'a>,
    far: &FarStates<'a>,
    location: &Location,
    precision: f64,
) -> Result<Option<Finding>, Stop> {
    let (problem, mut findings) = (chains.problem, Vec::new());
    for (index, (_, state)) in far.states.iter().enumerate() {
        let tail = tail_towards(problem, state, location);
        findings.extend(probe_towards(chains, (far, index), &location.centre, tail)?);
    }
    if findings.iter().any(Finding::is_evidence)
        || is_tiny(problem)
        || !problem.abilities.knows_phases
    {
        return Ok(findings.into_iter().reduce(Finding::join));
    }
    let found = match survey(chains, Brief::new(&location.centre, precision)) {
        Err(cause) if cause.is_departure() => None,
        survey => survey?.found,
    };
    chains.return_to_data();
    // No extreme state leads to it, so the order does not show it and no weights could span it.
    findings.extend(found.map(|found| Finding {
        evidence: Some(found.phase),
        is_open: false,
        orders: Span::EVERYWHERE,
    }));
    Ok(findings.into_iter().reduce(Finding::join))
}

/// A parameter in the tail of the posterior that favours this state.
fn tail_towards<'l>(problem: &Problem<'_>, state: &State<'_>, location: &'l Location) -> &'l [f64] {
    let draws: Vec<&[f64]> = matrix::rows(&location.draws).step_by(4).collect();
    let favour = |theta: &&[f64]| {
        let whole = problem.whole_finite(theta);
        state.log_density(&whole) - problem.model.observed_log_density(&whole)
    };
    let favours: Vec<f64> = draws.iter().map(favour).collect();
    let level = sorted_quantile(&sorted(favours.clone()), 1.0 - tuning::TAIL);
    draws[favours.iter().position(|&own| own == level).unwrap_or(0)]
}

/// The phase that matters most at the centre, or in the tail towards any far state. Where chains simply leave the data
/// there is none to weigh, and the weights of the annealed method fall to 0 by themselves.
pub(super) fn find_cut<'a>(
    chains: &mut Chains<'a>,
    far: &FarStates<'a>,
    (location, precision): (&Location, f64),
) -> Result<Option<Cut>, Stop> {
    let (problem, centre, mut cuts) = (chains.problem, &location.centre[..], Vec::new());
    let mut places = vec![centre];
    for (index, (_, state)) in far.states.iter().enumerate() {
        let tail = tail_towards(problem, state, location);
        let finding = probe_towards(chains, (far, index), centre, tail)?;
        places.extend(finding.filter(Finding::is_evidence).map(|_| tail));
    }
    for place in places {
        match Cut::find(chains, (centre, place), precision) {
            Err(cause) if cause.is_departure() => chains.return_to_data(),
            cut => cuts.extend(cut?),
        }
    }
    let odds = |cut: &Cut| cut.log_odds(problem, centre);
    Ok(cuts.into_iter().max_by(|a, b| odds(a).total_cmp(&odds(b))))
}

/// Probes one far state at the `tail`. That can lie where chains simply drift off, which shows no phase. Two phases
/// then coexist, if anywhere, just short of where they begin to. Bisection looks for that, on the way from the safe
/// parameter (-1) through the centre (0) to the tail (1).
fn probe_towards<'a>(
    chains: &mut Chains<'a>,
    (far, index): (&FarStates<'a>, usize),
    centre: &[f64],
    tail: &[f64],
) -> Result<Option<Finding>, Stop> {
    let (mut staying, mut drifting, mut share, mut drift) = (-1.0, 1.0, 1.0, None);
    for _ in 0..tuning::MOST_PROBES {
        let end = if share < 0.0 { &chains.problem.safe } else { tail };
        let theta = matrix::between(centre, end, f64::abs(share));
        let finding = far.probe(chains, &theta, &|at| at == index)?;
        chains.return_to_data();
        match finding {
            Some(finding) if finding.is_open => (drifting, drift) = (share, Some(finding)),
            None if drift.is_some() => staying = share,
            // Where only the tail drifts, the chains of a tiny model still cross by themselves.
            Some(finding) if drift.is_some() && share > 0.0 && is_tiny(chains.problem) => {
                return Ok(Some(Finding { is_open: true, ..finding }));
            }
            finding => return Ok(finding),
        }
        share = (staying + drifting) / 2.0;
    }
    Ok(drift.filter(|_| staying == -1.0))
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
                        Ok(draw_carried(chains, bias, more / biases.len() as f64)?.free)
                    },
                )?);
            }
            trips += more;
            Likelihood::of_components(chains.problem, &components, &[])
        })?;
    let draws =
        sampled.posterior.as_ref().map_or_else(|| location.draws.clone(), |own| own.draws.pooled());
    let some = matrix::rows(&draws).step_by(draws.nrows().div_ceil(tuning::SEARCHED_DRAWS).max(1));
    let phases = some.filter_map(|theta| Phase::find(&likelihood, &first.bins, theta));
    let largest = phases.max_by(|a, b| a.share.total_cmp(&b.share));
    sampled
        .warnings
        .extend(largest.map(|phase| phase.warning(task.problem, "In part of the posterior")));
    // The path to the anchor must start where the second phase has faded.
    let spanned = Spanned { likelihood, bins: first.bins };
    sampled.relative = sampled.draws_for_evidence(task).map(|draws| {
        let (reference, _) = spanned.leave_phase(&centre_of(task, &draws), &task.problem.safe);
        Relative::reweighted(task, (&spanned.likelihood, &draws), reference, chains)
    });
    Ok(sampled)
}
