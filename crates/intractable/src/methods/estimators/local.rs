//! The checks around a method whose chains stay in the data's phase.

use super::method::{Outcome, Task};
use crate::methods::phases::probe::{FarStates, ignored_phase, is_tiny};
use crate::methods::phases::survey::{Brief, survey};
use crate::methods::stages::divergence::until_contained;
use crate::methods::stages::estimate::{Estimate, Staged, Stopped};
use crate::methods::stages::existence::check_existence;
use crate::methods::stages::pilot::Pilot;
use crate::simulation::chains::Chains;
use crate::status::{Warning, WarningCode};
use crate::stop::Stop;

/// Checks that there is an estimate, makes the `attempt`, and warns of any second phase.
pub(super) fn in_one_phase<'a>(
    method: &'static str,
    chains: &mut Chains<'a>,
    task: &Task,
    attempt: &mut dyn FnMut(&mut Chains<'a>, &Pilot) -> Staged<Estimate>,
) -> Outcome<'a> {
    let pilot = match check_existence(chains).and_then(|()| Pilot::run(chains)) {
        Ok(pilot) => pilot,
        Err(cause) => return Outcome::new(method, Err(cause.into())),
    };
    let mut outcome = Outcome::new(method, until_contained(chains, pilot, task.goal, attempt));
    match (&outcome.estimate, outcome.theta()) {
        (Err(Stopped { cause: Stop::Degenerate(evidence), .. }), _) => {
            let message =
                format!("{evidence} This method stays in one phase; the default one may span two.");
            outcome.warnings.push(Warning::new(WarningCode::SecondPhase, message));
            outcome
        }
        (Ok(_) | Err(Stopped { cause: Stop::Imprecise | Stop::Flat(_), .. }), Some(theta)) => {
            match chains.afresh(|chains| look(chains, theta, task.goal.precision())) {
                Ok((warning, checked_from)) => {
                    outcome.warnings.extend(warning);
                    Outcome { checked_from, ..outcome }
                }
                Err(cause) => outcome.stopped_by(cause),
            }
        }
        _ => outcome,
    }
}

/// The warning of a second phase, and where it was looked for.
fn look(
    chains: &mut Chains<'_>,
    theta: &[f64],
    precision: f64,
) -> Result<(Option<Warning>, Vec<String>), Stop> {
    if is_tiny(chains.problem) {
        chains.return_to_data();
        let far = FarStates::of(chains.problem);
        let finding = far.probe(chains, theta, &|_| true)?;
        return Ok((finding.and_then(|finding| finding.warning()), far.descriptions()));
    }
    let survey = survey(chains, Brief::new(theta, precision))?;
    Ok((survey.found.map(|found| ignored_phase(&found.phase)), survey.checked_from))
}
