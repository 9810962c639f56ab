//! A stand-in for the log-likelihood, from which the [annealed](super::annealed) method proposes.
//!
//! It is the log pseudo-likelihood plus a polynomial. The first has the skewness of rare counts and the walls of absent
//! ones. The second corrects its centre, its spread and its skewness, by regression of the scores at parameters all over the
//! posterior. Its faults cost only time.

use mcmc_core::{Error, Kernel, Step, Stream};

use super::independence::Target;
use super::task::{Location, Task, moments};
use crate::numeric::cubic::Cubic;
use crate::numeric::matrix::{self, Matrix};
use crate::numeric::metric::{Metric, eigen};
use crate::numeric::moments::Moments;
use crate::numeric::values::median;
use crate::progress::Stage;
use crate::simulation::chains::Chains;
use crate::simulation::guard::Guard;
use crate::simulation::plan::Plan;
use crate::simulation::point::{Chain, Point};
use crate::simulation::problem::Problem;
use crate::stop::Stop;
use crate::tuning::surrogate as tuning;

pub(super) struct Surrogate<'a> {
    problem: &'a Problem<'a>,
    has_pseudo_likelihood: bool,
    /// The quadratic, around `centre`.
    centre: Vec<f64>,
    gradient: Vec<f64>,
    information: Matrix,
    /// The same information as curvatures along axes, each of whose rows gives a standard deviation of the posterior.
    axes: (Vec<f64>, Matrix),
    cubic: Option<Cubic>,
}

impl<'a> Surrogate<'a> {
    /// Returns a rough picture of its posterior too.
    pub(super) fn learn(
        task: &Task<'_>,
        (location, guard): (&Location, &Guard),
        chains: &mut Chains<'a>,
    ) -> Result<(Self, Matrix), Stop> {
        let mut own = Self::at(location, chains)?;
        let (mut picture, mut last) = (location.draws.clone(), Default::default());
        for (turn, per_parameter) in tuning::TOURS.into_iter().enumerate() {
            let share = |turn: usize| turn as f64 / tuning::TOURS.len() as f64;
            chains.budget.begin(Stage::Simulating, share(turn)..share(turn + 1));
            picture = own.sketch(task, &picture, &mut chains.rng)?;
            let count = per_parameter * (picture.ncols() + tuning::SPARE_PARAMETERS);
            let visits = tour(chains, guard, &picture, count)?;
            last = own.correct(&visits, &moments(&picture).covariance)?;
        }
        own.cubic = Cubic::fit(&last.0, &last.1);
        Ok((own, picture))
    }

    /// With its maximum at the centre, and the information that was measured there.
    fn at(location: &Location, chains: &Chains<'a>) -> Result<Self, Stop> {
        let (problem, centre) = (chains.problem, location.centre.clone());
        let work = chains.budget.sweep_cost() * (chains.autocorrelation_time + centre.len() as f64);
        let is_cheap = problem.model.pseudo_likelihood_terms().is_none_or(|own| own as f64 <= work);
        let pseudo = if is_cheap { problem.pseudo_likelihood(&centre)? } else { None };
        let (mut gradient, mut information) =
            (vec![0.0; centre.len()], location.information.matrix().clone());
        let pseudo = pseudo.filter(|own| own.value.is_finite());
        if let Some(own) = &pseudo {
            gradient = matrix::scaled(&own.gradient, -1.0);
            information = matrix::sum(&information, -1.0, &own.information);
        }
        let axes = principal_axes(&information, &moments(&location.draws).covariance)?;
        Ok(Self {
            problem,
            has_pseudo_likelihood: pseudo.is_some(),
            centre,
            gradient,
            information,
            axes,
            cubic: None,
        })
    }

    /// Up to a constant. It is a little flatter than it was fitted, so that its tails are the heavier.
    pub(super) fn log_likelihood(&self, theta: &[f64]) -> f64 {
        let step = matrix::difference(theta, &self.centre);
        // Far out a convex part would win, and a concave one would cut off what may be an exponential tail.
        let bend = |(&curvature, axis): (&f64, &[f64])| {
            let distance = matrix::dot(axis, &step).abs();
            let half_square = match curvature < 0.0 {
                true => distance.min(tuning::CONVEX_REACH).powi(2) / 2.0,
                false => {
                    let near = distance.min(tuning::CONCAVE_REACH);
                    near * (distance - near / 2.0)
                }
            };
            -curvature * half_square
        };
        let bend: f64 = self.axes.0.iter().zip(matrix::rows(&self.axes.1)).map(bend).sum();
        let pseudo = match self.has_pseudo_likelihood {
            true => self.problem.model.log_pseudo_likelihood(&self.problem.whole(theta)),
            false => Ok(0.0),
        };
        let skew = self.cubic.as_ref().map_or(0.0, |cubic| cubic.at(theta));
        tuning::TEMPERING
            * (pseudo.unwrap_or(f64::NAN) + matrix::dot(&self.gradient, &step) + bend + skew)
    }

    fn sketch(&self, task: &Task<'_>, picture: &Matrix, rng: &mut Stream) -> Result<Matrix, Stop> {
        Target { task, log_likelihood: &|theta| self.log_likelihood(theta) }.sketch(picture, rng)
    }

    /// What its gradient lacks at a visit.
    fn residual(&self, Visit { theta, score }: &Visit) -> Result<Vec<f64>, Error> {
        let bend = matrix::apply(&self.information, &matrix::difference(theta, &self.centre));
        let mut own = matrix::difference(&self.gradient, &bend);
        if self.has_pseudo_likelihood {
            let pseudo = self.problem.pseudo_likelihood(theta)?;
            pseudo.iter().for_each(|at| matrix::add_scaled(&mut own, 1.0, &at.gradient));
        }
        Ok(matrix::moved(&matrix::scaled(score, -1.0), -1.0, &own))
    }

    /// Regresses the residuals on the parameters. The long ones are shortened, by their effect within a posterior of
    /// this covariance. Returns the parameters, and what is left of the residuals.
    fn correct(&mut self, visits: &[Visit], covariance: &Matrix) -> Result<(Matrix, Matrix), Stop> {
        let size = self.centre.len();
        if visits.len() < 2 * size {
            return Err(Stop::Divergence);
        }
        let residuals: Vec<Vec<f64>> =
            visits.iter().map(|visit| self.residual(visit)).collect::<Result<_, _>>()?;
        let length = |own: &Vec<f64>| matrix::quadratic_form(covariance, own).sqrt();
        let lengths: Vec<f64> = residuals.iter().map(length).collect();
        let longest = tuning::LONGEST_RESIDUAL * median(lengths.clone());
        let entry = |at: usize, visit: usize| match at.checked_sub(size) {
            Some(at) => residuals[visit][at] * (longest / lengths[visit]).min(1.0),
            None => visits[visit].theta[at],
        };
        let Moments { mean, covariance } =
            Moments::of(&matrix::from_fn(2 * size, visits.len(), &entry));
        let block = |first| matrix::from_fn(size, size, &|a, b| covariance[[first + a, b]]);
        let spread = Metric::regularized(&block(0)).ok_or(Stop::SingularCovariance)?;
        let slopes = matrix::product(&block(size), spread.inverse());
        let shift =
            matrix::apply(&self.information, &matrix::difference(&mean[..size], &self.centre));
        self.gradient =
            matrix::moved(&matrix::difference(&self.gradient, &shift), 1.0, &mean[size..]);
        self.centre = mean[..size].to_vec();
        let both = matrix::sum(&slopes, 1.0, &matrix::transposed(&slopes));
        self.information = matrix::sum(&self.information, -0.5, &both);
        if !self.has_pseudo_likelihood {
            let concave = Metric::regularized(&self.information).ok_or(Stop::SingularCovariance)?;
            self.information = concave.matrix().clone();
        }
        self.axes = principal_axes(&self.information, spread.matrix())?;
        let left = |visit: usize, at: usize| {
            let step = matrix::difference(&visits[visit].theta, &self.centre);
            entry(size + at, visit)
                - mean[size + at]
                - matrix::dot(matrix::row(&both, at), &step) / 2.0
        };
        let points = matrix::from_fn(visits.len(), size, &|visit, at| entry(at, visit));
        Ok((points, matrix::from_fn(visits.len(), size, &left)))
    }
}

/// The axes along which both matrices are diagonal.
fn principal_axes(information: &Matrix, covariance: &Matrix) -> Result<(Vec<f64>, Matrix), Stop> {
    let covariance = Metric::regularized(covariance).ok_or(Stop::SingularCovariance)?;
    let root = matrix::transposed(&covariance.factor());
    let (curvatures, turn) =
        eigen(&matrix::sandwich(&root, information)).ok_or(Stop::SingularCovariance)?;
    Ok((curvatures, matrix::product(&matrix::product(&turn, &root), covariance.inverse())))
}

/// The mean score of a short run at one parameter.
struct Visit {
    theta: Vec<f64>,
    score: Vec<f64>,
}

/// Visits about that many of these draws. Those at which chains leave the data are left out.
fn tour<'a>(
    chains: &mut Chains<'a>,
    guard: &Guard,
    picture: &Matrix,
    count: usize,
) -> Result<Vec<Visit>, Stop> {
    let (problem, length) = (chains.problem, count.div_ceil(chains.count()));
    let half = (tuning::VISIT_TIMES * chains.autocorrelation_time / 2.0).ceil() as usize;
    let count = length * chains.count();
    let place = |visit: usize| matrix::row(picture, visit * picture.nrows() / count);
    let tourist = |(chain, own): (usize, &mut Chain<'a>)| Tourist {
        problem,
        guard,
        half,
        home: own.clone(),
        stops: (0..length).rev().map(|at| place(chain * length + at)).collect(),
    };
    let mut tourists: Vec<_> = chains.members_mut().iter_mut().enumerate().map(tourist).collect();
    let (plan, size) = (Plan { warm_up: 0, draws: length, spacing: 2 * half }, picture.ncols());
    let rows = matrix::transposed(&chains.run(&mut tourists, plan, 1 + 2 * size)?.to_matrix());
    let visit =
        |row: &[f64]| Visit { theta: row[1..=size].to_vec(), score: row[1 + size..].to_vec() };
    Ok(matrix::rows(&rows).filter(|row| row[0] == 1.0).map(visit).collect())
}

/// It records whether the chain stayed, the parameter, and the mean score over the second `half` of its sweeps.
struct Tourist<'t, 'a> {
    problem: &'a Problem<'a>,
    guard: &'t Guard,
    half: usize,
    home: Chain<'a>,
    /// The last comes first.
    stops: Vec<&'t [f64]>,
}

impl<'a> Kernel<Chain<'a>> for Tourist<'_, 'a> {
    fn step(&mut self, chain: &mut Chain<'a>, rng: &mut Stream) -> Result<Step, Error> {
        let theta = self.stops.pop().unwrap_or(&self.problem.safe);
        let mut point = Point::for_scores(self.problem, theta, Some(&self.guard.metric))?;
        let (mut report, mut mean) = (Step::default(), vec![0.0; theta.len()]);
        let outcome = (0..2 * self.half).try_for_each(|sweep| {
            let (own, score) = point.advance(chain, 1, rng)?;
            report += own;
            matrix::add_scaled(&mut mean, f64::from(sweep >= self.half) / self.half as f64, score);
            self.guard.check(score)
        });
        let has_stayed = chain.stayed_or_returns(outcome, &self.home)?.is_some();
        chain.row = [&[f64::from(has_stayed)], theta, &mean].concat();
        Ok(report)
    }
}
