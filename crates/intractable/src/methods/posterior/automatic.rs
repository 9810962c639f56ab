//! The default method's choice among the others.

use super::checkpoint::Journal;
use super::independence::Target;
use super::method::DoubleMetropolis;
use super::task::{Location, Sampled, Task};
use super::{auxiliary, multistate, phases};
use crate::likelihood::exact::ExactLikelihood;
use crate::methods::phases::probe::{FarStates, Finding};
use crate::simulation::chains::Chains;
use crate::simulation::guard::Guard;
use crate::stop::Stop;
use crate::tuning::{exact, guard as guarding};

pub(super) fn can_be_exact(task: &Task<'_>) -> bool {
    ExactLikelihood::is_affordable(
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
    target.sample(
        &picture,
        ("exact", "exact"),
        (task.precision, exact::STEP_COST),
        (chains, journal),
    )
}

/// Looks for a second phase, and samples within the data's or across both.
pub(super) fn by_simulation<'a>(
    task: &Task<'_>,
    (location, guard): (&Location, &Guard),
    (chains, journal): (&mut Chains<'a>, &mut Journal),
) -> Result<Sampled, Stop> {
    let far = FarStates::of(chains.problem);
    let mut finding = phases::find(chains, &far, location, task.precision)?;
    let orders = finding.as_ref().map_or(far.orders, |own| own.orders.join(far.around_data()));
    let can_be_spanned = far.can_span(chains, orders) && !task.problem.abilities.is_partly_observed;
    // A resumed run goes the way that it went before, unless there is evidence against that.
    if journal.has_pieces_left(phases::WEIGHTS) {
        finding = finding.or_else(|| Some(far.suspicion()));
    } else if journal.has_pieces_left(multistate::NAME) || !can_be_spanned {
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
                None if can_be_spanned && local.is_setback() => far.suspicion(),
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

/// The best method that stays in the data's phase. If chains leave the data, the guard widens, unless the
/// caller `suspects` a second phase.
fn in_one_phase(
    task: &Task<'_>,
    (location, guard): (&Location, &Guard),
    suspects: bool,
    (chains, journal): (&mut Chains<'_>, &mut Journal),
) -> Sampled {
    let has_perfect_draws = task.problem.abilities.has_perfect_draws;
    if multistate::suits(task.problem) {
        let mut guard = guard.clone();
        for widenings in 0.. {
            let sampled =
                Sampled::of(multistate::sample(task, (location, &guard), (chains, journal)));
            match sampled.stop {
                // Perfect draws need no guard, and see every phase.
                _ if sampled.is_setback() && has_perfect_draws => break,
                Some(Stop::Divergence) if !suspects && widenings < guarding::MOST_WIDENINGS => {
                    guard.widen()
                }
                _ => return sampled,
            }
        }
    }
    Sampled::of(match has_perfect_draws {
        true => auxiliary::exchange(task, location, (chains, journal)),
        false => auxiliary::double_metropolis(
            DoubleMetropolis::default(),
            task,
            location,
            (chains, journal),
        ),
    })
}
