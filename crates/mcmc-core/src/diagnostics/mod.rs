//! Convergence diagnostics, for draws from any sampler.
//!
//! Each function takes one variable as an array indexed by (chain, draw). The definitions are those
//! of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), as in R's `posterior`. Draws that are
//! constant, not finite or too few give `None`, never a number.

mod autocovariance;
mod ess;
mod function;
mod quantile;
mod ranks;
mod rhat;
mod sample;
mod settled;
mod summary;

pub use autocovariance::autocorrelation;
pub use ess::{ess_bulk, ess_mean, ess_tail, ess_variogram, mcse_mean};
pub use function::{Estimate, function_of_means};
pub use quantile::quantiles;
pub use rhat::{RHAT_LIMIT, rhat, rhat_basic};
pub use sample::{mean, standard_deviation};
// For the sibling crates alone.
#[doc(hidden)]
#[allow(deprecated)]
pub use settled::{settled_autocorrelation_time, settled_mixing_time};
pub use summary::{Summary, VariableSummary};
