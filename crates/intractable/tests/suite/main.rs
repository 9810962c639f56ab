//! The tests of the public interface, as one program, so that the generic code is compiled once.

mod calibration;
mod checkpoints;
mod common;
mod conformance;
mod degeneracy;
mod estimators;
mod families;
mod fields;
mod hard;
mod hidden;
mod likelihood;
mod marginal;
mod networks;
mod oracle;
mod pinned;
mod posterior;
mod stored;
mod tapered;
mod users_models;
