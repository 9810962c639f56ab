//! Rough costs, in updates of a dyad whose ends have few ties. They only decide what is worth trying.

use super::forms::{CUSTOM, DYADWISE, EDGEWISE, Forms};
use super::layout::Layout;
use super::view::View;
use crate::Network;

impl Layout {
    /// Of the change statistics of a dyad whose ends have these degrees.
    pub(crate) fn update_work(&self, first: f64, second: f64) -> f64 {
        // Shared partners are found many at a time. Two-paths, and a term's own neighbours, are visited one by one.
        let share = |forms: u32, share: f64| if self.forms.has(forms) { share } else { 0.0 };
        1.0 + share(EDGEWISE, 0.1) * first.min(second)
            + (share(DYADWISE, 0.2) + share(CUSTOM, 1.0)) * (first + second)
    }

    /// Whether tables of all pairs would be worth their memory, beside the lists of this network.
    pub(crate) fn gains_from_tables(&self, network: &Network) -> bool {
        /// Up to here they stay in the cache.
        const CACHED_NODES: usize = 768;
        /// Here each takes 32 MB.
        const MODEST_NODES: usize = 4096;
        /// The mean degree at the end of a tie from which lists are slow to merge. A dyadwise term merges one for each
        /// neighbour.
        const LONG_LIST: usize = 48;
        const LONG_DYADWISE_LIST: usize = 16;
        let mut degrees = vec![0; network.node_count()];
        network.ties().flat_map(<[usize; 2]>::from).for_each(|end| degrees[end] += 1);
        let squares: usize = degrees.iter().map(|degree| degree * degree).sum();
        let length = squares / (2 * network.tie_count()).max(1);
        match network.node_count() {
            ..=CACHED_NODES => true,
            nodes if self.forms.has(DYADWISE) => {
                nodes <= MODEST_NODES || length > LONG_DYADWISE_LIST
            }
            nodes => {
                nodes <= MODEST_NODES && length > LONG_LIST && self.forms.has(EDGEWISE | CUSTOM)
            }
        }
    }

    /// The nodes of the largest clique that can be built with this work, which may be all of them.
    pub(crate) fn largest_clique(&self, work: f64) -> usize {
        let cost = |size: f64| size * size * self.update_work(size / 2.0, size / 2.0);
        (1..=self.node_count())
            .take_while(|&size| cost(size as f64) <= work)
            .last()
            .unwrap_or(1)
            .min(self.node_count())
    }
}

/// Of a sweep, which looks at the ties and at the pairs that share a neighbour.
pub(crate) fn sweep_work(graph: &dyn View) -> f64 {
    let (layout, ties) = (graph.layout(), graph.tie_count() as f64);
    let nodes = layout.node_count() as f64;
    let squares: f64 =
        (0..layout.node_count()).map(|node| (graph.lookup().degree(node) as f64).powi(2)).sum();
    let pairs = match layout.forms.has(EDGEWISE | CUSTOM) {
        true => (squares / 2.0).min(layout.space.proposals()),
        false => 0.0,
    };
    let (mean, at_tie) = (2.0 * ties / nodes.max(1.0), squares / (2.0 * ties).max(1.0));
    1.0 + nodes
        + 2.0 * ties * layout.update_work(at_tie, mean)
        + pairs * layout.update_work(mean, mean)
}
