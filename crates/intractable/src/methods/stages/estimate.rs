//! What the stages of a fit return.

use mcmc_core::Error;

use crate::likelihood::solution::Solution;
use crate::numeric::matrix::{self, Matrix};
use crate::round::{Decision, Round};
use crate::simulation::problem::Problem;
use crate::stop::Stop;

/// An estimate of the free parameters. What is not known about it is NaN.
#[derive(Clone, Debug)]
pub(crate) struct Estimate {
    pub(crate) theta: Vec<f64>,
    pub(crate) covariance: Matrix,
    pub(crate) mcse: Vec<f64>,
    /// The outward normals of the edges of the domain on which it lies.
    pub(crate) edges: Vec<Vec<f64>>,
    /// The parameters that the data hardly determine.
    pub(crate) weak: Vec<usize>,
}

impl Estimate {
    /// A parameter about whose errors nothing is known.
    pub(crate) fn bare(theta: Vec<f64>) -> Self {
        let size = theta.len();
        let (covariance, mcse) = (matrix::filled(size, size, f64::NAN), vec![f64::NAN; size]);
        Self { theta, covariance, mcse, edges: Vec::new(), weak: Vec::new() }
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.mcse.iter().all(|mcse| mcse.is_finite())
    }
}

impl From<&Solution> for Estimate {
    fn from(solution: &Solution) -> Self {
        let Solution { theta, covariance, mcse, edges, .. } = solution.clone();
        Self { theta, covariance, mcse, edges, weak: Vec::new() }
    }
}

/// A stage that stopped short, with the best estimate that it had.
#[derive(Debug)]
pub(crate) struct Stopped {
    pub(crate) cause: Stop,
    pub(crate) best: Option<Box<Estimate>>,
}

pub(crate) type Staged<T> = Result<T, Stopped>;

impl Stopped {
    pub(crate) fn new(cause: impl Into<Stop>, best: Estimate) -> Self {
        Self { cause: cause.into(), best: Some(Box::new(best)) }
    }

    /// With `other` as its best estimate, unless its own has errors.
    pub(crate) fn or_better(self, other: Estimate) -> Self {
        let own = self.best.filter(|best| best.has_errors());
        Self { best: own.or_else(|| Some(Box::new(other))), ..self }
    }

    pub(crate) fn theta(&self) -> Option<&[f64]> {
        self.best.as_ref().map(|best| &best.theta[..])
    }
}

impl From<Stop> for Stopped {
    fn from(cause: Stop) -> Self {
        Self { cause, best: None }
    }
}

impl From<Error> for Stopped {
    fn from(error: Error) -> Self {
        Stop::from(error).into()
    }
}

/// Gives a stop the estimate that was the best before it, unless it has its own.
pub(crate) trait OrBest<T> {
    fn or_best(self, best: &Estimate) -> Staged<T>;
}

impl<T, E: Into<Stopped>> OrBest<T> for Result<T, E> {
    fn or_best(self, best: &Estimate) -> Staged<T> {
        self.map_err(|error| {
            let Stopped { cause, best: own } = error.into();
            Stopped { cause, best: own.or_else(|| Some(Box::new(best.clone()))) }
        })
    }
}

/// The record of a fit's rounds, which stages only add to.
#[derive(Debug, Default)]
pub(crate) struct Log(pub(crate) Vec<Round>);

impl Log {
    /// An estimate that further rounds improve on was only a start.
    pub(crate) fn reopen(&mut self) {
        let accepted = self.0.iter_mut().filter(|round| round.decision == Decision::Accept);
        accepted.for_each(|round| round.decision = Decision::Extend);
    }

    /// The last round led nowhere, unless it gave a local solution.
    pub(crate) fn abandon(&mut self) {
        let last = self.0.last_mut().filter(|round| round.decision != Decision::Accept);
        last.into_iter().for_each(|round| round.decision = Decision::Abandon);
    }

    pub(crate) fn push(
        &mut self,
        problem: &Problem<'_>,
        theta: &[f64],
        (effective_size, pareto_k): (f64, Option<f64>),
        decision: Decision,
    ) {
        if decision != Decision::Compare {
            self.reopen();
        }
        let parameters = problem.whole(theta).into_owned().into();
        self.0.push(Round { parameters, effective_size, pareto_k, decision });
    }
}
