//! The true likelihood of a small model and its maxima, by listing every state. Nothing here calls an
//! estimator, and the statistics of networks are counted from their definitions.

mod case;
mod known_values;
mod likelihood;
mod linear;
mod table;
mod terms;
mod truth;

pub(crate) use case::{Case, Constraint};
pub(crate) use likelihood::{DECAYS, Likelihood};
pub(crate) use table::Table;
pub(crate) use terms::{Counted, Term};
pub(crate) use truth::{Maximum, Shape, Truth};
