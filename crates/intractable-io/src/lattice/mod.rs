//! Lattices in files.

mod data;
mod esri;
mod grid;
mod reader;
mod sites;

pub use data::{Lattice, LatticeFormat};
pub use reader::LatticeReader;
