//! Main effects of node attributes.

use super::covariates::Additive;
use super::{Definition, Levels, Term, lookup};
use crate::{Error, Network};

/// `nodecov(attr)`: the sum over ties of the attribute at both ends.
#[derive(Clone, Debug)]
pub struct NodeCov {
    attribute: String,
}

impl NodeCov {
    /// On this numeric attribute.
    pub fn new(attribute: impl Into<String>) -> Self {
        Self { attribute: attribute.into() }
    }
}

impl Term for NodeCov {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let (codes, numbers) = lookup::numeric(network, "nodecov", &self.attribute)?;
        let by_level = numbers.into_iter().map(|value| Some((0, value))).collect();
        let name = format!("nodecov.{}", self.attribute);
        Ok(Definition::new([name]).covariate(Additive { codes, by_level }))
    }
}

/// `nodefactor(attr, levels=-1)`: for each level, the number of tie ends at nodes of that level.
#[derive(Clone, Debug)]
pub struct NodeFactor {
    attributes: Vec<String>,
    levels: Levels,
}

impl NodeFactor {
    /// On this attribute, leaving out its first level, which `edges` then stands for.
    pub fn new(attribute: impl Into<String>) -> Self {
        Self { attributes: vec![attribute.into()], levels: Levels::Except(vec![0]) }
    }

    /// Crosses the levels with those of a further attribute.
    #[must_use]
    pub fn and(mut self, attribute: impl Into<String>) -> Self {
        self.attributes.push(attribute.into());
        self
    }

    /// Uses these levels.
    #[must_use]
    pub fn levels(self, levels: Levels) -> Self {
        Self { levels, ..self }
    }
}

impl Term for NodeFactor {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let factor = lookup::factor(network, "nodefactor", &self.attributes)?;
        let chosen = self.levels.select("nodefactor", &factor.names)?;
        let by_level = chosen.statistics.iter().map(|&at| Some((at?, 1.0))).collect();
        let names = chosen.names(&format!("nodefactor.{}", self.attributes.join(".")));
        Ok(Definition::new(names).covariate(Additive { codes: factor.codes, by_level }))
    }
}
