//! The kinds of model whose fit can be assessed.

use mcmc_core::Error;
use mcmc_core::model::ExponentialFamily;

use crate::multi::MultiErgm;
use crate::valued::ValuedErgm;
use crate::{Ergm, Network};

/// Any model of this crate. A reference to one converts into it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum NetworkModel<'a> {
    /// Of one network.
    Binary(&'a Ergm),
    /// Of a sample or a series.
    Multi(&'a MultiErgm),
    /// Of counts.
    Valued(&'a ValuedErgm),
}

impl<'a> From<&'a Ergm> for NetworkModel<'a> {
    fn from(model: &'a Ergm) -> Self {
        Self::Binary(model)
    }
}

impl<'a> From<&'a MultiErgm> for NetworkModel<'a> {
    fn from(model: &'a MultiErgm) -> Self {
        Self::Multi(model)
    }
}

impl<'a> From<&'a ValuedErgm> for NetworkModel<'a> {
    fn from(model: &'a ValuedErgm) -> Self {
        Self::Valued(model)
    }
}

/// One network of a state.
pub(super) struct Seen {
    /// Of counts, those that are not 0.
    pub(super) network: Network,
    /// What it adds to the model's statistics.
    pub(super) statistics: Vec<f64>,
    /// Those of its ties, if it is valued.
    pub(super) counts: Option<Vec<u32>>,
}

pub(super) trait Subject: ExponentialFamily {
    fn see(&self, state: &Self::State) -> Result<Vec<Seen>, Error>;
}

impl Subject for Ergm {
    fn see(&self, state: &Self::State) -> Result<Vec<Seen>, Error> {
        Ok(vec![Seen { network: state.to_network(), statistics: state.statistics(), counts: None }])
    }
}

impl Subject for MultiErgm {
    fn see(&self, state: &Self::State) -> Result<Vec<Seen>, Error> {
        let seen = |(at, network)| Seen {
            network,
            statistics: self.statistics_of(state, at),
            counts: None,
        };
        Ok(self.networks(state)?.into_iter().enumerate().map(seen).collect())
    }
}

impl Subject for ValuedErgm {
    fn see(&self, state: &Self::State) -> Result<Vec<Seen>, Error> {
        let own = state.to_network();
        let counts = Some(own.counts().map(|(.., count)| count).collect());
        Ok(vec![Seen {
            network: own.support().clone(),
            statistics: state.statistics().into(),
            counts,
        }])
    }
}
