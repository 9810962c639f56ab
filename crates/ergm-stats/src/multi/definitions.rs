//! One term's statistics in each network, so that they mean the same in all.

use std::cell::OnceCell;
use std::ops::Range;
use std::sync::Arc;

use super::unit::Unit;
use crate::terms::{Definition, DyadCovariate, Part, Term};
use crate::{Error, Network};

pub(super) struct Definer<'a> {
    units: &'a [Unit],
    /// The name of each unit's network.
    names: Vec<&'a str>,
    /// The nodes of all.
    union: OnceCell<Result<Network, Error>>,
}

impl<'a> Definer<'a> {
    pub(super) fn new(units: &'a [Unit], names: Vec<&'a str>) -> Self {
        Self { units, names, union: OnceCell::new() }
    }

    /// Its definition in each unit that `is_used`. Those of a curved term are longer in larger networks.
    ///
    /// Where networks have different levels of an attribute, a dyad-independent term takes the levels of all together.
    pub(super) fn define(
        &self,
        term: &dyn Term,
        is_used: &dyn Fn(usize) -> bool,
    ) -> Result<Vec<Option<Definition>>, Error> {
        let of_unit = |(at, unit): (usize, &Unit)| {
            is_used(at).then(|| term.define(&unit.network)).transpose()
        };
        let each: Vec<_> = self.units.iter().enumerate().map(of_unit).collect();
        let mut defined = each
            .iter()
            .enumerate()
            .filter_map(|(at, own)| Some((at, own.as_ref().ok()?.as_ref()?)));
        let disagreement = defined.next().and_then(|(at, first)| {
            let (other, own) = defined.find(|(_, own)| first.decay.is_none() && own.names != first.names)?;
            let [here, there] = [first, own].map(|own| own.names.join(", "));
            let problem = format!(
                "its statistics are {here} in the network {}, and {there} in {}; choose `levels` that every network has",
                self.names[at], self.names[other]
            );
            Some(Error::term(first.names.first().map_or("a term", |name| name), problem))
        });
        let fault = match (each.into_iter().collect(), disagreement) {
            (Ok(each), None) => return Ok(each),
            (Err(fault), _) | (_, Some(fault)) => fault,
        };
        let union = self
            .union
            .get_or_init(|| Network::nodes_of_all(self.units.iter().map(|unit| &unit.network)));
        let whole = union.as_ref().ok().and_then(|union| term.define(union).ok());
        let Some((covariates, whole)) = whole.and_then(|whole| Some((whole.covariates()?, whole)))
        else {
            return Err(fault);
        };
        let (total, mut first) = (self.units.iter().map(|unit| unit.network.node_count()).sum(), 0);
        let restricted = |(at, unit): (usize, &Unit)| {
            let nodes = first..first + unit.network.node_count();
            first = nodes.end;
            let part = |values: &Arc<dyn DyadCovariate>| Part::Covariate {
                values: Arc::new(Restricted {
                    values: Arc::clone(values),
                    nodes: nodes.clone(),
                    total,
                }),
                is_mutual: false,
            };
            is_used(at).then(|| Definition {
                parts: covariates.iter().map(part).collect(),
                ..whole.clone()
            })
        };
        Ok(self.units.iter().enumerate().map(restricted).collect())
    }
}

/// A covariate of that many nodes, on some of them.
#[derive(Debug)]
struct Restricted {
    values: Arc<dyn DyadCovariate>,
    nodes: Range<usize>,
    total: usize,
}

impl DyadCovariate for Restricted {
    fn values(&self, i: usize, j: usize, add: &mut dyn FnMut(usize, f64)) {
        self.values.values(self.nodes.start + i, self.nodes.start + j, add);
    }

    fn classes(&self) -> Option<&[u32]> {
        self.values.classes()?.get(self.nodes.clone())
    }

    fn upper_bounds(&self, coefficients: &[f64], bounds: &mut [f64]) {
        let mut all = vec![0.0; self.total];
        self.values.upper_bounds(coefficients, &mut all);
        bounds.copy_from_slice(&all[self.nodes.clone()]);
    }
}
