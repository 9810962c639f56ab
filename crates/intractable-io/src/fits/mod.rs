//! Saved fits, and tables that set several side by side.

mod fingerprint;
mod layout;
mod markup;
mod saved;
mod table;

pub use fingerprint::Fingerprint;
pub use markup::TableFormat;
pub use saved::SavedFit;
pub use table::{ModelColumn, ModelTable, NestedTest};
