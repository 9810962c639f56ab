//! R's model matrix: the weights with which each network takes a coefficient.

use std::sync::Arc;

use super::formula::Block;
use crate::derived::Derived;
use crate::expression::{Expression, Variables};
use crate::terms::{factor, node_numbers};
use crate::{Attribute, Error, Network};

/// Far more than any sample could inform.
const MOST_COLUMNS: usize = 1000;

/// A name, and a weight for each network.
#[derive(Clone, Debug)]
pub(super) struct Column {
    pub(super) name: String,
    pub(super) weights: Vec<f64>,
}

/// The variables whose product it is.
type Effect = Vec<Expression>;

/// The columns of a block, from a `table` with a node for each network. Those outside the subset have weights of 0.
pub(super) fn columns(
    block: &Block,
    table: &Network,
    variables: &Arc<Variables>,
) -> Result<Vec<Column>, Error> {
    let term = block.operator.map_or("", |operator| operator.as_str());
    let reader = Reader { term, variables };
    let rows: Vec<usize> = match &block.subset {
        Some(subset) => {
            let chosen =
                node_numbers(&reader.evaluated(table, subset)?, term, &subset.to_string())?;
            (0..chosen.len()).filter(|&row| chosen[row] != 0.0).collect()
        }
        None => (0..table.node_count()).collect(),
    };
    let (mut effects, mut has_intercept) = (Vec::new(), true);
    if let Some(model) = &block.linear_model {
        effects = reader.expand(model, &mut has_intercept)?;
        effects.sort_by_key(Vec::len);
    }
    let mut columns = Vec::from_iter(
        has_intercept.then(|| Column { name: "1".into(), weights: vec![1.0; rows.len()] }),
    );
    let subset = table.induced(&rows)?;
    for effect in effects.iter().filter(|_| !rows.is_empty()) {
        let mut own: Option<Vec<Column>> = None;
        for variable in effect {
            // A factor leaves out its first level if the effect without it is in the model, and so stands for that.
            let rest: Effect = effect.iter().filter(|&other| other != variable).cloned().collect();
            let has_margin = if rest.is_empty() {
                has_intercept
            } else {
                effects.iter().any(|other| is_same(other, &rest))
            };
            let (next, is_factor) = reader.code(&subset, variable, has_margin)?;
            has_intercept |= is_factor && rest.is_empty();
            own = Some(own.map_or(next.clone(), |own| products(&own, &next)));
            if own.iter().flatten().count() + columns.len() > MOST_COLUMNS {
                return Err(Error::term(
                    term,
                    format!("`lm` has more than {MOST_COLUMNS} columns"),
                ));
            }
        }
        columns.extend(own.into_iter().flatten());
    }
    if columns.is_empty() || rows.is_empty() {
        return Err(Error::term(term, "its `lm` and `subset` leave no coefficient, or no network"));
    }
    let spread = |Column { name, weights: own }| {
        let mut weights = vec![0.0; table.node_count()];
        rows.iter().zip(own).for_each(|(&row, weight)| weights[row] = weight);
        Column { name, weights }
    };
    Ok(columns.into_iter().map(spread).collect())
}

fn is_same(a: &Effect, b: &Effect) -> bool {
    a.len() == b.len() && a.iter().all(|variable| b.contains(variable))
}

/// Those of `first` vary fastest.
fn products(first: &[Column], second: &[Column]) -> Vec<Column> {
    let product = |a: &Column, b: &Column| Column {
        name: format!("{}:{}", a.name, b.name),
        weights: a.weights.iter().zip(&b.weights).map(|(a, b)| a * b).collect(),
    };
    second
        .iter()
        .flat_map(|b| first.iter().map(move |a| product(a, b)))
        .take(MOST_COLUMNS + 1)
        .collect()
}

struct Reader<'a> {
    term: &'a str,
    variables: &'a Arc<Variables>,
}

impl Reader<'_> {
    fn expand(
        &self,
        expression: &Expression,
        has_intercept: &mut bool,
    ) -> Result<Vec<Effect>, Error> {
        let mut expand = |operand: &Expression| self.expand(operand, has_intercept);
        let (operator, operands) = expression.as_operation().unwrap_or_default();
        let effects = match (operator, &operands[..], expression) {
            ("(" | "+", [inner], _) => expand(inner)?,
            ("+", [a, b], _) => [expand(a)?, expand(b)?].concat(),
            ("-", [first @ .., Expression::Number(1.0)], _) => {
                let effects = first.first().map(|own| expand(own)).transpose()?;
                *has_intercept = false;
                effects.unwrap_or_default()
            }
            (":" | "*", [a, b], _) => {
                let (a, b) = (expand(a)?, expand(b)?);
                let joined = |a: &Effect, b: &Effect| {
                    a.iter().chain(b.iter().filter(|own| !a.contains(own))).cloned().collect()
                };
                let crossed = a.iter().flat_map(|a| b.iter().map(move |b| joined(a, b))).collect();
                if operator == "*" { [a, b, crossed].concat() } else { crossed }
            }
            (_, _, &Expression::Number(number @ (0.0 | 1.0))) => {
                *has_intercept = number == 1.0;
                Vec::new()
            }
            ("-" | "/" | "^" | "%in%" | "|" | "~" | "offset", ..)
            | (_, _, Expression::Number(_) | Expression::Text(_)) => {
                return Err(Error::term(
                    self.term,
                    format!("`{expression}` is not supported in `lm`; arithmetic goes inside I()"),
                ));
            }
            _ => vec![vec![expression.clone()]],
        };
        if effects.len() > MOST_COLUMNS {
            return Err(Error::term(
                self.term,
                format!("`lm` has more than {MOST_COLUMNS} columns"),
            ));
        }
        let is_first =
            |at: &usize| !effects[..*at].iter().any(|earlier| is_same(earlier, &effects[*at]));
        Ok((0..effects.len()).filter(is_first).map(|at| effects[at].clone()).collect())
    }

    /// The table with the values of an expression, under its spelling.
    fn evaluated(&self, table: &Network, expression: &Expression) -> Result<Network, Error> {
        let nodes = vec![(expression.to_string(), expression.clone())];
        let derived = Derived {
            term: self.term.into(),
            variables: Arc::clone(self.variables),
            nodes,
            dyads: Vec::new(),
        };
        derived.added_to(table).map_err(|error| {
            let known: Vec<&str> = table.attributes().map(|(name, _)| name).collect();
            Error::term(
                self.term,
                format!(
                    "`{expression}` has no value for whole networks, which have {} ({error})",
                    known.join(", ")
                ),
            )
        })
    }

    /// The columns of one variable, and whether it is a factor.
    fn code(
        &self,
        table: &Network,
        variable: &Expression,
        has_margin: bool,
    ) -> Result<(Vec<Column>, bool), Error> {
        let (name, table) = (variable.to_string(), self.evaluated(table, variable)?);
        let is_declared = matches!(variable, Expression::Call(call) if matches!(&*call.name, "factor" | "as.factor"));
        if !is_declared && matches!(table.attribute(&name), Some(Attribute::Numeric(_))) {
            return Ok((
                vec![Column { weights: node_numbers(&table, self.term, &name)?, name }],
                false,
            ));
        }
        let levels = factor(&table, self.term, std::slice::from_ref(&name), None)?;
        if levels.names.len() < 2 || levels.names.len() > MOST_COLUMNS {
            return Err(Error::term(
                self.term,
                format!("`{name}` must have from 2 to {MOST_COLUMNS} values among the networks"),
            ));
        }
        let column = |(level, own): (u32, &String)| Column {
            name: format!("{name}{own}"),
            weights: levels.codes.iter().map(|&code| f64::from(code == level)).collect(),
        };
        Ok(((0..).zip(&levels.names).skip(has_margin.into()).map(column).collect(), true))
    }
}
