//! Every network on a few nodes.

use ergm_stats::{Ergm, NetworkState};

use super::{Outcome, Shape};

/// The dyads in the order of a sweep, if the model has no classes that reorder the nodes.
pub(crate) fn dyads(state: &NetworkState) -> Vec<(usize, usize)> {
    let network = state.to_network();
    let shape = match (network.is_directed(), network.is_bipartite()) {
        (true, _) => Shape::Directed,
        (_, true) => Shape::Bipartite,
        _ => Shape::Undirected,
    };
    shape.dyads(network.node_count())
}

/// One bit for each dyad.
pub(crate) fn code(state: &NetworkState, dyads: &[(usize, usize)]) -> usize {
    dyads.iter().enumerate().map(|(bit, &(i, j))| usize::from(state.has_tie(i, j)) << bit).sum()
}

/// Every network on the nodes of a model. If its data are empty, they come in the order of their codes.
pub(crate) fn all_states(model: &Ergm) -> Outcome<Vec<NetworkState>> {
    let mut states = vec![model.observed().clone()];
    for (i, j) in dyads(model.observed()) {
        let mut with_tie = states.clone();
        with_tie.iter_mut().try_for_each(|state| state.toggle(i, j))?;
        states.extend(with_tie);
    }
    Ok(states)
}
