//! Formulas: lists of terms, built in code or read from R's notation.

mod arguments;
mod catalog;
mod constraints;
mod syntax;
mod value;

use std::str::FromStr;
use std::sync::Arc;

use crate::Error;
use crate::terms::Term;

/// The terms of a model, in order.
///
/// Build one from [typed terms](crate::terms), or parse the notation of R's `ergm`. Arguments go by
/// position or by name, and may use `c()`, `I()`, `:`, arithmetic, `log`, `exp` and `sqrt`.
///
/// ```
/// use ergm_stats::{Formula, terms::Triangle};
///
/// let formula: Formula = "edges + degree(0:2) + gwesp(log(2), fixed=TRUE)".parse()?;
/// let larger = formula.with(Triangle);
/// # Ok::<(), ergm_stats::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Formula {
    terms: Vec<Arc<dyn Term>>,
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

    pub(crate) fn terms(&self) -> &[Arc<dyn Term>] {
        &self.terms
    }
}

impl FromStr for Formula {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let terms = syntax::parse(text)?.iter().map(catalog::term).collect::<Result<_, _>>()?;
        Ok(Self { terms })
    }
}
