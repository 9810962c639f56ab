//! An observed network: nodes, their attributes, and ties.

mod attribute;

use std::borrow::Cow;
use std::sync::Arc;

pub use attribute::Attribute;
pub(crate) use attribute::{Factor, encode};

use crate::Error;

/// Nodes numbered from 0, with attributes, and the ties between them.
#[derive(Clone, Debug, PartialEq)]
pub struct Network {
    nodes: Arc<Nodes>,
    /// Sorted and distinct, the lower node first.
    ties: Vec<(u32, u32)>,
}

/// What a model's simulated networks share with the observed one.
#[derive(Clone, Debug, PartialEq)]
struct Nodes {
    count: usize,
    labels: Option<Vec<String>>,
    attributes: Vec<(String, Attribute)>,
}

impl Network {
    /// The most nodes that a network can have.
    pub const MAX_NODES: usize = 1 << 24;

    /// An undirected network. A tie given twice, in either order, counts once.
    ///
    /// # Errors
    /// If a tie is a loop or names no node, or there are more than [`Self::MAX_NODES`] nodes.
    pub fn undirected(
        nodes: usize,
        ties: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self, Error> {
        if nodes > Self::MAX_NODES {
            return Err(Error::TooLarge { nodes, limit: Self::MAX_NODES });
        }
        let nodes = Arc::new(Nodes { count: nodes, labels: None, attributes: Vec::new() });
        Self { nodes, ties: Vec::new() }.with_ties(ties)
    }

    /// The same nodes with other ties.
    ///
    /// # Errors
    /// If a tie is a loop or names no node.
    pub fn with_ties(&self, ties: impl IntoIterator<Item = (usize, usize)>) -> Result<Self, Error> {
        let ties = ties.into_iter().map(|(i, j)| self.dyad(i, j)).collect::<Result<_, _>>()?;
        Ok(self.with_valid_ties(ties))
    }

    pub(crate) fn with_valid_ties(&self, mut ties: Vec<(u32, u32)>) -> Self {
        ties.iter_mut().for_each(|tie| *tie = (tie.0.min(tie.1), tie.0.max(tie.1)));
        ties.sort_unstable();
        ties.dedup();
        Self { nodes: Arc::clone(&self.nodes), ties }
    }

    /// Checks that two nodes can be tied, and puts them in the stored order.
    pub(crate) fn dyad(&self, i: usize, j: usize) -> Result<(u32, u32), Error> {
        let (low, high) = (i.min(j), i.max(j));
        if high >= self.node_count() {
            return Err(Error::NoSuchNode { node: high, nodes: self.node_count() });
        }
        if low == high {
            return Err(Error::Loop { node: low });
        }
        Ok((low as u32, high as u32))
    }

    /// Names the nodes, for messages and files.
    ///
    /// # Errors
    /// Unless there is one label a node.
    pub fn with_labels(
        mut self,
        labels: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Self, Error> {
        let labels: Vec<String> = labels.into_iter().map(Into::into).collect();
        self.check_length("labels", labels.len())?;
        Arc::make_mut(&mut self.nodes).labels = Some(labels);
        Ok(self)
    }

    /// Adds a node attribute, or replaces the one of that name.
    ///
    /// # Errors
    /// Unless there is one value a node.
    pub fn with_attribute(
        mut self,
        name: impl Into<String>,
        values: impl Into<Attribute>,
    ) -> Result<Self, Error> {
        let (name, values) = (name.into(), values.into());
        self.check_length(&name, values.len())?;
        let attributes = &mut Arc::make_mut(&mut self.nodes).attributes;
        attributes.retain(|(known, _)| *known != name);
        attributes.push((name, values));
        Ok(self)
    }

    fn check_length(&self, name: &str, found: usize) -> Result<(), Error> {
        let nodes = self.node_count();
        if found == nodes { Ok(()) } else { Err(Error::Length { name: name.into(), nodes, found }) }
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.nodes.count
    }

    /// The number of ties.
    pub fn tie_count(&self) -> usize {
        self.ties.len()
    }

    /// The number of ties that are possible.
    pub fn dyad_count(&self) -> u64 {
        let nodes = self.node_count() as u64;
        nodes * nodes.saturating_sub(1) / 2
    }

    /// The ties in ascending order, each with its lower node first.
    pub fn ties(&self) -> impl ExactSizeIterator<Item = (usize, usize)> + Clone {
        self.ties.iter().map(|&(i, j)| (i as usize, j as usize))
    }

    /// Whether two nodes are tied.
    pub fn has_tie(&self, i: usize, j: usize) -> bool {
        self.dyad(i, j).is_ok_and(|dyad| self.ties.binary_search(&dyad).is_ok())
    }

    /// A node's label. Without labels it is the node's number counted from 1, as in R.
    pub fn label(&self, node: usize) -> Cow<'_, str> {
        match self.nodes.labels.as_ref().and_then(|labels| labels.get(node)) {
            Some(label) => Cow::Borrowed(label),
            None => Cow::Owned(node.saturating_add(1).to_string()),
        }
    }

    /// The attribute of that name.
    pub fn attribute(&self, name: &str) -> Option<&Attribute> {
        self.attributes().find(|&(known, _)| known == name).map(|(_, values)| values)
    }

    /// The attributes with their names, in the order in which they were added.
    pub fn attributes(&self) -> impl ExactSizeIterator<Item = (&str, &Attribute)> {
        self.nodes.attributes.iter().map(|(name, values)| (name.as_str(), values))
    }
}
