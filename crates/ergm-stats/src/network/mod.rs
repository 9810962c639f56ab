//! An observed network: nodes, their attributes, and ties.

mod attribute;
mod dyad_values;
mod matrix;
mod parts;
#[cfg(feature = "petgraph")]
mod petgraph;
#[cfg(feature = "serde")]
mod stored;

use std::borrow::Cow;
use std::sync::Arc;

pub use attribute::Attribute;
pub(crate) use attribute::{Factor, encode};
pub(crate) use dyad_values::DyadTable;
pub use dyad_values::DyadValues;

use crate::Error;
use crate::ranks::sort_dyads;
use crate::text::{hint, nearest};

/// Nodes numbered from 0, with attributes, and the ties between them.
///
/// It is undirected, directed or bipartite. A tie of a bipartite network has no direction, and joins
/// nodes of different [`Mode`]s. With the feature `serde` it can be serialized, whole.
#[derive(Clone, Debug, PartialEq)]
pub struct Network {
    nodes: Arc<Nodes>,
    /// Sorted and distinct, each as `dyad` gives it.
    ties: Vec<(u32, u32)>,
    /// The same for the dyads that were not observed. None of them is among the ties.
    missing: Vec<(u32, u32)>,
}

/// One of the two sets of nodes in a bipartite network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    /// That of the `b1` terms.
    First,
    /// That of the `b2` terms.
    Second,
}

/// What a model's simulated networks share with the observed one.
#[derive(Clone, Debug, Default, PartialEq)]
struct Nodes {
    count: usize,
    is_directed: bool,
    /// With the number of nodes of the first mode.
    modes: Option<(Vec<Mode>, usize)>,
    labels: Option<Vec<String>>,
    attributes: Vec<(String, Attribute)>,
    dyad_attributes: Vec<(String, Arc<DyadTable>)>,
}

impl Network {
    /// The most nodes that a network can have.
    pub const MAX_NODES: usize = 1 << 24;

    fn without_ties(count: usize, is_directed: bool) -> Result<Self, Error> {
        if count > Self::MAX_NODES {
            return Err(Error::TooLarge { nodes: count, limit: Self::MAX_NODES });
        }
        let nodes = Arc::new(Nodes { count, is_directed, ..Nodes::default() });
        Ok(Self { nodes, ties: Vec::new(), missing: Vec::new() })
    }

    /// An undirected network. A tie given twice, in either order, counts once.
    ///
    /// # Errors
    /// If a tie is a loop or names no node, or there are more than [`Self::MAX_NODES`] nodes.
    pub fn undirected(
        nodes: usize,
        ties: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self, Error> {
        Self::without_ties(nodes, false)?.with_ties(ties)
    }

    /// A directed network, with each tie from its first node to its second.
    ///
    /// # Errors
    /// As for [`undirected`](Self::undirected).
    pub fn directed(
        nodes: usize,
        ties: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self, Error> {
        Self::without_ties(nodes, true)?.with_ties(ties)
    }

    /// A bipartite network. The nodes of the second mode are numbered after those of the first.
    ///
    /// # Errors
    /// As for [`undirected`](Self::undirected), or if a tie lies within one mode.
    pub fn bipartite(
        first: usize,
        second: usize,
        ties: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self, Error> {
        let nodes = Self::without_ties(first.saturating_add(second), false)?;
        let mode = |node| if node < first { Mode::First } else { Mode::Second };
        nodes.with_modes((0..first + second).map(mode))?.with_ties(ties)
    }

    /// The same network as a bipartite one, whose nodes have these modes. Ties lose their direction.
    ///
    /// # Errors
    /// Unless there is one mode a node and every tie joins the two modes.
    pub fn with_modes(mut self, modes: impl IntoIterator<Item = Mode>) -> Result<Self, Error> {
        let modes: Vec<Mode> = modes.into_iter().collect();
        self.check_length("modes", modes.len())?;
        let first = modes.iter().filter(|&&mode| mode == Mode::First).count();
        let nodes = Arc::make_mut(&mut self.nodes);
        (nodes.modes, nodes.is_directed) = (Some((modes, first)), false);
        let joins_modes = |&(i, j): &(usize, usize)| self.mode(i) != self.mode(j);
        self.with_ties(self.ties())?.with_missing(self.missing().filter(joins_modes))
    }

    /// As [`with_modes`](Self::with_modes), by an attribute with two values. The lower is the first mode.
    ///
    /// # Errors
    /// Unless the attribute has two values and every tie joins the two.
    pub fn with_modes_by(self, attribute: &str) -> Result<Self, Error> {
        let factor = crate::terms::factor(&self, "bipartite", &[attribute.into()], None)?;
        if factor.names.len() != 2 {
            let levels = crate::text::some_of(&factor.names);
            let problem = format!("`{attribute}` must have two values, and it has {levels}");
            return Err(Error::term("bipartite", problem));
        }
        self.with_modes(factor.codes.iter().map(|&code| [Mode::First, Mode::Second][code as usize]))
    }

    /// The same nodes with other ties, and no missing dyads.
    ///
    /// # Errors
    /// If a tie is a loop, names no node or lies within one mode.
    pub fn with_ties(&self, ties: impl IntoIterator<Item = (usize, usize)>) -> Result<Self, Error> {
        Ok(Self { nodes: Arc::clone(&self.nodes), ties: self.dyads(ties)?, missing: Vec::new() })
    }

    /// Marks these dyads as the ones that were not observed. A fit then maximizes the likelihood of
    /// the others, and a statistic counts them as untied.
    ///
    /// # Errors
    /// If the nodes of one cannot be tied.
    pub fn with_missing(
        mut self,
        dyads: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self, Error> {
        self.missing = self.dyads(dyads)?;
        self.ties.retain(|tie| self.missing.binary_search(tie).is_err());
        Ok(self)
    }

    /// The ties are distinct, and each is as `dyad` gives it.
    pub(crate) fn with_valid_ties(&self, mut ties: Vec<(u32, u32)>) -> Self {
        sort_dyads(&mut ties);
        Self { nodes: Arc::clone(&self.nodes), ties, missing: Vec::new() }
    }

    /// The same for missing dyads, none of which is a tie.
    pub(crate) fn with_valid_missing(self, mut missing: Vec<(u32, u32)>) -> Self {
        sort_dyads(&mut missing);
        Self { missing, ..self }
    }

    fn dyads(
        &self,
        dyads: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Vec<(u32, u32)>, Error> {
        let mut dyads =
            dyads.into_iter().map(|(i, j)| self.dyad(i, j)).collect::<Result<Vec<_>, _>>()?;
        sort_dyads(&mut dyads);
        dyads.dedup();
        Ok(dyads)
    }

    /// Checks that two nodes can be tied, and puts them in the stored order.
    pub(crate) fn dyad(&self, i: usize, j: usize) -> Result<(u32, u32), Error> {
        if i.max(j) >= self.node_count() {
            return Err(Error::NoSuchNode { node: i.max(j), nodes: self.node_count() });
        }
        if i == j {
            return Err(Error::Loop { node: i });
        }
        match self.stored(i, j) {
            Some((i, j)) => Ok((i as u32, j as u32)),
            None => Err(Error::WithinMode { nodes: [i, j].map(|node| self.label(node).into()) }),
        }
    }

    /// Two nodes in the stored order, unless they cannot be tied.
    pub(crate) fn stored(&self, i: usize, j: usize) -> Option<(usize, usize)> {
        match (self.mode(i), self.mode(j)) {
            _ if i == j => None,
            (Some(first), Some(second)) if first == second => None,
            (Some(Mode::Second), _) => Some((j, i)),
            (None, _) if i > j && !self.is_directed() => Some((j, i)),
            _ => Some((i, j)),
        }
    }

    /// A dyad in words.
    pub(crate) fn describe(&self, i: usize, j: usize) -> String {
        let (i, j) = (self.label(i), self.label(j));
        if self.is_directed() { format!("from {i} to {j}") } else { format!("between {i} and {j}") }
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

    /// Adds an attribute of the dyads, for `edgecov` or a constraint, or replaces the one of that name.
    ///
    /// # Errors
    /// If a matrix has the wrong size or is asymmetric for an undirected network, a list names a
    /// pair that is no dyad or gives it two values, or a value is not finite.
    pub fn with_dyad_attribute(
        self,
        name: impl Into<String>,
        values: DyadValues,
    ) -> Result<Self, Error> {
        let name = name.into();
        let table = DyadTable::new(&self, &format!("the dyad attribute `{name}`"), values)?;
        Ok(self.with_dyad_table(name, Arc::new(table)))
    }

    pub(crate) fn with_dyad_table(mut self, name: String, table: Arc<DyadTable>) -> Self {
        let attributes = &mut Arc::make_mut(&mut self.nodes).dyad_attributes;
        attributes.retain(|(known, _)| *known != name);
        attributes.push((name, table));
        self
    }

    pub(crate) fn dyad_attributes(&self) -> &[(String, Arc<DyadTable>)] {
        &self.nodes.dyad_attributes
    }

    /// The dyad attribute that `term` names.
    pub(crate) fn dyad_attribute(&self, term: &str, name: &str) -> Result<Arc<DyadTable>, Error> {
        let found = self.dyad_attributes().iter().find(|(known, _)| known == name);
        found.map(|(_, table)| Arc::clone(table)).ok_or_else(|| self.no_dyad_attribute(term, name))
    }

    pub(crate) fn no_dyad_attribute(&self, term: &str, name: &str) -> Error {
        let hint = hint(&nearest(name, self.dyad_attributes().iter().map(|own| own.0.as_str())));
        let source = format!("`--dyads {name}=FILE` or `Network::with_dyad_attribute` gives");
        Error::term(
            term,
            format!("the network has no dyad attribute `{name}`, which {source}{hint}"),
        )
    }

    /// Every dyad, in the order and the form of [`ties`](Self::ties).
    pub(crate) fn all_dyads(&self) -> impl Iterator<Item = (usize, usize)> {
        let pairs =
            (0..self.node_count()).flat_map(|i| (0..self.node_count()).map(move |j| (i, j)));
        pairs.filter(|&(i, j)| self.stored(i, j) == Some((i, j)))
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
        match self.mode_sizes() {
            Some([first, second]) => first as u64 * second as u64,
            None if self.is_directed() => nodes * nodes.saturating_sub(1),
            None => nodes * nodes.saturating_sub(1) / 2,
        }
    }

    /// Whether ties have a direction.
    pub fn is_directed(&self) -> bool {
        self.nodes.is_directed
    }

    /// Whether the nodes have two modes.
    pub fn is_bipartite(&self) -> bool {
        self.nodes.modes.is_some()
    }

    /// A node's mode, in a bipartite network.
    pub fn mode(&self, node: usize) -> Option<Mode> {
        self.nodes.modes.as_ref()?.0.get(node).copied()
    }

    /// The numbers of nodes of the two modes, in a bipartite network.
    pub fn mode_sizes(&self) -> Option<[usize; 2]> {
        self.nodes.modes.as_ref().map(|&(_, first)| [first, self.node_count() - first])
    }

    /// The nodes of one mode, or with `None` all of them.
    pub(crate) fn members(&self, mode: Option<Mode>) -> impl Iterator<Item = usize> + Clone {
        (0..self.node_count()).filter(move |&node| mode.is_none() || self.mode(node) == mode)
    }

    /// The dyads that were not observed, in the form of [`ties`](Self::ties).
    pub fn missing(&self) -> impl ExactSizeIterator<Item = (usize, usize)> + Clone {
        self.missing.iter().map(|&(i, j)| (i as usize, j as usize))
    }

    /// The ties in ascending order. Each starts with its tail, its node of the first mode, or else its
    /// lower node.
    pub fn ties(&self) -> impl ExactSizeIterator<Item = (usize, usize)> + Clone {
        self.ties.iter().map(|&(i, j)| (i as usize, j as usize))
    }

    /// Whether there is a tie from `i` to `j`, or between them.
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
