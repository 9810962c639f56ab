//! A model as the estimators see it: an equation `E[score] = 0` in its parameters.

use mcmc_core::model::{Expansion, Model};
use mcmc_core::table::number;
use mcmc_core::{Step, Stream};
use ndarray::{Array1, Array2, ArrayView1};

use crate::sampling::{Fence, Walker};
use crate::status::Verdict;
use crate::{Error, Status};

pub(crate) struct Problem<'a, M: ?Sized> {
    pub(crate) model: &'a M,
    pub(crate) names: Vec<String>,
    /// Empty unless the model is an exponential family.
    observed_statistics: Vec<f64>,
}

impl<'a, M: Model + ?Sized> Problem<'a, M> {
    pub(crate) fn new(model: &'a M) -> Self {
        let family = model.as_exponential_family();
        let observed_statistics =
            family.map_or_else(Vec::new, |family| family.observed_statistics());
        Self { model, names: model.parameter_names(), observed_statistics }
    }

    pub(crate) fn dimension(&self) -> usize {
        self.names.len()
    }

    /// Whether the log-likelihood is concave, so that it has no local maxima.
    pub(crate) fn is_linear(&self) -> bool {
        self.model.as_exponential_family().is_some_and(|family| family.curve().is_none())
    }

    pub(crate) fn safe(&self) -> Array1<f64> {
        self.model.safe_parameters().into()
    }

    /// Checks a start given by the user.
    pub(crate) fn start(&self, start: Vec<f64>) -> Result<Array1<f64>, Error> {
        let is_finite = start.iter().all(|value| value.is_finite());
        is_finite
            .then(|| start.into())
            .ok_or_else(|| Error::invalid("start", "every value must be finite"))
    }

    pub(crate) fn is_partly_observed(&self) -> bool {
        self.model.as_partly_observed().is_some()
    }

    /// Whether the pseudo-likelihood is the likelihood.
    pub(crate) fn is_independent(&self) -> bool {
        self.model.as_pseudo_likelihood().is_some_and(|pseudo| pseudo.is_likelihood())
    }

    /// The coefficients of a family's statistics.
    pub(crate) fn natural(&self, theta: &[f64]) -> Array1<f64> {
        let curve = self.model.as_exponential_family().and_then(|family| family.curve());
        let mut natural = curve.map_or_else(|| theta.to_vec(), |curve| curve.natural(theta));
        natural.resize(self.observed_statistics.len(), f64::NAN);
        natural.into()
    }

    /// Pushes a family's statistics of `state`, less the data's.
    pub(crate) fn push_statistic_gaps(&self, state: &M::State, row: &mut Vec<f64>) {
        let start = row.len();
        row.extend(&self.observed_statistics);
        self.model
            .as_exponential_family()
            .iter()
            .for_each(|family| family.statistics(state, &mut row[start..]));
        row[start..]
            .iter_mut()
            .zip(&self.observed_statistics)
            .for_each(|(value, data)| *value -= data);
    }

    /// The model's order parameter, or 0 if it has none.
    pub(crate) fn order(&self, state: &M::State) -> f64 {
        self.model.as_local_moves().map_or(0.0, |moves| moves.order(state))
    }

    pub(crate) fn admits(&self, theta: ArrayView1<'_, f64>) -> bool {
        theta.iter().all(|value| value.is_finite())
            && self.model.check_domain(&theta.to_vec()).is_ok()
    }

    /// `from + step`, with the step halved until the model is defined there.
    pub(crate) fn step_within(&self, from: &Array1<f64>, mut step: Array1<f64>) -> Array1<f64> {
        for _ in 0..60 {
            let to = from + &step;
            if self.admits(to.view()) {
                return to;
            }
            step /= 2.0;
        }
        from.clone()
    }

    /// `None` if the model has no pseudo-likelihood.
    pub(crate) fn pseudo_likelihood(
        &self,
        theta: ArrayView1<'_, f64>,
    ) -> Result<Option<Expansion>, Error> {
        let Some(pseudo) = self
            .model
            .as_pseudo_likelihood()
            .filter(|_| theta.iter().all(|value| value.is_finite()))
        else {
            return Ok(None);
        };
        pseudo.pseudo_likelihood(&theta.to_vec()).map(Some)
    }

    pub(crate) fn exact_log_likelihood(&self, theta: ArrayView1<'_, f64>) -> Result<f64, Error> {
        if let Some(pseudo) = self.model.as_pseudo_likelihood().filter(|_| self.is_independent()) {
            return Ok(pseudo.pseudo_likelihood(&theta.to_vec())?.value);
        }
        let exact = self.model.as_exact_normalizer().ok_or(Error::Unsupported(
            "an exact likelihood that `as_exact_normalizer` does not return",
        ))?;
        let theta = theta.to_vec();
        Ok(self.model.log_density(self.model.observed(), &theta) - exact.log_normalizer(&theta)?)
    }

    /// Whether that many exact constants take under about half a second.
    pub(crate) fn affords_exact(&self, constants: usize) -> bool {
        self.model.as_exact_normalizer().is_some_and(|exact| exact.cost() * constants as f64 <= 5e8)
    }

    /// The model at one parameter.
    pub(crate) fn at(&self, theta: ArrayView1<'_, f64>) -> Result<Point<'_, M>, Error> {
        let theta = theta.to_vec();
        let curve = self.model.as_exponential_family().and_then(|family| family.curve());
        let jacobian = curve.map(|curve| curve.jacobian(&theta));
        if let Some(jacobian) = &jacobian {
            Error::check_length("Jacobian rows", self.observed_statistics.len(), jacobian.nrows())?;
            Error::check_length("Jacobian columns", theta.len(), jacobian.ncols())?;
        }
        Ok(Point { problem: self, theta, jacobian, statistics: self.observed_statistics.clone() })
    }

    pub(crate) fn collinear(&self, direction: ArrayView1<'_, f64>) -> Verdict {
        let combination = self.describe(direction);
        Verdict::new(
            Status::Collinear,
            format!("The statistics are collinear: {combination} never varies. Drop a term of it."),
        )
    }

    pub(crate) fn no_finite_mle(&self, direction: ArrayView1<'_, f64>) -> Verdict {
        let message = format!(
            "There is no finite estimate: the data have the largest possible {}, so the fit improves \
             without end in that direction. Drop a term of it, or use a posterior.",
            self.describe(direction)
        );
        Verdict::new(Status::NoFiniteMle, message)
    }

    /// A combination of parameters in words, such as `kstar1 - 2 edges`.
    pub(crate) fn describe(&self, direction: ArrayView1<'_, f64>) -> String {
        let smallest = direction
            .iter()
            .filter(|&&x| x != 0.0)
            .fold(f64::INFINITY, |least, x| least.min(x.abs()));
        let mut terms: Vec<(f64, &String)> = direction
            .iter()
            .map(|x| x / smallest)
            .zip(&self.names)
            .filter(|term| term.0 != 0.0)
            .collect();
        terms.sort_by_key(|term| term.0 < 0.0);
        let words = terms.into_iter().map(|(weight, name)| {
            let size = number(weight.abs());
            let size = if size.contains('e') {
                &size
            } else {
                size.trim_end_matches('0').trim_end_matches('.')
            };
            let sign = if weight < 0.0 { '-' } else { '+' };
            if size == "1" { format!("{sign} {name}") } else { format!("{sign} {size} {name}") }
        });
        words.collect::<Vec<_>>().join(" ").trim_start_matches("+ ").into()
    }
}

/// A model at one parameter.
pub(crate) struct Point<'a, M: ?Sized> {
    problem: &'a Problem<'a, M>,
    theta: Vec<f64>,
    jacobian: Option<Array2<f64>>,
    statistics: Vec<f64>,
}

impl<M: Model + ?Sized> Point<'_, M> {
    /// Takes that many sweeps, and brings the walker's gap up to date.
    pub(crate) fn walk(
        &mut self,
        walker: &mut Walker<M::State>,
        sweeps: usize,
        fence: Option<&Fence>,
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        let model = self.problem.model;
        let controlled = model.as_control_variates().filter(|_| !walker.controls.is_empty());
        walker.controls.fill(0.0);
        let sweep = |_| match controlled {
            Some(model) => {
                model.advance_controlled(&mut walker.state, &self.theta, rng, &mut walker.controls)
            }
            None => model.advance(&mut walker.state, &self.theta, rng),
        };
        let mut report = (0..sweeps).map(sweep).sum::<Result<Step, _>>()?;
        self.gap(&walker.state, &mut walker.gap)?;
        if let Some(((state, gap), model)) =
            walker.completion.as_mut().zip(model.as_partly_observed())
        {
            report += (0..sweeps)
                .map(|_| model.advance_unobserved(state, &self.theta, rng))
                .sum::<Result<Step, _>>()?;
            self.gap(state, gap)?;
            walker.gap -= &*gap;
        }
        fence.map(|fence| fence.check(walker.gap.view())).transpose()?;
        Ok(report)
    }

    /// Writes the gradient of `log g(state, θ) - log g(data, θ)`. In a linear family that is the
    /// state's statistics minus the data's. Its mean is minus the gradient of the log-likelihood,
    /// and its covariance is the Fisher information.
    pub(crate) fn gap(&mut self, state: &M::State, gap: &mut Array1<f64>) -> Result<(), Error> {
        match self.problem.model.as_exponential_family() {
            Some(_) => {
                self.statistics.clear();
                self.problem.push_statistic_gaps(state, &mut self.statistics);
                let statistics = ArrayView1::from(&self.statistics);
                match &self.jacobian {
                    None => gap.assign(&statistics),
                    Some(jacobian) => {
                        gap.iter_mut()
                            .zip(jacobian.columns())
                            .for_each(|(x, by)| *x = by.dot(&statistics));
                    }
                }
            }
            None => gap.iter_mut().enumerate().for_each(|(at, x)| *x = self.difference(state, at)),
        }
        match gap.iter().find(|value| !value.is_finite()) {
            Some(&value) => {
                Err(Error::Undefined { what: "a statistic of a simulated state", value })
            }
            None => Ok(()),
        }
    }

    /// One coordinate of the gap by a central difference, one-sided at the edge of the domain.
    fn difference(&mut self, state: &M::State, at: usize) -> f64 {
        let (model, centre) = (self.problem.model, self.theta[at]);
        let width = 1e-5 * centre.abs().max(1e-2);
        let [(low, below), (high, above)] = [centre - width, centre + width].map(|value| {
            self.theta[at] = value;
            if model.check_domain(&self.theta).is_err() {
                self.theta[at] = centre;
            }
            let log_g = |state| model.log_density(state, &self.theta);
            (self.theta[at], log_g(state) - log_g(model.observed()))
        });
        self.theta[at] = centre;
        (above - below) / (high - low)
    }
}

impl<M: ?Sized> Clone for Point<'_, M> {
    fn clone(&self) -> Self {
        let Self { problem, theta, jacobian, statistics } = self;
        Self {
            problem,
            theta: theta.clone(),
            jacobian: jacobian.clone(),
            statistics: statistics.clone(),
        }
    }
}
