//! What a reader did that its user might not expect.

use crate::Source;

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
    /// Rows were left out because of a column that holds a weight of 0, or "no".
    RowsDropped,
    /// Some columns, or attributes of the ties, were not used.
    ColumnsIgnored,
    /// Ties of 0 and 1 stand among what may be a survey's codes, such as 9, 10 or 11.
    SurveyCodes,
    /// Cells hold a spreadsheet's errors, and count as missing values.
    FailedFormulas,
    /// An attribute seems to mark two modes, but the network was read as having one.
    TwoModes,
    /// The reader took the likelier of two readings. The message says how to get the other.
    Assumed,
    /// Fits are to different data or under different constraints, so their likelihoods are not compared.
    DifferentData,
    /// A fit was saved without its log-likelihood.
    NoLogLikelihood,
    /// A saved fit did not converge.
    UnusableFit,
    /// The usual theory of a test does not hold for a fit.
    IrregularTest,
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
            Self::RowsDropped => "rows_dropped",
            Self::ColumnsIgnored => "columns_ignored",
            Self::SurveyCodes => "survey_codes",
            Self::FailedFormulas => "failed_formulas",
            Self::TwoModes => "two_modes",
            Self::Assumed => "assumed",
            Self::DifferentData => "different_data",
            Self::NoLogLikelihood => "no_log_likelihood",
            Self::UnusableFit => "unusable_fit",
            Self::IrregularTest => "irregular_test",
        }
    }
}

/// Such as `1 tie` or `2 ties`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first few names, each in backticks.
pub(crate) fn quoted<S: AsRef<str>>(names: &[S]) -> String {
    const SHOWN: usize = 12;
    let shown: Vec<_> =
        names.iter().take(SHOWN).map(|name| format!("`{}`", name.as_ref())).collect();
    match names.len().saturating_sub(SHOWN) {
        0 => shown.join(", "),
        rest => format!("{} and {rest} more", shown.join(", ")),
    }
}

/// That these columns were not used, if there are any. `advice` is a further sentence or nothing.
pub(crate) fn ignored<S: AsRef<str>>(
    source: &Source,
    columns: &[S],
    advice: &str,
) -> Option<Warning> {
    let verb = if columns.len() == 1 { "is" } else { "are" };
    let message = format!("{} {verb} not used. {advice}", quoted(columns));
    (!columns.is_empty()).then(|| source.warning(WarningCode::ColumnsIgnored, message.trim_end()))
}
