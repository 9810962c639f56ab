//! Triangles and other patterns on three nodes.

use super::{Count, Definition, Partners, Term};
use crate::{Error, Network};

const TRANSITIVE: Count = Count::EdgewisePartners(Partners::Otp);
const CYCLIC: Count = Count::EdgewisePartners(Partners::Itp);
pub(super) const UNDIRECTED: Count = Count::EdgewisePartners(Partners::Undirected);

/// A triangle or a cycle is seen from each of its three ties.
pub(super) fn thirds(partners: usize) -> f64 {
    partners as f64 / 3.0
}

/// `triangle`: the number of sets of three nodes that are all tied. In a directed network, the
/// transitive triples plus the cyclic ones.
#[derive(Clone, Copy, Debug, Default)]
pub struct Triangle;

impl Term for Triangle {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let definition = Definition::new(["triangle"]).whole_numbers();
        Ok(if network.is_directed() {
            definition.sum(0, TRANSITIVE, |partners| partners as f64).sum(0, CYCLIC, thirds)
        } else {
            definition.sum(0, UNDIRECTED, thirds)
        })
    }
}

/// `ttriple`: the number of triples `i → j`, `j → k`, `i → k`.
#[derive(Clone, Copy, Debug, Default)]
pub struct TransitiveTriples;

impl Term for TransitiveTriples {
    fn define(&self, _: &Network) -> Result<Definition, Error> {
        Ok(Definition::new(["ttriple"]).sum(0, TRANSITIVE, |partners| partners as f64))
    }
}

/// `ctriple`: the number of cycles `i → j → k → i`.
#[derive(Clone, Copy, Debug, Default)]
pub struct CyclicTriples;

impl Term for CyclicTriples {
    fn define(&self, _: &Network) -> Result<Definition, Error> {
        Ok(Definition::new(["ctriple"]).sum(0, CYCLIC, thirds).whole_numbers())
    }
}

fn ties_with_a_partner(name: &str, directed: Count, network: &Network) -> Definition {
    let count = if network.is_directed() { directed } else { UNDIRECTED };
    Definition::new([name]).sum(0, count, |partners| f64::from(partners > 0))
}

/// `transitiveties`: the number of ties `i → j` with at least one two-path from `i` to `j`.
#[derive(Clone, Copy, Debug, Default)]
pub struct TransitiveTies;

impl Term for TransitiveTies {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        Ok(ties_with_a_partner("transitiveties", TRANSITIVE, network))
    }
}

/// `cyclicalties`: the number of ties `i → j` with at least one two-path from `j` to `i`.
#[derive(Clone, Copy, Debug, Default)]
pub struct CyclicalTies;

impl Term for CyclicalTies {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        Ok(ties_with_a_partner("cyclicalties", CYCLIC, network))
    }
}

/// `transitive`: [`TransitiveTriples`] under another name. That is what ergm counts, although its manual speaks
/// of triads.
#[derive(Clone, Copy, Debug, Default)]
pub struct Transitive;

impl Term for Transitive {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        Ok(TransitiveTriples.define(network)?.renamed(|_| "transitive".into()))
    }
}

/// `intransitive`: the number of paths `i → j → k` without the tie `i → k`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Intransitive;

impl Term for Intransitive {
    fn define(&self, _: &Network) -> Result<Definition, Error> {
        let counts = [(Count::DyadwisePartners(Partners::Otp), 1.0), (TRANSITIVE, -1.0)];
        Ok(Definition::new(["intransitive"])
            .signed_sums(0, &counts, |paths| paths as f64)
            .non_negative())
    }
}
