//! A binary model that is one factor of the whole.

use mcmc_core::model::{Change, Potential};
use mcmc_core::{Error, Step, Stream};

use super::view::View;
use crate::engine::{Bias, Scope};
use crate::{Ergm, NetworkState};

#[derive(Clone, Debug)]
pub(super) struct Component {
    pub(super) model: Ergm,
    pub(super) unit: usize,
    /// The network that its states hold.
    pub(super) view: View,
    /// For each of its statistics, those of the whole to which it adds, with their weights. None of those comes twice.
    pub(super) links: Vec<Vec<(usize, f64)>>,
}

/// What one sweep of many components reuses.
#[derive(Clone, Debug, Default)]
pub(super) struct Scratch {
    coefficients: Vec<f64>,
    rises: Vec<(usize, f64)>,
}

impl Component {
    /// Its coefficients, from those of the whole.
    pub(super) fn coefficients<'a>(&'a self, whole: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        self.links
            .iter()
            .map(|links| links.iter().fold(0.0, |sum, &(at, weight)| sum + weight * whole[at]))
    }

    /// Each link as its own statistic, that of the whole, and the weight.
    pub(super) fn each_link(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.links
            .iter()
            .enumerate()
            .flat_map(|(own, links)| links.iter().map(move |&(at, weight)| (own, at, weight)))
    }

    pub(super) fn add_statistics(
        &self,
        state: &NetworkState,
        own: &mut Vec<f64>,
        whole: &mut [f64],
    ) {
        own.resize(self.links.len(), 0.0);
        state.write_statistics(own);
        self.each_link().for_each(|(from, at, weight)| whole[at] += weight * own[from]);
    }

    pub(super) fn sweep(
        &self,
        state: &mut NetworkState,
        (scope, bias): (Scope<'_>, Bias<'_>),
        (whole, scratch): (&[f64], &mut Scratch),
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        let (space, Scratch { coefficients, rises }) = (&self.model.layout().space, scratch);
        if space.free_count() == 0 || (matches!(scope, Scope::Missing) && space.missing.is_empty())
        {
            return Ok(Step::default());
        }
        coefficients.clear();
        coefficients.extend(self.coefficients(whole));
        if coefficients.iter().any(|value| value.is_nan()) {
            return Err(Error::invalid(
                "coefficients",
                "two infinite ones pull a statistic both ways",
            ));
        }
        let mut linked = bias.map(|potential| Linked { potential, links: &self.links, rises });
        self.model.step_at(state, (scope, linked.as_mut().map(|own| own as _)), coefficients, rng)
    }
}

/// A potential on the statistics of the whole, as one on those of a component. It has been told where the chain is.
struct Linked<'a> {
    potential: &'a mut dyn Potential,
    links: &'a [Vec<(usize, f64)>],
    rises: &'a mut Vec<(usize, f64)>,
}

impl Potential for Linked<'_> {
    fn begin(&mut self, _: &[f64], _: f64) {}

    fn rise(&mut self, change: Change<'_>) -> f64 {
        self.rises.clear();
        for &(own, rise) in change.statistics {
            self.rises.extend(self.links[own].iter().map(|&(at, weight)| (at, weight * rise)));
        }
        self.potential.rise(Change::new(self.rises, 0.0))
    }

    fn commit(&mut self) {
        self.potential.commit();
    }
}
