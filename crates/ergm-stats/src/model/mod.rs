//! A network and a formula, as a model that estimators can fit.

mod anchor;
mod builder;
mod extremes;
mod offsets;
mod phases;
mod pseudo;
mod scales;
mod targets;
mod tunnel;

use std::ops::RangeInclusive;
use std::sync::OnceLock;

pub use builder::ErgmBuilder;
use mcmc_core::model::{
    BiasedSampler, BoxedMoves, ControlVariates, Curve, ExponentialFamily, LocalMoves, Model,
    PartlyObserved, Phases, Potential, PseudoLikelihood, dot,
};
use mcmc_core::{Step, Stream};
pub(crate) use pseudo::chain_rule;

use crate::engine::{Bias, Design, Layout, ROUNDING, Scope};
use crate::samplers::CountingTies;
use crate::{Constraints, Error, Formula, FormulaWarning, Network, NetworkState, TieNoTie};

/// An exponential random graph model, with the network that was observed.
#[derive(Clone, Debug)]
pub struct Ergm {
    observed: NetworkState,
    formula: Formula,
    constraints: Constraints,
    /// The statistics to fit, if the network only stands for them.
    targets: Option<Vec<f64>>,
    pub(crate) tie_limit: u64,
    /// Each statistic with an infinite offset that cannot reach the end of its range: its index, its
    /// coefficient and the best value that it can have.
    optima: Vec<(usize, f64, f64)>,
    design: OnceLock<Design>,
    bounds: OnceLock<Vec<RangeInclusive<f64>>>,
    units: OnceLock<Vec<f64>>,
}

/// Whether a statistic is at this end of its range, but for rounding.
fn is_at(value: f64, end: f64) -> bool {
    end.is_finite() && (value - end).abs() <= ROUNDING * end.abs()
}

impl Ergm {
    /// The model of `formula` on `network`.
    ///
    /// # Errors
    /// If a term does not suit the network.
    pub fn new(network: &Network, formula: &Formula) -> Result<Self, Error> {
        Self::builder(network, formula).build()
    }

    /// As [`new`](Self::new), from a formula in the notation of R's `ergm`.
    ///
    /// # Errors
    /// If the formula cannot be read, or a term does not suit the network.
    pub fn parse(network: &Network, formula: &str) -> Result<Self, Error> {
        Self::new(network, &formula.parse()?)
    }

    /// As [`new`](Self::new), with constraints, offsets and further settings.
    pub fn builder<'a>(network: &'a Network, formula: &'a Formula) -> ErgmBuilder<'a> {
        ErgmBuilder::new(network, formula)
    }

    /// The observed network with its statistics, any missing dyads untied. Clone it to start a chain.
    pub fn observed(&self) -> &NetworkState {
        &self.observed
    }

    /// The observed network, with those of its missing dyads that the constraints leave free.
    pub fn network(&self) -> Network {
        let (layout, network) = (self.layout(), self.observed.to_network());
        let missing = layout
            .space
            .missing
            .iter()
            .map(|&(i, j)| layout.numbering.outer_dyad(i as usize, j as usize));
        network.with_valid_missing(missing.map(|(i, j)| (i as u32, j as u32)).collect())
    }

    /// The [statistics that are fitted](ErgmBuilder::target_statistics) in place of the network's, offsets included.
    pub fn target_statistics(&self) -> Option<&[f64]> {
        self.targets.as_deref()
    }

    /// Numbers that tell constraints on the ties and degrees apart, whatever the order of the nodes. Saved fits
    /// hold them.
    #[doc(hidden)]
    pub fn constraint_totals(&self) -> Vec<u64> {
        self.layout().space.totals()
    }

    /// What to know about how the terms were read, such as a call that means something else in R.
    pub fn warnings(&self) -> &[FormulaWarning] {
        &self.layout().warnings
    }

    pub(crate) fn layout(&self) -> &Layout {
        self.observed.layout()
    }

    fn ranges(&self) -> &[RangeInclusive<f64>] {
        self.bounds.get_or_init(|| self.layout().bounds())
    }

    /// The coefficient of each statistic at the parameters `theta`. They are `theta` itself unless the model is curved.
    ///
    /// # Errors
    /// If `theta` is not valid.
    pub fn coefficients(&self, theta: &[f64]) -> Result<Vec<f64>, mcmc_core::Error> {
        let parameters = &self.layout().parameters;
        parameters.check(theta).map(|()| parameters.natural(theta))
    }

    /// The log odds of a tie from `i` to `j` at `theta`, given the rest of `state` and whatever the constraints say.
    ///
    /// # Errors
    /// If `theta` is not valid, the state is another model's, or the nodes cannot be tied.
    pub fn log_odds(
        &self,
        state: &NetworkState,
        theta: &[f64],
        i: usize,
        j: usize,
    ) -> Result<f64, mcmc_core::Error> {
        state.check_owner(self.layout())?;
        Ok(mcmc_core::model::dot(&self.coefficients(theta)?, &state.change(i, j)?))
    }

    pub(crate) fn complete(&self, theta: &[f64]) -> Result<Vec<f64>, mcmc_core::Error> {
        mcmc_core::model::with_offsets(self, theta)
    }

    fn step(
        &self,
        state: &mut NetworkState,
        how: (Scope<'_>, Bias<'_>),
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, mcmc_core::Error> {
        state.check_owner(self.layout())?;
        self.layout().parameters.check(theta)?;
        let mut coefficients = std::mem::take(&mut state.scratch);
        self.layout().parameters.write_natural(theta, &mut coefficients);
        let outcome = self.step_at(state, how, &coefficients, rng);
        state.scratch = coefficients;
        outcome
    }

    /// The same at a coefficient for each statistic, none of them NaN, for a state of this model.
    pub(crate) fn step_at(
        &self,
        state: &mut NetworkState,
        (mut scope, bias): (Scope<'_>, Bias<'_>),
        coefficients: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, mcmc_core::Error> {
        if self.barriers(coefficients).next().is_none() {
            state.sweep(&mut scope, bias, coefficients, self.tie_limit, rng)
        } else {
            self.tunnel(state, &mut scope, bias, coefficients, rng)
        }
    }
}

impl Model for Ergm {
    type State = NetworkState;

    fn parameter_names(&self) -> Vec<String> {
        self.layout().parameters.names.clone()
    }

    fn observed(&self) -> &NetworkState {
        &self.observed
    }

    fn log_density(&self, state: &NetworkState, theta: &[f64]) -> f64 {
        match self.curve() {
            Some(curve) => dot(&curve.natural(theta), &state.statistics()),
            None => dot(theta, &state.statistics()),
        }
    }

    fn advance(
        &self,
        state: &mut NetworkState,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, mcmc_core::Error> {
        self.step(state, (Scope::All, None), theta, rng)
    }

    fn check_domain(&self, theta: &[f64]) -> Result<(), mcmc_core::Error> {
        self.layout().parameters.check(theta)
    }

    /// Independent ties at the observed density, if a term such as `edges` can say so.
    fn safe_parameters(&self) -> Vec<f64> {
        let parameters = &self.layout().parameters;
        let mut theta = parameters.neutral();
        if let Some((at, value)) = self.intercept() {
            let (ties, dyads) =
                (self.observed.tie_count() as f64, self.layout().space.free_count() as f64);
            theta[at] = ((ties + 0.5) / ((dyads - ties).max(0.0) + 0.5)).ln() / value;
            if parameters.fixed.iter().any(Option::is_some) || self.layout().space.is_restricted() {
                self.fit_intercept(&mut theta);
            }
        }
        theta
    }

    fn observation_count(&self) -> Option<u64> {
        Some(self.layout().space.free_count() - self.layout().space.missing.len() as u64)
    }

    fn offsets(&self) -> Vec<Option<f64>> {
        self.layout().parameters.fixed.clone()
    }

    /// `theta` without its dependent terms, and with the intercept that then suits the data. With the
    /// number of ties fixed it has no finite terms at all. With bounded degrees there is none, unless
    /// they are fixed on one side alone. An infinite
    /// coefficient of a dyad-independent statistic stays.
    fn anchor(&self, theta: &[f64]) -> Option<(Vec<f64>, f64)> {
        self.independent_anchor(theta)
    }

    fn extreme_states(&self) -> Vec<(String, NetworkState)> {
        self.extremes(self.largest_quick_clique())
    }

    fn advice(&self) -> Option<String> {
        let swaps = [
            ("triangle", "gwesp"),
            ("ttriple", "gwesp"),
            ("kstar", "gwdegree"),
            ("ostar", "gwodegree"),
            ("istar", "gwidegree"),
            ("b1star", "gwb1degree"),
            ("b2star", "gwb2degree"),
            ("cycle4", "gwdsp"),
        ];
        let swaps: Vec<String> = (swaps.into_iter())
            .filter(|(term, _)| self.layout().names.iter().any(|name| name.starts_with(term)))
            .map(|(term, better)| format!("{better}(0.5, fixed=TRUE) in place of {term}"))
            .collect();
        Some(if swaps.is_empty() {
            "Try a smaller decay, or add terms for the attributes that explain the ties.".into()
        } else {
            format!("Try {}.", swaps.join(", and "))
        })
    }

    fn complement(&self, state: &NetworkState) -> Option<NetworkState> {
        let layout = state.layout();
        (layout.node_count() == self.largest_quick_clique() && !layout.space.couples())
            .then(|| state.complement())
    }

    fn as_local_moves(&self) -> Option<&dyn LocalMoves<State = NetworkState>> {
        (!self.layout().space.needs_rewiring()).then_some(self)
    }

    fn as_biased_sampler(&self) -> Option<&dyn BiasedSampler<State = NetworkState>> {
        Some(self)
    }

    fn as_phases(&self) -> Option<&dyn Phases<State = NetworkState>> {
        Some(self)
    }

    fn as_exponential_family(&self) -> Option<&dyn ExponentialFamily<State = NetworkState>> {
        Some(self)
    }

    fn as_pseudo_likelihood(&self) -> Option<&dyn PseudoLikelihood<State = NetworkState>> {
        (!self.layout().space.keeps_tie_count).then_some(self)
    }

    fn as_control_variates(&self) -> Option<&dyn ControlVariates<State = NetworkState>> {
        let space = &self.layout().space;
        (!space.keeps_tie_count && !space.is_listed()).then_some(self)
    }

    fn as_partly_observed(&self) -> Option<&dyn PartlyObserved<State = NetworkState>> {
        (!self.layout().space.missing.is_empty()).then_some(self)
    }
}

impl ExponentialFamily for Ergm {
    fn statistics(&self, state: &NetworkState, statistics: &mut [f64]) {
        state.write_statistics(statistics);
    }

    fn observed_statistics(&self) -> Vec<f64> {
        self.targets.clone().unwrap_or_else(|| self.observed.statistics())
    }

    fn statistic_names(&self) -> Vec<String> {
        self.layout().names.clone()
    }

    fn curve(&self) -> Option<&dyn Curve> {
        let parameters = &self.layout().parameters;
        parameters.is_curved().then_some(parameters)
    }

    fn bounds(&self) -> Vec<RangeInclusive<f64>> {
        let (layout, mut ranges) = (self.layout(), self.ranges().to_vec());
        if layout.space.missing.is_empty() {
            return ranges;
        }
        let mut filled = self.observed.clone();
        for (i, j) in layout.space.missing.iter().map(|&(i, j)| (i as usize, j as usize)) {
            let change = filled.inner_change(i, j);
            filled.chain.toggle(i, j);
            for (at, &value) in change.iter().enumerate() {
                ranges[at] = match layout.is_dependent(at) {
                    true if value != 0.0 || !layout.effects(at).is_monotone() => {
                        f64::NEG_INFINITY..=f64::INFINITY
                    }
                    true => continue,
                    false => {
                        ranges[at].start() - value.min(0.0)..=ranges[at].end() - value.max(0.0)
                    }
                };
            }
        }
        ranges
    }
}

impl ControlVariates for Ergm {
    fn control_count(&self) -> usize {
        self.layout().controls()
    }

    fn advance_controlled(
        &self,
        state: &mut NetworkState,
        theta: &[f64],
        rng: &mut Stream,
        controls: &mut [f64],
    ) -> Result<Step, mcmc_core::Error> {
        mcmc_core::Error::check_length("control variates", self.control_count(), controls.len())?;
        self.step(state, (Scope::Controlled(controls), None), theta, rng)
    }
}

impl BiasedSampler for Ergm {
    fn sweep_biased(
        &self,
        state: &mut NetworkState,
        theta: &[f64],
        potential: &mut dyn Potential,
        rng: &mut Stream,
    ) -> Result<Step, mcmc_core::Error> {
        self.step(state, (Scope::All, Some(potential)), theta, rng)
    }
}

impl PartlyObserved for Ergm {
    fn advance_unobserved(
        &self,
        state: &mut NetworkState,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, mcmc_core::Error> {
        self.step(state, (Scope::Missing, None), theta, rng)
    }
}

impl LocalMoves for Ergm {
    fn local_moves(&self, theta: &[f64]) -> Result<BoxedMoves<'_, NetworkState>, mcmc_core::Error> {
        Ok(Box::new(CountingTies::new(TieNoTie::new(self, theta)?)))
    }

    fn moves_per_sweep(&self) -> usize {
        self.layout().space.proposals() as usize
    }

    /// The number of ties.
    fn order(&self, state: &NetworkState) -> f64 {
        state.tie_count() as f64
    }
}
