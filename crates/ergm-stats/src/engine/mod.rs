//! The machinery under a model: its merged terms, a graph that keeps their statistics, and sweeps.
//!
//! Nodes are renumbered here so that each class is a run of consecutive numbers. Only
//! [`Layout`] and [`NetworkState`](crate::NetworkState) know the caller's numbers.

mod adjacency;
mod bounds;
mod census;
mod change;
mod classes;
mod clock;
mod design;
mod forms;
mod graph;
mod layout;
mod logistic;
mod merge;
mod related;
mod residuals;
mod rewire;
mod space;
pub(crate) mod storage;
mod sweep;
mod sweeper;
mod weights;

pub(crate) use adjacency::{Lookup, Relation};
pub(crate) use change::{ChangeVector, Dyad};
pub(crate) use design::Design;
pub(crate) use graph::Graph;
pub(crate) use layout::Layout;
pub(crate) use merge::highest;
pub(crate) use sweeper::{Scope, Sweeper};
pub(crate) use weights::Weights;
