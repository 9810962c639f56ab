//! Metropolis-Hastings on moves of several dyads that the user proposes.

use std::fmt;
use std::sync::Arc;

use mcmc_core::kernel::accept;
use mcmc_core::model::{dot, temper};
use mcmc_core::{Error, Kernel, Step, Stream};

use crate::engine::{Layout, NetChange};
use crate::{Ergm, NetworkState};

/// A kernel from a function that proposes dyads to toggle together.
///
/// The function pushes the dyads, and returns the log of the chance of proposing the way back over that of
/// proposing them. A move that is empty, or that the constraints forbid, is rejected. It can be tempered.
///
/// ```
/// use ergm_stats::mcmc_core::{Chain, Stream, rand::RngExt};
/// use ergm_stats::{DyadMoves, Ergm, Network};
///
/// let ring = Network::undirected(12, (0..12).map(|node| (node, (node + 1) % 12)))?;
/// let model = Ergm::parse(&ring, "triangle")?;
/// // Moves a tie to an empty dyad, which is as likely as the way back.
/// let relocate = DyadMoves::new(&model, &[1.0], |state, dyads, rng| {
///     let [i, j] = [(); 2].map(|()| rng.random_range(0..state.node_count()));
///     if let Some(tie) = state.random_tie(rng).filter(|_| !state.has_tie(i, j)) {
///         dyads.extend([tie, (i, j)]);
///     }
///     0.0
/// })?;
/// let mut chain = Chain::new(relocate, model.observed().clone(), Stream::new(1, 0));
/// assert!(chain.advance(1000)?.accepted > 0);
/// assert_eq!(chain.state().tie_count(), 12);
/// # Ok::<(), ergm_stats::mcmc_core::Error>(())
/// ```
#[derive(Clone)]
pub struct DyadMoves<F> {
    propose: F,
    layout: Arc<Layout>,
    coefficients: Vec<f64>,
    tempered: Vec<f64>,
    dyads: Vec<(usize, usize)>,
    net: NetChange,
    change: Vec<f64>,
}

impl<F: FnMut(&NetworkState, &mut Vec<(usize, usize)>, &mut Stream) -> f64> DyadMoves<F> {
    /// The moves of `propose`, for `model` at `theta`.
    ///
    /// # Errors
    /// If `theta` is not valid.
    pub fn new(model: &Ergm, theta: &[f64], propose: F) -> Result<Self, Error> {
        let coefficients = model.coefficients(theta)?;
        Ok(Self {
            propose,
            layout: Arc::clone(model.observed().layout()),
            tempered: coefficients.clone(),
            dyads: Vec::new(),
            net: NetChange::new(model.observed().layout()),
            change: vec![0.0; coefficients.len()],
            coefficients,
        })
    }
}

impl<F: FnMut(&NetworkState, &mut Vec<(usize, usize)>, &mut Stream) -> f64> Kernel<NetworkState>
    for DyadMoves<F>
{
    fn step(&mut self, state: &mut NetworkState, rng: &mut Stream) -> Result<Step, Error> {
        state.check_owner(&self.layout)?;
        self.dyads.clear();
        let log_hastings_ratio = (self.propose)(state, &mut self.dyads, rng);
        if self.dyads.is_empty() || !state.allows_toggles(&self.dyads) {
            return Ok(Step::REJECTED);
        }
        self.change.fill(0.0);
        state.toggle_all(&self.dyads, &mut self.net, &mut self.change)?;
        let verdict = accept(dot(&self.tempered, &self.change) + log_hastings_ratio, rng);
        if !matches!(verdict, Ok(true)) {
            state.take_back(&self.dyads);
        }
        Ok(Step::new(1, verdict?.into()))
    }

    fn set_inverse_temperature(&mut self, inverse_temperature: f64) -> Result<(), Error> {
        temper(&self.coefficients, inverse_temperature, &mut self.tempered)
    }
}

impl<F> fmt::Debug for DyadMoves<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DyadMoves")
            .field("coefficients", &self.coefficients)
            .finish_non_exhaustive()
    }
}
