//! Expressions in the attributes of the dyads.
//!
//! One is evaluated at the dyads that some attribute lists, and once more for all the others. So the cost is
//! that of the lists, and not of all pairs of nodes.

use std::sync::Arc;

use super::Derived;
use crate::expression::{Call, Expression, Value, evaluate, is_elementwise};
use crate::network::DyadTable;
use crate::{DyadValues, Error, Network};

#[derive(Clone, Debug)]
pub(crate) struct DyadSource {
    pub(crate) expression: Expression,
    /// R's `attrname`.
    pub(crate) column: Option<String>,
}

impl DyadSource {
    /// The name of the attribute and the column, if it has one.
    pub(crate) fn picked(&self) -> Option<(String, String)> {
        Some((name(&self.expression), self.column.clone()?))
    }
}

/// The name that an attribute must have to be meant by `expression`.
fn name(expression: &Expression) -> String {
    match (expression, expression.as_operation()) {
        (_, Some(("%n%", sides))) if matches!(sides[..], [_, Expression::Text(_)]) => {
            name(sides[1])
        }
        (Expression::Text(text), _) => text.clone(),
        _ => expression.to_string(),
    }
}

/// An attribute in an expression, and whether it is transposed there.
type Operand = (Arc<DyadTable>, bool);

/// The attribute that is spelt like `expression`, with this ending.
fn find(network: &Network, expression: &Expression, ending: &str) -> Option<Arc<DyadTable>> {
    let wanted = name(expression);
    let known = || {
        network
            .dyad_attributes()
            .iter()
            .filter_map(|(own, table)| Some((own.strip_suffix(ending)?, table)))
    };
    let found = known()
        .find(|own| own.0 == wanted)
        .or_else(|| known().find(|own| Expression::key(own.0) == wanted));
    found.map(|(_, table)| Arc::clone(table))
}

impl Derived {
    pub(super) fn dyad_values(
        &self,
        source: &DyadSource,
        network: &Network,
    ) -> Result<Arc<DyadTable>, Error> {
        let expression = &source.expression;
        let column =
            source.column.as_ref().and_then(|own| find(network, expression, &format!("${own}")));
        if let Some(table) = column.or_else(|| find(network, expression, "")) {
            return Ok(table);
        }
        if let Expression::Text(name) | Expression::Name(name) = expression {
            return Err(network.no_dyad_attribute(&self.term, name));
        }
        let (owner, mut operands) = (format!("{}({expression})", self.term), Vec::new());
        let numbered = self.numbered(expression, false, network, &mut operands)?;
        if operands.is_empty() {
            return Err(Error::term(owner, "it names no dyad attribute"));
        }
        let oriented = |(i, j): (usize, usize), is_transposed: bool| {
            if is_transposed { (j, i) } else { (i, j) }
        };
        let listed = operands.iter().flat_map(|(table, flips)| {
            table.listed().into_iter().map(|dyad| oriented(dyad, *flips))
        });
        let dyads: Vec<(usize, usize)> = network.with_ties(listed)?.ties().collect();
        let data = |part: &Expression| {
            let Expression::Name(name) = part else { return None };
            let (table, flips) = operands.get(name.strip_prefix('#')?.parse::<usize>().ok()?)?;
            let values =
                dyads.iter().map(|&dyad| oriented(dyad, *flips)).map(|(i, j)| table.get(i, j));
            Some(Value::from(values.chain([table.background]).collect::<Vec<_>>()))
        };
        let value = evaluate(&numbered, &self.variables, &data)
            .map_err(|fault| Error::term(&owner, fault))?;
        let numbers = value.stretched(dyads.len() + 1).and_then(|own| own.numbers());
        let mut numbers = numbers.map_err(|problem| Error::term(&owner, problem))?;
        let background =
            numbers.pop().filter(|_| (dyads.len() as u64) < network.dyad_count()).unwrap_or(0.0);
        if !background.is_finite() {
            let problem =
                "it is missing or infinite at the dyads whose value is 0, or that are not listed";
            return Err(Error::term(owner, problem));
        }
        let entries = dyads.into_iter().zip(numbers).map(|((i, j), value)| (i, j, value)).collect();
        DyadTable::with_background(network, &owner, DyadValues::List(entries), background)
            .map(Arc::new)
    }

    /// The expression with `#0`, `#1` and so on in place of the attributes, which go to `operands`.
    fn numbered(
        &self,
        expression: &Expression,
        is_transposed: bool,
        network: &Network,
        operands: &mut Vec<Operand>,
    ) -> Result<Expression, Error> {
        let is_literal = matches!(expression, Expression::Number(_) | Expression::Text(_));
        if let Some(table) = find(network, expression, "").filter(|_| !is_literal) {
            operands.push((table, is_transposed && network.is_directed()));
            return Ok(Expression::Name(format!("#{}", operands.len() - 1)));
        }
        if evaluate(expression, &self.variables, &|_| None).is_ok() {
            return Ok(expression.clone());
        }
        let call = match (expression, expression.as_operation()) {
            (_, Some(("t", inner))) if inner.len() == 1 && !network.is_bipartite() => {
                return self.numbered(inner[0], !is_transposed, network, operands);
            }
            (Expression::Call(call), _) if !expression.is_reference() => call,
            _ => return Err(network.no_dyad_attribute(&self.term, &name(expression))),
        };
        let (before, mut arguments) = (operands.len(), Vec::new());
        for (name, own) in &call.arguments {
            arguments.push((name.clone(), self.numbered(own, is_transposed, network, operands)?));
        }
        if operands.len() > before && !is_elementwise(&call.name) {
            let problem = format!(
                "`{}` does not work dyad by dyad. Compute `{expression}` beforehand, and give it as a dyad \
                 attribute or a number",
                call.name
            );
            return Err(Error::term(&self.term, problem));
        }
        Ok(Expression::Call(Call { name: call.name.clone(), arguments }))
    }
}
