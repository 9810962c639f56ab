//! The default method's choice among the others.

use super::ceiling::Ceiling;
use super::checkpoint::Journal;
use super::cut::Cut;
use super::independence::Target;
use super::method::DoubleMetropolis;
use super::task::{Location, Relative, Sampled, Task};
use super::{annealed, auxiliary, multistate, phases};
use crate::degeneracy::Degeneracy;
use crate::likelihood::exact::ExactLikelihood;
use crate::methods::phases::probe::{FarStates, Finding, ignored_phase, is_tiny};
use crate::simulation::chains::Chains;
use crate::simulation::guard::Guard;
use crate::simulation::problem::Family;
use crate::status::{Warning, WarningCode};
use crate::stop::Stop;
use crate::tuning::{exact, guard as guarding};

/// A resumed run that has simulated goes on doing so.
pub(super) fn can_be_exact(task: &Task<'_>, journal: &Journal) -> bool {
    !journal.has_pieces_left(multistate::NAME)
        && !journal.has_chains(auxiliary::DOUBLE)
        && ExactLikelihood::is_affordable(
            task.problem,
            (exact::STEPS_PER_DRAW * task.precision.powi(-2)) as usize,
        )
}

/// Metropolis-Hastings on the exact likelihood.
pub(super) fn exactly(
    task: &Task<'_>,
    (location, likelihood): (&Location, &ExactLikelihood<'_>),
    (chains, journal): (&mut Chains<'_>, &mut Journal),
) -> Result<Sampled, Stop> {
    let target =
        Target { task, log_likelihood: &|theta| likelihood.value(theta).unwrap_or(f64::NAN) };
    let mut picture = location.draws.clone();
    for _ in 0..exact::SKETCHES {
        picture = target.sketch(&picture, &mut chains.rng)?;
    }
    let mut sampled = target.sample(
        &picture,
        ("exact", "exact"),
        (task.precision, exact::STEP_COST),
        (chains, journal),
    )?;
    sampled.relative =
        sampled.draws_for_evidence(task).map(|draws| Relative::of(target, &draws, chains));
    Ok(sampled)
}

/// Looks for a second phase, and samples within the data's or across both.
pub(super) fn by_simulation<'a>(
    task: &Task<'_>,
    (location, guard): (&Location, &Guard),
    (chains, journal): (&mut Chains<'a>, &mut Journal),
) -> Result<Sampled, Stop> {
    let (problem, far) = (chains.problem, FarStates::of(chains.problem));
    let is_resumed_otherwise =
        journal.has_pieces_left(phases::WEIGHTS) || journal.has_chains(auxiliary::DOUBLE);
    let can_weigh =
        problem.abilities.knows_phases && problem.family != Family::Expanded && !is_tiny(problem);
    if can_weigh && !multistate::suits(problem) && !is_resumed_otherwise {
        return short_of_other_phases(task, (location, guard), &far, (chains, journal));
    }
    let mut finding = phases::find(chains, &far, location, task.precision)?;
    let orders = finding.as_ref().map_or(far.orders, |own| own.orders.join(far.around_data()));
    let can_be_spanned = far.can_span(chains, orders) && !task.problem.abilities.is_partly_observed;
    // A resumed run goes the way that it went before, unless there is evidence against that.
    if journal.has_pieces_left(phases::WEIGHTS) {
        finding = finding.or_else(|| Some(far.suspicion()));
    } else if journal.has_pieces_left(multistate::NAME)
        || journal.has_chains(annealed::NAME)
        || !can_be_spanned
    {
        finding = finding.filter(Finding::is_evidence);
    }
    let finding = match finding {
        Some(finding) if can_be_spanned => finding,
        finding => {
            let local = in_one_phase(
                task,
                (location, guard),
                can_be_spanned || finding.is_some(),
                (chains, journal),
            );
            match finding {
                Some(finding)
                    if (local.stop.is_none() && !finding.is_open) || local.is_setback() =>
                {
                    return Ok(Sampled { stop: Some(finding.explain(Stop::Suspicion)), ..local });
                }
                None if can_be_spanned
                    && (local.is_setback() || passes_ceiling(&local, chains)) =>
                {
                    far.suspicion()
                }
                finding => {
                    return Ok(local.warning_of(finding.and_then(|finding| finding.warning())));
                }
            }
        }
    };
    let span = finding.orders.join(if finding.is_open { far.orders } else { far.around_data() });
    Ok(match phases::sample_across(task, (location, span), (chains, journal)) {
        Ok(sampled) => sampled,
        Err(cause) => finding.explain(cause).into(),
    })
}

/// The probes go by a first picture, and the posterior within one phase may reach further than that.
fn passes_ceiling(local: &Sampled, chains: &Chains<'_>) -> bool {
    let draws =
        local.posterior.as_ref().filter(|_| local.stop.is_none()).map(|own| own.draws.pooled());
    draws.zip(Ceiling::of(chains)).is_some_and(|(draws, ceiling)| ceiling.cuts(&draws))
}

/// Draws across the phases could not cover this posterior, so any other phase is weighed.
fn short_of_other_phases<'a>(
    task: &Task<'_>,
    (location, guard): (&Location, &Guard),
    far: &FarStates<'a>,
    (chains, journal): (&mut Chains<'a>, &mut Journal),
) -> Result<Sampled, Stop> {
    let cut = phases::find_cut(chains, far, (location, task.precision))?;
    let is_ruling = |cut: &Cut| cut.log_odds(task.problem, &location.centre) >= 0.0;
    let in_tail = cut.as_ref().filter(|cut| !is_ruling(cut));
    let local = in_one_phase(
        &Task { cut: in_tail, ..*task },
        (location, guard),
        cut.is_some(),
        (chains, journal),
    );
    Ok(match cut {
        Some(cut)
            if local.is_setback()
                || (is_ruling(&cut) && local.stop.as_ref().is_none_or(Stop::is_out_of_ways)) =>
        {
            Sampled { stop: Some(Degeneracy::OtherPhase(cut.phase).into()), ..local }
        }
        Some(cut) if is_ruling(&cut) => local.warning_of(Some(ignored_phase(&cut.phase))),
        cut => local.warning_of(cut.map(|cut| cut.warning(task.problem, &location.draws))),
    })
}

/// The best method that stays in the data's phase. If chains leave the data, the guard widens, unless the
/// caller `suspects` a second phase.
fn in_one_phase(
    task: &Task<'_>,
    (location, guard): (&Location, &Guard),
    suspects: bool,
    (chains, journal): (&mut Chains<'_>, &mut Journal),
) -> Sampled {
    if journal.has_chains(auxiliary::DOUBLE) {
        let method = DoubleMetropolis::default();
        let sampled = auxiliary::double_metropolis(method, task, location, (chains, journal));
        let message = "The checkpoint is of a run by double Metropolis-Hastings, which is approximate: its bias is \
                       not in the Monte Carlo errors. A new run would be exact.";
        return Sampled::of(sampled)
            .warning_of(Some(Warning::new(WarningCode::AuxiliaryChain, message)));
    }
    // Perfect draws need no guard, and see every phase.
    let has_perfect_draws = task.problem.abilities.has_perfect_draws;
    let is_reweighted = multistate::suits(task.problem);
    if is_reweighted || !has_perfect_draws {
        let (sample, mut guard) =
            (if is_reweighted { multistate::sample } else { annealed::sample }, guard.clone());
        for widenings in 0.. {
            let sampled = Sampled::of(sample(task, (location, &guard), (chains, journal)));
            match sampled.stop {
                _ if sampled.is_setback() && has_perfect_draws => break,
                Some(Stop::Divergence) if !suspects && widenings < guarding::MOST_WIDENINGS => {
                    guard.widen()
                }
                _ => return sampled,
            }
        }
    }
    Sampled::of(auxiliary::exchange(task, location, (chains, journal)))
}
