//! The nodes of a file, and the network that they make with a relation and a node table.

use ergm_stats::Mode;
use rustc_hash::FxHashSet;

use super::columns::{Columns, MODE, Value, attribute};
use super::gathered::Gathered;
use super::matching;
use super::matrix::are_distinct;
use super::relation::Relation;
use super::settings::Settings;
use super::ties::Nodes;
use crate::table::Table;
use crate::{Error, Source, limits};

/// The column that names the nodes, in the formats that have one.
pub(super) const LABEL: &str = "label";

/// What a file calls its nodes.
#[derive(Debug, Default)]
pub(super) enum Ids {
    /// Nothing: they only have an order.
    #[default]
    None,
    /// Their numbers, from 1. A column of labels takes precedence.
    Numbers,
    /// Ids that a program generated, such as `n0`. A column of labels takes precedence.
    Generated(Vec<String>),
    Names(Vec<String>),
}

#[derive(Debug, Default)]
pub(super) enum Modes {
    #[default]
    One,
    /// That many nodes of the first mode, and then the others.
    Split(usize),
    Each(Vec<Mode>),
}

/// A file's nodes. Those that it only counts take no memory until this graph is chosen, so that a small
/// file cannot claim a huge amount.
#[derive(Debug, Default)]
pub(super) struct Graph {
    pub(super) name: String,
    pub(super) count: usize,
    pub(super) ids: Ids,
    pub(super) modes: Modes,
    pub(super) columns: Columns,
    /// If only ties name the nodes, the line that first names each.
    pub(super) lines: Option<Vec<usize>>,
}

/// A number of nodes that a file declares.
pub(super) fn node_count(text: &str) -> Result<usize, String> {
    match text.parse() {
        Ok(count @ ..=limits::NODES) => Ok(count),
        _ if !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit()) => {
            Err(format!("{text} nodes are more than the limit of {}", limits::NODES))
        }
        _ => Err(format!("`{text}` is not a number of nodes")),
    }
}

impl Graph {
    pub(super) fn new(count: usize) -> Self {
        Self { count, ..Self::default() }
    }

    pub(super) fn two_mode(first: usize, second: usize) -> Self {
        Self { modes: Modes::Split(first), ..Self::new(first + second) }
    }

    /// The nodes in the node table's order, with the ties renumbered to suit.
    pub(super) fn gather(
        self,
        source: &Source,
        mut relation: Relation,
        node_rows: Option<&Table<'_>>,
        settings: &Settings,
    ) -> Result<Gathered, Error> {
        let fail = |problem: &str| source.fail(None, problem);
        if self.count == 0 && self.lines.is_none() {
            return Err(fail("the network has no nodes"));
        }
        if !self.columns.fit(self.count.max(node_rows.map_or(0, Table::len))) {
            return Err(fail("the nodes have too many attributes that most of them lack"));
        }
        let column = self.label_column();
        let is_label = |name: &str| {
            !matches!(self.ids, Ids::Names(_)) && column.as_ref().is_some_and(|own| own.0 == name)
        };
        let labels = || match (&self.ids, &column) {
            (Ids::Names(ids), _) | (_, Some((_, ids))) | (Ids::Generated(ids), _) => ids.clone(),
            _ => Vec::new(),
        };
        let (mut nodes, places) = match node_rows {
            Some(rows) if settings.by_order => matching::by_order(&self, source, rows, labels())?,
            Some(rows) => {
                matching::by_name(&self, source, rows, column.as_ref().map(|own| &own.1[..]))?
            }
            None => (Nodes { count: self.count, labels: labels(), ..Nodes::default() }, Vec::new()),
        };
        if nodes.count == 0 {
            return Err(fail("the file holds no ties, and no node table lists a node"));
        }
        let place = |node: usize| places.get(node).copied().unwrap_or(node);
        let from_table: FxHashSet<String> =
            nodes.attributes.iter().map(|own| own.0.clone()).collect();
        for (name, column) in self.columns.iter() {
            if !is_label(name) && name != MODE && !from_table.contains(name) {
                let mut values = vec![&Value::Missing; nodes.count];
                let own = column.by_node(self.count).into_iter().enumerate();
                own.for_each(|(node, value)| values[place(node)] = value);
                nodes.attributes.push((name.into(), attribute(&values)));
            }
        }
        let mut modes = None;
        if !matches!(self.modes, Modes::One) {
            if nodes.count > self.count {
                return Err(fail(
                    "the node table has nodes that this file lacks, so their mode is not known",
                ));
            }
            let modes = modes.insert(vec![Mode::First; self.count]);
            (0..self.count).for_each(|node| modes[place(node)] = self.mode(node));
        }
        if !places.is_empty() {
            relation.renumber(&places);
        }
        Ok(Gathered { nodes, modes, relation })
    }

    fn mode(&self, node: usize) -> Mode {
        match &self.modes {
            Modes::Split(first) if node >= *first => Mode::Second,
            Modes::Each(modes) => modes[node],
            _ => Mode::First,
        }
    }

    pub(super) fn id(&self, node: usize) -> String {
        match &self.ids {
            Ids::Generated(ids) | Ids::Names(ids) => ids[node].clone(),
            Ids::None | Ids::Numbers => (node + 1).to_string(),
        }
    }

    /// The name of a column that tells the nodes apart, and each one's label or else its id.
    fn label_column(&self) -> Option<(&'static str, Vec<String>)> {
        [LABEL, "name", "Label", "vertex.names"].into_iter().find_map(|name| {
            let values = self.columns.get(name)?.by_node(self.count).into_iter().enumerate();
            let label =
                |(node, value): (usize, &Value)| value.to_text().unwrap_or_else(|| self.id(node));
            Some((name, values.map(label).collect::<Vec<_>>())).filter(|own| are_distinct(&own.1))
        })
    }
}
