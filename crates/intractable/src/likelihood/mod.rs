//! The likelihood, its maximum, and the errors of that.
//!
//! There is one [importance-sampled likelihood](importance) over all stored draws. It is exact in `η(θ)`, for
//! draws under any bias. [`exact`] has those likelihoods that need no draws.

pub(crate) mod climb;
mod control_variates;
pub(crate) mod exact;
pub(crate) mod importance;
mod mixture;
pub(crate) mod pool;
pub(crate) mod quadratic;
pub(crate) mod reweighted;
pub(crate) mod search;
pub(crate) mod solution;
pub(crate) mod stored;
pub(crate) mod tally;
