//! Networks in files.

mod adjacency;
mod choice;
mod columns;
mod dl;
mod dyad_values;
mod edge_list;
mod format;
mod gml;
mod graph;
mod graphml;
mod listed;
mod matrix;
mod node_table;
mod outcome;
mod pajek;
mod reader;
mod relation;
mod ties;
mod words;
mod writers;

pub use dyad_values::read_dyad_values;
pub use format::Format;
pub use outcome::ReadNetwork;
pub use reader::NetworkReader;
pub use writers::{write_edge_list, write_graphml, write_node_table};
