//! Numerical tools that know nothing of models.

pub(crate) mod cubic;
pub(crate) mod domain;
pub(crate) mod integral;
pub(crate) mod matrix;
pub(crate) mod measured;
pub(crate) mod metric;
pub(crate) mod moments;
pub(crate) mod newton;
pub(crate) mod normal;
pub(crate) mod pareto;
pub(crate) mod stencil;
pub(crate) mod student;
pub(crate) mod values;
