//! The model of several networks, and its states.

use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use mcmc_core::model::{
    BiasedSampler, Curve, ExactNormalizer, ExponentialFamily, Model, PartlyObserved, Potential,
    PseudoLikelihood, dot,
};
use mcmc_core::{Step, Stream};

use super::assembly::Plan;
use super::component::{Component, Scratch};
use super::enumeration::Enumeration;
use super::view::View;
use super::{MultiErgmBuilder, MultiFormula, Networks};
use crate::engine::{Bias, Scope, reborrow};
use crate::parameters::Parameters;
use crate::{Error, FormulaWarning, Network, NetworkState};

/// An exponential random graph model of several [`Networks`], with shared coefficients.
///
/// For a series its likelihood is that of the later waves given the first. Where every network has at most some 20
/// free dyads, it is computed exactly.
#[derive(Clone, Debug)]
pub struct MultiErgm {
    pub(super) parts: Arc<Parts>,
    pub(super) plan: Plan,
    observed: MultiState,
    safe: OnceLock<Vec<f64>>,
    pub(super) enumeration: OnceLock<Enumeration>,
}

#[derive(Debug, Default)]
pub(super) struct Parts {
    /// Those of the statistics.
    pub(super) names: Vec<String>,
    pub(super) parameters: Parameters,
    /// In the order of their units.
    pub(super) components: Vec<Component>,
    /// For each unit, what it adds to some statistics besides its components.
    pub(super) constants: Vec<Vec<(usize, f64)>>,
    pub(super) warnings: Vec<FormulaWarning>,
}

/// A value of each network that is modelled. [`MultiErgm::networks`] gives them.
#[derive(Clone, Debug)]
pub struct MultiState {
    pub(super) components: Vec<NetworkState>,
    natural: Vec<f64>,
    scratch: Scratch,
}

impl Parts {
    pub(super) fn state(&self, of: impl Fn(&Component) -> NetworkState) -> MultiState {
        MultiState {
            components: self.components.iter().map(of).collect(),
            natural: Vec::new(),
            scratch: Scratch::default(),
        }
    }

    pub(super) fn sweep(
        &self,
        state: &mut MultiState,
        (only_missing, mut bias): (bool, Bias<'_>),
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, mcmc_core::Error> {
        self.check_owner(state)?;
        self.parameters.check(theta)?;
        let MultiState { components, natural, scratch } = state;
        self.parameters.write_natural(theta, natural);
        let sweep = |(component, state): (&Component, &mut NetworkState)| {
            let scope = if only_missing { Scope::Missing } else { Scope::All };
            component.sweep(state, (scope, reborrow(&mut bias)), (natural, scratch), rng)
        };
        self.components.iter().zip(components).map(sweep).sum()
    }

    fn check_owner(&self, state: &MultiState) -> Result<(), mcmc_core::Error> {
        let first =
            state.components.first().filter(|_| state.components.len() == self.components.len());
        first
            .ok_or_else(|| mcmc_core::Error::invalid("state", "it belongs to another model"))?
            .check_owner(self.components[0].model.layout())
    }

    /// Of one unit, or of all. They are NaN for the state of another model.
    pub(super) fn write_statistics(
        &self,
        state: &MultiState,
        unit: Option<usize>,
        statistics: &mut [f64],
    ) {
        if statistics.len() != self.names.len() || self.check_owner(state).is_err() {
            return statistics.fill(f64::NAN);
        }
        statistics.fill(0.0);
        let (constants, mut own) =
            (unit.map_or(&self.constants[..], |unit| &self.constants[unit..=unit]), Vec::new());
        constants.iter().flatten().for_each(|&(at, value)| statistics[at] += value);
        self.of_unit(state, unit)
            .for_each(|(component, state)| component.add_statistics(state, &mut own, statistics));
    }

    fn of_unit<'a>(
        &'a self,
        state: &'a MultiState,
        unit: Option<usize>,
    ) -> impl Iterator<Item = (&'a Component, &'a NetworkState)> {
        let first = unit.map_or(0, |unit| self.components.partition_point(|own| own.unit < unit));
        let all = self.components[first..].iter().zip(&state.components[first..]);
        all.take_while(move |(component, _)| unit.is_none_or(|unit| component.unit == unit))
    }

    /// That of one unit, which follows `previous`.
    pub(super) fn network(&self, state: &MultiState, unit: usize, previous: &Network) -> Network {
        let ties = self.of_unit(state, Some(unit)).flat_map(|(component, state)| {
            state.ties().filter(|&(i, j)| component.view != View::Union || !previous.has_tie(i, j))
        });
        previous.with_valid_ties(ties.map(|(i, j)| (i as u32, j as u32)).collect())
    }

    pub(super) fn all(&self, holds: impl Fn(&crate::engine::Layout) -> bool) -> bool {
        self.components.iter().all(|component| holds(component.model.layout()))
    }
}

impl MultiErgm {
    /// The model of `formula` on these networks.
    ///
    /// # Errors
    /// As [`MultiErgmBuilder::build`].
    pub fn new(networks: &Networks, formula: &MultiFormula) -> Result<Self, Error> {
        Self::builder(networks, formula).build()
    }

    /// As [`new`](Self::new), from the text of a formula.
    ///
    /// # Errors
    /// Also if that cannot be read.
    pub fn parse(networks: &Networks, formula: &str) -> Result<Self, Error> {
        Self::new(networks, &formula.parse()?)
    }

    /// As [`new`](Self::new), with constraints and offsets.
    pub fn builder<'a>(networks: &'a Networks, formula: &'a MultiFormula) -> MultiErgmBuilder<'a> {
        MultiErgmBuilder::new(networks, formula)
    }

    pub(super) fn of(parts: Parts, plan: Plan) -> Self {
        let observed = parts.state(|component| component.model.observed().clone());
        Self {
            parts: Arc::new(parts),
            plan,
            observed,
            safe: OnceLock::new(),
            enumeration: OnceLock::new(),
        }
    }

    /// The data.
    pub fn data(&self) -> &Networks {
        &self.plan.networks
    }

    /// As `Ergm::constraint_totals`, for one network after another.
    #[doc(hidden)]
    pub fn constraint_totals(&self) -> Vec<u64> {
        self.parts.components.iter().flat_map(|own| own.model.constraint_totals()).collect()
    }

    /// The names of the networks that are modelled: all of a sample, or the later waves of a series.
    pub fn network_names(&self) -> Vec<&str> {
        self.plan.units.iter().map(|unit| &*self.data().names()[unit.index]).collect()
    }

    /// Those networks in a state. Each wave is one that could follow the *observed* waves before it.
    ///
    /// # Errors
    /// If the state is another model's.
    pub fn networks(&self, state: &MultiState) -> Result<Vec<Network>, mcmc_core::Error> {
        self.parts.check_owner(state)?;
        Ok(self
            .plan
            .units
            .iter()
            .enumerate()
            .map(|(at, unit)| self.parts.network(state, at, &unit.previous))
            .collect())
    }

    /// The state with these ties in each of those networks, whatever the constraints say.
    ///
    /// # Errors
    /// Unless there is one network for each, on as many nodes.
    pub fn state(&self, networks: &[Network]) -> Result<MultiState, Error> {
        let units = &self.plan.units;
        if !networks
            .iter()
            .map(Network::node_count)
            .eq(units.iter().map(|unit| unit.network.node_count()))
        {
            return Err(Error::Networks("they are not those of the model".into()));
        }
        let own = units
            .iter()
            .zip(networks)
            .map(|(unit, network)| unit.previous.with_ties(network.ties()));
        let own = own.collect::<Result<Vec<_>, _>>()?;
        Ok(self.parts.state(|Component { model, unit, view, .. }| {
            model.observed().with_network(&view.network(&units[*unit].previous, &own[*unit]))
        }))
    }

    /// What to know about how the terms and the data were read.
    pub fn warnings(&self) -> &[FormulaWarning] {
        &self.parts.warnings
    }

    /// What one of the networks adds to the statistics.
    pub(crate) fn statistics_of(&self, state: &MultiState, network: usize) -> Vec<f64> {
        let mut statistics = vec![0.0; self.parts.names.len()];
        self.parts.write_statistics(state, Some(network), &mut statistics);
        statistics
    }
}

impl Model for MultiErgm {
    type State = MultiState;

    fn parameter_names(&self) -> Vec<String> {
        self.parts.parameters.names.clone()
    }

    fn observed(&self) -> &MultiState {
        &self.observed
    }

    fn log_density(&self, state: &MultiState, theta: &[f64]) -> f64 {
        let mut statistics = vec![0.0; self.parts.names.len()];
        self.statistics(state, &mut statistics);
        dot(&self.parts.parameters.natural(theta), &statistics)
    }

    fn advance(
        &self,
        state: &mut MultiState,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, mcmc_core::Error> {
        self.parts.sweep(state, (false, None), theta, rng)
    }

    fn check_domain(&self, theta: &[f64]) -> Result<(), mcmc_core::Error> {
        self.parts.parameters.check(theta)
    }

    /// Independent ties at about the observed densities, if terms such as `edges` can say so.
    fn safe_parameters(&self) -> Vec<f64> {
        let fitted = || {
            let mut theta = self.parts.parameters.neutral();
            self.fit_intercepts(&mut theta);
            theta
        };
        self.safe.get_or_init(fitted).clone()
    }

    fn observation_count(&self) -> Option<u64> {
        self.parts.components.iter().map(|component| component.model.observation_count()).sum()
    }

    fn offsets(&self) -> Vec<Option<f64>> {
        self.parts.parameters.fixed.clone()
    }

    /// `theta` without its dependent terms. There is none under constraints on the ties or the degrees.
    fn anchor(&self, theta: &[f64]) -> Option<(Vec<f64>, f64)> {
        self.independent_anchor(theta)
    }

    fn extreme_states(&self) -> Vec<(String, MultiState)> {
        let extreme = |(at, words): (usize, &str)| {
            let of = |Component { model, .. }: &Component| {
                model
                    .extreme_states()
                    .into_iter()
                    .nth(at)
                    .map_or_else(|| model.observed().clone(), |own| own.1)
            };
            (words.into(), self.parts.state(of))
        };
        ["the sparsest networks", "the densest networks"]
            .into_iter()
            .enumerate()
            .map(extreme)
            .collect()
    }

    fn advice(&self) -> Option<String> {
        self.parts.components[0].model.advice()
    }

    fn as_pseudo_likelihood(&self) -> Option<&dyn PseudoLikelihood<State = MultiState>> {
        self.parts.all(|own| !own.space.keeps_tie_count).then_some(self)
    }

    fn as_exact_normalizer(&self) -> Option<&dyn ExactNormalizer<State = MultiState>> {
        (Enumeration::applies(&self.parts) && !self.is_independent()).then_some(self)
    }

    fn as_partly_observed(&self) -> Option<&dyn PartlyObserved<State = MultiState>> {
        (!self.parts.all(|own| own.space.missing.is_empty())).then_some(self)
    }

    mcmc_core::abilities!(ExponentialFamily, BiasedSampler);
}

impl ExponentialFamily for MultiErgm {
    fn statistics(&self, state: &MultiState, statistics: &mut [f64]) {
        self.parts.write_statistics(state, None, statistics);
    }

    fn statistic_names(&self) -> Vec<String> {
        self.parts.names.clone()
    }

    fn curve(&self) -> Option<&dyn Curve> {
        self.parts.parameters.is_curved().then_some(&self.parts.parameters)
    }

    fn bounds(&self) -> Vec<RangeInclusive<f64>> {
        let mut ends = vec![[0.0; 2]; self.parts.names.len()];
        self.parts
            .constants
            .iter()
            .flatten()
            .for_each(|&(at, value)| ends[at] = ends[at].map(|end| end + value));
        for component in &self.parts.components {
            let ranges = component.model.bounds();
            for (own, at, weight) in component.each_link() {
                let (a, b) = (weight * ranges[own].start(), weight * ranges[own].end());
                ends[at] = [ends[at][0] + a.min(b), ends[at][1] + a.max(b)];
            }
        }
        ends.into_iter().map(|[low, high]| low..=high).collect()
    }
}

impl BiasedSampler for MultiErgm {
    fn sweep_biased(
        &self,
        state: &mut MultiState,
        theta: &[f64],
        potential: &mut dyn Potential,
        rng: &mut Stream,
    ) -> Result<Step, mcmc_core::Error> {
        self.parts.sweep(state, (false, Some(potential)), theta, rng)
    }
}

impl PartlyObserved for MultiErgm {
    fn advance_unobserved(
        &self,
        state: &mut MultiState,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, mcmc_core::Error> {
        self.parts.sweep(state, (true, None), theta, rng)
    }
}
