//! A model with some parameters held fixed: offsets, and coefficients found to be infinite.

use std::ops::RangeInclusive;

use mcmc_core::model::*;
use mcmc_core::{Step, Stream};
use ndarray::{Array1, Array2, ArrayView1, Axis};

use crate::Error;

/// The model in its free parameters. Every method works on one of these.
pub(crate) struct Restricted<'a, M: ?Sized> {
    pub(crate) model: &'a M,
    /// For each of the model's parameters, its value if it is fixed.
    fixed: Vec<Option<f64>>,
    pub(crate) free: Vec<usize>,
}

impl<'a, M: Model + ?Sized> Restricted<'a, M> {
    pub(crate) fn new(model: &'a M) -> Result<Self, Error> {
        let (fixed, size) = (model.offsets(), model.parameter_names().len());
        Error::check_length("offsets", size, fixed.len())?;
        if let Some(at) = fixed.iter().position(|fixed| fixed.is_some_and(f64::is_nan)) {
            let name = &model.parameter_names()[at];
            return Err(Error::invalid(
                "offsets",
                format!("the coefficient of {name} is not given"),
            ));
        }
        check_parameters(model, &model.safe_parameters())?;
        if let Some(family) =
            model.as_exponential_family().filter(|family| family.curve().is_none())
        {
            Error::check_length("statistics", size, family.statistic_names().len())?;
        }
        Ok(Self { model, free: (0..size).filter(|&at| fixed[at].is_none()).collect(), fixed })
    }

    /// Fixes each free parameter for which there is a value.
    pub(crate) fn fix(&mut self, values: &[Option<f64>]) {
        self.free.iter().zip(values).for_each(|(&at, &value)| self.fixed[at] = value);
        self.free.retain(|&at| self.fixed[at].is_none());
    }

    /// All the model's parameters, from the free ones.
    pub(crate) fn expand(&self, theta: &[f64]) -> Vec<f64> {
        let mut free = theta.iter().copied();
        self.fixed.iter().map(|fixed| fixed.or_else(|| free.next()).unwrap_or(f64::NAN)).collect()
    }

    /// One value for each of the model's parameters: `otherwise` for those that are fixed.
    pub(crate) fn spread(&self, values: ArrayView1<'_, f64>, otherwise: f64) -> Array1<f64> {
        let mut all = Array1::from_elem(self.fixed.len(), otherwise);
        self.free.iter().zip(values).for_each(|(&at, &value)| all[at] = value);
        all
    }

    /// The values that belong to free parameters.
    pub(crate) fn select<T: Clone>(&self, all: &[T]) -> Vec<T> {
        self.free.iter().filter_map(|&at| all.get(at).cloned()).collect()
    }

    fn forbids_states(&self) -> bool {
        self.fixed.iter().flatten().any(|value| value.is_infinite())
    }

    fn family(&self) -> Option<&dyn ExponentialFamily<State = M::State>> {
        self.model.as_exponential_family()
    }

    /// Whether a statistic is dropped with its parameter.
    fn drops_statistics(&self) -> bool {
        self.free.len() < self.fixed.len() && self.inner_curve().is_none()
    }

    fn inner_curve(&self) -> Option<&dyn Curve> {
        self.family()?.curve()
    }

    fn select_statistics<T: Clone>(&self, all: Vec<T>) -> Vec<T> {
        if self.drops_statistics() { self.select(&all) } else { all }
    }
}

/// The `as_` methods: this model has whichever abilities the one inside has.
macro_rules! inherit {
    ($($method:ident: $ability:ident),*) => {$(
        fn $method(&self) -> Option<&dyn $ability<State = M::State>> {
            self.model.$method().and(Some(self))
        }
    )*};
}

const LACKING: Error =
    Error::Unsupported("an ability that the model's `as_` method does not return");

impl<M: Model + ?Sized> Model for Restricted<'_, M> {
    type State = M::State;

    fn parameter_names(&self) -> Vec<String> {
        self.select(&self.model.parameter_names())
    }

    fn observed(&self) -> &M::State {
        self.model.observed()
    }

    /// Infinite coefficients are left out: they only forbid states.
    fn log_density(&self, state: &M::State, theta: &[f64]) -> f64 {
        let finite: Vec<f64> = self
            .expand(theta)
            .into_iter()
            .map(|value| if value.is_infinite() { 0.0 } else { value })
            .collect();
        self.model.log_density(state, &finite)
    }

    fn advance(
        &self,
        state: &mut M::State,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        self.model.advance(state, &self.expand(theta), rng)
    }

    fn check_domain(&self, theta: &[f64]) -> Result<(), Error> {
        self.model.check_domain(&self.expand(theta))
    }

    fn safe_parameters(&self) -> Vec<f64> {
        self.select(&self.model.safe_parameters())
    }

    fn observation_count(&self) -> Option<u64> {
        self.model.observation_count()
    }

    fn log_prior(&self, theta: &[f64]) -> f64 {
        self.model.log_prior(&self.spread(theta.into(), 0.0).to_vec())
    }

    fn extreme_states(&self) -> Vec<(String, M::State)> {
        self.model.extreme_states()
    }

    fn complement(&self, state: &M::State) -> Option<M::State> {
        (!self.forbids_states() && self.as_partly_observed().is_none())
            .then(|| self.model.complement(state))
            .flatten()
    }

    fn advice(&self) -> Option<String> {
        self.model.advice()
    }

    inherit!(
        as_exponential_family: ExponentialFamily,
        as_pseudo_likelihood: PseudoLikelihood,
        as_perfect_sampler: PerfectSampler,
        as_partly_observed: PartlyObserved,
        as_control_variates: ControlVariates
    );

    /// With missing data, the constant does not give the likelihood.
    fn as_exact_normalizer(&self) -> Option<&dyn ExactNormalizer<State = M::State>> {
        self.model
            .as_exact_normalizer()
            .filter(|_| self.as_partly_observed().is_none())
            .and(Some(self))
    }

    /// Single moves may not join the states that infinite coefficients leave.
    fn as_local_moves(&self) -> Option<&dyn LocalMoves<State = M::State>> {
        self.model.as_local_moves().filter(|_| !self.forbids_states()).and(Some(self))
    }
}

impl<M: Model + ?Sized> ExponentialFamily for Restricted<'_, M> {
    fn statistics(&self, state: &M::State, statistics: &mut [f64]) {
        let Some(family) = self.family() else { return };
        if !self.drops_statistics() {
            return family.statistics(state, statistics);
        }
        let mut all = vec![0.0; self.fixed.len()];
        family.statistics(state, &mut all);
        statistics.iter_mut().zip(&self.free).for_each(|(slot, &at)| *slot = all[at]);
    }

    fn statistic_names(&self) -> Vec<String> {
        self.select_statistics(
            self.family().map_or_else(Vec::new, |family| family.statistic_names()),
        )
    }

    fn curve(&self) -> Option<&dyn Curve> {
        self.inner_curve().and(Some(self))
    }

    fn bounds(&self) -> Vec<RangeInclusive<f64>> {
        self.select_statistics(self.family().map_or_else(Vec::new, |family| family.bounds()))
    }
}

impl<M: Model + ?Sized> Curve for Restricted<'_, M> {
    fn natural(&self, theta: &[f64]) -> Vec<f64> {
        let natural =
            self.inner_curve().map_or_else(Vec::new, |curve| curve.natural(&self.expand(theta)));
        natural.into_iter().map(|value| if value.is_infinite() { 0.0 } else { value }).collect()
    }

    fn jacobian(&self, theta: &[f64]) -> Array2<f64> {
        let all =
            self.inner_curve().map(|curve| curve.jacobian(&self.expand(theta))).unwrap_or_default();
        if all.ncols() == self.fixed.len() {
            all.select(Axis(1), &self.free)
        } else {
            Array2::default((0, 0))
        }
    }
}

impl<M: Model + ?Sized> PseudoLikelihood for Restricted<'_, M> {
    fn pseudo_likelihood(&self, theta: &[f64]) -> Result<Expansion, Error> {
        let all = self
            .model
            .as_pseudo_likelihood()
            .ok_or(LACKING)?
            .pseudo_likelihood(&self.expand(theta))?;
        for found in [all.gradient.len(), all.information.nrows(), all.information.ncols()] {
            Error::check_length("pseudo-likelihood derivatives", self.fixed.len(), found)?;
        }
        let information = all.information.select(Axis(0), &self.free).select(Axis(1), &self.free);
        Ok(Expansion::new(
            all.value,
            all.gradient.select(Axis(0), &self.free),
            information.as_standard_layout().into_owned(),
        ))
    }

    fn is_likelihood(&self) -> bool {
        self.model.as_pseudo_likelihood().is_some_and(|pseudo| pseudo.is_likelihood())
    }

    fn approximation(&self) -> Option<String> {
        self.model.as_pseudo_likelihood()?.approximation()
    }
}

impl<M: Model + ?Sized> ControlVariates for Restricted<'_, M> {
    fn control_count(&self) -> usize {
        self.model.as_control_variates().map_or(0, |model| model.control_count())
    }

    fn advance_controlled(
        &self,
        state: &mut M::State,
        theta: &[f64],
        rng: &mut Stream,
        controls: &mut [f64],
    ) -> Result<Step, Error> {
        self.model.as_control_variates().ok_or(LACKING)?.advance_controlled(
            state,
            &self.expand(theta),
            rng,
            controls,
        )
    }
}

impl<M: Model + ?Sized> PartlyObserved for Restricted<'_, M> {
    fn advance_unobserved(
        &self,
        state: &mut M::State,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        self.model.as_partly_observed().ok_or(LACKING)?.advance_unobserved(
            state,
            &self.expand(theta),
            rng,
        )
    }
}

impl<M: Model + ?Sized> PerfectSampler for Restricted<'_, M> {
    fn draw(&self, state: &mut M::State, theta: &[f64], rng: &mut Stream) -> Result<Step, Error> {
        self.model.as_perfect_sampler().ok_or(LACKING)?.draw(state, &self.expand(theta), rng)
    }
}

impl<M: Model + ?Sized> ExactNormalizer for Restricted<'_, M> {
    fn log_normalizer(&self, theta: &[f64]) -> Result<f64, Error> {
        let all = near_limit(self.expand(theta));
        let left_out = self.model.log_density(self.observed(), &all)
            - self.log_density(self.observed(), theta);
        Ok(self.model.as_exact_normalizer().ok_or(LACKING)?.log_normalizer(&all)? - left_out)
    }

    fn cost(&self) -> f64 {
        self.model.as_exact_normalizer().map_or(f64::INFINITY, |exact| exact.cost())
    }
}

impl<M: Model + ?Sized> LocalMoves for Restricted<'_, M> {
    fn local_moves(&self, theta: &[f64]) -> Result<BoxedMoves<'_, M::State>, Error> {
        self.model.as_local_moves().ok_or(LACKING)?.local_moves(&self.expand(theta))
    }

    fn moves_per_sweep(&self) -> usize {
        self.model.as_local_moves().map_or(1, |moves| moves.moves_per_sweep().max(1))
    }

    fn order(&self, state: &M::State) -> f64 {
        self.model.as_local_moves().map_or(0.0, |moves| moves.order(state))
    }
}

/// Replaces infinite coefficients by ones at which a count of 1 already costs all the probability.
pub(crate) fn near_limit(theta: Vec<f64>) -> Vec<f64> {
    theta
        .into_iter()
        .map(|value| if value.is_infinite() { 100_f64.copysign(value) } else { value })
        .collect()
}
