//! The tests of the public interface, as one program, so that the generic code is compiled once.

mod checkpoints;
mod common;
mod estimators;
mod hard;
mod likelihood;
mod marginal;
mod networks;
mod pinned;
mod posterior;
mod stored;
