//! How large a file may be. A reader refuses a larger one before it allocates for it.

/// The bytes of a file, and of all that a workbook unpacks to: 1 GiB.
pub const BYTES: usize = 1 << 30;

/// The nodes of a network: 16,777,216.
pub const NODES: usize = ergm_stats::Network::MAX_NODES;

/// The networks or relations in one file.
pub const RELATIONS: usize = 10_000;

/// The depth to which GML lists and XML elements nest.
pub const DEPTH: usize = 64;

/// The cells of the rectangle around a lattice's sites.
pub const LATTICE_CELLS: usize = 100_000_000;

/// The blanks that may fill up a ragged table, or the attributes that nodes lack, besides 64 for each
/// value that is there.
pub const BLANKS: usize = 10_000_000;

/// Whether a rectangle that holds only that many `values` is within [`BLANKS`].
pub(crate) fn allows_rectangle(rows: usize, columns: usize, values: usize) -> bool {
    rows.saturating_mul(columns) <= values.saturating_mul(65).saturating_add(BLANKS)
}
