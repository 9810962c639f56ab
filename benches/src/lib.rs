//! Inputs that the benchmarks share.

use ergm_stats::{Ergm, Network};
use mcmc_core::Stream;
use mcmc_core::model::Model;

/// A sparse model with clustering, like that of a school's friendships.
pub const SCHOOL: &str = "edges + nodematch('grade') + gwesp(0.25, fixed=TRUE)";

/// Coefficients of [`SCHOOL`] that give a mean degree of about 2.
pub fn school_coefficients(nodes: usize) -> [f64; 3] {
    [-(nodes as f64).ln() - 0.8, 1.5, 1.6]
}

/// Adds the attributes `grade` and `score`.
///
/// # Errors
/// Never, as they have a value for each node.
pub fn with_attributes(network: Network) -> Result<Network, ergm_stats::Error> {
    let values = |value: fn(f64) -> f64| {
        (0..network.node_count()).map(|node| value(node as f64)).collect::<Vec<_>>()
    };
    let (grades, scores) = (values(|node| node % 6.0), values(f64::sin));
    network.with_attribute("grade", grades)?.with_attribute("score", scores)
}

/// A draw from [`SCHOOL`], [`with_attributes`].
///
/// # Errors
/// If there are too many nodes.
pub fn school(nodes: usize) -> Result<Network, Box<dyn std::error::Error>> {
    let empty = with_attributes(Network::undirected(nodes, [])?)?;
    let model = Ergm::parse(&empty, SCHOOL)?;
    let (mut state, mut rng) = (model.observed().clone(), Stream::new(1, 0));
    for _ in 0..50 {
        model.advance(&mut state, &school_coefficients(nodes), &mut rng)?;
    }
    Ok(state.to_network())
}
