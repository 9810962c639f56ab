//! A network and a formula, as a model that estimators can fit.

use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use mcmc_core::model::{
    BoxedMoves, Expansion, ExponentialFamily, LocalMoves, LogisticDesign, Model, PseudoLikelihood,
};
use mcmc_core::{Step, Stream};

use crate::engine::Layout;
use crate::samplers::CountingTies;
use crate::{Error, Formula, Network, NetworkState, Storage, TieNoTie};

/// Building a dense network takes a time cubic in its nodes, so it is done only up to this many.
const MOST_DENSE_NODES: usize = 256;
/// A larger network gets a clique of this many nodes in place of the complete network.
const CLIQUE_NODES: usize = 100;

/// An exponential random graph model, with the network that was observed.
#[derive(Clone, Debug)]
pub struct Ergm {
    observed: NetworkState,
    pub(crate) tie_limit: u64,
    design: OnceLock<LogisticDesign>,
    bounds: OnceLock<Vec<RangeInclusive<f64>>>,
}

/// The settings of an [`Ergm`], from [`Ergm::builder`].
#[derive(Clone, Debug)]
#[must_use]
pub struct ErgmBuilder<'a> {
    network: &'a Network,
    formula: &'a Formula,
    storage: Storage,
    tie_limit: Option<u64>,
}

impl ErgmBuilder<'_> {
    /// Holds networks in this form.
    pub fn storage(self, storage: Storage) -> Self {
        Self { storage, ..self }
    }

    /// Stops a sweep with an error once its network has more ties than this, so that a degenerate
    /// model cannot fill a large network.
    ///
    /// With dependent terms the default is the largest of 20 times the observed ties, 32 times the
    /// nodes, and 500,000. Without, it is 2^28 if that is more.
    pub fn tie_limit(self, ties: u64) -> Self {
        Self { tie_limit: Some(ties), ..self }
    }

    /// Builds the model.
    ///
    /// # Errors
    /// If a term does not suit the network, or one of its statistics is not finite.
    pub fn build(self) -> Result<Ergm, Error> {
        let layout = Arc::new(Layout::new(self.network, self.formula)?);
        let observed = NetworkState::new(Arc::clone(&layout), self.network, self.storage)?;
        if let Some(at) = observed.statistics().iter().position(|value| !value.is_finite()) {
            return Err(Error::term(&layout.names[at], "the statistic is not finite"));
        }
        let tie_limit = self.tie_limit.unwrap_or_else(|| {
            let least = if layout.is_dyad_independent() { 1 << 28 } else { 500_000 };
            (20 * self.network.tie_count() as u64).max(32 * layout.node_count() as u64).max(least)
        });
        Ok(Ergm { observed, tie_limit, design: OnceLock::new(), bounds: OnceLock::new() })
    }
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

    /// As [`new`](Self::new), with further settings.
    pub fn builder<'a>(network: &'a Network, formula: &'a Formula) -> ErgmBuilder<'a> {
        ErgmBuilder { network, formula, storage: Storage::default(), tie_limit: None }
    }

    pub(crate) fn ranges(&self) -> &[RangeInclusive<f64>] {
        self.bounds.get_or_init(|| self.observed.layout().bounds())
    }

    /// The observed network with its statistics. Clone it to start a chain.
    pub fn state(&self) -> &NetworkState {
        &self.observed
    }
}

impl Model for Ergm {
    type State = NetworkState;

    fn parameter_names(&self) -> Vec<String> {
        self.observed.layout().names.clone()
    }

    fn observed(&self) -> &NetworkState {
        &self.observed
    }

    fn log_density(&self, state: &NetworkState, theta: &[f64]) -> f64 {
        mcmc_core::model::dot(theta, &state.statistics())
    }

    fn advance(
        &self,
        state: &mut NetworkState,
        theta: &[f64],
        rng: &mut Stream,
    ) -> Result<Step, mcmc_core::Error> {
        match self.barriers(theta)[..] {
            [] => state.sweep(theta, self.tie_limit, rng),
            ref barriers => self.tunnel(state, theta, barriers, rng),
        }
    }

    /// Independent ties at the observed density, if a term such as `edges` can say so.
    fn safe_parameters(&self) -> Vec<f64> {
        let layout = self.observed.layout();
        let mut theta = vec![0.0; layout.names.len()];
        if let Some((statistic, value)) = layout.intercept() {
            let (ties, dyads) =
                (self.observed.tie_count() as f64, layout.nodes.dyad_count() as f64);
            theta[statistic] = ((ties + 0.5) / (dyads - ties + 0.5)).ln() / value;
        }
        theta
    }

    fn observations(&self) -> Option<u64> {
        Some(self.observed.layout().nodes.dyad_count())
    }

    /// `theta` without its dependent terms, and with the intercept that then suits the data.
    fn anchor(&self, theta: &[f64]) -> Option<(Vec<f64>, f64)> {
        let (layout, mut anchor) = (self.observed.layout(), theta.to_vec());
        for at in layout.dependent_statistics() {
            *anchor.get_mut(at)? = 0.0;
        }
        let mut expansion = self.pseudo_likelihood(&anchor).ok()?;
        if let Some((at, value)) = layout.intercept() {
            for _ in 0..20 {
                let step = value * expansion.gradient[at] / expansion.information[[at, at]];
                if step.is_nan() || step.abs() < 0.05 {
                    break;
                }
                anchor[at] += step.clamp(-1.0, 1.0) / value;
                expansion = self.pseudo_likelihood(&anchor).ok()?;
            }
        }
        Some((anchor, expansion.value))
    }

    fn extreme_states(&self) -> Vec<(String, NetworkState)> {
        let (nodes, empty) = (self.observed.layout().node_count(), self.observed.emptied());
        let dense = if nodes <= MOST_DENSE_NODES {
            ("the complete network".into(), empty.clone().with_clique(nodes))
        } else {
            (
                format!("the data with a clique of {CLIQUE_NODES} nodes"),
                self.observed.clone().with_clique(CLIQUE_NODES),
            )
        };
        vec![("the empty network".into(), empty), dense]
    }

    fn advice(&self) -> Option<String> {
        let names = &self.observed.layout().names;
        let swaps =
            [("triangle", "gwesp(0.5, fixed=TRUE)"), ("kstar", "gwdegree(0.5, fixed=TRUE)")];
        let swaps: Vec<String> = (swaps.into_iter())
            .filter(|(term, _)| names.iter().any(|name| name.starts_with(term)))
            .map(|(term, better)| format!("{better} in place of {term}"))
            .collect();
        Some(if swaps.is_empty() {
            "Try a smaller decay, or add terms for the attributes that explain the ties.".into()
        } else {
            format!("Try {}.", swaps.join(", and "))
        })
    }

    fn complement(&self, state: &NetworkState) -> Option<NetworkState> {
        (state.layout().node_count() <= MOST_DENSE_NODES).then(|| state.complement())
    }

    fn as_local_moves(&self) -> Option<&dyn LocalMoves<State = NetworkState>> {
        Some(self)
    }

    fn as_exponential_family(&self) -> Option<&dyn ExponentialFamily<State = NetworkState>> {
        Some(self)
    }

    fn as_pseudo_likelihood(&self) -> Option<&dyn PseudoLikelihood<State = NetworkState>> {
        Some(self)
    }
}

impl ExponentialFamily for Ergm {
    fn statistics(&self, state: &NetworkState, statistics: &mut [f64]) {
        state.write_statistics(statistics);
    }

    fn bounds(&self) -> Vec<RangeInclusive<f64>> {
        self.ranges().to_vec()
    }
}

impl PseudoLikelihood for Ergm {
    fn pseudo_likelihood(&self, theta: &[f64]) -> Result<Expansion, mcmc_core::Error> {
        let design = match self.design.get() {
            Some(design) => design,
            None => {
                let design = self.observed.logistic_design()?;
                self.design.get_or_init(|| design)
            }
        };
        design.expansion(theta)
    }

    fn is_likelihood(&self) -> bool {
        self.observed.layout().is_dyad_independent()
    }
}

impl LocalMoves for Ergm {
    fn local_moves(&self, theta: &[f64]) -> Result<BoxedMoves<'_, NetworkState>, mcmc_core::Error> {
        Ok(Box::new(CountingTies::new(TieNoTie::new(self, theta)?)))
    }

    fn moves_per_sweep(&self) -> usize {
        usize::try_from(self.observed.layout().nodes.dyad_count()).unwrap_or(usize::MAX)
    }

    /// The number of ties.
    fn order(&self, state: &NetworkState) -> f64 {
        state.tie_count() as f64
    }
}
