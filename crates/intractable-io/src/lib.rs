#![doc = include_str!("../README.md")]

mod draws;
mod error;
pub mod examples;
mod lattice;
pub mod limits;
mod network;
mod output;
#[cfg(feature = "plots")]
mod plot;
mod sheet;
mod source;
mod table;
mod warning;
#[cfg(feature = "xlsx")]
mod workbook;

pub use draws::{DrawsReader, ReadDraws, read_draws, write_draws};
pub use error::Error;
pub use lattice::{Lattice, LatticeFormat, LatticeReader};
pub use network::{
    DyadValuesReader, Format, NetworkReader, ReadAs, ReadDyadValues, ReadNetwork, read_dyad_values,
    write_edge_list, write_graphml, write_node_table,
};
pub use output::replace_file;
#[cfg(feature = "plots")]
pub use plot::Plot;
pub use source::Source;
pub use warning::{Warning, WarningCode};
