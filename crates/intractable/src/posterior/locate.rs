//! Finding where a posterior lies, before any method samples it.
//!
//! Draws at a parameter give the likelihood to second order. That Gaussian times the prior is cheap to
//! sample, and its mean is the next parameter: Newton's method, with the prior's support respected.

use mcmc_core::model::Model;
use mcmc_core::proposal::RandomWalk;
use mcmc_core::{Chain, MetropolisHastings};
use ndarray::{Array1, Array2};

use super::Prior;
use crate::Error;
use crate::likelihood::{Survey, approach};
use crate::numeric::{Metric, Moments};
use crate::phases::Extremes;
use crate::sampling::{Ensemble, Fence, Halt, Plan};

/// A rough picture of a posterior.
pub(super) struct Location {
    /// A parameter near its mean, inside its support.
    pub(super) centre: Array1<f64>,
    /// Draws from the approximation, one a row.
    pub(super) draws: Array2<f64>,
    /// Of the likelihood at the centre.
    pub(super) information: Metric,
    /// The sweeps that make an effective draw of the slowest statistic there.
    pub(super) mixing_time: f64,
    pub(super) fence: Fence,
}

impl Location {
    pub(super) fn covariance(&self) -> Array2<f64> {
        Moments::of(self.draws.view()).covariance
    }
}

pub(super) fn locate<M: Model + ?Sized>(
    ensemble: &mut Ensemble<'_, M>,
    prior: &Prior,
    start: Option<Array1<f64>>,
) -> Result<Location, Halt> {
    let (survey, problem) = (Survey::new(ensemble)?, ensemble.problem);
    let mut theta = problem.safe();
    match approach(ensemble, &survey, start.clone(), &mut theta) {
        Err(Halt::Runaway) => theta = problem.safe(),
        outcome => outcome?,
    }
    let log_prior = |theta: &Array1<f64>| prior.log_density(problem.model, &theta.to_vec());
    let boxed = Array1::from(prior.nearest(&theta.to_vec()));
    let towards_safe =
        [1.0, 0.9, 0.5, 0.0].map(|share| &boxed * share + problem.safe() * (1.0 - share));
    let candidates = towards_safe
        .into_iter()
        .chain(start)
        .chain([prior.nearest(&problem.safe().to_vec()).into()]);
    let mut inside =
        candidates.into_iter().find(|theta| log_prior(theta) != f64::NEG_INFINITY).ok_or_else(
            || Error::invalid("prior", "no parameter in its support was found; give a start"),
        )?;

    let (size, mut mixing_time, mut last_safe) =
        (problem.dimension() as f64, 3.0_f64, problem.safe());
    let mut nearest: Option<(f64, Location)> = None;
    for _ in 0..100 {
        let plan =
            Plan::for_effective_draws(100.0 + 10.0 * size, mixing_time, 3.0, ensemble.chains());
        let round = match ensemble.sample(&theta, plan, Some(&survey.fence)) {
            Err(Halt::Runaway) => {
                theta = (&theta + &last_safe) / 2.0;
                continue;
            }
            outcome => outcome?,
        };
        let is_measured = round.mixing_time() <= 1.5 * mixing_time;
        mixing_time = round.mixing_time().clamp(1.0, 4.0 * mixing_time);
        let moments = round.moments();
        // A statistic that did not vary may yet: keep a little of the first guess at its variance.
        let information =
            Metric::regularized(&(moments.covariance + survey.fence.metric.matrix() * 1e-3))
                .ok_or(Halt::Runaway)?;
        let log_density = |at: &Array1<f64>| {
            let step = at - &theta;
            log_prior(at)
                - step.dot(&moments.mean)
                - information.step_length(step.view()).powi(2) / 2.0
        };
        let draws = explore(log_density, inside.clone(), &information, ensemble)?;
        let mean = Moments::of(draws.view()).mean;
        inside = if log_prior(&mean).is_finite() {
            mean
        } else {
            draws.row(draws.nrows() - 1).to_owned()
        };
        let step = &inside - &theta;
        let length = information.step_length(step.view());
        let is_found = is_measured && length <= 0.5 + 0.15 * size.sqrt();
        let location = Location {
            centre: inside.clone(),
            draws,
            information,
            mixing_time,
            fence: survey.fence.clone(),
        };
        if is_found {
            return Ok(location);
        }
        if nearest.as_ref().is_none_or(|(least, _)| length < *least) {
            nearest = Some((length, location));
        }
        last_safe = theta.clone();
        theta = problem.step_within(&theta, step / (length / 3.0).max(1.0).sqrt());
    }
    // Chains that keep changing phase never settle, and a bridge can start from a rougher picture.
    nearest
        .filter(|_| Extremes::of(ensemble).can_bridge)
        .map(|(_, location)| location)
        .ok_or(Halt::Runaway)
}

/// Some 300 effective draws from a cheap density.
fn explore<M: Model + ?Sized>(
    log_density: impl Fn(&Array1<f64>) -> f64,
    start: Array1<f64>,
    information: &Metric,
    ensemble: &mut Ensemble<'_, M>,
) -> Result<Array2<f64>, Error> {
    const DRAWS: usize = 1200;
    let size = start.len();
    let walk = RandomWalk::with_covariance(information.inverse().view()).unwrap_or_default();
    // Learning a whole covariance takes too long in many dimensions, where the likelihood's must do.
    let walk =
        if size <= 8 { walk.adaptation(mcmc_core::proposal::Adaptation::Covariance) } else { walk };
    let mut chain =
        Chain::new(MetropolisHastings::new(log_density, walk), start, ensemble.rng.fork());
    chain.set_adapting(true);
    chain.advance(1000 * size)?;
    chain.set_adapting(false);
    let mut draws = Array2::zeros((DRAWS, size));
    for mut draw in draws.rows_mut() {
        chain.advance(size * (1 + size / 12))?;
        draw.assign(chain.state());
    }
    Ok(draws)
}
