//! The grid form of BSAMC: a chain that moves among several parameters as well as among states.

use mcmc_core::model::{Model, check_parameters, dot};
use mcmc_core::samc::FlatHistogram;
use mcmc_core::{Adaptive, Gain, Kernel, Step, Stream};
use ndarray::Array1;
use rand::RngExt;
use rand::distr::weighted::WeightedIndex;

use super::sampler::Job;
use super::{bsamc, multistate};
use crate::Error;
use crate::problem::Problem;
use crate::sampling::{Halt, Plan, Walker};

/// The even mixture of the model at several parameters.
struct Mixture<'a, M: ?Sized> {
    problem: &'a Problem<'a, M>,
    points: Vec<Vec<f64>>,
    naturals: Vec<Vec<f64>>,
}

impl<M: Model + ?Sized> Mixture<'_, M> {
    /// Each point's term in the density of a state with these gaps, and the log of their factor.
    fn terms(&self, gaps: &[f64], log_constants: impl Iterator<Item = f64>) -> (Vec<f64>, f64) {
        let logs: Vec<f64> = self
            .naturals
            .iter()
            .zip(log_constants)
            .map(|(natural, constant)| dot(natural, gaps) - constant)
            .collect();
        let largest = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        (logs.into_iter().map(|log| (log - largest).exp()).collect(), largest)
    }
}

/// Draws a point given the state, and then sweeps at that point.
struct Hopping<'a, M: ?Sized> {
    mixture: &'a Mixture<'a, M>,
    constants: FlatHistogram,
    sweeps: usize,
}

fn log_weights(histogram: &FlatHistogram) -> impl Iterator<Item = f64> {
    (0..histogram.regions()).filter_map(|point| histogram.log_weight(point).ok())
}

impl<M: Model + ?Sized> Kernel<Walker<M::State>> for Hopping<'_, M> {
    fn step(&mut self, walker: &mut Walker<M::State>, rng: &mut Stream) -> Result<Step, Error> {
        let (Mixture { problem, points, .. }, mut gaps) = (self.mixture, Vec::new());
        problem.push_statistic_gaps(&walker.state, &mut gaps);
        let (terms, _) = self.mixture.terms(&gaps, log_weights(&self.constants));
        let point = rng.sample(WeightedIndex::new(terms).map_err(Error::other)?);
        self.constants.update(&[point])?;
        (0..self.sweeps)
            .map(|_| problem.model.advance(&mut walker.state, &points[point], rng))
            .sum()
    }
}

pub(super) fn sample<M: Model + ?Sized>(
    job: &mut Job<'_, M>,
    points: &[Vec<f64>],
    stage_one: Option<(Gain, usize)>,
) -> Result<(), Halt> {
    let problem = job.ensemble.problem;
    points.iter().try_for_each(|point| check_parameters(problem.model, point))?;
    let chosen = || {
        multistate::centres(job, None, 4 + 6 * problem.dimension())
            .iter()
            .map(|point| point.to_vec())
            .collect()
    };
    let points: Vec<Vec<f64>> =
        Some(points.to_vec()).filter(|given| !given.is_empty()).unwrap_or_else(chosen);
    let naturals = points.iter().map(|point| problem.natural(point).to_vec()).collect();
    let (count, sweeps) = (points.len(), (job.location.mixing_time / 2.0).ceil() as usize);
    let mixture = Mixture { problem, points, naturals };

    let (gain, length) =
        stage_one.unwrap_or((Gain::new(4.0 * count as f64)?, 200 * count * sweeps));
    let mut constants = FlatHistogram::new(count, gain)?;
    let kernels = |constants: &FlatHistogram, chains| {
        (0..chains)
            .map(|_| Hopping { mixture: &mixture, constants: constants.clone(), sweeps })
            .collect::<Vec<_>>()
    };
    constants.set_adapting(true);
    let mut learners = kernels(&constants, job.ensemble.chains());
    job.ensemble.run(
        &mut learners,
        Plan { warm_up: 0, draws: length.div_ceil(sweeps), spacing: sweeps },
        |_, _| {},
    )?;
    let learned =
        learners.iter().map(|learner| log_weights(&learner.constants).collect::<Array1<f64>>());
    let learned = learned.fold(Array1::zeros(count), |sum, own| sum + own) / learners.len() as f64;

    let mut frozen = kernels(
        &FlatHistogram::new(count, gain)?.log_weights(&learned.to_vec())?,
        job.ensemble.chains(),
    );
    bsamc::stage_two(job, "bsamc-grid", |job, draws| {
        job.ensemble.run(&mut frozen, Plan { warm_up: 0, draws, spacing: sweeps }, |walker, row| {
            let start = row.len();
            problem.push_statistic_gaps(&walker.state, row);
            let (terms, log_factor) = mixture.terms(&row[start..], learned.iter().copied());
            row.push(log_factor + terms.iter().sum::<f64>().ln());
        })
    })
}
