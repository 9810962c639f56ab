//! Several networks in one model: independent ones that share coefficients (Krivitsky, Coletti and Hens 2023), or
//! the waves of one (Krivitsky and Handcock 2014).
//!
//! ```
//! use ergm_stats::Network;
//! use ergm_stats::multi::{MultiErgm, Networks};
//! use mcmc_core::model::ExponentialFamily;
//!
//! let before = Network::undirected(4, [(0, 1), (1, 2)])?;
//! let after = Network::undirected(4, [(0, 1), (2, 3), (0, 3)])?;
//! let model = MultiErgm::parse(&Networks::series([before, after])?, "Form(~edges) + Persist(~edges)")?;
//! assert_eq!(model.observed_statistics(), [4.0, 1.0]);
//! # Ok::<(), ergm_stats::Error>(())
//! ```

// The model is a product of independent `component`s, each a binary ERGM, whose statistics add up to the model's with
// weights. A network of a sample is one component. A wave is two if formation and persistence are separable, and
// otherwise one.

mod assembly;
mod component;
mod definitions;
mod enumeration;
pub(crate) mod formula;
mod forward;
pub(crate) mod lagged;
mod linear_model;
mod model;
mod networks;
mod pseudo;
mod unit;
mod view;

pub use assembly::MultiErgmBuilder;
pub use formula::{MultiFormula, Operator};
pub use model::{MultiErgm, MultiState};
pub use networks::Networks;
