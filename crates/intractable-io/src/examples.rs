//! Small published data sets that need no file.

use ergm_stats::Network;

use crate::{NetworkReader, Source};

/// The friendships among 34 members of a karate club (Zachary 1977). The attribute `club` says whom
/// each followed when the club split: `MrHi` or `Officer`.
pub fn karate() -> Network {
    network(include_bytes!("../data/karate-edges.csv"), include_bytes!("../data/karate-nodes.csv"))
}

/// The 15 business ties among 16 Florentine families around 1430 (Padgett 1994).
pub fn florentine() -> Network {
    network(
        include_bytes!("../data/florentine-edges.csv"),
        include_bytes!("../data/florentine-nodes.csv"),
    )
}

fn network(edges: &[u8], nodes: &[u8]) -> Network {
    let read = || {
        let nodes = Source::from_bytes("nodes", nodes)?;
        NetworkReader::default().nodes(nodes).read(&Source::from_bytes("edges", edges)?)
    };
    read().expect("the built-in files are valid, as the tests show").network
}
