//! Metropolis-Hastings on a likelihood that can be evaluated: an exact one, or one from weighted draws.

use mcmc_core::model::Model;
use mcmc_core::proposal::{Adaptation, RandomWalk};
use mcmc_core::{Draws, MetropolisHastings, Proposal, Runner, Stream};
use ndarray::{Array1, Array2, Array3, ArrayView1, Axis};
use rand::RngExt;
use rand_distr::{ChiSquared, StandardNormal};
use rayon::prelude::*;

use super::Posterior;
use super::chains::{AnyChain, Run, any_chain};
use super::sampler::Job;
use crate::Error;
use crate::numeric::{Metric, Moments};
use crate::sampling::{Halt, Reweighted};

/// Mostly independent draws from Student's t around earlier draws, and now and then a local step.
#[derive(Clone)]
struct Leaps {
    mean: Array1<f64>,
    covariance: Metric,
    factor: Array2<f64>,
    freedom: f64,
    walk: RandomWalk,
}

impl Leaps {
    fn around(draws: &Array2<f64>, steps: Option<&Array2<f64>>) -> Result<Self, Halt> {
        let (Moments { mean, covariance }, size) =
            (Moments::of(draws.view()), draws.ncols() as f64);
        let covariance = Metric::regularized(&covariance).ok_or(Halt::Runaway)?;
        let local = steps.cloned().unwrap_or_else(|| covariance.matrix() * (2.0 / size));
        let walk = RandomWalk::with_covariance(local.view())?.adaptation(Adaptation::Fixed);
        Ok(Self { mean, factor: covariance.factor(), covariance, freedom: 5.0 + size, walk })
    }

    fn log_density(&self, theta: &[f64]) -> f64 {
        let length = self.covariance.gap_length((&ArrayView1::from(theta) - &self.mean).view());
        -(self.freedom + theta.len() as f64) / 2.0 * (length * length / self.freedom).ln_1p()
    }
}

impl Proposal<Vec<f64>> for Leaps {
    fn propose(
        &mut self,
        current: &Vec<f64>,
        candidate: &mut Vec<f64>,
        rng: &mut Stream,
    ) -> Result<f64, Error> {
        if rng.random_ratio(1, 5) {
            return self.walk.propose(current, candidate, rng);
        }
        let stretch = (self.freedom
            / rng.sample(ChiSquared::new(self.freedom).map_err(Error::other)?))
        .sqrt();
        let noise: Array1<f64> =
            current.iter().map(|_| stretch * rng.sample::<f64, _>(StandardNormal)).collect();
        for ((to, mean), row) in candidate.iter_mut().zip(&self.mean).zip(self.factor.rows()) {
            *to = mean + row.dot(&noise);
        }
        Ok(self.log_density(current) - self.log_density(candidate))
    }
}

/// A chain that is stopped with fewer says less than the short run before it.
const FEWEST_DRAWS: usize = 50;

type LogLikelihood<'a> = dyn Fn(&[f64]) -> f64 + Sync + 'a;

impl<'a, M: Model + ?Sized> Job<'a, M> {
    fn leaping<'t>(
        &mut self,
        log_likelihood: &'t LogLikelihood<'t>,
    ) -> Result<Vec<AnyChain<'t, Vec<f64>>>, Halt>
    where
        'a: 't,
    {
        let (model, prior) = (self.ensemble.problem.model, self.prior);
        let target = move |theta: &Vec<f64>| match prior.log_density(model, theta) {
            f64::NEG_INFINITY => f64::NEG_INFINITY,
            log_prior => log_prior + log_likelihood(theta),
        };
        let kernel = MetropolisHastings::new(
            target,
            Leaps::around(&self.location.draws, self.proposal_covariance)?,
        );
        let starts = self.starts(&self.location.draws.clone());
        Ok(starts.into_iter().map(|(start, rng)| any_chain(kernel.clone(), start, rng)).collect())
    }

    /// Replaces the rough picture of the posterior by a short run on this likelihood.
    pub(super) fn sketch(&mut self, log_likelihood: &LogLikelihood<'_>) -> Result<(), Halt> {
        let draws = (400 + 60 * self.ensemble.problem.dimension()).div_ceil(self.ensemble.chains());
        let mut runner = Runner::from_chains(self.leaping(log_likelihood)?).warm_up(20);
        runner.run(draws)?;
        self.location.draws = runner.draws().pooled();
        Ok(())
    }

    /// Runs on this likelihood to a precision. A step is charged as one sweep of `cost` updates.
    fn sample_on(
        &mut self,
        (method, label): (&'static str, &str),
        log_likelihood: &LogLikelihood<'_>,
        precision: f64,
        cost: f64,
    ) -> Result<(), Halt> {
        let chains = self.leaping(log_likelihood)?;
        let run = Run {
            method,
            label,
            names: &self.ensemble.problem.names,
            precision,
            warm_up: 20,
            sweeps_per_step: 1,
            sweep_cost: Some(cost),
        };
        run.until_precise(chains, &mut self.ensemble.budget, &mut self.journal, &mut self.result)
    }

    /// Judges weighted draws at the rough picture of the posterior, after renewing that from them.
    pub(super) fn appraise(&mut self, sample: &Reweighted) -> Result<Appraisal, Halt> {
        let problem = self.ensemble.problem;
        self.sketch(&|theta| sample.shares(problem.natural(theta).view()).1)?;
        Ok(Appraisal::new(self, sample, &self.location.draws))
    }

    /// Samples the posterior on weighted draws, and adds their error to the chains' own. Returns the
    /// appraisal at the final draws.
    pub(super) fn finish_on(
        &mut self,
        method: &'static str,
        sample: &Reweighted,
    ) -> Result<Appraisal, Halt> {
        let (problem, precision) =
            (self.ensemble.problem, self.precision * (1.0 - Appraisal::SHARE).sqrt());
        let outcome = self.sample_on(
            (method, &format!("{method} on {} draws", sample.len())),
            &|theta| sample.shares(problem.natural(theta).view()).1,
            precision,
            sample.len() as f64 / 2.0,
        );
        let Some(mut result) =
            self.result.take().filter(|result| result.draws.len() >= FEWEST_DRAWS)
        else {
            return Err(match outcome {
                Ok(()) | Err(Halt::Exhausted) => self.report_sketch(method, sample),
                Err(halt) => halt,
            });
        };
        let appraisal = Appraisal::new(self, sample, &result.draws.pooled());
        appraisal.add_to(&mut result);
        self.result = Some(result);
        outcome.map(|()| appraisal)
    }

    /// Lets `grow` add weighted draws, guided by the last appraisal, until the posterior on them has
    /// the precision.
    pub(super) fn sample_on_growing(
        &mut self,
        method: &'static str,
        mut grow: impl FnMut(&mut Self, Option<&Appraisal>) -> Result<Reweighted, Halt>,
    ) -> Result<(), Halt> {
        let mut appraisal = None;
        let mut sample = grow(self, None)?;
        loop {
            let mut latest = self.appraise(&sample)?;
            if latest.shortfall <= 1.0 && appraisal.is_some() {
                latest = self.finish_on(method, &sample)?;
                let precise = |result: &Posterior| {
                    (result.mcse() / result.sd()).iter().all(|&error| error <= self.precision)
                };
                if latest.shortfall <= 1.5 && self.result.as_ref().is_some_and(precise) {
                    return Ok(());
                }
            }
            sample = match grow(self, Some(appraisal.insert(latest))) {
                Err(Halt::Exhausted) => return Err(self.report_sketch(method, &sample)),
                outcome => outcome?,
            };
        }
    }

    /// Out of budget, the short run is the best that there is.
    fn report_sketch(&mut self, method: &'static str, sample: &Reweighted) -> Halt {
        let appraisal = Appraisal::new(self, sample, &self.location.draws);
        match self.rough_picture(method) {
            Ok(result) => appraisal.add_to(self.result.insert(result)),
            Err(error) => return Halt::Failed(error),
        }
        Halt::Exhausted
    }

    /// The location's draws, as a result.
    pub(super) fn rough_picture(&self, method: &'static str) -> Result<Posterior, Error> {
        let (draws, chains) = (&self.location.draws, self.ensemble.chains());
        let length = draws.nrows() / chains;
        let values = Array3::from_shape_fn((chains, length, draws.ncols()), |(chain, draw, at)| {
            draws[[chain * length + draw, at]]
        });
        Ok(Posterior::new(method, Draws::new(self.ensemble.problem.names.clone(), values)?))
    }
}

/// How well weighted draws know the likelihood where the posterior lies.
pub(super) struct Appraisal {
    /// Their part in the error of each posterior mean, in standard deviations.
    errors: Array1<f64>,
    /// How many times as many are needed.
    pub(super) shortfall: f64,
    /// Posterior draws, each with one over the effective number of weighted draws there.
    pub(super) coverage: Vec<(Array1<f64>, f64)>,
}

impl Appraisal {
    /// Their share of the squared error that the precision allows.
    const SHARE: f64 = 0.5;

    fn new<M: Model + ?Sized>(job: &Job<'_, M>, sample: &Reweighted, draws: &Array2<f64>) -> Self {
        let problem = job.ensemble.problem;
        let draws = draws.slice(ndarray::s![..;draws.nrows().div_ceil(500), ..]);
        let judge = |theta: ArrayView1<'_, f64>| {
            let (shares, _) = sample.shares(problem.natural(&theta.to_vec()).view());
            (sample.jackknife(&shares), shares.dot(&shares))
        };
        let judged: Vec<_> =
            draws.outer_iter().collect::<Vec<_>>().into_par_iter().map(judge).collect();
        let groups = judged.first().map_or(0, |(changes, _)| changes.len());
        let mut means = Array2::zeros((groups, draws.ncols()));
        for (group, mut mean) in means.outer_iter_mut().enumerate() {
            let weights: Array1<f64> =
                judged.iter().map(|(changes, _)| changes[group].exp()).collect();
            draws
                .outer_iter()
                .zip(&weights / weights.sum())
                .for_each(|(theta, weight)| mean.scaled_add(weight, &theta));
        }
        let errors = (means.var_axis(Axis(0), 0.0) * (groups as f64 - 1.0)
            / draws.var_axis(Axis(0), 0.0))
        .sqrt();
        let by_error = errors.pow2().fold(0.0, |most: f64, &square| most.max(square))
            / (Self::SHARE * job.precision.powi(2));
        // Few effective draws overstate the likelihood, by about half of one over their number.
        let by_bias = judged.iter().map(|(_, noise)| noise).sum::<f64>()
            / judged.len() as f64
            / (job.precision / 3.0);
        let coverage = draws
            .outer_iter()
            .zip(judged)
            .map(|(theta, (_, noise))| (theta.to_owned(), noise))
            .collect();
        Self { errors, shortfall: by_error.max(by_bias), coverage }
    }

    fn add_to(&self, result: &mut Posterior) {
        for (row, error) in result.summary.variables.iter_mut().zip(&self.errors) {
            row.mcse_mean = row.mcse_mean.zip(row.sd).map(|(own, sd)| own.hypot(error * sd));
        }
    }

    /// How many further draws to make, for each that has been.
    pub(super) fn growth(&self) -> f64 {
        (1.2 * self.shortfall - 1.0).clamp(0.4, 3.0)
    }
}

/// The posterior on the exact likelihood.
pub(super) fn sample_exact<M: Model + ?Sized>(job: &mut Job<'_, M>) -> Result<(), Halt> {
    let problem = job.ensemble.problem;
    let log_likelihood =
        |theta: &[f64]| problem.exact_log_likelihood(theta.into()).unwrap_or(f64::NAN);
    for _ in 0..3 {
        job.sketch(&log_likelihood)?;
    }
    job.sample_on(("exact", "exact"), &log_likelihood, job.precision, 100.0)
}
