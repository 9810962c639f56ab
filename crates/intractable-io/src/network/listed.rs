//! A graph whose file lists its nodes and its ties by id, in any order, as GML and GraphML do.

use rustc_hash::FxHashMap;

use super::graph::Graph;
use super::relation::{Direction, Relation};
use crate::{Error, Source, limits};

/// The attribute of a tie that holds its weight goes by one of these names.
pub(super) fn is_weight(name: &str) -> bool {
    ["weight", "value"].iter().any(|known| name.eq_ignore_ascii_case(known))
}

pub(super) struct Edge {
    pub(super) ends: [String; 2],
    pub(super) weight: f64,
    /// `None` if the graph's default applies.
    pub(super) direction: Option<Direction>,
    /// Its byte offset in the text, for the line of an error.
    pub(super) offset: usize,
}

#[derive(Default)]
pub(super) struct Listed {
    pub(super) graph: Graph,
    pub(super) direction: Direction,
    pub(super) edges: Vec<Edge>,
    places: FxHashMap<String, usize>,
    ids: Vec<String>,
}

impl Listed {
    pub(super) fn add_node(&mut self, id: String) -> Result<usize, String> {
        let node = self.ids.len();
        if node == limits::NODES {
            return Err(format!("there are more nodes than the limit of {node}"));
        }
        if self.places.insert(id.clone(), node).is_some() {
            return Err(format!("two nodes have the id `{id}`"));
        }
        self.ids.push(id);
        Ok(node)
    }

    /// The graph, its ids and its ties.
    pub(super) fn resolve(self, source: &Source) -> Result<(Graph, Vec<String>, Relation), Error> {
        let mut relation = Relation::default();
        relation.declared = self.direction;
        for Edge { ends: [from, to], weight, direction, offset } in self.edges {
            let find = |id: String| {
                let problem =
                    || source.fail(source.line_at(offset), format!("no node has the id `{id}`"));
                self.places.get(&id).copied().ok_or_else(problem)
            };
            relation.add(find(from)?, find(to)?, weight, direction.unwrap_or(self.direction));
        }
        Ok((Graph { count: self.ids.len(), ..self.graph }, self.ids, relation))
    }
}
