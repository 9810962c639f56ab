//! Gibbs sweeps that skip the dyads which will stay untied, so that in a sparse network they cost ties
//! plus two-paths.

mod partnerless;
mod pass;
mod rows;
mod sweeper;
mod wedges;

pub(super) use pass::TooManyTies;
pub(crate) use sweeper::Scope;
pub(super) use sweeper::Sweeper;
