//! The tests of the public interface, as one program, so that the generic code is compiled once.

mod draws;
mod edge_lists;
mod lattices;
mod matrices;
