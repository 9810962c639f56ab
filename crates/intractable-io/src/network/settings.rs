//! What the user says of a file.

use super::format::Format;
use crate::Source;

/// Each field is set by the method of that name on [`NetworkReader`](super::NetworkReader).
#[derive(Clone, Debug, Default)]
pub(super) struct Settings {
    pub(super) nodes: Option<Source>,
    pub(super) header: Option<bool>,
    pub(super) format: Option<Format>,
    pub(super) relation: Option<String>,
    /// `None` leaves it to the file.
    pub(super) directed: Option<bool>,
    pub(super) columns: Vec<String>,
    pub(super) missing: Vec<f64>,
    pub(super) by_order: bool,
    pub(super) response: Option<String>,
    /// Whether the weights are the data. Set by `read_valued`.
    pub(super) is_valued: bool,
    /// The column that tells several networks apart. Set by `read_series` and `read_sample`.
    pub(super) key: Option<String>,
}
