//! Formulas of valued terms.

use std::str::FromStr;
use std::sync::Arc;

use super::ValuedTerm;
use crate::{Error, Formula, FormulaParser};

/// The terms of a [`ValuedErgm`](super::ValuedErgm), in the notation of R's `ergm` and `ergm.count`.
///
/// Every dyad-independent term on attributes serves, with `form='sum'` or `form='nonzero'`. The manual lists the others.
#[derive(Clone, Debug, Default)]
pub struct ValuedFormula {
    pub(crate) terms: Vec<Arc<dyn ValuedTerm>>,
    /// It has no terms, and only knows the columns that they pick.
    pub(crate) picks: Formula,
}

impl ValuedFormula {
    /// A formula without terms.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a term.
    #[must_use]
    pub fn with(mut self, term: impl ValuedTerm + 'static) -> Self {
        self.terms.push(Arc::new(term));
        self
    }

    /// As [`Formula::dyad_columns`].
    pub fn dyad_columns(&self, name: &str) -> Vec<&str> {
        self.picks.dyad_columns(name)
    }
}

impl FromStr for ValuedFormula {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        FormulaParser::new().parse_valued(text)
    }
}
