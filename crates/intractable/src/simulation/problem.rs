//! A model as the methods see it: an exponential family in its free parameters.
//!
//! Offsets are held fixed, and so are coefficients that turn out to be infinite. A model that is no
//! exponential family is taken for one to second order, with the derivatives of its log density as statistics.

use std::borrow::Cow;

use mcmc_core::Error;
use mcmc_core::model::Nucleus;

use super::erased::{Abilities, AnyModel, State};
use crate::numeric::domain::halved_into;
use crate::numeric::matrix::{self, Matrix};
use crate::numeric::newton::Local;
use crate::tuning::multicanonical::TINY;

/// How the log density depends on the parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    /// `θ · s(y)`.
    Linear,
    /// `η(θ) · s(y)`.
    Curved,
    /// The Taylor polynomial of `log g(y, θ)` around the parameter at which `y` was drawn, multiplied out in
    /// powers of `θ` less the safe parameter. Its coefficients are the statistics.
    Expanded,
}

pub(crate) struct Problem<'a> {
    pub(crate) model: &'a dyn AnyModel,
    pub(crate) abilities: Abilities,
    pub(crate) family: Family,
    /// Whether chains are held from the start. Those of a tiny model have nowhere far to run, and a hold would bar
    /// the long jumps by which they mix.
    pub(crate) starts_held: bool,
    /// For each of the model's parameters, its value if it is fixed.
    pub(crate) fixed: Vec<Option<f64>>,
    /// The places of the others, to which everything below refers.
    pub(crate) free: Vec<usize>,
    pub(crate) names: Vec<String>,
    pub(crate) safe: Vec<f64>,
    /// Empty, except for a parameter that shapes the curve.
    pub(crate) trial_values: Vec<Vec<f64>>,
    /// All the model's statistics of the data.
    pub(crate) observed: Vec<f64>,
}

impl<'a> Problem<'a> {
    /// The model with its offsets fixed.
    pub(crate) fn new(model: &'a dyn AnyModel) -> Result<Self, Error> {
        let (offsets, names) = (model.offsets(), model.parameter_names());
        Error::check_length("offsets", names.len(), offsets.len())?;
        if let Some(at) = offsets.iter().position(|offset| offset.is_some_and(f64::is_nan)) {
            let reason = format!("the coefficient of {} is not given", names[at]);
            return Err(Error::invalid("offsets", reason));
        }
        Self::with_fixed(model, offsets)
    }

    /// The model with just these parameters fixed.
    pub(crate) fn with_fixed(
        model: &'a dyn AnyModel,
        fixed: Vec<Option<f64>>,
    ) -> Result<Self, Error> {
        let (names, safe) = (model.parameter_names(), model.safe_parameters());
        check_parameters(model, &safe)?;
        let (mut abilities, observed) = (model.abilities(), model.observed_statistics());
        let family = match model.curve() {
            Some(curve) => {
                let (rows, columns) = curve.jacobian(&safe).dim();
                Error::check_length("Jacobian rows", observed.len(), rows)?;
                Error::check_length("Jacobian columns", safe.len(), columns)?;
                Family::Curved
            }
            None if abilities.is_family => {
                Error::check_length("statistics", names.len(), observed.len())?;
                Family::Linear
            }
            None => Family::Expanded,
        };
        let parts =
            abilities.moves_per_sweep.or(model.observation_count().map(|count| count as usize));
        let starts_held = abilities.can_be_biased && parts.is_none_or(|parts| parts > TINY);
        // With missing data, the constant does not give the likelihood.
        abilities.exact_cost = abilities.exact_cost.filter(|_| !abilities.is_partly_observed);
        // Single moves may not join the states that infinite coefficients leave.
        abilities.moves_per_sweep = abilities.moves_per_sweep.filter(|_| !any_infinite(&fixed));
        let free: Vec<usize> = (0..fixed.len()).filter(|&at| fixed[at].is_none()).collect();
        let trials = |&at: &usize| model.curve().map_or(Vec::new(), |curve| curve.trial_values(at));
        let trial_values: Vec<Vec<f64>> = free.iter().map(trials).collect();
        let is_sound = |values: &Vec<f64>| {
            values.iter().all(|value| value.is_finite()) && values.is_sorted_by(|a, b| a < b)
        };
        if !trial_values.iter().all(is_sound) {
            return Err(Error::invalid("trial values", "they must be finite and ascending"));
        }
        let (names, safe) = (select(&free, &names), select(&free, &safe));
        Ok(Self {
            model,
            abilities,
            family,
            starts_held,
            fixed,
            free,
            names,
            safe,
            trial_values,
            observed,
        })
    }

    /// The problem with each free parameter fixed for which there is a value.
    pub(crate) fn fixing(&self, values: &[Option<f64>]) -> Result<Self, Error> {
        let mut fixed = self.fixed.clone();
        self.free.iter().zip(values).for_each(|(&at, &value)| fixed[at] = value);
        Self::with_fixed(self.model, fixed)
    }

    /// The same parameters of another model.
    pub(crate) fn of_model<'m>(&self, model: &'m dyn AnyModel) -> Result<Problem<'m>, Error> {
        Problem::with_fixed(model, self.fixed.clone())
    }

    /// Puts each shape of the safe parameter this share of the way through its trial values.
    pub(crate) fn start_shapes_at(&mut self, share: f64) {
        for (value, trials) in self.safe.iter_mut().zip(&self.trial_values) {
            *value = trials.get((share * trials.len() as f64) as usize).copied().unwrap_or(*value);
        }
    }

    pub(crate) fn dimension(&self) -> usize {
        self.free.len()
    }

    /// For each parameter, whether it shapes the curve.
    pub(crate) fn shapes(&self) -> Vec<bool> {
        self.trial_values.iter().map(|values| !values.is_empty()).collect()
    }

    pub(crate) fn has_shapes(&self) -> bool {
        self.trial_values.iter().any(|values| !values.is_empty())
    }

    /// Whether the log-likelihood of complete data is concave while the shapes are held.
    pub(crate) fn is_linear_given_shapes(&self) -> bool {
        self.family == Family::Linear || self.has_shapes()
    }

    pub(crate) fn has_infinite_coefficients(&self) -> bool {
        any_infinite(&self.fixed)
    }

    /// All the model's parameters, from the free ones.
    pub(crate) fn whole<'t>(&self, theta: &'t [f64]) -> Cow<'t, [f64]> {
        if self.free.len() == self.fixed.len() {
            return theta.into();
        }
        let mut free = theta.iter().copied();
        self.fixed.iter().map(|fixed| fixed.or_else(|| free.next()).unwrap_or(f64::NAN)).collect()
    }

    /// The same with 0 for each infinite one. Those only forbid states, and add nothing to the density of
    /// the others.
    pub(crate) fn whole_finite<'t>(&self, theta: &'t [f64]) -> Cow<'t, [f64]> {
        let mut whole = self.whole(theta);
        if self.has_infinite_coefficients() {
            zero_infinite(whole.to_mut());
        }
        whole
    }

    /// One value for each of the model's parameters: `otherwise` for those that are fixed.
    pub(crate) fn spread(&self, values: &[f64], otherwise: f64) -> Vec<f64> {
        let mut all = vec![otherwise; self.fixed.len()];
        self.free.iter().zip(values).for_each(|(&at, &value)| all[at] = value);
        all
    }

    /// The values that belong to free parameters.
    pub(crate) fn select(&self, all: &[f64]) -> Vec<f64> {
        select(&self.free, all)
    }

    /// Checks a start given by the user, who may have left out the offsets, and returns all its values.
    pub(crate) fn whole_start(&self, start: &[f64]) -> Result<Vec<f64>, Error> {
        let all = if start.len() == self.dimension() { self.whole(start) } else { start.into() };
        check_parameters(self.model, &all).map(|()| all.into_owned())
    }

    /// The free part of such a start.
    pub(crate) fn free_start(&self, all: &[f64]) -> Result<Vec<f64>, Error> {
        let start = self.select(all);
        let is_finite = start.iter().all(|value| value.is_finite());
        is_finite
            .then_some(start)
            .ok_or_else(|| Error::invalid("start", "every value must be finite"))
    }

    pub(crate) fn admits(&self, theta: &[f64]) -> bool {
        theta.iter().all(|value| value.is_finite())
            && self.model.check_domain(&self.whole(theta)).is_ok()
    }

    /// `from + step`, with the step halved until the model is defined there.
    pub(crate) fn step_within(&self, from: &[f64], step: &[f64]) -> Vec<f64> {
        halved_into(&|theta| self.admits(theta), from, step)
    }

    /// The point that lies this share of the way from the safe parameter to `theta`, or short of it if the
    /// model is not defined there.
    pub(crate) fn towards(&self, theta: &[f64], share: f64) -> Vec<f64> {
        self.step_within(&self.safe, &matrix::scaled(&matrix::difference(theta, &self.safe), share))
    }

    /// The number of statistics. A linear family's are those of its free parameters.
    pub(crate) fn statistic_count(&self) -> usize {
        let size = self.dimension();
        match self.family {
            Family::Linear => size,
            Family::Curved => self.observed.len(),
            Family::Expanded => size + size * (size + 1) / 2,
        }
    }

    /// The coefficients `η(theta)` of the statistics.
    pub(crate) fn natural(&self, theta: &[f64]) -> Vec<f64> {
        if let Some(curve) = self.model.curve() {
            let mut natural = curve.natural(&self.whole(theta));
            natural.resize(self.observed.len(), f64::NAN);
            zero_infinite(&mut natural);
            return natural;
        }
        if self.family == Family::Linear {
            return theta.to_vec();
        }
        let shift = matrix::difference(theta, &self.safe);
        let product = |(a, b): (usize, usize)| shift[a] * shift[b] / if a == b { 2.0 } else { 1.0 };
        shift.iter().copied().chain(lower_triangle(shift.len()).map(product)).collect()
    }

    /// `∂η/∂θ`, with a row for each parameter and a column for each of these statistics.
    pub(crate) fn slopes(&self, theta: &[f64], statistics: &[usize]) -> Matrix {
        let size = self.dimension();
        if let Some(curve) = self.model.curve() {
            let all = curve.jacobian(&self.whole(theta));
            let slope = |a: usize, at: usize| all.get([statistics[at], self.free[a]]).copied();
            return matrix::from_fn(size, statistics.len(), &|a, at| {
                slope(a, at).unwrap_or(f64::NAN)
            });
        }
        let shift = matrix::difference(theta, &self.safe);
        let pairs: Vec<(usize, usize)> =
            lower_triangle(if self.family == Family::Expanded { size } else { 0 }).collect();
        let slope =
            |own: usize, at: usize| match statistics[at].checked_sub(size).map(|at| pairs[at]) {
                None => f64::from(own == statistics[at]),
                Some((a, b)) if own == a => shift[b],
                Some((a, b)) if own == b => shift[a],
                Some(_) => 0.0,
            };
        matrix::from_fn(size, statistics.len(), &slope)
    }

    /// For each parameter, the statistic whose plain coefficient it is, by the model's own numbers.
    pub(crate) fn own_statistics(&self) -> Vec<Option<usize>> {
        if self.family != Family::Curved {
            return self
                .free
                .iter()
                .map(|&at| (self.family == Family::Linear).then_some(at))
                .collect();
        }
        let slopes = self.slopes(&self.safe, &(0..self.observed.len()).collect::<Vec<_>>());
        let own = |row: &[f64]| {
            let at = row.iter().position(|&slope| slope != 0.0)?;
            let sharers = matrix::rows(&slopes).filter(|other| other[at] != 0.0).count();
            (row[at] == 1.0 && sharers == 1 && row[at + 1..].iter().all(|&slope| slope == 0.0))
                .then_some(at)
        };
        // The coefficient of a curved term has no slope in its other statistics at some shapes.
        let is_plain = |at: usize, statistic: usize| {
            let mut theta = self.safe.clone();
            let shapes = theta.iter_mut().zip(&self.trial_values);
            shapes.for_each(|(value, trials)| *value = trials.last().copied().unwrap_or(*value));
            let all: Vec<usize> = (0..self.observed.len()).collect();
            own(matrix::row(&self.slopes(&theta, &all), at)) == Some(statistic)
        };
        let rows = matrix::rows(&slopes).enumerate();
        rows.map(|(at, row)| own(row).filter(|&statistic| is_plain(at, statistic))).collect()
    }

    /// `None` if the model has no pseudo-likelihood, or `theta` is not finite.
    pub(crate) fn pseudo_likelihood(&self, theta: &[f64]) -> Result<Option<Local>, Error> {
        if !self.abilities.has_pseudo_likelihood || !theta.iter().all(|value| value.is_finite()) {
            return Ok(None);
        }
        let all = self.model.pseudo_likelihood(&self.whole(theta))?;
        for found in [all.gradient.len(), all.information.nrows(), all.information.ncols()] {
            Error::check_length("pseudo-likelihood derivatives", self.fixed.len(), found)?;
        }
        Ok(Some(Local::select(&all, &self.free)))
    }

    /// The model's own prior, with 0 for each fixed parameter.
    pub(crate) fn log_prior(&self, theta: &[f64]) -> f64 {
        match self.free.len() == self.fixed.len() {
            true => self.model.log_prior(theta),
            false => self.model.log_prior(&self.spread(theta, 0.0)),
        }
    }

    /// All the model's statistics of a state.
    pub(crate) fn statistics_of(&self, state: &State<'_>) -> Vec<f64> {
        let mut statistics = self.observed.clone();
        state.statistics(&mut statistics);
        statistics
    }

    /// The score at `theta` of a state that has those.
    pub(crate) fn score_of(&self, theta: &[f64], statistics: &[f64]) -> Vec<f64> {
        let centred = matrix::difference(statistics, &self.observed);
        match self.family {
            Family::Curved => matrix::apply(
                &self.slopes(theta, &(0..centred.len()).collect::<Vec<_>>()),
                &centred,
            ),
            _ => self.select(&centred),
        }
    }

    /// A single state, as a place from which a phase could grow.
    pub(crate) fn nucleus<'s>(
        &self,
        words: String,
        state: State<'s>,
        theta: &[f64],
    ) -> Nucleus<State<'s>> {
        let log_mass = state.log_density(&self.whole_finite(theta));
        Nucleus::new(words, self.statistics_of(&state), log_mass).with_state(state)
    }

    /// Whether the infinite coefficients allow this state: no statistic of theirs is worse than the data's.
    pub(crate) fn is_possible(&self, state: &State<'_>) -> bool {
        if !self.has_infinite_coefficients() || self.family == Family::Expanded {
            return true;
        }
        let (whole, mut statistics) = (self.whole(&self.safe), self.observed.clone());
        let natural = self.model.curve().map_or_else(|| whole.to_vec(), |own| own.natural(&whole));
        state.statistics(&mut statistics);
        natural.iter().zip(statistics.iter().zip(&self.observed)).all(|(natural, (own, data))| {
            !natural.is_infinite() || natural.signum() * (own - data) >= -1e-12 * data.abs()
        })
    }

    /// The opposite of `state`, if it has one that is sure to be possible.
    pub(crate) fn complement<'s>(&self, state: &State<'s>) -> Option<State<'s>> {
        let is_safe = !self.has_infinite_coefficients() && !self.abilities.is_partly_observed;
        is_safe.then(|| state.complement()).flatten()
    }
}

/// Each `(a, b)` with `b ≤ a < size`, row by row.
pub(super) fn lower_triangle(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(|a| (0..=a).map(move |b| (a, b)))
}

fn select<T: Clone>(places: &[usize], all: &[T]) -> Vec<T> {
    places.iter().filter_map(|&at| all.get(at).cloned()).collect()
}

fn any_infinite(fixed: &[Option<f64>]) -> bool {
    fixed.iter().flatten().any(|value| value.is_infinite())
}

fn zero_infinite(values: &mut [f64]) {
    values.iter_mut().filter(|value| value.is_infinite()).for_each(|value| *value = 0.0);
}

/// As [`mcmc_core::model::check_parameters`].
pub(crate) fn check_parameters(model: &dyn AnyModel, theta: &[f64]) -> Result<(), Error> {
    let names = model.parameter_names();
    Error::check_length("coefficients", names.len(), theta.len())?;
    match theta.iter().position(|value| value.is_nan()) {
        Some(at) => Err(Error::invalid("coefficients", format!("that of {} is NaN", names[at]))),
        None => model.check_domain(theta),
    }
}
