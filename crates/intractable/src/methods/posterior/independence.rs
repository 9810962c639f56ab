//! Metropolis-Hastings on a likelihood that can be evaluated, mostly by independence proposals.

use mcmc_core::proposal::{Adaptation, RandomWalk};
use mcmc_core::{Error, Kernel, MetropolisHastings, Proposal, Runner, Stream};
use rand::RngExt;

use super::chains::{AnyChain, Run, spread_over};
use super::checkpoint::Journal;
use super::task::{Sampled, Task, moments};
use crate::numeric::matrix::{self, Matrix};
use crate::numeric::student::Student;
use crate::simulation::chains::Chains;
use crate::simulation::table::Shape;
use crate::stop::Stop;
use crate::tuning::independence as tuning;

/// The posterior on a likelihood.
#[derive(Clone, Copy)]
pub(super) struct Target<'a> {
    pub(super) task: &'a Task<'a>,
    pub(super) log_likelihood: &'a (dyn Fn(&[f64]) -> f64 + Sync),
}

impl<'a> Target<'a> {
    pub(super) fn log_density(self, theta: &[f64]) -> f64 {
        match self.task.log_prior(theta) {
            f64::NEG_INFINITY => f64::NEG_INFINITY,
            log_prior => log_prior + (self.log_likelihood)(theta),
        }
    }

    /// It proposes from around these draws.
    pub(super) fn kernel(
        self,
        picture: &Matrix,
    ) -> Result<impl Kernel<Vec<f64>> + Clone + Send + use<'a>, Stop> {
        let log_density = move |theta: &Vec<f64>| self.log_density(theta);
        Ok(MetropolisHastings::new(log_density, Independence::around(picture, self.task)?))
    }

    fn chains(
        self,
        picture: &Matrix,
        rng: &mut Stream,
    ) -> Result<Vec<AnyChain<'a, Vec<f64>>>, Stop> {
        Ok(spread_over(picture, (self.task.chains, rng), self.kernel(picture)?, |theta| theta))
    }

    /// A better picture of the posterior than `picture`, from a short run.
    pub(super) fn sketch(self, picture: &Matrix, rng: &mut Stream) -> Result<Matrix, Stop> {
        let draws = tuning::SKETCH_DRAWS + tuning::SKETCH_DRAWS_PER_PARAMETER * picture.ncols();
        self.draw(picture, draws, rng)
    }

    /// The same again for as long as the picture grows, since its proposals reach only a few times as far as itself. The
    /// curvature at one point can be far above that of the whole posterior, as where two phases meet.
    pub(super) fn sketch_widely(self, picture: &Matrix, rng: &mut Stream) -> Result<Matrix, Stop> {
        let variances = |picture: &Matrix| matrix::diagonal(&moments(picture).covariance);
        let (mut before, mut picture) = (variances(picture), self.sketch(picture, rng)?);
        for _ in 0..tuning::MOST_SKETCHES {
            let now = variances(&picture);
            if now.iter().zip(&before).all(|(now, before)| *now <= tuning::SKETCH_GROWTH * before) {
                break;
            }
            (before, picture) = (now, self.sketch(&picture, rng)?);
        }
        Ok(picture)
    }

    /// A picture whose covariance is precise, from runs of growing length. Returns its autocorrelation time too.
    pub(super) fn portrait(
        self,
        mut picture: Matrix,
        rng: &mut Stream,
    ) -> Result<(Matrix, f64), Stop> {
        let wanted = tuning::PORTRAIT_DRAWS_PER_PARAMETER * picture.ncols() as f64;
        loop {
            picture = self.draw(&picture, 2 * picture.nrows(), rng)?;
            let shape =
                Shape { chains: self.task.chains, length: picture.nrows() / self.task.chains };
            let (columns, count) = (matrix::transposed(&picture), shape.size() as f64);
            let size = matrix::rows(&columns)
                .filter_map(|own| shape.effective_size(own))
                .fold(count, f64::min);
            if size >= wanted || count >= tuning::MOST_PORTRAIT_TIME * wanted {
                return Ok((picture, count / size));
            }
        }
    }

    /// That many draws, chain after chain.
    fn draw(self, picture: &Matrix, draws: usize, rng: &mut Stream) -> Result<Matrix, Stop> {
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

/// Draws from Student's t around earlier draws. Now and then a part of such a step or a random walk's takes their
/// place, which frees a chain from a tail that the t is too thin for.
#[derive(Clone)]
struct Independence {
    student: Student,
    walk: RandomWalk,
}

impl Independence {
    fn around(draws: &Matrix, task: &Task<'_>) -> Result<Self, Stop> {
        let student = Student::around(draws).ok_or(Stop::SingularCovariance)?;
        let share = tuning::WALK_SCALE / draws.ncols() as f64;
        let fitted = || matrix::multiple(student.scale.matrix(), share);
        let steps = task.proposal_covariance.map_or_else(fitted, Clone::clone);
        let walk = RandomWalk::with_covariance(steps.view())?.adaptation(Adaptation::Fixed);
        Ok(Self { student, walk })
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
        *candidate = match rng.random_ratio(1, tuning::STEPS_PER_PARTIAL) {
            true => self.student.draw_near(current, tuning::PARTIAL_CORRELATION, rng)?,
            false => self.student.draw(rng)?,
        };
        Ok(self.student.log_density(current) - self.student.log_density(candidate))
    }
}
