//! The tests of the public interface, as one program, so that the generic code is compiled once.

mod draws;
mod edge_lists;
mod formats;
mod lattices;
mod matrices;
#[cfg(feature = "plots")]
mod plots;
#[cfg(not(feature = "xlsx"))]
mod without_xlsx;
#[cfg(feature = "xlsx")]
mod workbooks;
mod writing;
#[cfg(feature = "xlsx")]
mod xlsx;
