//! A valued network and a formula, as a model that estimators can fit.

use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use mcmc_core::model::{
    BiasedSampler, Expansion, ExponentialFamily, Model, PartlyObserved, Potential,
    PseudoLikelihood, dot,
};
use mcmc_core::{Step, Stream};
use ndarray::{Array1, Array2};

use super::domain::Domain;
use super::layout::Layout;
use super::{Growth, Reference, ValuedErgmBuilder, ValuedFormula, ValuedNetwork, ValuedState};
use crate::engine::Bias;
use crate::{Error, FormulaWarning};

/// An exponential random graph model of counts, with the network that was observed.
///
/// Without dependent terms its likelihood is exact. Coefficients at which its normalizing constant is infinite are outside
/// its [domain](Model::check_domain).
#[derive(Clone, Debug)]
pub struct ValuedErgm {
    observed: ValuedState,
    domain: Domain,
    /// What the observed dyads add to the dyad-independent statistics, and to the log of the reference.
    seen: (Vec<f64>, f64),
    safe: OnceLock<Vec<f64>>,
}

impl ValuedErgm {
    /// The model of a formula in R's notation.
    ///
    /// # Errors
    /// If the formula cannot be read, or as [`ValuedErgmBuilder::build`].
    pub fn parse(
        network: &ValuedNetwork,
        formula: &str,
        reference: Reference,
    ) -> Result<Self, Error> {
        Self::builder(network, &formula.parse()?).reference(reference).build()
    }

    /// The model of any formula, with a reference and offsets.
    pub fn builder<'a>(
        network: &'a ValuedNetwork,
        formula: &'a ValuedFormula,
    ) -> ValuedErgmBuilder<'a> {
        ValuedErgmBuilder::new(network, formula)
    }

    pub(super) fn of(observed: ValuedState) -> Self {
        let (layout, mut statistics) = (&observed.layout, observed.statistics().to_vec());
        for entry in
            layout.missing.iter().flat_map(|dyad| &layout.patterns[dyad.pattern as usize].entries)
        {
            statistics[entry.statistic] -= entry.weight
                * layout.functions[entry.function].at(*layout.reference.range().start());
        }
        layout.dependent.iter().for_each(|(own, _)| statistics[own.clone()].fill(0.0));
        let seen = (
            statistics,
            observed.log_reference(&layout.dyads) - observed.log_reference(&layout.missing),
        );
        Self { domain: Domain::new(layout), observed, seen, safe: OnceLock::new() }
    }

    /// The observed counts with their statistics, any missing dyads at the least count. Clone it to start a chain.
    pub fn observed(&self) -> &ValuedState {
        &self.observed
    }

    /// The observed network, with its missing dyads.
    pub fn network(&self) -> ValuedNetwork {
        let (whole, nodes) = (self.observed.to_network(), &self.layout().nodes);
        ValuedNetwork::new(nodes, whole.counts().filter(|&(i, j, _)| !nodes.is_missing(i, j)))
            .unwrap_or(whole.clone())
    }

    /// The reference.
    pub fn reference(&self) -> Reference {
        self.layout().reference
    }

    /// What to know about how the terms were read.
    pub fn warnings(&self) -> &[FormulaWarning] {
        &self.layout().warnings
    }

    fn layout(&self) -> &Layout {
        &self.observed.layout
    }

    fn step(
        &self,
        state: &mut ValuedState,
        (only_missing, bias): (bool, Bias<'_>),
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, mcmc_core::Error> {
        if !Arc::ptr_eq(&state.layout, &self.observed.layout) {
            return Err(mcmc_core::Error::invalid("state", "it belongs to another model"));
        }
        if !state.tables.is_at(theta) {
            self.check_domain(theta)?;
            state.tables.set(self.layout(), theta);
        }
        state.sweep(only_missing, bias, rng)
    }

    /// The log-likelihood at a parameter whose dependent coefficients are 0. `None` outside the domain.
    fn independent_likelihood(&self, theta: &[f64]) -> Option<Expansion> {
        self.check_domain(theta).ok()?;
        let (mut own, (statistics, reference)) =
            (self.layout().minus_log_constant(theta)?, &self.seen);
        own.value += reference + dot(theta, statistics);
        own.gradient += &ndarray::aview1(statistics);
        Some(own)
    }

    /// Moves the free dyad-independent coefficients, one at a time, some way towards their estimate without the others.
    fn fit_independent(&self, theta: &mut [f64]) {
        const PASSES: usize = 6;
        const HALVINGS: i32 = 12;
        let layout = self.layout();
        let Some(mut here) = self.independent_likelihood(theta) else { return };
        let is_intercept = |at: usize| {
            layout.patterns.iter().all(|pattern| {
                pattern.entries.iter().any(|entry| entry.statistic == at && entry.weight == 1.0)
            })
        };
        let moving: Vec<usize> = (0..theta.len())
            .filter(|&at| {
                layout.parameters.fixed[at].is_none() && theta[at].is_finite() && is_intercept(at)
            })
            .collect();
        for &at in moving.iter().cycle().take(PASSES * moving.len()) {
            let (start, step) =
                (theta[at], (here.gradient[at] / here.information[[at, at]]).clamp(-2.0, 2.0));
            // Within half a count is near enough, and stays finite where the data are at an end of their range.
            let shares = (0..HALVINGS)
                .take_while(|_| here.gradient[at].abs() >= 0.5)
                .map(|halvings| 0.5_f64.powi(halvings));
            let better = shares.into_iter().find_map(|share| {
                theta[at] = start + share * step;
                self.independent_likelihood(theta).filter(|there| there.value > here.value)
            });
            match better {
                Some(there) => here = there,
                None => theta[at] = start,
            }
        }
    }
}

impl Model for ValuedErgm {
    type State = ValuedState;

    fn parameter_names(&self) -> Vec<String> {
        self.layout().parameters.names.clone()
    }

    fn observed(&self) -> &ValuedState {
        &self.observed
    }

    fn log_density(&self, state: &ValuedState, theta: &[f64]) -> f64 {
        dot(theta, state.statistics()) + state.log_reference(&state.layout.dyads)
    }

    fn advance(
        &self,
        state: &mut ValuedState,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, mcmc_core::Error> {
        self.step(state, (false, None), theta, rng)
    }

    fn check_domain(&self, theta: &[f64]) -> Result<(), mcmc_core::Error> {
        self.domain.check(self.layout(), theta)
    }

    /// Independent counts that are about as large and as often 0 as the data's, if terms such as `sum` can say so.
    fn safe_parameters(&self) -> Vec<f64> {
        let find = || {
            let (layout, mut theta) = (self.layout(), self.layout().parameters.neutral());
            // Under the geometric reference, 0 is outside the domain.
            for at in 0..theta.len() {
                let holds_down = layout.non_negative[at]
                    && layout.growths[at] > Growth::BOUNDED
                    && !layout.is_dependent(at);
                if holds_down
                    && layout.parameters.fixed[at].is_none()
                    && self.check_domain(&theta).is_err()
                {
                    theta[at] = -(layout.dyads.len() as f64 / (self.seen.0[at] + 0.5)).ln_1p();
                }
            }
            self.fit_independent(&mut theta);
            theta
        };
        self.safe.get_or_init(find).clone()
    }

    fn observation_count(&self) -> Option<u64> {
        Some((self.layout().dyads.len() - self.layout().missing.len()) as u64)
    }

    fn offsets(&self) -> Vec<Option<f64>> {
        self.layout().parameters.fixed.clone()
    }

    /// `theta` without its dependent terms, and with the intercepts that then suit the data.
    fn anchor(&self, theta: &[f64]) -> Option<(Vec<f64>, f64)> {
        self.check_domain(theta).ok()?;
        [theta.to_vec(), self.safe_parameters()].into_iter().find_map(|mut anchor| {
            self.layout().dependent.iter().for_each(|(own, _)| anchor[own.clone()].fill(0.0));
            self.fit_independent(&mut anchor);
            let value = self.independent_likelihood(&anchor)?.value;
            Some((anchor, value))
        })
    }

    fn extreme_states(&self) -> Vec<(String, ValuedState)> {
        /// Filling a network costs about a sweep with this many times as many triangles.
        const MOST_NODES: usize = 200;
        let layout = &self.observed.layout;
        let largest = self.observed.to_network().counts().map(|own| own.2).max().unwrap_or(1);
        let filled = |count: u32| {
            let mut state = ValuedState::zeros(layout);
            layout
                .dyads
                .iter()
                .filter(|_| count > 0)
                .for_each(|dyad| state.put(dyad.i.into(), dyad.j.into(), count));
            (format!("every count at {count}"), state)
        };
        let counts = [*layout.reference.range().start(), largest]
            .into_iter()
            .take(1 + usize::from(layout.nodes.node_count() <= MOST_NODES));
        counts.filter(|_| !layout.dependent.is_empty()).map(filled).collect()
    }

    fn advice(&self) -> Option<String> {
        Some("Try the terms that grow more slowly: transitiveweights('min', 'max', 'min'), mutual('min'), or nodecovar with center=TRUE and transform='sqrt'.".into())
    }

    fn as_pseudo_likelihood(&self) -> Option<&dyn PseudoLikelihood<State = ValuedState>> {
        self.layout().dependent.is_empty().then_some(self)
    }

    fn as_partly_observed(&self) -> Option<&dyn PartlyObserved<State = ValuedState>> {
        (!self.layout().missing.is_empty()).then_some(self)
    }

    mcmc_core::abilities!(ExponentialFamily, BiasedSampler);
}

impl ExponentialFamily for ValuedErgm {
    fn statistics(&self, state: &ValuedState, statistics: &mut [f64]) {
        statistics.iter_mut().zip(state.statistics()).for_each(|(slot, &value)| *slot = value);
    }

    fn bounds(&self) -> Vec<RangeInclusive<f64>> {
        let layout = self.layout();
        let least = |at: usize| match layout.non_negative[at]
            && (layout.missing.is_empty() || layout.dependent.is_empty())
        {
            true => {
                self.observed.statistics()[at]
                    - if layout.is_dependent(at) {
                        self.observed.statistics()[at]
                    } else {
                        self.seen.0[at]
                    }
            }
            false => f64::NEG_INFINITY,
        };
        (0..layout.growths.len()).map(|at| least(at)..=f64::INFINITY).collect()
    }
}

/// Only without dependent terms, where it is the likelihood.
impl PseudoLikelihood for ValuedErgm {
    fn pseudo_likelihood(&self, theta: &[f64]) -> Result<Expansion, mcmc_core::Error> {
        let size = self.layout().growths.len();
        mcmc_core::Error::check_length("coefficients", size, theta.len())?;
        if !self.is_likelihood() {
            return Err(mcmc_core::Error::Unsupported("a pseudo-likelihood of dependent counts"));
        }
        let outside =
            || Expansion::new(f64::NEG_INFINITY, Array1::zeros(size), Array2::zeros((size, size)));
        Ok(self.independent_likelihood(theta).unwrap_or_else(outside))
    }

    fn factor_count(&self) -> Option<u64> {
        Some(self.layout().patterns.len() as u64 * u64::from(self.layout().horizon))
    }

    fn is_likelihood(&self) -> bool {
        self.layout().dependent.is_empty()
    }
}

impl BiasedSampler for ValuedErgm {
    fn sweep_biased(
        &self,
        state: &mut ValuedState,
        theta: &[f64],
        potential: &mut dyn Potential,
        rng: &mut Stream,
    ) -> Result<Step, mcmc_core::Error> {
        self.step(state, (false, Some(potential)), theta, rng)
    }
}

impl PartlyObserved for ValuedErgm {
    fn advance_unobserved(
        &self,
        state: &mut ValuedState,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, mcmc_core::Error> {
        self.step(state, (true, None), theta, rng)
    }
}
