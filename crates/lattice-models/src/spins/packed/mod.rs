//! The bit-packed checkerboard sweep.
//!
//! The grid lies row after row in one line, in a frame one cell wide, with an odd stride along each axis. The
//! even and the odd cells of that line are then the two colours of a checkerboard, and each is one
//! string of bits. A site's neighbours are in the other string, at fixed distances, so a block
//! of 512 sites finds its neighbours with a shifted load each, whatever the grid's shape.
//!
//! With a periodic boundary the frame mirrors the far edge. If such a side is odd, its last line
//! touches cells of its own colour; that *seam* is updated site by site.

mod lanes;
mod layout;
mod random;
mod sweep;
mod thresholds;

pub(crate) use layout::{Packing, get, set};
pub(crate) use random::mix;
pub(crate) use sweep::{coupled_sweep, sweep};
pub(crate) use thresholds::Thresholds;
