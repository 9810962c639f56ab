//! Expressions in the attributes of the nodes.

use super::Derived;
use crate::expression::{Expression, Fault, Items, Value, evaluate};
use crate::terms::attribute;
use crate::{Attribute, Error, Network};

impl Derived {
    pub(super) fn node_values(
        &self,
        label: &str,
        expression: &Expression,
        network: &Network,
    ) -> Result<Attribute, Error> {
        // An attribute comes before a variable or a constant, but only under its exact name.
        let data = |part: &Expression| match part {
            Expression::Name(name) => {
                let is_otherwise_known = || evaluate(part, &self.variables, &|_| None).is_ok();
                let alike =
                    || attribute(network, &self.term, name).ok().filter(|_| !is_otherwise_known());
                network.attribute(name).or_else(alike).map(Value::from)
            }
            Expression::Call(call) if call.name == "network.size" => {
                Some(vec![network.node_count() as f64].into())
            }
            _ => None,
        };
        let fail = |problem: &dyn std::fmt::Display| {
            Error::term(&self.term, format!("`{label}`: {problem}"))
        };
        let value = evaluate(expression, &self.variables, &data).map_err(|fault| match &fault {
            Fault::Unbound(name) => match attribute(network, &self.term, name) {
                Err(near @ Error::UnknownAttribute { suggestion: Some(_), .. }) => near,
                _ => fail(&format_args!(
                    "`{name}` is no attribute of the nodes. {}",
                    Fault::how_to_bind(name)
                )),
            },
            Fault::Invalid(_) => fail(&fault),
        })?;
        Ok(match value.stretched(network.node_count()).map_err(|problem| fail(&problem))?.items {
            Items::Null => Attribute::Numeric(Vec::new()),
            Items::Logicals(items) => Attribute::Logical(items),
            Items::Numbers(items) => items.into(),
            Items::Texts(items) => Attribute::Text(items),
        })
    }
}
