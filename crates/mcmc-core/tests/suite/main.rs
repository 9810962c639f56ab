//! The tests of the public interface, as one program, so that the generic code is compiled once.

mod checkpoint;
mod diagnostics;
mod flattening;
mod kernels;
mod proposals;
mod runner;
#[cfg(feature = "serde")]
mod stored;
