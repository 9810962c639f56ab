//! Building a model.

use std::sync::Arc;

use super::Ergm;
use crate::engine::Layout;
use crate::{Constraints, Error, Formula, Network, NetworkState, Storage};

/// The settings of an [`Ergm`], from [`Ergm::builder`].
#[derive(Clone, Debug)]
#[must_use]
pub struct ErgmBuilder<'a> {
    network: &'a Network,
    formula: &'a Formula,
    constraints: Constraints,
    offsets: Option<Vec<f64>>,
    storage: Storage,
    tie_limit: Option<u64>,
    targets: Option<Vec<f64>>,
}

impl<'a> ErgmBuilder<'a> {
    pub(super) fn new(network: &'a Network, formula: &'a Formula) -> Self {
        let (constraints, storage) = Default::default();
        Self {
            network,
            formula,
            constraints,
            offsets: None,
            storage,
            tie_limit: None,
            targets: None,
        }
    }

    /// Gives probability only to the networks that obey these.
    pub fn constraints(self, constraints: Constraints) -> Self {
        Self { constraints, ..self }
    }

    /// The coefficients of the [offsets](crate::terms::Offset), one for each of their statistics, in
    /// order. A model with offsets cannot be fitted without them.
    pub fn offsets(self, coefficients: impl Into<Vec<f64>>) -> Self {
        Self { offsets: Some(coefficients.into()), ..self }
    }

    /// Fits these statistics, in the model's order and with or without its offsets, in place of the network's.
    ///
    /// The network then gives only the nodes, and may have no ties. One near the targets is found by annealing,
    /// and becomes the model's [observed](Ergm::observed) state. Methods that condition on a network, such as the
    /// pseudo-likelihood of a dependent model, use that one.
    pub fn target_statistics(self, statistics: impl Into<Vec<f64>>) -> Self {
        Self { targets: Some(statistics.into()), ..self }
    }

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
    /// If a term does not suit the network, one of its statistics is not finite, or the data break a
    /// constraint or an infinite offset. Also if no network is found near the target statistics.
    pub fn build(self) -> Result<Ergm, Error> {
        let layout =
            Layout::new(self.network, self.formula, &self.constraints, self.offsets.as_deref())?;
        let layout = Arc::new(layout);
        let observed = NetworkState::new(&layout, self.network, self.storage)?;
        if let Some(at) = observed.statistics().iter().position(|value| !value.is_finite()) {
            return Err(Error::term(&layout.names[at], "the statistic is not finite"));
        }
        let tie_limit = self.tie_limit.unwrap_or_else(|| {
            let least = if layout.is_dyad_independent() { 1 << 28 } else { 500_000 };
            (20 * self.network.tie_count() as u64).max(32 * layout.node_count() as u64).max(least)
        });
        let (design, bounds, units) = Default::default();
        let (formula, constraints) = (self.formula.clone(), self.constraints);
        let mut model = Ergm {
            observed,
            formula,
            constraints,
            targets: None,
            tie_limit,
            optima: Vec::new(),
            design,
            bounds,
            units,
        };
        for (at, statistic) in layout.parameters.plain() {
            if let Some(offset) = layout.parameters.fixed[at].filter(|value| value.is_infinite()) {
                model.check_offset(statistic, offset)?;
            }
        }
        if let Some(targets) = &self.targets {
            model.aim_at(targets)?;
            let ties = 20 * model.observed.tie_count() as u64;
            model.tie_limit = self.tie_limit.unwrap_or(model.tie_limit.max(ties));
        }
        Ok(model)
    }
}

impl Ergm {
    /// The same data and terms under other constraints.
    pub(super) fn rebuilt_with(&self, constraints: Constraints) -> Result<Self, Error> {
        let layout = self.layout();
        let network = self.network();
        let offsets: Vec<f64> = layout.parameters.fixed.iter().flatten().copied().collect();
        let builder = Self::builder(&network, &self.formula).constraints(constraints);
        let model = builder.offsets(offsets).tie_limit(self.tie_limit).build()?;
        Ok(Self { targets: self.targets.clone(), ..model })
    }
}
