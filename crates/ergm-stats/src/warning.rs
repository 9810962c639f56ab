//! What a user should know about how a formula was read.

use std::fmt;

/// Something to know about a model's terms, from [`Ergm::warnings`](crate::Ergm::warnings).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FormulaWarning {
    /// The kind of warning.
    pub code: FormulaWarningCode,
    /// A few plain sentences.
    pub message: String,
}

/// The kinds of [`FormulaWarning`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FormulaWarningCode {
    /// R's `ergm` gives other statistics for the same term.
    DiffersFromR,
    /// The input left a choice open, and the message says how it was settled.
    Assumed,
}

impl FormulaWarningCode {
    /// The name in snake case, such as `differs_from_r`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::DiffersFromR => "differs_from_r",
            Self::Assumed => "assumed",
        }
    }
}

impl fmt::Display for FormulaWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}
