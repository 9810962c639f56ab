//! Covariates that are given dyad by dyad.

use std::sync::Arc;

use super::{Definition, DyadCovariate, Term};
use crate::network::DyadTable;
use crate::{DyadValues, Error, FormulaWarning, FormulaWarningCode, Network};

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

    fn table(&self, term: &str, network: &Network) -> Result<Arc<DyadTable>, Error> {
        let Some(values) = &self.values else { return network.dyad_attribute(term, &self.name) };
        Ok(Arc::new(DyadTable::new(network, &format!("{term}.{}", self.name), values.clone())?))
    }
}

impl Term for EdgeCov {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let table = self.table("edgecov", network)?;
        Ok(Definition::new([format!("edgecov.{}", self.name)]).covariate(Tabled(table)))
    }
}

/// `dyadcov(x)`: the sums of a number that each pair has, over the pairs of three kinds. Without direction
/// it is [`EdgeCov`].
///
/// The kinds are `mutual`, and as in ergm `utri` for a tie from the later node alone, and `ltri` for one from the earlier.
/// A pair has the value of the dyad from its earlier node.
#[derive(Clone, Debug)]
pub struct DyadCov(EdgeCov);

impl DyadCov {
    /// On the network's [dyad attribute](Network::with_dyad_attribute) of this name.
    pub fn new(attribute: impl Into<String>) -> Self {
        Self(EdgeCov::new(attribute))
    }

    /// On these values, under this name.
    pub fn with_values(name: impl Into<String>, values: DyadValues) -> Self {
        Self(EdgeCov::with_values(name, values))
    }
}

impl Term for DyadCov {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let (table, name) = (self.0.table("dyadcov", network)?, format!("dyadcov.{}", self.0.name));
        if !network.is_directed() {
            return Ok(Definition::new([name]).covariate(Tabled(table)));
        }
        let mut definition =
            Definition::new(["mutual", "utri", "ltri"].map(|kind| format!("{name}.{kind}")));
        if table.listed().into_iter().any(|(i, j)| table.get(i, j) != table.get(j, i)) {
            let message = format!(
                "The values of {name} are not symmetric. As in R, a pair has the value above the diagonal."
            );
            definition.warnings.push(FormulaWarning { code: FormulaWarningCode::Assumed, message });
        }
        definition.non_negative = table.ranges.iter().all(|&(low, _)| low >= 0.0);
        let part = |is_returned| PairStates { table: Arc::clone(&table), is_returned };
        Ok(definition.covariate(part(false)).mutual_covariate(part(true)))
    }
}

/// Each tie counts as if it were alone, and a returned one then moves both to `mutual`.
#[derive(Debug)]
struct PairStates {
    table: Arc<DyadTable>,
    is_returned: bool,
}

impl DyadCovariate for PairStates {
    fn values(&self, i: usize, j: usize, add: &mut dyn FnMut(usize, f64)) {
        let value = self.table.get(i.min(j), i.max(j));
        match self.is_returned {
            true => [value, -value, -value].into_iter().zip(0..).for_each(|(own, at)| add(at, own)),
            false => add(if i > j { 1 } else { 2 }, value),
        }
    }

    fn upper_bounds(&self, coefficients: &[f64], bounds: &mut [f64]) {
        let (mutual, upper, lower) = (coefficients[0], coefficients[1], coefficients[2]);
        let slopes = if self.is_returned { [mutual - upper - lower; 2] } else { [upper, lower] };
        for (bound, (low, high)) in bounds.iter_mut().zip(&self.table.ranges) {
            *bound = slopes
                .into_iter()
                .flat_map(|slope| [slope * low, slope * high])
                .fold(0.0, f64::max);
        }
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
