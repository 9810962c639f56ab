//! The log-likelihood at an estimate.
//!
//! Unless it is known exactly, it is the sum of three parts. The first leaves behind any [second
//! phase](phase) or [infinite coefficient](face). The second follows a [`path`] to the model's anchor, and the
//! third is the value there.

mod face;
mod path;
mod phase;
mod side;

use mcmc_core::Error;
pub(crate) use phase::Spanned;

use crate::numeric::measured::Measured;
use crate::progress::Stage;
use crate::simulation::chains::Chains;
use crate::simulation::problem::Problem;
use crate::stop::Stop;

/// By simulation, to within `tolerance` if the budget of the chains allows. `None` if the model has no anchor.
pub(super) fn simulate(
    chains: &mut Chains<'_>,
    theta: &[f64],
    spanned: Option<&Spanned<'_>>,
    tolerance: f64,
) -> Result<Option<Measured>, Stop> {
    let (problem, whole) = (chains.problem, chains.problem.whole(theta));
    let anchor_of =
        |theta: &[f64]| match problem.model.anchor(theta).filter(|(_, value)| value.is_finite()) {
            Some((anchor, _)) if anchor.len() != theta.len() => Err(Error::Length {
                what: "parameters in the anchor",
                expected: theta.len(),
                found: anchor.len(),
            }),
            found => Ok(found),
        };
    // The infinite coefficients that the anchor keeps stay infinite all the way.
    let (anchor, kept) = match (anchor_of(&whole)?, anchor_of(&problem.whole_finite(theta))?) {
        (Some((anchor, _)), _) => {
            let kept = whole
                .iter()
                .zip(&anchor)
                .map(|(&own, &other)| (own.is_infinite() && own == other).then_some(own));
            (anchor.clone(), kept.collect())
        }
        (None, Some((anchor, _))) => (anchor, vec![None; whole.len()]),
        (None, None) => return Ok(None),
    };
    let wider = Problem::with_fixed(problem.model, kept)?;
    chains.members.clear();
    chains.budget.begin(Stage::LogLikelihood, None);
    let mut own = Chains::new(&wider, chains.count(), chains.budget.clone(), chains.rng.fork());
    let mut measure = || {
        let (from, first) = match spanned {
            Some(spanned) => {
                let (from, first) = spanned.leave_phase(theta, &problem.select(&anchor));
                (wider.select(&problem.whole(&from)), first)
            }
            None => face::leave(&mut own, wider.select(&whole), tolerance / 2.0)?,
        };
        let Some((anchor, known)) = anchor_of(&wider.whole(&from))? else { return Ok(None) };
        let to = wider.select(&anchor);
        if *wider.whole(&to) != *anchor || !to.iter().all(|value| value.is_finite()) {
            return Ok(None);
        }
        own.return_to_data();
        let left = (tolerance.powi(2) - first.mcse.powi(2)).sqrt().max(tolerance / 3.0);
        Ok(Some(first + path::measure(&mut own, &from, &to, left)? + Measured::exact(known)))
    };
    let outcome = measure();
    chains.budget = own.budget;
    outcome
}
