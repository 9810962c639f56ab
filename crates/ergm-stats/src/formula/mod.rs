//! Formulas: lists of terms, built in code or read from R's notation.

mod arguments;
mod builders;
mod catalog;
mod constraints;
mod conversions;
mod manual;
mod operators;
mod parser;
mod signature;
mod valued;

use std::str::FromStr;
use std::sync::Arc;

pub use arguments::TermArguments;
pub use manual::term_tables;
pub use parser::FormulaParser;

use crate::Error;
use crate::expression::Expression;
use crate::terms::Term;

/// The terms of a model, in order.
///
/// Build one from [typed terms](crate::terms), or parse the notation of R's `ergm`. A [`FormulaParser`] also
/// knows your variables and your own terms.
///
/// ```
/// use ergm_stats::{Formula, terms::Triangle};
///
/// let formula: Formula = "edges + degree(0:2) + nodecov(~log(age)) + gwesp(log(2), fixed=TRUE)".parse()?;
/// let larger = formula.with(Triangle);
/// # Ok::<(), ergm_stats::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Formula {
    terms: Vec<Arc<dyn Term>>,
    /// The name of a dyad attribute, and an `attrname` that goes with it.
    dyad_columns: Vec<(String, String)>,
}

impl Formula {
    /// A formula without terms.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a term.
    #[must_use]
    pub fn with(mut self, term: impl Term + 'static) -> Self {
        self.terms.push(Arc::new(term));
        self
    }

    /// The columns that the formula picks by `attrname` from the list of dyads with this name.
    ///
    /// `edgecov(x, attrname='w')` uses the [dyad attribute](crate::Network::with_dyad_attribute) `x$w`. If there
    /// is none it uses `x`, and `attrname` only names the statistic, as it does for a matrix in R.
    pub fn dyad_columns(&self, name: &str) -> Vec<&str> {
        let key = Expression::key(name);
        let own = self.dyad_columns.iter().filter(|(known, _)| *known == key || known == name);
        own.map(|(_, column)| column.as_str()).collect()
    }

    pub(crate) fn terms(&self) -> &[Arc<dyn Term>] {
        &self.terms
    }
}

impl FromStr for Formula {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        FormulaParser::new().parse(text)
    }
}
