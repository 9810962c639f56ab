//! Lattices in files.

mod columns;
mod data;
mod esri;
mod graph;
mod grid;
mod reader;
mod sites;

pub use data::{Lattice, LatticeFormat};
pub use reader::LatticeReader;
