//! Tapered models (Fellows and Handcock 2017; Blackburn and Handcock 2023).

use mcmc_core::Error;
use mcmc_core::model::Model;

use super::method::{Method, Outcome, Settings, Task};
use super::pipeline;
use crate::fit::Fit;
use crate::methods::stages::approach::{approach_under, if_any_good};
use crate::methods::stages::estimate::{Estimate, Log, Staged, Stopped};
use crate::methods::stages::existence::check_existence;
use crate::methods::stages::pilot::Pilot;
use crate::methods::stages::profile::Refinement;
use crate::methods::stages::rounds::Rounds;
use crate::simulation::chains::Chains;
use crate::simulation::erased::Erased;
use crate::simulation::hold::Hold;
use crate::stop::Stop;
use crate::tuning::{hold, rounds};

pub(super) const NAME: &str = "tapered";

/// The fit of a tapered model, which has one phase whatever its terms.
///
/// The density is multiplied by `exp(-Σ τ (s - s_obs)²)`, with `τ = 1 / (r² max(1, |s_obs|))` for each statistic.
/// The estimate gives the statistics the data's means. With `S` their covariance there and `H = S⁻¹ - 2 diag(τ)`,
/// its covariance is `H S H`.
///
/// It is another model, and its coefficients mean what they do only together with that `r`.
///
/// ```
/// use intractable::{Status, Tapered};
/// # let ties = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (3, 5), (4, 5), (5, 6), (6, 7)];
/// # let network = ergm_stats::Network::undirected(10, ties)?;
///
/// let model = ergm_stats::Ergm::parse(&network, "edges + triangle")?;
/// let fit = Tapered::default().fit(&model)?;
/// assert_eq!((fit.status, fit.taper), (Status::Converged, Some(2.0)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Tapered {
    settings: Settings,
    r: f64,
}

impl Default for Tapered {
    fn default() -> Self {
        Self::new(hold::TAPER)
    }
}

impl Tapered {
    /// With this `r`, which is 2 by default. The larger it is, the less the model is changed.
    pub fn new(r: f64) -> Self {
        Self { settings: Settings::default(), r }
    }

    /// Where to start. The default is the pseudo-likelihood estimate, if the model has one.
    pub fn start(mut self, theta: impl IntoIterator<Item: std::borrow::Borrow<f64>>) -> Self {
        self.settings.start = Some(crate::numeric::values::to_vec(theta));
        self
    }

    crate::control::control_methods!(settings.control);

    /// Fits `model`. A model that cannot be fitted is not an error: see [`Fit::status`].
    ///
    /// # Errors
    /// If a setting is bad or the model fails. Also unless it is a linear exponential family without missing data
    /// that [can be biased](mcmc_core::model::can_be_biased).
    pub fn fit<M: Model + ?Sized>(&self, model: &M) -> Result<Fit, Error> {
        mcmc_core::model::QuadraticPotential::taper(model, self.r)?;
        let fit = pipeline::fit(self, &self.settings, &Erased(model))?;
        Ok(Fit { taper: Some(self.r), ..fit })
    }
}

impl Method for Tapered {
    fn name(&self) -> &'static str {
        NAME
    }

    fn solve<'a>(&self, chains: &mut Chains<'a>, task: &Task, log: &mut Log) -> Outcome<'a> {
        chains.budget.multiply(hold::TAPERED_BUDGETS);
        let mut fit = || {
            let pilot = check_existence(chains).and_then(|()| Pilot::run(chains))?;
            let start = if_any_good(chains.problem, task.start.as_deref())?.map(<[f64]>::to_vec);
            solve(chains, (&pilot, &Task { start, goal: task.goal }), self.r, log)
        };
        Outcome::new(NAME, fit())
    }
}

/// For a model that is known to have an estimate, from a start that is trusted.
pub(super) fn solve(
    chains: &mut Chains<'_>,
    (pilot, task): (&Pilot, &Task),
    r: f64,
    log: &mut Log,
) -> Staged<Estimate> {
    let problem = chains.problem;
    let (hold, start) = (Hold::taper(problem, r)?, task.start.as_deref());
    // A chain far from its equilibrium follows it faster by steering than by rounds, but only rounds have errors.
    let mut theta =
        match chains.within_half(|chains| approach_under(chains, pilot, start, Some(&hold))) {
            Ok(theta) => theta,
            Err(Stopped { cause, best: Some(best) }) if cause.is_setback() => best.theta,
            Err(stopped) => return Err(stopped),
        };
    let (mut rounds, mut attempts) =
        (Rounds::new(problem, &theta, task.goal, pilot).tapered(hold), 1);
    loop {
        match rounds.converge(chains, &theta, log) {
            Err(Stopped { cause: Stop::IterationCap(_), best: Some(best) })
                if attempts < rounds::MOST_ATTEMPTS =>
            {
                (theta, attempts) = (best.theta, attempts + 1);
            }
            Err(stopped) if !stopped.best.as_ref().is_some_and(|best| best.has_errors()) => {
                return Err(Stopped {
                    best: rounds.rough_estimate().map(Box::new).or(stopped.best),
                    ..stopped
                });
            }
            outcome => return outcome,
        }
    }
}
