//! The nodes of a file that lists its own, and how they are matched with a node table.

use ergm_stats::Mode;
use rustc_hash::FxHashSet;

use super::columns::{Columns, MODE, Value, attribute};
use super::matrix::are_distinct;
use super::node_table::{NodeTable, id};
use super::outcome::ReadNetwork;
use super::relation::Relation;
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

    pub(super) fn finish(
        self,
        source: &Source,
        relation: Relation,
        node_rows: Option<&Table<'_>>,
        is_directed: bool,
    ) -> Result<ReadNetwork, Error> {
        let fail = |problem: &str| source.fail(None, problem);
        if self.count == 0 {
            return Err(fail("the network has no nodes"));
        }
        if !self.columns.fit(self.count.max(node_rows.map_or(0, Table::len))) {
            return Err(fail("the nodes have too many attributes that most of them lack"));
        }
        let column = self.label_column();
        let is_label = |name: &str| {
            !matches!(self.ids, Ids::Names(_)) && column.as_ref().is_some_and(|own| own.0 == name)
        };
        let (mut nodes, places) = match node_rows {
            Some(rows) => self.place_in(source, rows, column.as_ref().map(|own| &own.1[..]))?,
            None => {
                let labels = match (&self.ids, &column) {
                    (Ids::Names(ids), _) | (_, Some((_, ids))) | (Ids::Generated(ids), _) => {
                        ids.clone()
                    }
                    _ => Vec::new(),
                };
                (Nodes { count: self.count, labels, attributes: Vec::new() }, Vec::new())
            }
        };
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
        let is_two_mode = !matches!(self.modes, Modes::One);
        let mut ties = relation.ties(is_two_mode, is_directed, place).map_err(fail)?;
        if is_two_mode {
            if nodes.count > self.count {
                return Err(fail(
                    "the node table has nodes that this file lacks, so their mode is not known",
                ));
            }
            let mut modes = vec![Mode::First; self.count];
            (0..self.count).for_each(|node| modes[place(node)] = self.mode(node));
            ties.modes = Some(modes);
        }
        ties.finish(source, nodes, Vec::new())
    }

    fn mode(&self, node: usize) -> Mode {
        match &self.modes {
            Modes::Split(first) if node >= *first => Mode::Second,
            Modes::Each(modes) => modes[node],
            _ => Mode::First,
        }
    }

    fn id(&self, node: usize) -> String {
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

    /// The node table's nodes, and the index among them of each of this graph's: matched by label, by id
    /// or else by order.
    fn place_in(
        &self,
        source: &Source,
        rows: &Table<'_>,
        labels: Option<&[String]>,
    ) -> Result<(Nodes, Vec<usize>), Error> {
        let ids: Vec<String> = (0..self.count).map(|node| self.id(node)).collect();
        let keys: Vec<&[String]> = match self.ids {
            Ids::None => labels.into_iter().collect(),
            Ids::Names(_) => [&ids[..]].into_iter().chain(labels).collect(),
            _ => labels.into_iter().chain([&ids[..]]).collect(),
        };
        let known = ids.iter().chain(labels.into_iter().flatten()).map(|key| id(key)).collect();
        let NodeTable { source: table, positions, nodes } = NodeTable::new(rows, &known)?;
        let find = |keys: &[String]| -> Result<Vec<usize>, String> {
            let absent = |key| format!("the node `{key}` is not in {}", table.name());
            keys.iter()
                .map(|key| positions.get(id(key)).copied().ok_or_else(|| absent(key)))
                .collect()
        };
        let mut found = keys.iter().map(|keys| find(keys));
        let has_names = labels.is_some() || matches!(self.ids, Ids::Generated(_) | Ids::Names(_));
        let problem = match found.clone().flatten().find(|places| are_distinct(places)) {
            Some(places) => return Ok((nodes, places)),
            None if has_names => {
                found.find_map(Result::err).unwrap_or_else(|| "two nodes have one id".into())
            }
            None if nodes.count == self.count => return Ok((nodes, Vec::new())),
            None => format!(
                "the file has {} nodes without labels, and {} has {}",
                self.count,
                table.name(),
                nodes.count
            ),
        };
        Err(source.fail(None, problem))
    }
}
