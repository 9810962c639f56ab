//! The model evidence: the integral of the likelihood times the prior.
//!
//! Its log is the sum of three parts. A method gives the integral relative to the likelihood at a reference in the
//! posterior. A [path](crate::methods::log_likelihood) gives that likelihood. The [prior's own
//! integral](super::prior_mass) is taken off.

use mcmc_core::Error;

use super::independence::Target;
use super::result::LogEvidence;
use super::task::{Relative, Task, moments};
use crate::likelihood::exact::ExactLikelihood;
use crate::likelihood::importance::Likelihood;
use crate::methods::log_likelihood;
use crate::numeric::integral::log_integral;
use crate::numeric::matrix::{self, Matrix};
use crate::numeric::measured::Measured;
use crate::simulation::chains::Chains;
use crate::stop::Stop;
use crate::tuning::{evidence as tuning, posterior};

const NO_ANCHOR: Error = Error::Unsupported(
    "the evidence of a model without an anchor, a parameter at which its likelihood is known",
);

impl Relative {
    /// On a log-likelihood that can be evaluated, with posterior draws.
    pub(super) fn of(
        target: Target<'_>,
        draws: &Matrix,
        chains: &mut Chains<'_>,
    ) -> Result<Self, Stop> {
        let tolerance = tuning::CHEAP_SHARE * target.task.evidence_tolerance();
        let (log_density, must_stop) =
            (|theta: &[f64]| target.log_density(theta), || chains.budget.is_interrupted());
        let log_ratio =
            log_integral(&log_density, draws, (tolerance, &must_stop), &mut chains.rng)?;
        Ok(Self { reference: None, log_ratio })
    }

    /// On an importance-sampled one, whose own error counts too.
    pub(super) fn reweighted(
        task: &Task<'_>,
        (likelihood, draws): (&Likelihood<'_>, &Matrix),
        reference: Vec<f64>,
        chains: &mut Chains<'_>,
    ) -> Result<Self, Stop> {
        let there = likelihood.at(&reference);
        let log_likelihood = |theta: &[f64]| likelihood.at(theta).value - there.value;
        let own = Self::of(Target { task, log_likelihood: &log_likelihood }, draws, chains)?;
        let some = matrix::rows(draws).step_by(draws.nrows().div_ceil(posterior::ASSESSED_DRAWS));
        let (share, mut terms) = ((some.len() as f64).recip(), vec![0.0; likelihood.len()]);
        some.for_each(|theta| likelihood.at(theta).add_shares(&mut terms, share));
        there.add_shares(&mut terms, -1.0);
        let noise = Measured { value: 0.0, mcse: likelihood.contrast_error(&terms) };
        Ok(Self { reference: Some(reference), log_ratio: own.log_ratio + noise })
    }

    /// The log evidence, given the log of the prior's integral.
    pub(super) fn complete(
        self,
        (task, prior_mass): (&Task<'_>, Measured),
        chains: &mut Chains<'_>,
    ) -> Result<LogEvidence, Stop> {
        let (known, whole) = (self.log_ratio - prior_mass, task.evidence_tolerance());
        let rest = match &self.reference {
            None => Measured::exact(0.0),
            Some(theta) if ExactLikelihood::is_affordable(task.problem, 1) => {
                Measured::exact(ExactLikelihood::at(task.problem, theta, &chains.budget)?)
            }
            Some(theta) => {
                let left = (whole.powi(2) - known.mcse.powi(2)).sqrt();
                chains.budget.renew();
                log_likelihood::simulate(
                    chains,
                    theta,
                    None,
                    left.max(tuning::CHEAP_SHARE * whole),
                )?
                .ok_or(NO_ANCHOR)?
            }
        };
        let Measured { value, mcse } = known + rest;
        Ok(LogEvidence { value, mcse })
    }
}

/// Refuses a model whose likelihood is known nowhere, before any work is done.
pub(super) fn check_anchor(task: &Task<'_>) -> Result<(), Error> {
    let problem = task.problem;
    let places = [problem.whole(&problem.safe), problem.whole_finite(&problem.safe)];
    let has_anchor = places.iter().any(|theta| problem.model.anchor(theta).is_some());
    (has_anchor || ExactLikelihood::is_affordable(problem, 1)).then_some(()).ok_or(NO_ANCHOR)
}

/// The mean of these draws, or the first of them if the prior excludes that.
pub(super) fn centre_of(task: &Task<'_>, draws: &Matrix) -> Vec<f64> {
    let mean = Some(moments(draws).mean).filter(|mean| task.log_prior(mean).is_finite());
    mean.unwrap_or_else(|| matrix::row(draws, 0).to_vec())
}
