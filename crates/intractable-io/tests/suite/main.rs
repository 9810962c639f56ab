//! The tests of the public interface, as one program, so that the generic code is compiled once.

mod draws;
mod edge_lists;
mod formats;
mod lattices;
mod matrices;
mod workbooks;
mod writing;
mod xlsx;
