//! Models as a user would write them, each with a likelihood in closed form.

pub(crate) mod coins;
mod curie_weiss;
pub(crate) mod logistic;
mod mallows;
mod poisson_trend;

use mcmc_core::model::Model;

/// One type for them all, so that the estimators are compiled once.
pub(crate) type UsersModel = dyn Model<State = Vec<f64>>;
