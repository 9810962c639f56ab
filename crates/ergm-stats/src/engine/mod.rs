//! The machinery under a model: its merged terms, a graph that keeps their statistics, and sweeps.
//!
//! Nodes are renumbered here so that each class is a run of consecutive numbers. Only
//! [`Layout`] and [`NetworkState`](crate::NetworkState) know the caller's numbers.

mod bounds;
mod change;
mod classes;
mod clock;
mod forms;
mod graph;
mod layout;
mod logistic;
pub(crate) mod storage;
mod sweep;
mod weights;

pub(crate) use change::{ChangeVector, Dyad};
pub(crate) use graph::Graph;
pub(crate) use layout::Layout;
pub(crate) use sweep::Sweeper;
pub(crate) use weights::Weights;
