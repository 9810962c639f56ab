//! What reading a network gives.

use ergm_stats::Network;

use crate::Warning;

/// A network, and what to know about how it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReadNetwork {
    /// The network.
    pub network: Network,
    /// What the reader dropped, merged or assumed.
    pub warnings: Vec<Warning>,
}
