//! The nodes of a file that names them only where it uses them.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::graph::{Graph, Ids};
use super::relation::Relation;
use super::settings::Settings;
use crate::table::{failure, is_failed_formula, is_missing};
use crate::{Error, Source, WarningCode, limits};

/// An id without a final `.0`, because a data frame with a missing value writes the integer 7 as `7.0`.
pub(super) fn id(cell: &str) -> &str {
    cell.strip_suffix(".0").filter(|whole| whole.parse::<i64>().is_ok()).unwrap_or(cell)
}

pub(super) struct Roster<'a> {
    source: &'a Source,
    /// With a node table, `NA` may be a node's id.
    has_node_table: bool,
    places: FxHashMap<Cow<'a, str>, usize>,
    /// The line that first names each node.
    lines: Vec<usize>,
    /// Whether nodes without ties are among these.
    pub(super) is_complete: bool,
}

impl<'a> Roster<'a> {
    pub(super) fn new(source: &'a Source, settings: &Settings) -> Self {
        Self {
            source,
            has_node_table: settings.nodes.is_some(),
            places: FxHashMap::default(),
            lines: Vec::new(),
            is_complete: false,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.lines.len()
    }

    /// The node in this cell, which is the next one if it is new.
    pub(super) fn node(&mut self, cell: &'a str, line: usize) -> Result<usize, Error> {
        if let Some(&node) = self.places.get(id(cell)) {
            return Ok(node);
        }
        let problem = match failure(cell) {
            Some(failure) => failure,
            None if is_failed_formula(cell) => format!("`{cell}` is a failed formula"),
            None if cell.is_empty() || (is_missing(cell) && !self.has_node_table) => {
                "a tie needs two nodes; list a node without ties in a node table".into()
            }
            None if self.len() == limits::NODES => {
                format!("there are more nodes than the limit of {}", limits::NODES)
            }
            None => {
                self.places.insert(id(cell).into(), self.len());
                self.lines.push(line);
                return Ok(self.len() - 1);
            }
        };
        Err(self.source.fail(line, problem))
    }

    /// Adds nodes without ties up to that `count`, unless a node table lists them. They get the least numbers that
    /// are free, from 1 unless there is a node 0.
    pub(super) fn fill_up(&mut self, count: usize) {
        let mut numbers = (1_usize..).map(|number| number.to_string());
        while !self.has_node_table && self.len() < count {
            if let Some(free) = numbers.find(|number| !self.places.contains_key(number.as_str())) {
                self.places.insert(free.into(), self.len());
                self.lines.push(0);
            }
        }
        self.is_complete = true;
    }

    /// Whole numbers are put in order. Other ids stay as they first came.
    pub(super) fn finish(self, mut relation: Relation) -> (Graph, Relation) {
        let (source, count) = (self.source, self.len());
        let mut ids: Vec<(usize, String)> =
            self.places.into_iter().map(|(id, node)| (node, id.into())).collect();
        ids.sort_unstable_by_key(|own| own.0);
        if ids.iter().all(|(_, id)| id.parse::<i64>().is_ok()) {
            ids.sort_by_cached_key(|(_, id)| id.parse::<i64>().ok());
            let mut places = vec![0; count];
            ids.iter().enumerate().for_each(|(place, (node, _))| places[*node] = place);
            relation.renumber(&places);
        }
        if !self.has_node_table && !self.is_complete {
            let message = format!(
                "an edge list cannot show nodes without ties. If there are any besides these {count}, \
                 list all nodes in a node table (--nodes)."
            );
            relation.warnings.push(source.warning(WarningCode::NoNodeTable, message));
        }
        let (lines, ids) = ids.into_iter().map(|(node, id)| (self.lines[node], id)).unzip();
        (Graph { ids: Ids::Names(ids), lines: Some(lines), ..Graph::new(count) }, relation)
    }
}
