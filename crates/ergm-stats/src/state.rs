//! A network as the state of a chain.

use std::fmt;
use std::sync::Arc;

use mcmc_core::{Step, Stream};
use rand::RngExt;

use crate::engine::storage::{BitRows, Growing, Rows, Rows64, Rows256, SortedLists};
use crate::engine::{ChangeVector, Design, Graph, Layout, Relation, Scope, Sweeper, Weights};
use crate::{Error, Network};

/// How a chain holds its network. The distribution of its draws is the same either way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Storage {
    /// Chosen by the size and the density of the observed network.
    #[default]
    Automatic,
    /// One bit for each dyad, and two bytes more for each kind of shared partner. The faster form for
    /// small or dense networks; it holds at most 32,768 nodes.
    BitRows,
    /// Sorted lists of neighbours, in memory that grows with the ties.
    SortedLists,
}

impl Storage {
    const MOST_BIT_ROWS: usize = 1 << 15;

    fn uses_bit_rows(self, network: &Network) -> Result<bool, Error> {
        let (nodes, limit) = (network.node_count(), Self::MOST_BIT_ROWS);
        match self {
            Self::BitRows if nodes > limit => Err(Error::TooLarge { nodes, limit }),
            Self::BitRows => Ok(true),
            Self::SortedLists => Ok(false),
            Self::Automatic => {
                let is_dense = || 200 * network.tie_count() as u64 >= network.dyad_count();
                Ok(nodes <= 768 || (nodes <= limit / 4 && is_dense()))
            }
        }
    }
}

/// A network that keeps the statistics of one model up to date as its ties change.
///
/// Get one from [`Ergm::observed`](crate::Ergm::observed), and others from [`with_ties`](Self::with_ties).
#[derive(Clone)]
pub struct NetworkState {
    form: Form,
    /// Room for the coefficients of a sweep.
    pub(crate) scratch: Vec<f64>,
}

impl From<Form> for NetworkState {
    fn from(form: Form) -> Self {
        Self { form, scratch: Vec::new() }
    }
}

#[derive(Clone)]
enum Form {
    Bits64(Box<Engine<Rows64>>),
    Bits256(Box<Engine<Rows256>>),
    Bits(Box<Engine<BitRows>>),
    Lists(Box<Engine<SortedLists>>),
}

#[derive(Clone)]
struct Engine<R: Rows> {
    graph: Graph<R>,
    sweeper: Sweeper<R>,
}

impl<R: Rows> Engine<R> {
    fn new(layout: Arc<Layout>, network: &Network) -> Box<Self> {
        let inner = |node: usize| layout.inner[node] as usize;
        let ties = network.ties().map(|(i, j)| (inner(i), inner(j)));
        Box::new(Self {
            sweeper: Sweeper::new(&layout),
            graph: Graph::new(Arc::clone(&layout), ties),
        })
    }
}

/// Runs `$body` on the engine, compiled once for each form.
macro_rules! with_engine {
    ($form:expr, |$engine:ident| $body:expr) => {
        match $form {
            Form::Bits64($engine) => $body,
            Form::Bits256($engine) => $body,
            Form::Bits($engine) => $body,
            Form::Lists($engine) => $body,
        }
    };
}

impl NetworkState {
    pub(crate) fn new(
        layout: Arc<Layout>,
        network: &Network,
        storage: Storage,
    ) -> Result<Self, Error> {
        Ok(Self::from(match (storage.uses_bit_rows(network)?, network.node_count()) {
            (true, ..=64) => Form::Bits64(Engine::new(layout, network)),
            (true, ..=256) => Form::Bits256(Engine::new(layout, network)),
            (true, _) => Form::Bits(Engine::new(layout, network)),
            (false, _) => Form::Lists(Engine::new(layout, network)),
        }))
    }

    pub(crate) fn layout(&self) -> &Arc<Layout> {
        with_engine!(&self.form, |engine| &engine.graph.layout)
    }

    /// The model's statistics of this network.
    pub fn statistics(&self) -> Vec<f64> {
        let mut statistics = vec![0.0; self.layout().names.len()];
        self.write_statistics(&mut statistics);
        statistics
    }

    /// Writes nothing but NaN into a slice of the wrong length.
    pub(crate) fn write_statistics(&self, statistics: &mut [f64]) {
        if statistics.len() != self.layout().names.len() {
            return statistics.fill(f64::NAN);
        }
        with_engine!(&self.form, |engine| engine.graph.statistics(statistics));
    }

    /// The number of ties.
    pub fn tie_count(&self) -> usize {
        with_engine!(&self.form, |engine| engine.graph.ties.tie_count() as usize)
    }

    /// The engine's numbers for two nodes that can be tied.
    pub(crate) fn inner(&self, i: usize, j: usize) -> Result<(usize, usize), Error> {
        let layout = self.layout();
        let (i, j) = layout.nodes.dyad(i, j)?;
        Ok((layout.inner[i as usize] as usize, layout.inner[j as usize] as usize))
    }

    /// Whether there is a tie from `i` to `j`, or between them.
    pub fn has_tie(&self, i: usize, j: usize) -> bool {
        self.inner(i, j).is_ok_and(|(i, j)| self.has_inner_tie(i, j))
    }

    /// The change statistics of a dyad: the statistics with its tie minus those without.
    ///
    /// # Errors
    /// If the nodes cannot be tied.
    pub fn change(&self, i: usize, j: usize) -> Result<Vec<f64>, Error> {
        let (i, j) = self.inner(i, j)?;
        let mut values = vec![0.0; self.layout().names.len()];
        self.write_change(i, j, &mut values);
        Ok(values)
    }

    pub(crate) fn write_change(&self, i: usize, j: usize, values: &mut [f64]) {
        values.fill(0.0);
        let mut change = ChangeVector { layout: self.layout(), values };
        with_engine!(&self.form, |engine| engine.graph.tell(
            engine.graph.layout.forms,
            engine.graph.dyad(i, j),
            true,
            &mut change
        ));
        change.finish();
    }

    /// Adds the tie from `i` to `j` if it is absent, and removes it if it is present, whatever the
    /// constraints say.
    ///
    /// # Errors
    /// If the nodes cannot be tied.
    pub fn toggle(&mut self, i: usize, j: usize) -> Result<(), Error> {
        let (i, j) = self.inner(i, j)?;
        self.toggle_inner(i, j);
        Ok(())
    }

    /// The ties, on the observed network's nodes.
    pub fn to_network(&self) -> Network {
        let layout = self.layout();
        let ties = self.inner_ties().into_iter().map(|(i, j)| layout.outer_dyad(i, j));
        layout.nodes.with_valid_ties(ties.map(|(i, j)| (i as u32, j as u32)).collect())
    }

    /// A state of the same model with these ties, whatever the constraints say.
    ///
    /// # Errors
    /// If the nodes of one cannot be tied.
    pub fn with_ties(&self, ties: impl IntoIterator<Item = (usize, usize)>) -> Result<Self, Error> {
        Ok(self.with_network(&self.layout().nodes.with_ties(ties)?))
    }

    pub(crate) fn inner_ties(&self) -> Vec<(usize, usize)> {
        with_engine!(&self.form, |engine| engine.graph.all_ties().collect())
    }

    /// The network with every free dyad toggled.
    pub(crate) fn complement(&self) -> Self {
        let (mut complement, space) = (self.clone(), &self.layout().space);
        space
            .dyads()
            .filter(|&(i, j)| space.is_free(i, j))
            .for_each(|(i, j)| complement.toggle_inner(i, j));
        complement
    }

    /// Toggles a dyad if the constraints allow it, and that leaves the `kept` statistics as they are.
    pub(crate) fn toggle_keeping(&mut self, i: usize, j: usize, kept: &[usize]) {
        let keeps = || {
            let mut change = vec![0.0; self.layout().names.len()];
            self.write_change(i, j, &mut change);
            kept.iter().all(|&at| change[at] == 0.0)
        };
        if self.allows(i, j) && (kept.is_empty() || keeps()) {
            self.toggle_inner(i, j);
        }
    }

    /// The network without ties, in the same form.
    pub(crate) fn emptied(&self) -> Self {
        self.with_network(&self.layout().nodes)
    }

    fn with_network(&self, network: &Network) -> Self {
        let layout = Arc::clone(self.layout());
        Self::from(match self.form {
            Form::Bits64(_) => Form::Bits64(Engine::new(layout, network)),
            Form::Bits256(_) => Form::Bits256(Engine::new(layout, network)),
            Form::Bits(_) => Form::Bits(Engine::new(layout, network)),
            Form::Lists(_) => Form::Lists(Engine::new(layout, network)),
        })
    }

    pub(crate) fn design(&self) -> Result<Design, mcmc_core::Error> {
        with_engine!(&self.form, |engine| Design::new(&engine.graph))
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
        coefficients: &[f64],
        tie_limit: u64,
        rng: &mut Stream,
    ) -> Result<Step, mcmc_core::Error> {
        mcmc_core::Error::check_length(
            "coefficients",
            self.layout().names.len(),
            coefficients.len(),
        )?;
        let rng = rng.fork_fast();
        with_engine!(&mut self.form, |engine| engine.sweeper.sweep(
            &mut engine.graph,
            scope,
            coefficients,
            tie_limit,
            rng
        ))
        .map_err(|_| {
            mcmc_core::Error::Limit(format!(
                "a simulated network passed the limit of {tie_limit} ties: at these \
                     coefficients the model fills the network"
            ))
        })
    }

    pub(crate) fn has_inner_tie(&self, i: usize, j: usize) -> bool {
        with_engine!(&self.form, |engine| engine.graph.has_tie(i, j))
    }

    /// Whether the constraints allow a toggle, the count of ties aside.
    pub(crate) fn allows(&self, i: usize, j: usize) -> bool {
        with_engine!(&self.form, |engine| engine
            .graph
            .allows(engine.graph.layout.forms, engine.graph.dyad(i, j)))
    }

    pub(crate) fn toggle_inner(&mut self, i: usize, j: usize) {
        with_engine!(&mut self.form, |engine| engine.graph.toggle(i, j));
    }

    pub(crate) fn log_odds(&self, weights: &mut Weights<Growing>, i: usize, j: usize) -> f64 {
        with_engine!(&self.form, |engine| {
            weights.cover(&engine.graph.layout, engine.graph.max_degree());
            weights.log_odds(&engine.graph, i, j)
        })
    }

    /// A uniformly chosen tie, in the engine's numbering. There must be one.
    pub(crate) fn random_tie(&self, rng: &mut Stream) -> (usize, usize) {
        with_engine!(&self.form, |engine| loop {
            let i = rng.random_range(0..engine.graph.layout.node_count());
            let rank = rng.random_range(0..engine.graph.max_degree());
            let ties = &engine.graph.ties;
            if rank < ties.degree(i)
                && let Some(j) = ties.rows(Relation::Out).members(i).nth(rank)
            {
                break (i, j);
            }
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
