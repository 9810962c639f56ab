//! Running a model's chains on behalf of an estimator.

mod budget;
mod ensemble;
mod flat;
mod halt;
mod importance;
mod luck;
mod mixture;
mod reweighted;
mod round;

pub(crate) use budget::Budget;
pub(crate) use ensemble::{Ensemble, Fence, Plan, Walker};
pub(crate) use flat::{Bins, Coordinate, Flattened};
pub(crate) use halt::Halt;
pub(crate) use importance::{Pool, Solution};
pub(crate) use reweighted::{Component, Reweighted};
pub(crate) use round::Round;
