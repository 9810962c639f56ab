//! Counts of ties and of returned ties.

use super::covariates::{Additive, Paired};
use super::similarity::Matching;
use super::{Definition, DyadCovariate, Groups, Needs, NodeMatch, Term};
use crate::{Error, Network};

/// Every tie adds `value`.
pub(super) fn constant(network: &Network, value: f64) -> impl DyadCovariate + 'static {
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

/// `mutual(same, by, diff, levels)`: the number of pairs with a tie in both directions.
#[derive(Clone, Debug, Default)]
pub struct Mutual {
    pairs: Pairs,
}

#[derive(Clone, Debug, Default)]
enum Pairs {
    #[default]
    All,
    Same(Matching),
    By(Groups),
}

impl Mutual {
    /// Counts only the pairs that `matching` would count, in as many statistics.
    pub fn same(matching: NodeMatch) -> Self {
        Self { pairs: Pairs::Same(matching.0) }
    }

    /// For each group, counts the ends of such pairs that are its members.
    pub fn by(groups: Groups) -> Self {
        Self { pairs: Pairs::By(groups) }
    }
}

impl Term for Mutual {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        Needs::Directed.check("mutual", network)?;
        Ok(match &self.pairs {
            Pairs::All => Definition::new(["mutual"]).mutual_covariate(constant(network, 1.0)),
            Pairs::Same(same) => {
                let prefix = if same.by_level { "mutual.same" } else { "mutual" };
                let (names, codes, statistics) = same.resolve("mutual", prefix, network, None)?;
                Definition::new(names).mutual_covariate(Matching::covariate(codes, statistics))
            }
            Pairs::By(groups) => {
                let own = groups.resolve("mutual", network, None)?;
                let names =
                    own.levels.iter().map(|level| format!("mutual.by.{}.{level}", own.label));
                let by_level =
                    (0..own.levels.len()).map(|at| Some((at, 1.0))).chain([None]).collect();
                let ends = Additive { codes: own.of_node.to_vec(), by_level, ends: [true; 2] };
                Definition::new(names).mutual_covariate(ends)
            }
        })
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
