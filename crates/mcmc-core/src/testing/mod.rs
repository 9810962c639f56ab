//! Tests for your own kernels and models.

mod continuous;
mod invariance;
mod model;

pub use invariance::{Invariance, InvarianceTest, chi_square_p_value};
pub use model::{Conformance, ModelCheck};
