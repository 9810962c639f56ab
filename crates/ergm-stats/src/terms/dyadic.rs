//! Covariates that are given dyad by dyad.

use std::sync::Arc;

use super::{Definition, DyadCovariate, Term};
use crate::network::DyadTable;
use crate::{DyadValues, Error, Network};

/// `edgecov(x)`: the sum over ties of a number that each dyad has.
#[derive(Clone, Debug)]
pub struct EdgeCov {
    name: String,
    values: Option<DyadValues>,
}

impl EdgeCov {
    /// On the network's [dyad attribute](Network::with_dyad_attribute) of this name.
    pub fn new(attribute: impl Into<String>) -> Self {
        Self { name: attribute.into(), values: None }
    }

    /// On these values, under this name.
    pub fn with_values(name: impl Into<String>, values: DyadValues) -> Self {
        Self { name: name.into(), values: Some(values) }
    }
}

impl Term for EdgeCov {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let name = format!("edgecov.{}", self.name);
        let table = match &self.values {
            Some(values) => Arc::new(DyadTable::new(network, &name, values.clone())?),
            None => network.dyad_attribute("edgecov", &self.name)?,
        };
        Ok(Definition::new([name]).covariate(Tabled(table)))
    }
}

#[derive(Debug)]
struct Tabled(Arc<DyadTable>);

impl DyadCovariate for Tabled {
    fn values(&self, i: usize, j: usize, add: &mut dyn FnMut(usize, f64)) {
        add(0, self.0.get(i, j));
    }

    fn upper_bounds(&self, coefficients: &[f64], bounds: &mut [f64]) {
        for (bound, (low, high)) in bounds.iter_mut().zip(&self.0.ranges) {
            *bound = (coefficients[0] * low).max(coefficients[0] * high);
        }
    }
}
