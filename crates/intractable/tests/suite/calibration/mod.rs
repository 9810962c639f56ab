//! Do the estimators have the errors that they report, and are their verdicts true?
//!
//! | To | Run |
//! |---|---|
//! | Check quickly | `cargo test -p intractable --test suite calibration` |
//! | Check closely, and print the tables | `cargo test -p intractable --test suite long -- --ignored --nocapture` |
//! | See one seed's models, fits and truths | Either, with `--nocapture` and `CALIBRATION_SEED=17` |

mod estimates;
mod evidence;
mod generate;
pub(crate) mod judge;
mod posteriors;
mod random_models;
mod report;
