//! Saving a posterior run, and taking it up again.
//!
//! A checkpoint holds what was costly and never a model's state, so any model can have one. A resumed run
//! starts again from its seed, and takes each costly piece from the checkpoint instead of making it. Each
//! piece says what distribution it is from, so it is valid even where the run would have made another.

mod format;
mod journal;
mod pieces;
mod subject;

pub use format::Checkpoint;
pub(super) use journal::{Journal, Kept, Saving};
pub(super) use pieces::{Batch, Grid};
pub(super) use subject::describe;
