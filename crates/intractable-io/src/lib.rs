//! Files for the `intractable` crates: users' data in, and results out.
//!
//! ```
//! use intractable_io::{NetworkReader, Source};
//!
//! let edges = Source::from_bytes("friends.csv", b"From;To\r\nAda;Ben\r\nBen;Cy\r\n")?;
//! let read = NetworkReader::default().read(&edges)?;
//! assert_eq!(read.network.tie_count(), 2);
//! # Ok::<(), intractable_io::Error>(())
//! ```

mod draws;
mod error;
pub mod examples;
mod lattice;
mod network;
mod output;
mod source;
mod table;
mod warning;

pub use draws::{read_draws, write_draws};
pub use error::Error;
pub use lattice::{Lattice, LatticeReader};
pub use network::{Format, NetworkReader, ReadNetwork, read_dyad_values, write_edge_list};
pub use output::replace_file;
pub use source::Source;
pub use warning::{Warning, WarningCode};
