//! What a reader did that its user might not expect.

/// Something to know about how a file was read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// The kind of warning.
    pub code: WarningCode,
    /// One or two plain sentences.
    pub message: String,
}

impl Warning {
    pub(crate) fn new(code: WarningCode, message: impl Into<String>) -> Self {
        Self { code, message: crate::error::printable(&message.into()) }
    }
}

/// The kinds of [`Warning`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningCode {
    /// An edge list came without a node table, so nodes without ties are unknown.
    NoNodeTable,
    /// Ties from a node to itself were dropped.
    LoopsDropped,
    /// Repeated ties count once.
    DuplicatesMerged,
    /// Every weight other than 0 was read as a tie.
    WeightsIgnored,
    /// Some dyads were not observed.
    MissingDyads,
    /// A line that could have been data was taken for a header or a title.
    LineSkipped,
    /// Two ids or two levels differ only in capitals, spaces, punctuation or an exponent, and were kept apart.
    SimilarLabels,
}

impl WarningCode {
    /// The name in snake case, such as `loops_dropped`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::NoNodeTable => "no_node_table",
            Self::LoopsDropped => "loops_dropped",
            Self::DuplicatesMerged => "duplicates_merged",
            Self::WeightsIgnored => "weights_ignored",
            Self::MissingDyads => "missing_dyads",
            Self::LineSkipped => "line_skipped",
            Self::SimilarLabels => "similar_labels",
        }
    }
}
