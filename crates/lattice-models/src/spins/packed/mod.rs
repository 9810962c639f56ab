//! The bit-packed checkerboard sweep.
//!
//! The grid lies row after row in one line, in a frame one cell wide, with an odd row length. The
//! even and the odd cells of that line are then the two colours of a checkerboard, and each is one
//! string of bits. A site's four neighbours are in the other string, at fixed distances, so a block
//! of 512 sites finds its neighbours with four shifted loads, whatever the grid's width.
//!
//! With a periodic boundary the frame mirrors the far edge. If such a side is odd, its last line
//! touches cells of its own colour; that *seam* is updated site by site.

mod lanes;
mod layout;
mod sweep;

pub(crate) use lanes::{Counter, mix};
pub(crate) use layout::{Packing, get, set};
pub(crate) use sweep::{Thresholds, coupled_sweep, sweep};
