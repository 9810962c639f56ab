//! GraphML. The nodes of nested graphs count as nodes of the outer one.

use ergm_stats::Mode;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use rustc_hash::FxHashMap;

use super::choice::{check_room, choose};
use super::columns::{MODE, Value, tidy};
use super::graph::{Graph, Ids, Modes};
use super::listed::{Edge, Listed, is_weight};
use super::relation::{Direction, Relation};
use crate::{Error, Source, limits};

/// The attribute of an edge that stands for a missing dyad, as in statnet.
pub(super) const MISSING: &str = "na";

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
    /// True if the edge stands for a missing dyad.
    Edge(bool),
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
    open: Vec<Element>,
    /// The text so far of the value that is being read.
    text: String,
    /// The weight of an edge that has none.
    weight: Option<f64>,
}

pub(super) fn read(source: &Source, wanted: Option<&str>) -> Result<(Graph, Relation), Error> {
    let (mut reader, mut document) = (Reader::from_str(source.text()), Document::default());
    reader.config_mut().expand_empty_elements = true;
    loop {
        let event = reader.read_event();
        let offset =
            if event.is_ok() { reader.buffer_position() } else { reader.error_position() } as usize;
        let outcome = match event {
            Ok(Event::Eof) if document.open.is_empty() => break,
            Ok(event) => document.take(event, offset),
            Err(cause) => Err(format!("this is not valid XML: {cause}")),
        };
        outcome.map_err(|problem| source.fail(source.line_at(offset), problem))?;
    }
    let resolve = |listed: Listed| {
        let (graph, ids, relation) = listed.resolve(source)?;
        let is_generated = ids
            .iter()
            .all(|id| id.strip_prefix('n').is_some_and(|rest| rest.parse::<u32>().is_ok()));
        let ids = if is_generated { Ids::Generated(ids) } else { Ids::Names(ids) };
        Ok((Graph { ids, ..graph }, vec![relation]))
    };
    let graphs = document.graphs.into_iter().map(resolve).collect::<Result<_, Error>>()?;
    let (mut graph, relation) = choose(source, graphs, wanted)?;
    for key in document
        .keys
        .into_iter()
        .filter(|key| key.holds_for("node") && key.default != Value::Missing)
    {
        graph.columns.named(&key.name).default = key.default;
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
        let value = match (self.kind.as_str(), text.trim().to_lowercase().as_str()) {
            ("boolean", "true" | "1") => Some(Value::Logical(true)),
            ("boolean", "false" | "0") => Some(Value::Logical(false)),
            ("boolean", _) => Some(Value::text(text)).filter(|value| *value == Value::Missing),
            ("int" | "integer" | "long" | "float" | "double", _) => Value::number(text),
            ("", _) => Value::number(text).or_else(|| Some(Value::text(text))),
            _ => Some(Value::text(text)),
        };
        value.ok_or_else(|| {
            format!("`{}` under `{}` is not of the type {}", text.trim(), self.name, self.kind)
        })
    }
}

/// The value of an XML attribute, which is empty if there is none.
fn attribute(tag: &BytesStart<'_>, name: &str) -> Result<String, String> {
    let invalid = |cause: &dyn std::fmt::Display| format!("this is not valid XML: {cause}");
    match tag.try_get_attribute(name).map_err(|cause| invalid(&cause))? {
        Some(found) => Ok(tidy(
            &found.normalized_value(XmlVersion::Implicit1_0).map_err(|cause| invalid(&cause))?,
        )),
        None => Ok(String::new()),
    }
}

fn direction(word: &str, otherwise: Direction) -> Result<Direction, String> {
    match word.to_lowercase().as_str() {
        "directed" | "true" | "1" => Ok(Direction::Directed),
        "undirected" | "false" | "0" => Ok(Direction::Undirected),
        "" => Ok(otherwise),
        _ => Err(format!("`{word}` is not a direction")),
    }
}

impl Document {
    fn take(&mut self, event: Event<'_>, offset: usize) -> Result<(), String> {
        let is_value = matches!(self.open.last(), Some(Element::Data(_) | Element::Default(_)));
        match event {
            Event::Start(_) if self.open.len() == limits::DEPTH => {
                return Err(format!("elements nest deeper than the limit of {}", limits::DEPTH));
            }
            Event::Start(tag) => {
                self.text.clear();
                let element = self.start(&tag, offset)?;
                self.open.push(element);
            }
            Event::End(_) => self.end()?,
            Event::Text(text) if is_value => self.text.push_str(&text),
            Event::CData(text) if is_value => self.text.push_str(&text),
            // Entities that the file defines itself are never expanded.
            Event::GeneralRef(name) if is_value => {
                let reference = format!("&{};", &*name);
                self.text.push_str(
                    &unescape(&reference)
                        .map_err(|_| format!("`{reference}` is not a standard entity"))?,
                );
            }
            Event::Eof => return Err("the file ends within an element".into()),
            _ => {}
        }
        Ok(())
    }

    /// The place of the key with that id, which is added if it is new.
    fn key(&mut self, id: String) -> usize {
        *self.places.entry(id).or_insert_with_key(|id| {
            self.keys.push(Key { name: id.clone(), ..Key::default() });
            self.keys.len() - 1
        })
    }

    fn start(&mut self, tag: &BytesStart<'_>, offset: usize) -> Result<Element, String> {
        let get = |name: &str| attribute(tag, name);
        let required = |name: &str| {
            let problem = || format!("this `{}` has no `{name}`", tag.local_name().into_inner());
            Some(get(name)?).filter(|value| !value.is_empty()).ok_or_else(problem)
        };
        Ok(match (tag.local_name().into_inner(), self.open.last(), self.graphs.last_mut()) {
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
                Element::Graph(direction(&get("edgedefault")?, listed.direction)?)
            }
            ("graph", ..) if self.open.len() == 1 => {
                check_room(self.graphs.len())?;
                let mut listed = Listed::default();
                (listed.graph.name, listed.direction) =
                    (get("id")?, direction(&get("edgedefault")?, Direction::Unstated)?);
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
                    weight: self.weight.unwrap_or(1.0),
                    direction: Some(direction(&get("directed")?, usual)?),
                    offset,
                });
                Element::Edge(false)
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

    fn end(&mut self) -> Result<(), String> {
        let (closed, text) = (self.open.pop(), std::mem::take(&mut self.text));
        let weight = |key: &Key| match Value::number(&text) {
            Some(Value::Number(weight)) if is_weight(&key.name) => Some(weight),
            _ => None,
        };
        match (closed, self.open.last_mut(), self.graphs.last_mut()) {
            (Some(Element::Default(place)), ..) => {
                let key = &mut self.keys[place];
                key.default = key.value(&text)?;
                self.weight = weight(key).filter(|_| key.holds_for("edge")).or(self.weight);
            }
            (Some(Element::Data(place)), Some(Element::Node(node)), Some(listed))
                if !self.keys[place].name.is_empty() =>
            {
                let key = &self.keys[place];
                listed.graph.columns.named(&key.name).values.push((*node, key.value(&text)?));
            }
            (Some(Element::Data(place)), Some(Element::Edge(is_missing)), Some(listed)) => {
                let key = &self.keys[place];
                *is_missing |= key.name == MISSING && key.value(&text)? == Value::Logical(true);
                if let Some(edge) = listed.edges.last_mut() {
                    edge.weight =
                        if *is_missing { f64::NAN } else { weight(key).unwrap_or(edge.weight) };
                }
            }
            _ => {}
        }
        Ok(())
    }
}
