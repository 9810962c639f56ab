#![doc = include_str!("../README.md")]

mod constraints;
mod derived;
mod dyad;
mod engine;
mod error;
mod expression;
mod formula;
pub mod gof;
mod model;
pub mod multi;
mod network;
mod numbering;
mod parameters;
mod ranks;
mod samplers;
mod state;
pub mod terms;
pub mod testing;
mod text;
pub mod valued;
mod warning;

pub use constraints::Constraints;
pub use error::Error;
#[doc(hidden)]
pub use formula::term_tables;
pub use formula::{Formula, FormulaParser, TermArguments};
pub use mcmc_core;
pub use model::{Ergm, ErgmBuilder};
pub use network::{Attribute, DyadValues, Mode, Network};
pub use samplers::{DyadMoves, GibbsSweep, TieNoTie, Toggle};
pub use state::{NetworkState, Storage};
pub use warning::{FormulaWarning, FormulaWarningCode};
