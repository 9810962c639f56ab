//! The machinery under a model: its merged terms, a graph that keeps their statistics, and sweeps.
//!
//! It works in its own [numbering](crate::numbering) of the nodes. Each layer uses only those above it:
//!
//! | Layer | Modules |
//! |---|---|
//! | The ties | `storage`, `census`, `forms`, `adjacency`, `related` |
//! | The model | `classes`, `custom`, `merge`, `effects`, `space`, `direct`, `paths`, `layout`, `bounds` |
//! | The statistics | `change`, `exact_sum`, `partners`, `graph`, `view`, `design`, `streamed`, `groups`, `work` |
//! | The log-odds | `infinite`, `coefficients`, `fixed_point`, `weights` |
//! | The samplers | `logistic`, `thinning`, `residuals`, `independent`, `veto`, `rewire`, `sweep`, `chain` |

mod adjacency;
mod bounds;
mod census;
mod chain;
mod change;
mod classes;
mod coefficients;
mod custom;
mod design;
mod direct;
mod effects;
mod exact_sum;
mod fixed_point;
mod forms;
mod graph;
mod groups;
mod independent;
mod infinite;
mod layout;
mod logistic;
mod merge;
mod partners;
mod paths;
mod related;
mod residuals;
mod rewire;
mod space;
mod storage;
mod streamed;
mod sweep;
mod thinning;
mod veto;
mod view;
mod weights;
mod work;

pub(crate) use chain::{Chain, new_chain};
pub(crate) use change::NetChange;
pub(crate) use design::Design;
pub(crate) use effects::ROUNDING;
pub(crate) use groups::{Group, for_each_group};
pub(crate) use independent::{IndependentTies, softplus, tilt_for};
pub(crate) use layout::Layout;
pub(crate) use residuals::probability;
pub(crate) use streamed::streamed_expansion;
pub(crate) use sweep::Scope;
pub(crate) use veto::{Bias, reborrow};
pub(crate) use view::View;
pub(crate) use weights::Weights;
pub(crate) use work::sweep_work;
