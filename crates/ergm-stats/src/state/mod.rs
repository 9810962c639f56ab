//! A network as the state of a chain.

mod ties;
mod toggles;

use std::fmt;
use std::sync::Arc;

use mcmc_core::{Step, Stream};

use crate::engine::{Bias, Chain, Layout, NetChange, Scope, new_chain};
use crate::{Error, Network};

/// How a chain holds its network. The distribution of its draws is the same either way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Storage {
    /// Chosen by the terms, and by the size and the degrees of the observed network.
    #[default]
    Automatic,
    /// One bit for each dyad, and two bytes more for each kind of shared partner. The faster form for
    /// small or dense networks; it holds at most 32,768 nodes, and from 16,383 on sorted lists stand in for it.
    BitRows,
    /// Sorted lists of neighbours, in memory that grows with the ties.
    SortedLists,
}

impl Storage {
    const MOST_BIT_ROWS: usize = 1 << 15;

    fn uses_bit_rows(self, layout: &Layout, network: &Network) -> Result<bool, Error> {
        let (nodes, limit) = (network.node_count(), Self::MOST_BIT_ROWS);
        match self {
            Self::BitRows if nodes > limit => Err(Error::TooLarge { nodes, limit }),
            Self::BitRows => Ok(true),
            Self::SortedLists => Ok(false),
            Self::Automatic => Ok(layout.gains_from_tables(network)),
        }
    }
}

/// A network that keeps the statistics of one model up to date as its ties change.
///
/// Get one from [`Ergm::observed`](crate::Ergm::observed), and others from [`with_ties`](Self::with_ties).
pub struct NetworkState {
    /// It takes nodes in the engine's numbering.
    pub(crate) chain: Box<dyn Chain>,
    /// Room for the coefficients of a sweep.
    pub(crate) scratch: Vec<f64>,
}

impl Clone for NetworkState {
    fn clone(&self) -> Self {
        Self { chain: self.chain.boxed(), scratch: self.scratch.clone() }
    }
}

impl NetworkState {
    pub(crate) fn new(
        layout: &Arc<Layout>,
        network: &Network,
        storage: Storage,
    ) -> Result<Self, Error> {
        Ok(Self::filled(new_chain(layout, storage.uses_bit_rows(layout, network)?), network))
    }

    /// Gives an empty chain the ties of `network`.
    fn filled(mut chain: Box<dyn Chain>, network: &Network) -> Self {
        let layout = Arc::clone(chain.layout());
        let inner = |node: usize| layout.numbering.inner[node] as usize;
        network.ties().for_each(|(i, j)| chain.toggle(inner(i), inner(j)));
        Self { chain, scratch: Vec::new() }
    }

    pub(crate) fn layout(&self) -> &Arc<Layout> {
        self.chain.layout()
    }

    /// The model's statistics of this network.
    pub fn statistics(&self) -> Vec<f64> {
        let mut statistics = vec![0.0; self.layout().names.len()];
        self.write_statistics(&mut statistics);
        statistics
    }

    /// The names of the [`statistics`](Self::statistics). A curved term has more of them than it has parameters.
    pub fn statistic_names(&self) -> &[String] {
        &self.layout().names
    }

    /// Writes nothing but NaN into a slice of the wrong length.
    pub(crate) fn write_statistics(&self, statistics: &mut [f64]) {
        if statistics.len() != self.layout().names.len() {
            return statistics.fill(f64::NAN);
        }
        self.chain.statistics(statistics);
    }

    /// The number of ties.
    pub fn tie_count(&self) -> usize {
        self.chain.tie_count()
    }

    /// The engine's numbers for two nodes that can be tied.
    pub(crate) fn inner(&self, i: usize, j: usize) -> Result<(usize, usize), Error> {
        let layout = self.layout();
        let (i, j) = layout.nodes.dyad(i, j)?;
        Ok((
            layout.numbering.inner[i as usize] as usize,
            layout.numbering.inner[j as usize] as usize,
        ))
    }

    /// Whether there is a tie from `i` to `j`, or between them.
    pub fn has_tie(&self, i: usize, j: usize) -> bool {
        self.inner(i, j).is_ok_and(|(i, j)| self.chain.has_tie(i, j))
    }

    /// The change statistics of a dyad: the statistics with its tie minus those without.
    ///
    /// There is one for each of the [`statistic_names`](Self::statistic_names), and so **more than the parameters in a
    /// curved model**. Weigh them by [`Ergm::coefficients`](crate::Ergm::coefficients), or call
    /// [`Ergm::log_odds`](crate::Ergm::log_odds).
    ///
    /// # Errors
    /// If the nodes cannot be tied.
    pub fn change(&self, i: usize, j: usize) -> Result<Vec<f64>, Error> {
        let (i, j) = self.inner(i, j)?;
        Ok(self.inner_change(i, j))
    }

    pub(crate) fn inner_change(&self, i: usize, j: usize) -> Vec<f64> {
        let layout = self.layout();
        let (mut net, mut values) = (NetChange::new(layout), vec![0.0; layout.names.len()]);
        self.chain.add_change(self.chain.dyad(i, j), true, &mut net);
        net.drain(layout, |at, value| values[at] = value);
        values
    }

    /// Adds the tie from `i` to `j` if it is absent, and removes it if it is present, whatever the
    /// constraints say.
    ///
    /// # Errors
    /// If the nodes cannot be tied.
    pub fn toggle(&mut self, i: usize, j: usize) -> Result<(), Error> {
        let (i, j) = self.inner(i, j)?;
        self.chain.toggle(i, j);
        Ok(())
    }

    /// The ties, on the observed network's nodes.
    pub fn to_network(&self) -> Network {
        let layout = self.layout();
        layout.nodes.with_valid_ties(self.ties().map(|(i, j)| (i as u32, j as u32)).collect())
    }

    /// A state of the same model with these ties, whatever the constraints say.
    ///
    /// # Errors
    /// If the nodes of one cannot be tied.
    pub fn with_ties(&self, ties: impl IntoIterator<Item = (usize, usize)>) -> Result<Self, Error> {
        Ok(self.with_network(&self.layout().nodes.with_ties(ties)?))
    }

    /// The network with every free dyad toggled.
    pub(crate) fn complement(&self) -> Self {
        let (mut complement, space) = (self.clone(), &self.layout().space);
        space.for_each_free(&mut |i, j| complement.chain.toggle(i, j));
        complement
    }

    /// Toggles a dyad if the constraints allow it, and that leaves the `kept` statistics as they are.
    pub(crate) fn toggle_keeping(&mut self, i: usize, j: usize, kept: &[usize]) {
        let keeps = || {
            let change = self.inner_change(i, j);
            kept.iter().all(|&at| change[at] == 0.0)
        };
        if self.chain.allows(i, j) && (kept.is_empty() || keeps()) {
            self.chain.toggle(i, j);
        }
    }

    /// The network without ties, in the same form.
    pub(crate) fn emptied(&self) -> Self {
        self.with_network(&self.layout().nodes)
    }

    pub(crate) fn with_network(&self, network: &Network) -> Self {
        Self::filled(self.chain.emptied(), network)
    }

    pub(crate) fn check_owner(&self, layout: &Layout) -> Result<(), mcmc_core::Error> {
        let is_own = std::ptr::eq(&**self.layout(), layout);
        is_own
            .then_some(())
            .ok_or_else(|| mcmc_core::Error::invalid("state", "it belongs to another model"))
    }

    /// At one coefficient for each statistic, none of them NaN.
    pub(crate) fn sweep(
        &mut self,
        scope: &mut Scope<'_>,
        bias: Bias<'_>,
        coefficients: &[f64],
        tie_limit: u64,
        rng: &mut Stream,
    ) -> Result<Step, mcmc_core::Error> {
        mcmc_core::Error::check_length(
            "coefficients",
            self.layout().names.len(),
            coefficients.len(),
        )?;
        self.chain.sweep(scope, bias, coefficients, tie_limit, rng).map_err(|_| {
            mcmc_core::Error::Limit(format!(
                "a simulated network passed the limit of {tie_limit} ties: at these \
                     coefficients the model fills the network"
            ))
        })
    }
}

impl fmt::Debug for NetworkState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NetworkState")
            .field("nodes", &self.layout().node_count())
            .field("ties", &self.tie_count())
            .field("statistics", &self.statistics())
            .finish()
    }
}
