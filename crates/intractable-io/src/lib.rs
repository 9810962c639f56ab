#![doc = include_str!("../README.md")]

mod draws;
mod error;
pub mod examples;
#[cfg(feature = "fits")]
mod fits;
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
#[cfg(feature = "fits")]
pub use fits::{Fingerprint, ModelColumn, ModelTable, NestedTest, SavedFit, TableFormat};
pub use lattice::{Lattice, LatticeFormat, LatticeReader};
pub use network::{
    DyadValuesReader, EdgeListsWriter, Format, NetworkReader, NetworksWriter, ReadAs,
    ReadDyadValues, ReadNetwork, ReadNetworks, ReadValued, read_dyad_values, write_edge_list,
    write_edge_lists, write_graphml, write_node_table, write_node_tables, write_predictions,
    write_valued_edge_list, write_valued_graphml,
};
pub use output::replace_file;
#[cfg(feature = "plots")]
pub use plot::Plot;
pub use source::Source;
pub use warning::{Warning, WarningCode};
