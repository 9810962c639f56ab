//! The tests of the public interface, as one program, so that the generic code is compiled once.

mod checkpoint;
mod continuous;
mod diagnostics;
mod flattening;
mod kernels;
mod models;
mod proposals;
mod runner;
mod self_tuning;
#[cfg(feature = "serde")]
mod stored;
