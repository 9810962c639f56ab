//! Draws as CSV, in the layout of R's `posterior` or of Stan.

mod reader;
mod stan;
mod writer;

pub use reader::{DrawsReader, ReadDraws, read_draws};
pub use writer::write_draws;
