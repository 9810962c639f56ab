//! Counts of ties and of returned ties.

use super::covariates::Paired;
use super::similarity::Matching;
use super::{Definition, DyadCovariate, Needs, NodeMatch, Term};
use crate::{Error, Network};

/// Every tie adds `value`.
fn constant(network: &Network, value: f64) -> impl DyadCovariate + 'static {
    let codes = vec![0; network.node_count()];
    Paired { codes, range: (value, value), by_levels: move |_, _| Some((0, value)) }
}

/// `edges`: the number of ties.
#[derive(Clone, Copy, Debug, Default)]
pub struct Edges;

impl Term for Edges {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        Ok(Definition::new(["edges"]).covariate(constant(network, 1.0)))
    }
}

/// `density`: the ties over the dyads.
#[derive(Clone, Copy, Debug, Default)]
pub struct Density;

impl Term for Density {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let share = 1.0 / network.dyad_count().max(1) as f64;
        Ok(Definition::new(["density"]).covariate(constant(network, share)))
    }
}

/// `meandeg`: the mean degree, or in a directed network the mean out-degree.
#[derive(Clone, Copy, Debug, Default)]
pub struct MeanDegree;

impl Term for MeanDegree {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let ends = if network.is_directed() { 1.0 } else { 2.0 };
        let share = ends / network.node_count().max(1) as f64;
        Ok(Definition::new(["meandeg"]).covariate(constant(network, share)))
    }
}

/// `mutual(same, diff, levels)`: the number of pairs with a tie in both directions.
#[derive(Clone, Debug, Default)]
pub struct Mutual {
    same: Option<Matching>,
}

impl Mutual {
    /// Counts only the pairs that `matching` would count, in as many statistics.
    pub fn same(matching: NodeMatch) -> Self {
        Self { same: Some(matching.0) }
    }
}

impl Term for Mutual {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        Needs::Directed.check("mutual", network)?;
        let Some(same) = &self.same else {
            return Ok(Definition::new(["mutual"]).mutual_covariate(constant(network, 1.0)));
        };
        let prefix = if same.by_level { "mutual.same" } else { "mutual" };
        let (names, codes, statistics) = same.resolve("mutual", prefix, network, None)?;
        Ok(Definition::new(names).mutual_covariate(Matching::covariate(codes, statistics)))
    }
}

/// `asymmetric`: the number of pairs with a tie in one direction only.
#[derive(Clone, Copy, Debug, Default)]
pub struct Asymmetric;

impl Term for Asymmetric {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let ties = Definition::new(["asymmetric"]).covariate(constant(network, 1.0));
        Ok(ties.mutual_covariate(constant(network, -2.0)).non_negative())
    }
}
