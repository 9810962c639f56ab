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

/// A draw from [`SCHOOL`], with the attributes `grade` and `score`.
///
/// # Errors
/// If there are too many nodes.
pub fn school(nodes: usize) -> Result<Network, Box<dyn std::error::Error>> {
    let empty = Network::undirected(nodes, [])?
        .with_attribute("grade", (0..nodes).map(|node| (node % 6) as f64).collect::<Vec<_>>())?
        .with_attribute("score", (0..nodes).map(|node| (node as f64).sin()).collect::<Vec<_>>())?;
    let model = Ergm::parse(&empty, SCHOOL)?;
    let (mut state, mut rng) = (model.state().clone(), Stream::new(1, 0));
    for _ in 0..50 {
        model.advance(&mut state, &school_coefficients(nodes), &mut rng)?;
    }
    Ok(state.to_network())
}
