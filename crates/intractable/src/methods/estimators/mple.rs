//! Maximum pseudo-likelihood (Besag 1975; Strauss and Ikeda 1990).

use mcmc_core::Error;
use mcmc_core::model::PseudoLikelihood;

use super::method::{Method, Outcome, Settings, Task, estimator_methods};
use super::pipeline;
use crate::fit::Fit;
use crate::likelihood::exact::pseudo_likelihood;
use crate::likelihood::search::Region;
use crate::methods::stages::estimate::{Estimate, Log, Staged};
use crate::methods::stages::optimum;
use crate::numeric::metric::null_space;
use crate::simulation::chains::Chains;
use crate::simulation::erased::Erased;
use crate::simulation::problem::Problem;
use crate::status::{Warning, WarningCode};
use crate::stop::Stop;

/// The maximum pseudo-likelihood estimator. It does not simulate.
///
/// Where the parts of the data are independent, this is the exact maximum likelihood estimate.
/// Elsewhere it is biased, and its standard errors are usually too small.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Mple {
    settings: Settings,
}

impl Mple {
    estimator_methods!();

    /// Fits `model`.
    ///
    /// # Errors
    /// If a setting is bad, or the model fails.
    pub fn fit<M: PseudoLikelihood + ?Sized>(&self, model: &M) -> Result<Fit, Error> {
        pipeline::fit(self, &self.settings, &Erased(model))
    }
}

impl Method for Mple {
    fn name(&self) -> &'static str {
        "mple"
    }

    fn solve<'a>(&self, chains: &mut Chains<'a>, task: &Task, _: &mut Log) -> Outcome<'a> {
        let problem = chains.problem;
        let dependence = (!problem.abilities.is_independent).then(|| {
            "The data are dependent, so the pseudo-likelihood estimate is biased and its standard errors are not \
             reliable. The default method maximizes the true likelihood."
                .into()
        });
        let approximation =
            problem.model.approximation().filter(|_| !problem.abilities.needs_correction);
        let caveats = dependence.into_iter().chain(approximation);
        let warnings =
            caveats.map(|words| Warning::new(WarningCode::PseudoLikelihood, words)).collect();
        let estimate = maximize(problem, task)
            .and_then(|own| optimum::corrected(problem, own, &chains.budget));
        Outcome { warnings, ..Outcome::new(self.name(), estimate) }
    }
}

fn maximize(problem: &Problem<'_>, task: &Task) -> Staged<Estimate> {
    let lacking =
        Error::Unsupported("a pseudo-likelihood that `as_pseudo_likelihood` does not return");
    let at_safe = problem.pseudo_likelihood(&problem.safe)?.ok_or(lacking)?;
    if problem.is_linear_given_shapes()
        && let Some((_, direction)) =
            null_space(&at_safe.information, problem.shapes()).into_iter().next()
    {
        return Err(Stop::Collinear(direction).into());
    }
    let start = task.start_if_it_matters(problem).unwrap_or(&problem.safe);
    let region = Region::new(problem, start);
    let region = if problem.abilities.is_independent { region } else { region.beyond_domain() };
    optimum::maximize(
        problem,
        &region,
        &|theta, curvature| pseudo_likelihood(problem, theta, curvature),
        start,
    )
}
