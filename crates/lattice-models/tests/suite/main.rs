//! The tests of the public interface, as one program, so that the generic code is compiled once.

mod autonormal;
mod couplings;
mod discrete;
mod hidden;
mod observables;
mod packed;
