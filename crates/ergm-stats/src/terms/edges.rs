//! The number of ties.

use super::covariates::Paired;
use super::{Definition, Term};
use crate::{Error, Network};

/// `edges`: the number of ties.
#[derive(Clone, Copy, Debug, Default)]
pub struct Edges;

impl Term for Edges {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let codes = vec![0; network.node_count()];
        let covariate = Paired { codes, largest: 1.0, by_levels: |_, _| Some((0, 1.0)) };
        Ok(Definition::new(["edges"]).covariate(covariate))
    }
}
