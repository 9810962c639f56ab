//! The checks around a method whose chains stay in the data's phase.

use super::method::Outcome;
use crate::methods::stages::divergence::until_contained;
use crate::methods::stages::estimate::{Estimate, Staged, Stopped};
use crate::methods::stages::existence::check_existence;
use crate::methods::stages::pilot::Pilot;
use crate::methods::stages::probe::{FarStates, unmeasured_phase};
use crate::simulation::chains::Chains;
use crate::stop::Stop;

/// Checks that there is an estimate, makes the `attempt`, and warns of any second phase.
pub(super) fn in_one_phase<'a>(
    method: &'static str,
    chains: &mut Chains<'a>,
    attempt: &mut dyn FnMut(&mut Chains<'a>, &Pilot) -> Staged<Estimate>,
) -> Outcome<'a> {
    let pilot = match check_existence(chains).and_then(|()| Pilot::run(chains)) {
        Ok(pilot) => pilot,
        Err(cause) => return Outcome::new(method, Err(cause.into())),
    };
    let far = FarStates::of(chains.problem);
    let mut outcome = Outcome::new(method, until_contained(chains, &far, pilot, attempt));
    match (&outcome.estimate, outcome.theta()) {
        (Err(Stopped { cause: Stop::SecondPhase(strays), .. }), _) => {
            outcome.warnings.push(unmeasured_phase(strays))
        }
        (Ok(_) | Err(Stopped { cause: Stop::Imprecise | Stop::Flat(_), .. }), Some(theta)) => {
            chains.return_to_data();
            match far.probe(chains, theta, &|_| true) {
                Ok(finding) => {
                    outcome.warnings.extend(finding.and_then(|finding| finding.warning()))
                }
                Err(cause) => return outcome.stopped_by(cause),
            }
        }
        _ => return outcome,
    }
    Outcome { checked_from: far.descriptions(), ..outcome }
}
