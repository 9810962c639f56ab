//! Lattices in files: a grid of values, or a table with a row for each site.

mod data;
mod reader;

pub use data::Lattice;
pub use reader::LatticeReader;
