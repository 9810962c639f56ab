//! Stopping rules: pure functions from what a round of draws showed to what comes next.

pub(crate) mod averaging;
pub(crate) mod goal;
pub(crate) mod mass;
pub(crate) mod multicanonical;
pub(crate) mod posterior;
pub(crate) mod profile;
pub(crate) mod release;
pub(crate) mod rounds;
