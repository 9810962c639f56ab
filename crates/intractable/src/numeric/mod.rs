//! Numerical tools that know nothing of models.
//!
//! Nothing here multiplies two matrices through a library: those pick fused instructions at run
//! time, and a result must not depend on the processor.

mod metric;
mod moments;
pub(crate) mod newton;
pub(crate) mod normal;

pub(crate) use metric::{Metric, null_direction};
pub(crate) use moments::{Moments, add_outer_product};
