//! The stages that methods share. Each takes the chains, and returns a value or the cause of its stop.

pub(super) mod approach;
pub(super) mod divergence;
pub(super) mod estimate;
pub(super) mod existence;
pub(super) mod held;
pub(super) mod optimum;
pub(super) mod pilot;
mod pinned;
pub(super) mod profile;
pub(super) mod rounds;
