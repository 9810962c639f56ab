//! The tests of the public interface, as one program, so that the generic code is compiled once.

mod collections;
mod counts;
mod draws;
mod edge_lists;
#[cfg(feature = "fits")]
mod fits;
mod formats;
mod lattices;
#[cfg(unix)]
mod links;
mod matrices;
mod node_tables;
#[cfg(feature = "plots")]
mod plots;
mod reading;
mod several;
mod wide_tables;
#[cfg(not(feature = "xlsx"))]
mod without_xlsx;
#[cfg(feature = "xlsx")]
mod workbooks;
mod writing;
#[cfg(feature = "xlsx")]
mod xlsx;
