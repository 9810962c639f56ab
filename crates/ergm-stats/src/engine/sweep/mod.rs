//! Gibbs sweeps that compute the odds of few dyads besides those that are or become ties.

mod closure;
mod dense;
mod ends;
mod methods;
mod partnerless;
mod pass;
mod rows;
mod stars;
mod sum_tree;
mod sweeper;
mod words;

pub(super) use methods::Swept;
pub(super) use pass::TooManyTies;
pub(crate) use sweeper::Scope;
pub(super) use sweeper::Sweeper;
