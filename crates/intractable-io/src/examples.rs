//! Small published data sets that need no file.

use ergm_stats::Network;

use crate::{Lattice, LatticeReader, NetworkReader, Source};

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

/// The grain yields of 20 x 25 plots of wheat (Mercer and Hall 1911).
pub fn wheat() -> Lattice {
    let source = Source::from_bytes("example:wheat", include_bytes!("../data/wheat.csv"));
    source.and_then(|source| LatticeReader::default().read(&source)).expect(VALID)
}

const VALID: &str = "the built-in files are valid, as the tests show";

fn network(edges: &[u8], nodes: &[u8]) -> Network {
    let read = || {
        let nodes = Source::from_bytes("nodes", nodes)?;
        NetworkReader::default().nodes(nodes).read(&Source::from_bytes("edges", edges)?)
    };
    read().expect(VALID).network
}
