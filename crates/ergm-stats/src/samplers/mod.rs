//! The samplers of an ERGM, as parts for `mcmc_core`.

mod dyad_moves;

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

pub use dyad_moves::DyadMoves;
use mcmc_core::model::Shift;
use mcmc_core::{Candidate, Error, Kernel, LocalMove, Step, Stream};
use rand::RngExt;

use crate::engine::{Layout, Scope, Weights};
use crate::{Ergm, NetworkState};

/// A Gibbs update of every dyad in turn: the sampler that an [`Ergm`] uses itself.
///
/// It skips the dyads that will stay untied, without changing the law of the
/// sweep, so that a step costs about the ties plus the two-paths. With a fixed number of ties or
/// a least degree it also moves ties from dyad to dyad. It can be tempered.
///
/// The `proposed` count of a step measures its work, in simple updates, and is not the number of dyads.
///
/// ```
/// use ergm_stats::{Ergm, GibbsSweep, Network, NetworkState};
/// use mcmc_core::Runner;
///
/// let model = Ergm::parse(&Network::undirected(30, [])?, "edges + gwesp(0.25, fixed=TRUE)")?;
/// let sweep = GibbsSweep::new(&model, &[-3.0, 0.8])?;
/// let mut runner = Runner::new(sweep, vec![model.observed().clone(); 2], 1)
///     .record(|state: &NetworkState, row| row.extend(state.statistics()));
/// runner.run(500)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct GibbsSweep {
    /// That of the last state, or of the model.
    layout: Arc<Layout>,
    coefficients: Vec<f64>,
    tempered: Vec<f64>,
    tie_limit: u64,
}

impl GibbsSweep {
    /// The sweep of `model` at `theta`. A step refuses a state with other terms, nodes or constraints.
    ///
    /// # Errors
    /// If `theta` is not valid.
    pub fn new(model: &Ergm, theta: &[f64]) -> Result<Self, Error> {
        let (layout, coefficients) =
            (Arc::clone(model.observed().layout()), model.coefficients(theta)?);
        Ok(Self {
            layout,
            tempered: coefficients.clone(),
            coefficients,
            tie_limit: model.tie_limit,
        })
    }
}

impl Kernel<NetworkState> for GibbsSweep {
    fn step(&mut self, state: &mut NetworkState, rng: &mut Stream) -> Result<Step, Error> {
        if !Arc::ptr_eq(&self.layout, state.layout()) && self.layout.is_alike(state.layout()) {
            self.layout = Arc::clone(state.layout());
        }
        state.check_owner(&self.layout)?;
        state.sweep(&mut Scope::All, None, &self.tempered, self.tie_limit, rng)
    }

    fn set_inverse_temperature(&mut self, inverse_temperature: f64) -> Result<(), Error> {
        mcmc_core::model::temper(&self.coefficients, inverse_temperature, &mut self.tempered)
    }
}

// It only compares its layout, so a panic in a custom term there cannot leave it inconsistent.
impl UnwindSafe for GibbsSweep {}
impl RefUnwindSafe for GibbsSweep {}

impl fmt::Debug for GibbsSweep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("GibbsSweep")
            .field("coefficients", &self.coefficients)
            .finish_non_exhaustive()
    }
}

/// The tie/no-tie move (Morris, Handcock and Hunter 2008), for
/// [`MetropolisHastings::local`](mcmc_core::MetropolisHastings::local).
///
/// Half the time it proposes to remove a random tie, and otherwise to add a tie at a random dyad.
/// One step changes at most one dyad. [`GibbsSweep`] mixes much faster.
#[derive(Clone)]
pub struct TieNoTie {
    layout: Arc<Layout>,
    weights: Weights,
}

/// The dyad that [`TieNoTie`] proposes to toggle.
#[derive(Clone, Copy, Debug)]
pub struct Toggle(usize, usize);

impl TieNoTie {
    /// The move of `model` at `theta`.
    ///
    /// # Errors
    /// If `theta` is not valid, or the model fixes the number of ties or has a least degree.
    pub fn new(model: &Ergm, theta: &[f64]) -> Result<Self, Error> {
        let layout = Arc::clone(model.observed().layout());
        if layout.space.needs_rewiring() {
            return Err(Error::Unsupported(
                "single toggles with a fixed number of ties or a least degree",
            ));
        }
        let mut weights = Weights::new(&layout);
        weights.set(&layout, &model.coefficients(theta)?, false);
        Ok(Self { layout, weights })
    }
}

impl LocalMove<NetworkState> for TieNoTie {
    type Change = Toggle;

    fn propose(
        &mut self,
        state: &NetworkState,
        rng: &mut Stream,
    ) -> Result<Candidate<Toggle>, Error> {
        state.check_owner(&self.layout)?;
        let (space, ties) = (&self.layout.space, state.tie_count() as f64);
        let proposal = match rng.random() {
            true => {
                (ties > 0.0).then(|| (state.chain.random_tie(rng), -1.0, ties / space.proposals()))
            }
            false => (space.random_dyad(rng).filter(|&(i, j)| !state.chain.has_tie(i, j)))
                .map(|dyad| (dyad, 1.0, space.proposals() / (ties + 1.0))),
        };
        let is_allowed =
            |&((i, j), ..): &(_, f64, f64)| !space.is_restricted() || state.chain.allows(i, j);
        let Some(((i, j), sign, hastings_ratio)) = proposal.filter(is_allowed) else {
            return Ok(Candidate::new(Toggle(0, 0), f64::NEG_INFINITY));
        };
        let log_odds = state.chain.log_odds(&mut self.weights, i, j);
        Ok(Candidate::new(Toggle(i, j), sign * log_odds)
            .with_log_hastings_ratio(hastings_ratio.ln()))
    }

    fn commit(&mut self, state: &mut NetworkState, Toggle(i, j): Toggle) {
        if i != j && Arc::ptr_eq(&self.layout, state.layout()) {
            state.chain.toggle(i, j);
        }
    }
}

impl fmt::Debug for TieNoTie {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TieNoTie").field("statistics", &self.layout.names).finish_non_exhaustive()
    }
}

/// [`TieNoTie`] as a model's moves, whose order is the number of ties.
pub(crate) struct CountingTies {
    moves: TieNoTie,
    proposed: Toggle,
}

impl CountingTies {
    pub(crate) fn new(moves: TieNoTie) -> Self {
        Self { moves, proposed: Toggle(0, 0) }
    }
}

impl LocalMove<NetworkState> for CountingTies {
    type Change = Shift;

    fn propose(
        &mut self,
        state: &NetworkState,
        rng: &mut Stream,
    ) -> Result<Candidate<Shift>, Error> {
        let candidate = self.moves.propose(state, rng)?;
        self.proposed = candidate.change;
        let rise = match self.proposed {
            Toggle(i, j) if i == j => 0.0,
            Toggle(i, j) if state.chain.has_tie(i, j) => -1.0,
            _ => 1.0,
        };
        Ok(Candidate::new(Shift::new(rise), candidate.log_density_ratio)
            .with_log_hastings_ratio(candidate.log_hastings_ratio))
    }

    fn commit(&mut self, state: &mut NetworkState, _: Shift) {
        self.moves.commit(state, self.proposed);
    }
}
