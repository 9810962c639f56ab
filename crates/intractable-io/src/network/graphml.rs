//! GraphML. The nodes of nested graphs count as nodes of the outer one.

use std::collections::BTreeMap;

use ergm_stats::Mode;
use rustc_hash::FxHashMap;

use super::choice::{check_room, choose};
use super::columns::{MODE, Value};
use super::graph::{Graph, Ids, Modes};
use super::listed::{self, Edge, Listed};
use super::relation::{Direction, Relation};
use super::settings::Settings;
use super::xml::{self, Tag, Visitor};
use crate::{Error, Source};

/// The declaration of an attribute.
#[derive(Default)]
struct Key {
    /// Empty if the attribute holds graphics, as yEd writes them, and no data.
    name: String,
    kind: String,
    domain: String,
    default: Value,
}

/// An element that has been opened.
enum Element {
    Key(usize),
    Default(usize),
    Graph(Direction),
    Node(usize),
    Edge,
    Data(usize),
    /// An element nested in a value, which marks that value as graphics to be ignored.
    Drawing,
    Other,
}

#[derive(Default)]
struct Document {
    keys: Vec<Key>,
    places: FxHashMap<String, usize>,
    graphs: Vec<Listed>,
}

pub(super) fn read(source: &Source, settings: &Settings) -> Result<(Graph, Relation), Error> {
    let document: Document = xml::walk(source)?;
    let defaults = |domain| {
        document
            .keys
            .iter()
            .filter(move |key| key.holds_for(domain) && key.default != Value::Missing)
    };
    // Each graph gets its own copy of these, so those that nothing would read are left out.
    let read_defaults: BTreeMap<_, _> = (defaults("edge")
        .filter(|key| listed::may_use(&key.name, settings)))
    .map(|key| (&key.name, &key.default))
    .collect();
    let resolve = |mut listed: Listed| {
        for (name, &default) in &read_defaults {
            listed.edge_columns.named(name).default = default.clone();
        }
        let (graph, ids, relation) = listed.resolve(source, settings)?;
        let is_generated = ids
            .iter()
            .all(|id| id.strip_prefix('n').is_some_and(|rest| rest.parse::<u32>().is_ok()));
        let ids = if is_generated { Ids::Generated(ids) } else { Ids::Names(ids) };
        Ok((Graph { ids, ..graph }, vec![relation]))
    };
    let graphs = document.graphs.into_iter().map(resolve).collect::<Result<_, Error>>()?;
    let (mut graph, relation) = choose(source, graphs, settings)?;
    for key in defaults("node") {
        graph.columns.named(&key.name).default = key.default.clone();
    }
    if let Some(column) = graph.columns.get(MODE) {
        let mode = |value: &Value| match value {
            Value::Number(1.0) => Ok(Mode::First),
            Value::Number(2.0) => Ok(Mode::Second),
            _ => Err(source.fail(None, format!("`{MODE}` must be 1 or 2 for every node"))),
        };
        graph.modes = Modes::Each(
            column.by_node(graph.count).into_iter().map(mode).collect::<Result<_, _>>()?,
        );
    }
    Ok((graph, relation))
}

impl Key {
    fn holds_for(&self, domain: &str) -> bool {
        !self.name.is_empty() && ["", "all", domain].contains(&self.domain.as_str())
    }

    fn value(&self, text: &str) -> Result<Value, String> {
        Value::typed(text, &self.kind, &self.name)
    }
}

impl Document {
    /// The place of the key with that id, which is added if it is new.
    fn key(&mut self, id: String) -> usize {
        *self.places.entry(id).or_insert_with_key(|id| {
            self.keys.push(Key { name: id.clone(), ..Key::default() });
            self.keys.len() - 1
        })
    }
}

impl Visitor for Document {
    type Element = Element;

    fn start(&mut self, tag: &Tag<'_>, offset: usize, open: &[Element]) -> Result<Element, String> {
        let (get, required) = (|name| tag.get(name), |name| tag.required(name));
        Ok(match (tag.name(), open.last(), self.graphs.last_mut()) {
            ("graphml", None, _) => Element::Other,
            (name, None, _) => {
                return Err(format!("this is XML, but it holds `{name}` and not GraphML"));
            }
            (_, Some(Element::Data(_) | Element::Default(_) | Element::Drawing), _) => {
                Element::Drawing
            }
            ("key", ..) => {
                let (place, name) = (self.key(required("id")?), get("attr.name")?);
                let key = &mut self.keys[place];
                if !name.is_empty() || !get("yfiles.type")?.is_empty() {
                    key.name = name;
                }
                (key.kind, key.domain) = (get("attr.type")?.to_lowercase(), get("for")?);
                Element::Key(place)
            }
            ("default", Some(&Element::Key(place)), _) => Element::Default(place),
            ("data", ..) => Element::Data(self.key(required("key")?)),
            ("graph", Some(Element::Node(_)), Some(listed)) => {
                Element::Graph(Direction::parse(&get("edgedefault")?, listed.direction)?)
            }
            ("graph", ..) if open.len() == 1 => {
                check_room(self.graphs.len())?;
                let mut listed = Listed::default();
                (listed.graph.name, listed.direction) =
                    (get("id")?, Direction::parse(&get("edgedefault")?, Direction::Unstated)?);
                let element = Element::Graph(listed.direction);
                self.graphs.push(listed);
                element
            }
            ("node", Some(Element::Graph(_)), Some(listed)) => {
                Element::Node(listed.add_node(required("id")?)?)
            }
            ("edge", Some(&Element::Graph(usual)), Some(listed)) => {
                listed.edges.push(Edge {
                    ends: [required("source")?, required("target")?],
                    direction: Some(Direction::parse(&get("directed")?, usual)?),
                    offset: Some(offset),
                });
                Element::Edge
            }
            ("hyperedge", ..) => {
                return Err("a hyperedge cannot be a tie; make it a node of a second mode".into());
            }
            (name @ ("graph" | "node" | "edge"), ..) => {
                return Err(format!("this `{name}` is out of its place"));
            }
            _ => Element::Other,
        })
    }

    fn end(
        &mut self,
        element: Element,
        text: Result<String, String>,
        open: &[Element],
    ) -> Result<(), String> {
        match (element, open.last(), self.graphs.last_mut()) {
            (Element::Default(place), ..) => {
                self.keys[place].default = self.keys[place].value(&text?)?
            }
            (Element::Data(place), ..) if self.keys[place].name.is_empty() => {}
            (Element::Data(place), Some(&Element::Node(node)), Some(listed)) => {
                let key = &self.keys[place];
                listed.graph.columns.named(&key.name).values.push((node, key.value(&text?)?));
            }
            (Element::Data(place), Some(Element::Edge), Some(listed)) => {
                let (key, text) = (&self.keys[place], text?);
                listed.describe_edge(
                    &key.name,
                    key.value(&text).unwrap_or_else(|_| Value::text(&text)),
                );
            }
            _ => {}
        }
        Ok(())
    }
}
