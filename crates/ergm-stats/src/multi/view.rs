//! The networks that the operators make of a wave and the one before, and their statistics as functions of the wave.

use std::sync::Arc;

use super::Operator;
use super::unit::Unit;
use crate::terms::{ChangeStatistics, Definition, DyadCovariate, Part, Surroundings, Term};
use crate::{Ergm, Error, Formula, Network, NetworkState};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum View {
    Current,
    Union,
    Intersection,
    Difference,
}

impl View {
    /// With the sign of the statistics.
    pub(super) fn of(operator: Option<Operator>) -> (Self, f64) {
        match operator {
            None | Some(Operator::N | Operator::Cross) => (Self::Current, 1.0),
            Some(Operator::Form) => (Self::Union, 1.0),
            Some(Operator::Persist) => (Self::Intersection, 1.0),
            Some(Operator::Diss) => (Self::Intersection, -1.0),
            Some(Operator::Change) => (Self::Difference, 1.0),
        }
    }

    fn has_tie(self, was_tied: bool, is_tied: bool) -> bool {
        match self {
            Self::Current => is_tied,
            Self::Union => was_tied || is_tied,
            Self::Intersection => was_tied && is_tied,
            Self::Difference => was_tied != is_tied,
        }
    }

    /// What a new tie of the wave adds to the view's ties: -1, 0 or 1.
    pub(super) fn response(self, was_tied: bool) -> f64 {
        f64::from(self.has_tie(was_tied, true)) - f64::from(self.has_tie(was_tied, false))
    }

    /// Its network, in which the dyads that it shows of the missing ones are missing.
    pub(super) fn network(self, previous: &Network, current: &Network) -> Network {
        let narrow = |(i, j): (usize, usize)| (i as u32, j as u32);
        let is_hidden = |&(i, j): &(usize, usize)| self.response(previous.has_tie(i, j)) != 0.0;
        let either = current.ties().chain(previous.ties().filter(|&(i, j)| !current.has_tie(i, j)));
        let ties =
            either.filter(|&(i, j)| self.has_tie(previous.has_tie(i, j), current.has_tie(i, j)));
        let missing = current.missing().filter(|dyad| self != Self::Difference && is_hidden(dyad));
        current
            .with_valid_ties(ties.map(narrow).collect())
            .with_valid_missing(missing.map(narrow).collect())
    }

    /// A term on this view, as one on the wave. If it is dyad-independent, it is so up to a constant.
    pub(super) fn on_wave(self, definition: &Definition, unit: &Unit) -> Result<Definition, Error> {
        if self == Self::Current {
            return Ok(definition.clone());
        }
        let (previous, mut own) = (Arc::new(unit.previous.clone()), definition.clone());
        (own.parts, own.non_negative) = (Vec::new(), false);
        if let Some(covariates) = definition.covariates() {
            let gated = |values| Part::Covariate {
                values: Arc::new(Gated { values, view: self, previous: Arc::clone(&previous) }),
                is_mutual: false,
            };
            return Ok(Definition { parts: covariates.into_iter().map(gated).collect(), ..own });
        }
        let without_ties = self.network(&previous, &previous.with_valid_ties(Vec::new()));
        let state = Ergm::new(&without_ties, &Formula::new().with(Defined(definition.clone())))?
            .observed()
            .clone();
        Ok(own.changes(Viewed { view: self, previous, state }))
    }
}

/// A term that has been defined already.
#[derive(Debug)]
pub(super) struct Defined(pub(super) Definition);

impl Term for Defined {
    fn define(&self, _: &Network) -> Result<Definition, Error> {
        Ok(Definition { is_offset: false, ..self.0.clone() })
    }
}

#[derive(Debug)]
struct Gated {
    values: Arc<dyn DyadCovariate>,
    view: View,
    previous: Arc<Network>,
}

impl DyadCovariate for Gated {
    fn values(&self, i: usize, j: usize, add: &mut dyn FnMut(usize, f64)) {
        let response = self.view.response(self.previous.has_tie(i, j));
        if response != 0.0 {
            self.values.values(i, j, &mut |at, value| add(at, response * value));
        }
    }

    fn upper_bounds(&self, coefficients: &[f64], bounds: &mut [f64]) {
        let mut own = vec![0.0; bounds.len()];
        bounds.fill(f64::NEG_INFINITY);
        for response in [false, true].map(|was_tied| self.view.response(was_tied)) {
            own.fill(0.0);
            if response != 0.0 {
                self.values.upper_bounds(
                    &coefficients.iter().map(|value| response * value).collect::<Vec<_>>(),
                    &mut own,
                );
            }
            bounds.iter_mut().zip(&own).for_each(|(bound, &own)| *bound = bound.max(own));
        }
    }
}

/// Dependent statistics of a view, which follows the wave in a state of its own.
#[derive(Clone, Debug)]
struct Viewed {
    view: View,
    previous: Arc<Network>,
    state: NetworkState,
}

impl ChangeStatistics for Viewed {
    fn change(&self, dyad: &Surroundings<'_>, add: &mut dyn FnMut(usize, f64)) {
        let (i, j) = dyad.ends();
        let response = self.view.response(self.previous.has_tie(i, j));
        if response != 0.0 {
            self.state
                .change(i, j)
                .into_iter()
                .flatten()
                .enumerate()
                .for_each(|(at, value)| add(at, response * value));
        }
    }

    fn empty(&self, add: &mut dyn FnMut(usize, f64)) {
        self.state.statistics().into_iter().enumerate().for_each(|(at, value)| add(at, value));
    }

    fn toggle(&mut self, dyad: &Surroundings<'_>) {
        let (i, j) = dyad.ends();
        if self.view.response(self.previous.has_tie(i, j)) != 0.0 {
            _ = self.state.toggle(i, j);
        }
    }
}
