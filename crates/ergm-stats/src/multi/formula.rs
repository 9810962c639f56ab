//! Formulas whose terms stand in operators.

use std::str::FromStr;
use std::sync::Arc;

use crate::expression::{Expression, Variables};
use crate::{Error, Formula, FormulaParser};

/// On what network some terms are counted. Each is summed over the networks, or over the transitions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operator {
    /// `N`: each of several independent networks.
    N,
    /// `Form`: the ties of a wave or the one before.
    Form,
    /// `Persist`: the ties of both.
    Persist,
    /// `Diss`: the same, with the statistics negated.
    Diss,
    /// `Cross`: the wave itself.
    Cross,
    /// `Change`: the dyads that differ from the wave before.
    Change,
}

impl Operator {
    pub(crate) const ALL: [Self; 6] =
        [Self::N, Self::Form, Self::Persist, Self::Diss, Self::Cross, Self::Change];

    /// Its name in a formula.
    pub fn as_str(self) -> &'static str {
        ["N", "Form", "Persist", "Diss", "Cross", "Change"][self as usize]
    }
}

/// The terms of a [`MultiErgm`](super::MultiErgm), in the notation of R's `ergm.multi`, `tergm` and `btergm`.
///
/// An [`Operator`] takes terms, and perhaps a linear model `lm` for their coefficients, a `subset` of the networks and a
/// `label`: `N(~edges, lm=~log(n))`. A term outside any is summed over the networks or the later waves, and keeps its
/// name. A series also has the terms `memory(type='stability', lag=1)` and `delrecip(mutuality=FALSE, lag=1)`.
#[derive(Clone, Debug, Default)]
pub struct MultiFormula {
    pub(crate) blocks: Vec<Block>,
    /// The furthest that a lagged term looks back.
    pub(crate) lag: usize,
    pub(crate) variables: Arc<Variables>,
}

/// One operator with its arguments, or terms outside any.
#[derive(Clone, Debug, Default)]
pub(crate) struct Block {
    pub(crate) operator: Option<Operator>,
    pub(crate) formula: Formula,
    pub(crate) linear_model: Option<Expression>,
    pub(crate) subset: Option<Expression>,
    pub(crate) label: Option<String>,
    pub(crate) is_offset: bool,
}

impl MultiFormula {
    /// A formula without terms.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds these terms, with the same coefficients in every network.
    #[must_use]
    pub fn with(mut self, operator: Operator, formula: Formula) -> Self {
        self.blocks.push(Block { operator: Some(operator), formula, ..Block::default() });
        self
    }

    /// As [`Formula::dyad_columns`].
    pub fn dyad_columns(&self, name: &str) -> Vec<&str> {
        self.blocks.iter().flat_map(|block| block.formula.dyad_columns(name)).collect()
    }
}

impl FromStr for MultiFormula {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        FormulaParser::new().parse_multi(text)
    }
}

impl Block {
    /// That of a term's statistic under one column of the linear model.
    pub(super) fn name(&self, column: &str, statistic: &str) -> String {
        let label = self.label.as_ref().map_or(String::new(), |label| format!("{label},"));
        let name = match self.operator {
            Some(operator) => format!("{}({label}{column})~{statistic}", operator.as_str()),
            None => statistic.into(),
        };
        if self.is_offset { format!("offset({name})") } else { name }
    }
}
