//! Formulas of several networks.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::arguments::TermArguments;
use super::signature::Signature;
use super::{Formula, FormulaParser};
use crate::Error;
use crate::expression::{Call, Expression, parse_sum};
use crate::multi::formula::Block;
use crate::multi::lagged::Lagged;
use crate::multi::{MultiFormula, Operator};

const SIGNATURE: Signature<'_> =
    Signature("formula, lm, subset, [weights], [contrasts], [offset], label");

/// The terms and operators that need several networks.
pub(super) fn names() -> impl Iterator<Item = &'static str> {
    Operator::ALL.map(Operator::as_str).into_iter().chain(["memory", "delrecip"])
}

impl FormulaParser {
    /// Reads a formula of several networks.
    ///
    /// # Errors
    /// As for [`parse`](Self::parse).
    pub fn parse_multi(&self, text: &str) -> Result<MultiFormula, Error> {
        let furthest = Arc::new(AtomicUsize::new(0));
        let lag_of = |furthest: Arc<AtomicUsize>| {
            move |arguments: &TermArguments<'_>| match arguments
                .has("lag")
                .then(|| arguments.counts("lag"))
                .transpose()?
                .as_deref()
                .unwrap_or(&[1])
            {
                &[lag] if lag > 0 => {
                    furthest.fetch_max(lag, Ordering::Relaxed);
                    Ok(lag)
                }
                _ => Err(arguments.fail("`lag` is one whole number from 1")),
            }
        };
        let [of_memory, of_reciprocity] = [(); 2].map(|()| lag_of(Arc::clone(&furthest)));
        let parser = Self::new()
            .term("memory", ["type", "lag"], move |arguments| {
                let kind = arguments.has("type").then(|| arguments.text("type")).transpose()?;
                Lagged::memory(kind.as_deref().unwrap_or("stability"), of_memory(arguments)?)
            })
            .term("delrecip", ["mutuality", "lag"], move |arguments| {
                Ok(Lagged::delayed_reciprocity(
                    arguments.is_set("mutuality")?,
                    of_reciprocity(arguments)?,
                ))
            })
            .under(self);
        let mut blocks = Vec::new();
        parse_sum(text)?
            .iter()
            .try_for_each(|summand| parser.add_blocks(summand, false, &mut blocks))?;
        Ok(MultiFormula {
            blocks,
            lag: furthest.load(Ordering::Relaxed),
            variables: Arc::clone(&self.variables),
        })
    }

    fn add_blocks(
        &self,
        expression: &Expression,
        is_offset: bool,
        blocks: &mut Vec<Block>,
    ) -> Result<(), Error> {
        let (name, operands) = expression.as_operation().unwrap_or_default();
        match (name, &operands[..]) {
            ("(" | "+", parts) => {
                return parts.iter().try_for_each(|part| self.add_blocks(part, is_offset, blocks));
            }
            ("offset", [inner]) => return self.add_blocks(inner, true, blocks),
            _ => {}
        }
        let operator = |call: &Call| {
            Operator::ALL
                .into_iter()
                .find(|own| own.as_str() == call.name && !self.has_own(&call.name))
        };
        let block = match expression {
            Expression::Call(call) => {
                operator(call).map(|operator| self.block(operator, call)).transpose()?
            }
            _ => None,
        };
        let bare = || Ok(Block { formula: self.formula_of(expression)?, ..Block::default() });
        blocks.push(Block { is_offset, ..block.map_or_else(bare, Ok::<_, Error>)? });
        Ok(())
    }

    fn block(&self, operator: Operator, call: &Call) -> Result<Block, Error> {
        let arguments = TermArguments::bind(call, SIGNATURE, &self.variables)?;
        let right_side = |parameter| {
            arguments.expression(parameter).map(|own| match own.as_operation() {
                Some(("~", sides)) if sides.len() == 1 => sides[0].clone(),
                _ => own.clone(),
            })
        };
        let terms = right_side("formula").ok_or_else(|| {
            arguments.fail(format!("it takes terms, as in {}(~edges)", call.name))
        })?;
        if arguments.has("offset") {
            return Err(arguments.fail(format!(
                "`offset` is not supported; write offset({}(~edges, lm=~0 + log(n)))",
                call.name
            )));
        }
        let block = Block {
            operator: Some(operator),
            formula: self.formula_of(&terms)?,
            linear_model: right_side("lm"),
            subset: right_side("subset"),
            label: arguments.has("label").then(|| arguments.text("label")).transpose()?,
            is_offset: false,
        };
        arguments.finish().map(|_| block)
    }

    fn formula_of(&self, expression: &Expression) -> Result<Formula, Error> {
        let mut formula = Formula::new();
        formula.terms = self.expand(expression, &mut formula.dyad_columns)?;
        Ok(formula)
    }
}
