//! Main effects of node attributes.

use super::counts::sided;
use super::covariates::Additive;
use super::{Definition, Levels, Needs, Side, Term, lookup};
use crate::{Error, Network};

sided!(NodeCov, NodeFactor, Sociality);

/// The name of a term on this side, which must suit the network.
fn term(stem: &str, side: Side, network: &Network) -> Result<String, Error> {
    let term = format!("{}{}{stem}", if side.mode().is_some() { "" } else { "node" }, side.tag());
    side.needs().check(&term, network).map(|()| term)
}

/// `nodecov(attr)`, `nodeocov`, `nodeicov`, `b1cov`, `b2cov`: the sum over ties of the attribute at their
/// ends.
#[derive(Clone, Debug)]
pub struct NodeCov {
    attribute: String,
    side: Side,
}

impl NodeCov {
    /// On this numeric attribute.
    pub fn new(attribute: impl Into<String>) -> Self {
        Self { attribute: attribute.into(), side: Side::Both }
    }
}

impl Term for NodeCov {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let term = term("cov", self.side, network)?;
        let (codes, numbers) = lookup::numeric(network, &term, &self.attribute, self.side.mode())?;
        let by_level = numbers.into_iter().map(|value| Some((0, value))).collect();
        let name = format!("{term}.{}", self.attribute);
        Ok(Definition::new([name]).covariate(Additive { codes, by_level, ends: self.side.ends() }))
    }
}

/// `nodefactor(attr, levels=-1)`, `nodeofactor`, `nodeifactor`, `b1factor`, `b2factor`: for each level,
/// the number of tie ends at nodes of that level.
#[derive(Clone, Debug)]
pub struct NodeFactor {
    attributes: Vec<String>,
    levels: Levels,
    side: Side,
}

impl NodeFactor {
    /// On this attribute, leaving out its first level, which `edges` then stands for.
    pub fn new(attribute: impl Into<String>) -> Self {
        Self {
            attributes: vec![attribute.into()],
            levels: Levels::Except(vec![0]),
            side: Side::Both,
        }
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
        let term = term("factor", self.side, network)?;
        let factor = lookup::factor(network, &term, &self.attributes, self.side.mode())?;
        let chosen = self.levels.select_of(&term, &factor)?;
        let by_level = chosen.statistics.iter().map(|&at| Some((at?, 1.0))).collect();
        let names = chosen.names(&format!("{term}.{}", self.attributes.join(".")));
        Ok(Definition::new(names).covariate(Additive {
            codes: factor.codes,
            by_level,
            ends: self.side.ends(),
        }))
    }
}

/// `sociality(nodes=-1)`, `sender`, `receiver`, `b1sociality`, `b2sociality`: for each node, its ties.
/// A statistic is named by its node's number, counted from 1.
#[derive(Clone, Debug)]
pub struct Sociality {
    nodes: Levels,
    side: Side,
}

/// All nodes but the first, which `edges` then stands for.
impl Default for Sociality {
    fn default() -> Self {
        Self { nodes: Levels::Except(vec![0]), side: Side::Both }
    }
}

impl Sociality {
    /// Uses these nodes, by their positions among those of the side.
    #[must_use]
    pub fn nodes(self, nodes: Levels) -> Self {
        Self { nodes, ..self }
    }
}

impl Term for Sociality {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let (term, needs) = match self.side {
            Side::Both => ("sociality".into(), Needs::NoDirection),
            Side::Out => ("sender".into(), Needs::Directed),
            Side::In => ("receiver".into(), Needs::Directed),
            Side::Mode(_) => (format!("{}sociality", self.side.tag()), Needs::Bipartite),
        };
        needs.check(&term, network)?;
        let members = network.members(self.side.mode());
        let numbers: Vec<String> = members.clone().map(|node| (node + 1).to_string()).collect();
        let chosen = self.nodes.select(&term, &numbers)?;
        // The nodes without a statistic share one level, so that a few with one make few classes.
        let mut codes = vec![0; network.node_count()];
        for (node, statistic) in members.zip(&chosen.statistics) {
            codes[node] = statistic.map_or(0, |at| at as u32 + 1);
        }
        let by_level =
            [None].into_iter().chain((0..chosen.levels.len()).map(|at| Some((at, 1.0)))).collect();
        let names = chosen.levels.iter().map(|number| format!("{term}{number}"));
        Ok(Definition::new(names).covariate(Additive { codes, by_level, ends: self.side.ends() }))
    }
}
