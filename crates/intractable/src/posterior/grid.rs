//! The grid form of BSAMC: a chain that moves among several parameters as well as among states.

use mcmc_core::model::{Model, check_parameters, dot};
use mcmc_core::samc::FlatHistogram;
use mcmc_core::{Adaptive, Gain, Kernel, Step, Stream};
use ndarray::Array1;
use rand::RngExt;
use rand::distr::weighted::WeightedIndex;

use super::checkpoint::Kept;
use super::sampler::Job;
use super::{bsamc, multistate};
use crate::problem::Problem;
use crate::sampling::{Halt, Plan, Walker};
use crate::{Error, Stage};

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

/// Parameters, each with the log of its constant.
pub(super) type Points = Vec<(Vec<f64>, f64)>;

impl<'a, M: Model + ?Sized> Mixture<'a, M> {
    fn new(problem: &'a Problem<'a, M>, points: Vec<Vec<f64>>) -> Self {
        let naturals = points.iter().map(|point| problem.natural(point).to_vec()).collect();
        Self { problem, points, naturals }
    }

    /// One for each chain.
    fn kernels(&'a self, job: &Job<'_, M>, constants: &FlatHistogram) -> Vec<Hopping<'a, M>> {
        let kernel =
            |_| Hopping { mixture: self, constants: constants.clone(), sweeps: spacing(job) };
        (0..job.ensemble.chains()).map(kernel).collect()
    }
}

/// The sweeps between two hops.
fn spacing<M: Model + ?Sized>(job: &Job<'_, M>) -> usize {
    (job.location.mixing_time / 2.0).ceil() as usize
}

/// Stage I.
fn learn<M: Model + ?Sized>(
    job: &mut Job<'_, M>,
    given: &[Vec<f64>],
    stage_one: Option<(Gain, usize)>,
) -> Result<Points, Halt> {
    job.ensemble.budget.begin(Stage::Starting, None);
    let (problem, sweeps) = (job.ensemble.problem, spacing(job));
    let mut points = given.to_vec();
    if points.is_empty() {
        let chosen = multistate::centres(job, None, 4 + 6 * problem.dimension());
        points.extend(chosen.iter().map(|point| point.to_vec()));
    }
    let (count, mixture) = (points.len(), Mixture::new(problem, points.clone()));
    let (gain, length) =
        stage_one.unwrap_or((Gain::new(4.0 * count as f64)?, 200 * count * sweeps));
    let mut constants = FlatHistogram::new(count, gain)?;
    constants.set_adapting(true);
    let mut learners = mixture.kernels(job, &constants);
    let plan = Plan { warm_up: 0, draws: length.div_ceil(sweeps), spacing: sweeps };
    job.ensemble.run(&mut learners, plan, |_, _| {})?;
    let learned =
        learners.iter().map(|learner| log_weights(&learner.constants).collect::<Array1<f64>>());
    let learned = learned.fold(Array1::zeros(count), |sum, own| sum + own) / learners.len() as f64;
    Ok(points.into_iter().zip(learned).collect())
}

pub(super) fn sample<M: Model + ?Sized>(
    job: &mut Job<'_, M>,
    given: &[Vec<f64>],
    stage_one: Option<(Gain, usize)>,
) -> Result<(), Halt> {
    let (problem, spacing) = (job.ensemble.problem, spacing(job));
    given.iter().try_for_each(|point| check_parameters(problem.model, point))?;
    let (points, learned): (Vec<_>, Vec<f64>) =
        job.recall("trial", Kept::IfWhole, |job| learn(job, given, stage_one))?.into_iter().unzip();
    let mixture = Mixture::new(problem, points);
    let constants = FlatHistogram::new(learned.len(), Gain::new(1.0)?)?.log_weights(&learned)?;
    let mut frozen = mixture.kernels(job, &constants);
    bsamc::stage_two(job, "bsamc-grid", |job, draws| {
        job.ensemble.run(&mut frozen, Plan { warm_up: 0, draws, spacing }, |walker, row| {
            let start = row.len();
            problem.push_statistic_gaps(&walker.state, row);
            let (terms, log_factor) = mixture.terms(&row[start..], learned.iter().copied());
            row.push(log_factor + terms.iter().sum::<f64>().ln());
        })
    })
}
