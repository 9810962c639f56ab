//! Running a model's chains on behalf of an estimator.

mod budget;
mod ensemble;
mod importance;
mod round;

pub(crate) use budget::Budget;
pub(crate) use ensemble::{Ensemble, Fence, Halt, Plan, Walker};
pub(crate) use importance::{Pool, Solution};
pub(crate) use round::Round;
