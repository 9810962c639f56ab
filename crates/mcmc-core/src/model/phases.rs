//! Second phases: regions far from the data that hold mass, and that a chain from the data does not reach.
//!
//! The *mass* of a set of states is the sum of `g(y, θ)` over it.

use std::ops::ControlFlow;

use super::{ExponentialFamily, Model};
use crate::{Error, Step, Stream};

/// A family that knows where its other phases may lie, and how to weigh one.
///
/// Without it, estimators start chains from the [extreme states](Model::extreme_states), and can only bound the
/// mass of a phase by that of one state.
pub trait Phases: ExponentialFamily {
    /// The places from which a second phase could grow at `theta`.
    ///
    /// The search may take about as long as `effort` sweeps at the data. It should ask `must_stop` now and then,
    /// and may return nothing once that is true.
    ///
    /// # Errors
    /// If `theta` is not valid.
    fn nuclei(
        &self,
        theta: &[f64],
        effort: f64,
        must_stop: &dyn Fn() -> bool,
        rng: &mut Stream,
    ) -> Result<Vec<Nucleus<Self::State>>, Error>;

    /// What sets a state apart from the data, such as "a hub tied to 194 of 260 nodes".
    fn describe(&self, state: &Self::State) -> String;

    /// About how many sweeps at the data take as long as one at `state`.
    fn sweep_cost(&self, state: &Self::State) -> f64;

    /// A path to the phase of `state` at `theta`, if one is known.
    fn reference_path(
        &self,
        state: &Self::State,
        theta: &[f64],
    ) -> Option<Box<dyn ReferencePath + '_>>;

    /// The same model on fewer states, which leaves ample room around the data and a `typical` state. With it
    /// comes the constraint, as a user would give it. Estimators suggest one that leaves a single phase.
    fn confined(&self, typical: &Self::State) -> Option<(String, BoxedModel<'_, Self::State>)> {
        let _ = typical;
        None
    }
}

/// Any model with these states.
pub type BoxedModel<'a, S> = Box<dyn Model<State = S> + 'a>;

/// A place from which a second phase could grow: a state, or a set of like ones.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Nucleus<S> {
    /// Such as "the complete network".
    pub description: String,
    /// Those of a typical one.
    pub statistics: Vec<f64>,
    /// A typical one, unless that is too large to hold.
    pub state: Option<S>,
    /// A lower bound on the log of their mass, or the log of an unbiased estimate of that.
    pub log_mass: f64,
    /// About the most by which the log mass of a phase around them could exceed that. It may be infinite.
    pub headroom: f64,
}

impl<S> Nucleus<S> {
    /// With no state, and infinite headroom.
    pub fn new(description: impl Into<String>, statistics: Vec<f64>, log_mass: f64) -> Self {
        let (description, headroom) = (description.into(), f64::INFINITY);
        Self { description, statistics, state: None, log_mass, headroom }
    }

    /// With this typical state.
    #[must_use]
    pub fn with_state(self, state: S) -> Self {
        Self { state: Some(state), ..self }
    }

    /// With this headroom.
    #[must_use]
    pub fn with_headroom(self, headroom: f64) -> Self {
        Self { headroom, ..self }
    }
}

/// The distributions `q^(1 - t) g^t`, from a normalized reference `q` that resembles one phase, at `t = 0`, to that
/// phase, at `t = 1`.
///
/// The log of the phase's mass is the integral over `t` of the mean of `log g - log q` (Kirkwood 1935).
pub trait ReferencePath: Sync {
    /// Sweeps at `t`, starting in the phase, until `visit` breaks. That gets each sweep's report, and
    /// `log g - log q` after it.
    ///
    /// # Errors
    /// As [`Model::advance`].
    fn run(
        &self,
        t: f64,
        rng: &mut Stream,
        visit: &mut dyn FnMut(Step, f64) -> ControlFlow<()>,
    ) -> Result<(), Error>;
}
