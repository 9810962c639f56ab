//! Metropolis-Hastings on a likelihood that can be evaluated, mostly by independence proposals.

use mcmc_core::proposal::{Adaptation, RandomWalk};
use mcmc_core::{Error, MetropolisHastings, Proposal, Runner, Stream};
use rand::RngExt;
use rand_distr::{ChiSquared, StandardNormal};

use super::chains::{AnyChain, Run, spread_over};
use super::checkpoint::Journal;
use super::task::{Sampled, Task, moments};
use crate::numeric::matrix::{self, Matrix};
use crate::numeric::metric::Metric;
use crate::numeric::moments::Moments;
use crate::simulation::chains::Chains;
use crate::stop::Stop;
use crate::tuning::independence as tuning;

/// The posterior on a likelihood.
#[derive(Clone, Copy)]
pub(super) struct Target<'a> {
    pub(super) task: &'a Task<'a>,
    pub(super) log_likelihood: &'a (dyn Fn(&[f64]) -> f64 + Sync),
}

impl<'a> Target<'a> {
    /// Chains that propose from around these draws.
    fn chains(
        self,
        picture: &Matrix,
        rng: &mut Stream,
    ) -> Result<Vec<AnyChain<'a, Vec<f64>>>, Stop> {
        let log_density = move |theta: &Vec<f64>| match self.task.log_prior(theta) {
            f64::NEG_INFINITY => f64::NEG_INFINITY,
            log_prior => log_prior + (self.log_likelihood)(theta),
        };
        let kernel =
            MetropolisHastings::new(log_density, Independence::around(picture, self.task)?);
        Ok(spread_over(picture, (self.task.chains, rng), kernel, |theta| theta))
    }

    /// A better picture of the posterior than `picture`, from a short run.
    pub(super) fn sketch(self, picture: &Matrix, rng: &mut Stream) -> Result<Matrix, Stop> {
        let draws = tuning::SKETCH_DRAWS + tuning::SKETCH_DRAWS_PER_PARAMETER * picture.ncols();
        let mut runner = Runner::from_chains(self.chains(picture, rng)?).warm_up(tuning::WARM_UP);
        runner.run(draws.div_ceil(self.task.chains))?;
        Ok(runner.draws().pooled())
    }

    /// Runs to a precision. A step is charged as one sweep of `cost` updates.
    pub(super) fn sample(
        self,
        picture: &Matrix,
        (method, label): (&'static str, &str),
        (precision, cost): (f64, f64),
        (chains, journal): (&mut Chains<'_>, &mut Journal),
    ) -> Result<Sampled, Stop> {
        let names = &self.task.problem.names;
        let run = Run {
            method,
            label,
            names,
            precision,
            warm_up: tuning::WARM_UP,
            sweeps_per_step: 1,
            sweep_cost: Some(cost),
        };
        run.until_precise(self.chains(picture, &mut chains.rng)?, &mut chains.budget, journal)
    }
}

/// Draws from Student's t around earlier draws. Now and then a random-walk step takes their place, which frees
/// a chain from a tail that the t is too thin for.
#[derive(Clone)]
struct Independence {
    mean: Vec<f64>,
    covariance: Metric,
    factor: Matrix,
    freedom: f64,
    walk: RandomWalk,
}

impl Independence {
    fn around(draws: &Matrix, task: &Task<'_>) -> Result<Self, Stop> {
        let (Moments { mean, covariance }, size) = (moments(draws), draws.ncols() as f64);
        let covariance = Metric::regularized(&covariance).ok_or(Stop::SingularCovariance)?;
        let fitted = || matrix::multiple(covariance.matrix(), tuning::WALK_SCALE / size);
        let steps = task.proposal_covariance.map_or_else(fitted, Clone::clone);
        let walk = RandomWalk::with_covariance(steps.view())?.adaptation(Adaptation::Fixed);
        Ok(Self {
            mean,
            factor: covariance.factor(),
            covariance,
            freedom: tuning::FREEDOM + size,
            walk,
        })
    }

    fn log_density(&self, theta: &[f64]) -> f64 {
        let length = self.covariance.score_length(&matrix::difference(theta, &self.mean));
        -(self.freedom + theta.len() as f64) / 2.0 * (length * length / self.freedom).ln_1p()
    }
}

impl Proposal<Vec<f64>> for Independence {
    fn propose(
        &mut self,
        current: &Vec<f64>,
        candidate: &mut Vec<f64>,
        rng: &mut Stream,
    ) -> Result<f64, Error> {
        if rng.random_ratio(1, tuning::STEPS_PER_WALK) {
            return self.walk.propose(current, candidate, rng);
        }
        let stretch = (self.freedom
            / rng.sample(ChiSquared::new(self.freedom).map_err(Error::other)?))
        .sqrt();
        let noise: Vec<f64> = current.iter().map(|_| rng.sample(StandardNormal)).collect();
        *candidate = matrix::moved(&self.mean, stretch, &matrix::apply(&self.factor, &noise));
        Ok(self.log_density(current) - self.log_density(candidate))
    }
}
