//! Networks in files.
//!
//! Each parser gives a `Graph` of nodes and a `Relation` of ties, with a warning for whatever it left out. Those are
//! then matched with the node table, and become a network.

mod adjacency;
mod choice;
mod claims;
mod columns;
mod counts;
mod dl;
mod dyad_values;
mod edge_list;
mod entities;
mod format;
mod gathered;
mod gexf;
mod gml;
mod graph;
mod graphml;
mod konect;
mod listed;
mod matching;
mod matrix;
mod matrix_market;
mod names;
mod neighbours;
mod node_link;
mod node_table;
mod outcome;
mod pajek;
mod reader;
mod relation;
mod results;
mod roster;
mod settings;
mod several;
mod sif;
mod sniff;
mod ties;
mod words;
mod writers;
mod xml;

pub use dyad_values::{DyadValuesReader, ReadDyadValues, read_dyad_values};
pub use format::Format;
pub use outcome::{ReadAs, ReadNetwork, ReadNetworks, ReadValued};
pub use reader::NetworkReader;
pub use results::{EdgeListsWriter, NetworksWriter, write_predictions};
pub use writers::{
    write_edge_list, write_edge_lists, write_graphml, write_node_table, write_node_tables,
    write_valued_edge_list, write_valued_graphml,
};
