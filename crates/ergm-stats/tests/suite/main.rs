//! The tests of the public interface, as one program, so that the generic code is compiled once.

mod allocation;
mod biased;
mod common;
mod constraints;
mod formula;
mod gof;
mod infinite;
mod networks;
mod offsets;
mod own_moves;
mod phases;
mod promises;
mod samplers;
mod several;
mod statistics;
mod typed;
mod valued;
