//! The grid form of BSAMC: a chain that moves among several parameters as well as among states.

use mcmc_core::samc::FlatHistogram;
use mcmc_core::{Adaptive, Error, Gain, Kernel, Step, Stream};
use rand::RngExt;
use rand::distr::weighted::WeightedIndex;

use super::bsamc::{TRIAL, stage_two};
use super::checkpoint::{Batch, Grid, Journal, Kept};
use super::multistate::centres;
use super::task::{Location, Sampled, Task};
use crate::numeric::matrix;
use crate::numeric::values::{log_sum_exp, maximum};
use crate::progress::Stage;
use crate::simulation::chains::Chains;
use crate::simulation::plan::Plan;
use crate::simulation::point::{Chain, Point};
use crate::simulation::problem::Problem;
use crate::stop::Stop;
use crate::tuning::grid as tuning;

pub(super) fn sample(
    (given, stage_one): (&[Vec<f64>], Option<(Gain, usize)>),
    task: &Task<'_>,
    location: &Location,
    (chains, journal): (&mut Chains<'_>, &mut Journal),
) -> Result<Sampled, Stop> {
    let (problem, spacing) =
        (chains.problem, (chains.autocorrelation_time / tuning::HOPS_PER_TIME).ceil() as usize);
    for point in given {
        Error::check_length("coefficients", problem.dimension(), point.len())?;
        problem.whole_start(point)?;
    }
    let Grid(grid) = journal.recall(chains, TRIAL, Kept::IfWhole, &mut |chains, _| {
        let count = tuning::POINTS + tuning::POINTS_PER_PARAMETER * problem.dimension();
        let points = if given.is_empty() {
            centres(location, None, count, &mut chains.rng)
        } else {
            given.to_vec()
        };
        learn(chains, points, stage_one, spacing)
    })?;
    let (points, learned): (Vec<_>, Vec<f64>) = grid.into_iter().unzip();
    let constants = FlatHistogram::new(learned.len(), Gain::new(1.0)?)?.log_weights(&learned)?;
    let kernel = Hopping::new(problem, &points, constants, spacing)?;
    stage_two(("bsamc-grid", task, location), (chains, journal), &mut |chains, draws| {
        let count = problem.statistic_count();
        let mut levels =
            chains.run_copies(kernel.clone(), Plan { warm_up: 0, draws, spacing }, count + 1)?;
        Ok(Batch { statistics: levels.take(count), levels })
    })
}

/// Stage I: SAMC over the points learns their constants.
fn learn(
    chains: &mut Chains<'_>,
    points: Vec<Vec<f64>>,
    given: Option<(Gain, usize)>,
    spacing: usize,
) -> Result<Grid, Stop> {
    chains.budget.begin(Stage::Starting, None);
    let count = points.len();
    let (gain, sweeps) = given.unwrap_or((
        Gain::new(tuning::PLATEAU_PER_POINT * count as f64)?,
        tuning::HOPS_PER_POINT * count * spacing,
    ));
    let mut constants = FlatHistogram::new(count, gain)?;
    constants.set_adapting(true);
    let mut learners =
        vec![Hopping::new(chains.problem, &points, constants, spacing)?; chains.count()];
    let plan = Plan { warm_up: sweeps.div_ceil(spacing) - 1, draws: 1, spacing };
    chains.run(&mut learners, plan, chains.problem.statistic_count() + 1)?;
    let mut learned = vec![0.0; count];
    for learner in &learners {
        matrix::add_scaled(&mut learned, (learners.len() as f64).recip(), &learner.log_constants());
    }
    Ok(Grid(points.into_iter().zip(learned).collect()))
}

/// A Gibbs sampler of the even mixture of the model at several points: it draws a point given the state, and
/// then sweeps there. It records the statistics, and the log of the mixture's density.
#[derive(Clone)]
struct Hopping<'a> {
    points: Vec<Point<'a>>,
    naturals: Vec<Vec<f64>>,
    constants: FlatHistogram,
    sweeps: usize,
}

impl<'a> Hopping<'a> {
    fn new(
        problem: &'a Problem<'a>,
        points: &[Vec<f64>],
        constants: FlatHistogram,
        sweeps: usize,
    ) -> Result<Self, Error> {
        let naturals = points.iter().map(|theta| problem.natural(theta)).collect();
        let points = points
            .iter()
            .map(|theta| Point::new(problem, theta, None))
            .collect::<Result<_, _>>()?;
        Ok(Self { points, naturals, constants, sweeps })
    }

    fn log_constants(&self) -> Vec<f64> {
        (0..self.points.len()).filter_map(|point| self.constants.log_weight(point).ok()).collect()
    }

    /// The log of each point's term in the density of the chain's state, whose statistics the first point keeps.
    fn log_terms(&mut self, chain: &Chain<'_>) -> Result<Vec<f64>, Error> {
        self.points[0].measure(chain)?;
        let terms = self.naturals.iter().zip(self.log_constants());
        Ok(terms
            .map(|(natural, constant)| matrix::dot(natural, &self.points[0].statistics) - constant)
            .collect())
    }
}

impl Kernel<Chain<'_>> for Hopping<'_> {
    fn step(&mut self, chain: &mut Chain<'_>, rng: &mut Stream) -> Result<Step, Error> {
        let logs = self.log_terms(chain)?;
        let largest = maximum(&logs);
        let point = rng.sample(
            WeightedIndex::new(logs.iter().map(|log| (log - largest).exp()))
                .map_err(Error::other)?,
        );
        self.constants.update(&[point])?;
        let report = self.points[point].sweep(chain, self.sweeps, &mut [], rng)?;
        let logs = self.log_terms(chain)?;
        chain.row.clone_from(&self.points[0].statistics);
        chain.row.push(log_sum_exp(&logs));
        Ok(report)
    }
}
