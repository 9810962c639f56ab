//! Attributes that a formula computes, such as `~log(age)` or `log(distance + 1)`.
//!
//! They are added to a copy of the network under their own spelling. A term then finds them as it finds any
//! attribute, and so every term takes expressions, and names its statistics as R does.

mod dyads;
mod nodes;

use std::sync::Arc;

pub(crate) use dyads::DyadSource;

use crate::expression::{Expression, Variables};
use crate::{Error, Network};

/// Those of one term or constraint.
#[derive(Clone, Debug)]
pub(crate) struct Derived {
    /// It is named in errors.
    pub(crate) term: String,
    pub(crate) variables: Arc<Variables>,
    /// Each under its label.
    pub(crate) nodes: Vec<(String, Expression)>,
    pub(crate) dyads: Vec<(String, DyadSource)>,
}

impl Derived {
    pub(crate) fn is_empty(&self) -> bool {
        self.nodes.is_empty() && self.dyads.is_empty()
    }

    pub(crate) fn added_to(&self, network: &Network) -> Result<Network, Error> {
        let mut extended = network.clone();
        for (label, expression) in &self.nodes {
            extended =
                extended.with_attribute(label, self.node_values(label, expression, network)?)?;
        }
        for (label, source) in &self.dyads {
            extended = extended.with_dyad_table(label.clone(), self.dyad_values(source, network)?);
        }
        Ok(extended)
    }

    /// An expression may have no value at a node although its attributes do.
    pub(crate) fn explained(&self, error: Error) -> Error {
        match error {
            Error::MissingValues { term, attribute, nodes }
                if self.nodes.iter().any(|own| own.0 == attribute) =>
            {
                let nodes = crate::text::some_of(&nodes);
                Error::term(term, format!("`{attribute}` is missing or not finite for {nodes}"))
            }
            other => other,
        }
    }
}
