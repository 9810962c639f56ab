//! A graph whose file lists its nodes and its ties by id, in any order, as GML and GraphML do.

use rustc_hash::FxHashMap;

use super::columns::{Column, Columns, Value};
use super::graph::Graph;
use super::relation::{Direction, Relation};
use super::settings::Settings;
use crate::table::truth;
use crate::warning::{counted, ignored, quoted};
use crate::{Error, Source, WarningCode, limits};

/// The attribute of an edge that stands for a missing dyad, as in statnet.
pub(super) const MISSING: &str = "na";

pub(super) struct Edge {
    pub(super) ends: [String; 2],
    /// `None` if the graph's default applies.
    pub(super) direction: Option<Direction>,
    /// Its byte offset in the text, for the line of an error.
    pub(super) offset: Option<usize>,
}

#[derive(Default)]
pub(super) struct Listed {
    pub(super) graph: Graph,
    pub(super) direction: Direction,
    pub(super) edges: Vec<Edge>,
    /// The attributes of the edges.
    pub(super) edge_columns: Columns,
    places: FxHashMap<String, usize>,
    ids: Vec<String>,
}

/// Whether an attribute of the edges could decide what is a tie.
pub(super) fn may_use(name: &str, settings: &Settings) -> bool {
    let named = settings.columns.iter().chain(&settings.response).map(String::as_str);
    let mut known = ["weight", "value", MISSING].into_iter().chain(named);
    known.any(|known| known.eq_ignore_ascii_case(name))
}

fn weight(value: &Value) -> Option<f64> {
    match value {
        Value::Number(weight) => Some(*weight),
        Value::Logical(is_tie) => Some(f64::from(*is_tie)),
        Value::Text(text) => text
            .replace(',', ".")
            .parse()
            .ok()
            .filter(|own: &f64| own.is_finite())
            .or(truth(text).map(f64::from)),
        Value::Missing => None,
    }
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

    pub(super) fn place(&self, id: &str) -> Option<usize> {
        self.places.get(id).copied()
    }

    /// Gives the last edge a value.
    pub(super) fn describe_edge(&mut self, name: &str, value: Value) {
        if let Some(edge) = self.edges.len().checked_sub(1) {
            self.edge_columns.named(name).values.push((edge, value));
        }
    }

    /// The attribute that the user names, or else `weight`, or else `value`.
    fn weights(&self, settings: &Settings) -> Result<Option<(&str, &Column)>, String> {
        let holds_weights = |column: &Column| {
            column
                .values
                .iter()
                .map(|own| &own.1)
                .chain([&column.default])
                .any(|value| weight(value).is_some())
        };
        let usable = || self.edge_columns.iter().filter(|(_, column)| holds_weights(column));
        let find = |wanted: &str| usable().find(|(name, _)| name.eq_ignore_ascii_case(wanted));
        let mut named: Vec<&str> = settings.columns.iter().map(String::as_str).collect();
        if let (Some(response), [] | ["source", "target"]) = (&settings.response, &named[..]) {
            named = vec!["source", "target", response];
        }
        match &named[..] {
            [] => Ok(find("weight").or_else(|| find("value"))),
            ["source", "target"] => Ok(None),
            ["source", "target", wanted] => find(wanted).map(Some).ok_or_else(|| {
                let names: Vec<_> = usable().map(|(name, _)| name).collect();
                format!("`{wanted}` is not among the numeric attributes of the ties ({})", quoted(&names))
            }),
            _ => Err("here --columns takes source,target and perhaps the attribute that holds the weight".into()),
        }
    }

    /// The graph, its ids and its ties.
    pub(super) fn resolve(
        self,
        source: &Source,
        settings: &Settings,
    ) -> Result<(Graph, Vec<String>, Relation), Error> {
        let (mut relation, count) = (Relation::default(), self.edges.len());
        let weights = self.weights(settings).map_err(|problem| source.fail(None, problem))?;
        relation.declared = self.direction;
        relation.weight_column = weights.map(|(name, _)| name.into());
        let missing = self.edge_columns.get(MISSING);
        relation.columns =
            relation.weight_column.iter().cloned().chain(missing.map(|_| MISSING.into())).collect();
        // An id or a key only tells edges apart.
        let is_unused = |name: &&str| {
            !["id", "key"].contains(name) && relation.columns.iter().all(|used| used != name)
        };
        let unused: Vec<_> =
            self.edge_columns.iter().map(|(name, _)| name).filter(is_unused).collect();
        let advice = "These are attributes of the ties; --columns source,target,NAME takes one for the weight.";
        relation.warnings.extend(ignored(source, &unused, advice));
        let [weights, missing] =
            [weights.map(|own| own.1), missing].map(|column| column.map(|own| own.by_node(count)));
        let (mut lines, mut unweighted) = (source.line_counter(), 0);
        for (index, Edge { ends: [from, to], direction, offset }) in self.edges.iter().enumerate() {
            let line = offset.map(&mut lines);
            let find = |id: &str| {
                self.place(id)
                    .ok_or_else(|| source.fail(line, format!("no node has the id `{id}`")))
            };
            let of = |column: &Option<Vec<&Value>>| weight(column.as_ref()?[index]);
            let value = match (of(&weights), &weights, &relation.weight_column) {
                _ if of(&missing) == Some(1.0) => f64::NAN,
                (Some(value), ..) => value,
                (None, Some(values), Some(name)) if settings.is_valued => {
                    // GEXF and networkx leave out a weight of 1.
                    if !matches!(values[index], Value::Missing)
                        || !name.eq_ignore_ascii_case("weight")
                    {
                        let problem =
                            format!("the tie of `{from}` and `{to}` has no number under `{name}`");
                        return Err(source.fail(line, problem));
                    }
                    unweighted += 1;
                    1.0
                }
                _ => 1.0,
            };
            let direction = direction.unwrap_or(self.direction);
            relation.on_line(line.unwrap_or(0)).add_row(find(from)?, find(to)?, value, direction);
        }
        if unweighted > 0 {
            let message = format!(
                "the count is taken as 1 for {} without a weight.",
                counted(unweighted, "tie")
            );
            relation.warnings.push(source.warning(WarningCode::Assumed, message));
        }
        Ok((Graph { count: self.ids.len(), ..self.graph }, self.ids, relation))
    }
}
