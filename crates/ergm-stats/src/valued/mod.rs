//! Networks with counts on their ties (Krivitsky 2012).
//!
//! The density of the counts `y` is proportional to `h(y) exp(θ · s(y))`, where `h` is the [`Reference`].
//!
//! ```
//! use ergm_stats::Network;
//! use ergm_stats::valued::{Reference, ValuedErgm, ValuedNetwork};
//!
//! let counts = ValuedNetwork::new(&Network::undirected(4, [])?, [(0, 1, 3), (1, 2, 1), (0, 2, 2)])?;
//! let model = ValuedErgm::parse(&counts, "sum + nonzero + transitiveweights", Reference::Poisson)?;
//! assert_eq!(model.observed().statistics(), [6.0, 3.0, 3.0]);
//! # Ok::<(), ergm_stats::Error>(())
//! ```

mod builder;
mod counts;
mod definition;
mod domain;
pub(crate) mod formula;
mod independent;
mod layout;
mod model;
mod network;
mod reference;
mod state;
mod sweep;
pub(crate) mod terms;

pub use builder::ValuedErgmBuilder;
pub use counts::Counts;
pub use definition::{CountChanges, Growth, ValuedDefinition, ValuedTerm};
pub use formula::ValuedFormula;
pub use model::ValuedErgm;
pub use network::ValuedNetwork;
pub use reference::Reference;
pub use state::ValuedState;
