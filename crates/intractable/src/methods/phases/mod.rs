//! Second phases: finding one, weighing it, and sampling across it.
//!
//! *Home* is the phase of the data: where chains that start there stay.

pub(super) mod across;
mod home;
mod mass;
pub(super) mod probe;
mod pulling;
pub(super) mod rivals;
pub(super) mod spanned;
pub(super) mod survey;
mod trial;
