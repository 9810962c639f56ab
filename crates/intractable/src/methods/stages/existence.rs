//! Whether a linear family has a finite estimate at all.
//!
//! It has one exactly when the data's statistics lie inside the convex hull of all states' (Barndorff-Nielsen
//! 1978). The pseudo-likelihood stands for the data's neighbours, and if it has a maximum they surround the
//! data already. If it rises without end, chains look for a state beyond the data in that direction. Each state
//! that they visit adds a term, until the sum has a maximum or the search finds nothing new.

use std::collections::BTreeSet;

use mcmc_core::Error;

use crate::numeric::matrix::{self, Matrix};
use crate::numeric::metric::{Metric, null_direction};
use crate::numeric::moments::Moments;
use crate::numeric::newton::{End, Function, Local, Newton};
use crate::numeric::values::{log_mean_exp, worst};
use crate::simulation::chains::Chains;
use crate::simulation::erased::State;
use crate::simulation::plan::Plan;
use crate::simulation::point::{Chain, Point};
use crate::simulation::problem::{Family, Problem};
use crate::simulation::scores::Scores;
use crate::stop::Stop;
use crate::tuning::existence as tuning;

/// For each parameter, its infinite value if its statistic is at an end of its range in the data.
pub(crate) fn infinite_coefficients(problem: &Problem<'_>) -> Vec<Option<f64>> {
    let ranges = problem.model.bounds();
    let limit = |statistic: Option<usize>| {
        let (value, range) = (problem.observed.get(statistic?)?, ranges.get(statistic?)?);
        let is_at = |end: f64| end.is_finite() && (value - end).abs() <= 1e-12 * end.abs();
        let (is_least, is_greatest) = (is_at(*range.start()), is_at(*range.end()));
        (is_least != is_greatest).then_some(if is_least {
            f64::NEG_INFINITY
        } else {
            f64::INFINITY
        })
    };
    let limits: Vec<Option<f64>> = problem.own_statistics().into_iter().map(limit).collect();
    let theta: Vec<f64> =
        limits.iter().zip(&problem.safe).map(|(limit, &safe)| limit.unwrap_or(safe)).collect();
    // The others could not be fitted where the model refuses infinite values.
    let is_refused =
        limits.contains(&None) && problem.model.check_domain(&problem.whole(&theta)).is_err();
    if is_refused { vec![None; limits.len()] } else { limits }
}

/// Stops if the statistics are collinear, or the data lie on a boundary. A curved family is checked with its
/// shapes held, and any other model not at all.
pub(crate) fn check_existence(chains: &mut Chains<'_>) -> Result<(), Stop> {
    let problem = chains.problem;
    if !problem.has_shapes() {
        return if problem.family == Family::Linear { check_linear(chains) } else { Ok(()) };
    }
    let held = |(is_shape, &safe): (bool, &f64)| is_shape.then_some(safe);
    let linear = problem
        .fixing(&problem.shapes().into_iter().zip(&problem.safe).map(held).collect::<Vec<_>>())?;
    let mut own = Chains::new(&linear, chains.count(), chains.budget.clone(), chains.rng.fork());
    let outcome = check_linear(&mut own);
    chains.budget = own.budget;
    let restored = |direction: Vec<f64>| problem.select(&linear.spread(&direction, 0.0));
    outcome.map_err(|cause| match cause {
        Stop::Collinear(direction) => Stop::Collinear(restored(direction)),
        Stop::NoFiniteMle(direction) => Stop::NoFiniteMle(restored(direction)),
        cause => cause,
    })
}

fn check_linear(chains: &mut Chains<'_>) -> Result<(), Stop> {
    let (problem, safe, size) = (chains.problem, &chains.problem.safe, chains.problem.dimension());
    let end_of = |function: Function<'_>| {
        Ok::<_, Error>(Newton::UNCONSTRAINED.maximize(function, safe)?.map(|at| at.end))
    };
    let near = problem.pseudo_likelihood(safe)?.map(|at| at.information);
    if near.as_ref().is_some_and(|near| null_direction(near).is_none())
        && end_of(&|theta| problem.pseudo_likelihood(theta))? == Some(End::Maximum)
    {
        return Ok(());
    }
    let mut extremes = problem.model.extreme_states();
    extremes.retain(|(_, state)| problem.is_possible(state));
    let mut visited = Visited { scores: BTreeSet::from([vec![0; size]]), extremes };
    let sweeps = tuning::FIRST_SWEEPS + tuning::FIRST_SWEEPS_PER_PARAMETER * size;
    let first = visited.search(chains, std::slice::from_ref(safe), sweeps)?;
    visited.lean_towards_extremes(problem)?;
    let (scores, near) =
        (visited.scores(), near.unwrap_or_else(|| matrix::filled(size, size, 0.0)));
    let spread =
        matrix::sum(&near, (scores.ncols() as f64).recip(), &matrix::products(&scores, &scores));
    if let Some(direction) = null_direction(&spread) {
        // Chains that were stopped at once have shown nothing.
        return Err(first.unwrap_or(Stop::Collinear(direction)));
    }
    // The statistics of data with missing parts are not known, and neither is whether they are extreme.
    if problem.abilities.is_partly_observed {
        return Ok(());
    }
    let (ruler, mut searched) =
        (Metric::regularized(&spread).ok_or(Stop::SingularCovariance)?, None);
    for _ in 0..tuning::MOST_SEARCHES {
        let scores = visited.scores();
        let Some(End::Unbounded(direction)) = end_of(&|theta| merit(problem, &scores, theta))?
        else {
            break;
        };
        // A direction survives if no state that was found along it lies beyond the data.
        let survives = |tried: &Vec<f64>| {
            matrix::combine(&scores, tried).iter().all(|&rise| rise <= tuning::BEYOND)
        };
        if let Some(tried) = searched.filter(survives) {
            return Err(Stop::NoFiniteMle(tried));
        }
        let direction = matrix::scaled(&direction, ruler.step_length(&direction).recip());
        let rung = |power| matrix::moved(safe, tuning::RUNG_RATIO.powi(power), &direction);
        let mut ladder: Vec<_> = tuning::RUNGS.map(rung).collect();
        // A rise that meets an edge of the domain ends there.
        if !ladder.iter().all(|theta| problem.admits(theta)) {
            break;
        }
        // Up the ladder a chain anneals. Down it, it first climbs greedily from where it starts.
        for _ in 0..tuning::PASSES {
            visited.search(chains, &ladder, tuning::SWEEPS_PER_RUNG)?;
            ladder.reverse();
        }
        searched = Some(direction);
    }
    Ok(())
}

struct Visited<'a> {
    /// The bits of the distinct scores, the data's among them.
    scores: BTreeSet<Vec<u64>>,
    extremes: Vec<(String, State<'a>)>,
}

impl<'a> Visited<'a> {
    /// With a row for each parameter.
    fn scores(&self) -> Matrix {
        let states: Vec<&Vec<u64>> = self.scores.iter().collect();
        matrix::from_fn(states[0].len(), states.len(), &|at, state| {
            f64::from_bits(states[state][at])
        })
    }

    fn insert(&mut self, score: &[f64]) {
        self.scores.insert(score.iter().map(|value| value.to_bits()).collect());
    }

    /// Adds a point on the way to each extreme state, no further out than the states so far. Chains leave
    /// those states at once, and never record what only a dense state shows.
    fn lean_towards_extremes(&mut self, problem: &'a Problem<'a>) -> Result<(), Error> {
        let reaches: Vec<f64> =
            matrix::rows(&self.scores()).map(|row| worst(row.iter().map(|x| x.abs()))).collect();
        let mut point = Point::for_scores(problem, &problem.safe, None)?;
        for (_, state) in self.extremes.clone() {
            let score = point.measure(&Chain::at(problem, state))?;
            let ratios = score.iter().zip(&reaches).map(|(own, reach)| own.abs() / reach);
            let excess = ratios.filter(|ratio| ratio.is_finite()).fold(1.0, f64::max);
            self.insert(&matrix::scaled(score, excess.recip()));
        }
        Ok(())
    }

    /// Runs chains at each parameter in turn, from the data and from the extreme states. Returns the model's
    /// limit if that cut the search short.
    fn search(
        &mut self,
        chains: &mut Chains<'a>,
        thetas: &[Vec<f64>],
        sweeps: usize,
    ) -> Result<Option<Stop>, Stop> {
        let starts = chains.members_mut().iter_mut().skip(1).zip(&self.extremes);
        starts.for_each(|(chain, (_, state))| chain.state.clone_from(state));
        for theta in thetas {
            match Scores::draw(chains, theta, Plan::sweeps(sweeps), None) {
                Ok(scores) => matrix::rows(&matrix::transposed(&scores.values))
                    .for_each(|own| self.insert(own)),
                Err(cause) if cause.is_departure() => return Ok(Some(cause)),
                Err(cause) => return Err(cause),
            }
        }
        chains.return_to_data();
        Ok(None)
    }
}

/// The pseudo-likelihood, plus the likelihood that the data would have among these states alone.
fn merit(problem: &Problem<'_>, scores: &Matrix, theta: &[f64]) -> Result<Option<Local>, Error> {
    let exponents = matrix::combine(scores, &matrix::difference(theta, &problem.safe));
    let level = log_mean_exp(&exponents);
    let shares: Vec<f64> =
        exponents.iter().map(|own| (own - level).exp() / exponents.len() as f64).collect();
    let Moments { mean, covariance } = Moments::weighted(scores, &shares);
    Ok(Some(match problem.pseudo_likelihood(theta)? {
        Some(at) => Local {
            value: at.value - level,
            gradient: matrix::difference(&at.gradient, &mean),
            information: matrix::sum(&at.information, 1.0, &covariance),
        },
        None => {
            Local { value: -level, gradient: matrix::scaled(&mean, -1.0), information: covariance }
        }
    }))
}
