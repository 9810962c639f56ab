//! Gephi's GEXF. Nested nodes count as nodes of the one graph, and its times are not used.

use rustc_hash::FxHashMap;

use super::columns::{Columns, Value};
use super::graph::{Graph, Ids, LABEL};
use super::listed::{Edge, Listed};
use super::relation::{Direction, Relation};
use super::settings::Settings;
use super::xml::{self, Tag, Visitor};
use crate::{Error, Source, WarningCode};

/// What an attribute describes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Class {
    Node,
    Edge,
}

/// An element that has been opened.
#[derive(Clone)]
enum Element {
    Attributes(Class),
    /// With its id.
    Attribute(Class, String),
    Default,
    Node(usize),
    Edge,
    Other,
}

#[derive(Default)]
struct Document {
    listed: Listed,
    /// The title and the type of each attribute, by its id.
    attributes: FxHashMap<(Class, String), (String, String)>,
    has_graph: bool,
    has_times: bool,
}

pub(super) fn read(source: &Source, settings: &Settings) -> Result<(Graph, Relation), Error> {
    let document: Document = xml::walk(source)?;
    let (graph, ids, mut relation) = document.listed.resolve(source, settings)?;
    if document.has_times {
        let message = "the network changes over time. All its nodes and ties were taken together, with the last value of each attribute.";
        relation.warnings.push(source.warning(WarningCode::Assumed, message));
    }
    Ok((Graph { ids: Ids::Generated(ids), ..graph }, relation))
}

impl Document {
    fn columns(&mut self, class: Class) -> &mut Columns {
        match class {
            Class::Node => &mut self.listed.graph.columns,
            Class::Edge => &mut self.listed.edge_columns,
        }
    }

    /// The attribute's title, and the value that this text stands for.
    fn value(&self, class: Class, id: String, text: &str) -> Result<(String, Value), String> {
        let (title, kind) =
            self.attributes.get(&(class, id.clone())).cloned().unwrap_or((id, String::new()));
        Value::typed(text, &kind, &title).map(|value| (title, value))
    }
}

impl Visitor for Document {
    type Element = Element;

    fn start(&mut self, tag: &Tag<'_>, offset: usize, open: &[Element]) -> Result<Element, String> {
        if matches!(tag.name(), "node" | "edge" | "attvalue" | "spell" | "slice") {
            for name in ["start", "end", "timestamp", "timestamps", "intervals"] {
                self.has_times |= !tag.get(name)?.is_empty();
            }
        }
        let owner = open.iter().rfind(|element| !matches!(element, Element::Other)).cloned();
        Ok(match (tag.name(), owner) {
            (name, _) if open.is_empty() && name != "gexf" => {
                return Err(format!("this is XML, but it holds `{name}` and not GEXF"));
            }
            ("graph", _) if self.has_graph => return Err("a GEXF file holds one graph".into()),
            ("graph", _) => {
                self.has_graph = true;
                self.listed.direction = match tag.get("defaultedgetype")?.as_str() {
                    "mixed" => Direction::Unstated,
                    word => Direction::parse(word, Direction::Unstated)?,
                };
                Element::Other
            }
            ("attributes", _) => Element::Attributes(if tag.get("class")? == "edge" {
                Class::Edge
            } else {
                Class::Node
            }),
            ("attribute", Some(Element::Attributes(class))) => {
                let (id, title) = (tag.required("id")?, tag.get("title")?);
                let title = if title.is_empty() { id.clone() } else { title };
                self.attributes
                    .insert((class, id.clone()), (title, tag.get("type")?.to_lowercase()));
                Element::Attribute(class, id)
            }
            ("default", Some(Element::Attribute(..))) => Element::Default,
            ("node", _) => {
                let (node, label) = (self.listed.add_node(tag.required("id")?)?, tag.get("label")?);
                if !label.is_empty() {
                    self.columns(Class::Node).named(LABEL).values.push((node, Value::Text(label)));
                }
                Element::Node(node)
            }
            ("edge", _) => {
                self.listed.edges.push(Edge {
                    ends: [tag.required("source")?, tag.required("target")?],
                    direction: Some(Direction::parse(&tag.get("type")?, self.listed.direction)?),
                    offset: Some(offset),
                });
                for (name, kind) in [("weight", "double"), ("label", "string"), ("kind", "string")]
                {
                    let text = tag.get(name)?;
                    if !text.is_empty() {
                        self.listed.describe_edge(name, Value::typed(&text, kind, name)?);
                    }
                }
                Element::Edge
            }
            ("attvalue", Some(owner @ (Element::Node(_) | Element::Edge))) => {
                // Version 1.0 has `id` for `for`.
                let (id, text) =
                    (tag.required("for").or_else(|_| tag.required("id"))?, tag.get("value")?);
                if let Element::Node(node) = owner {
                    let (title, value) = self.value(Class::Node, id, &text)?;
                    self.columns(Class::Node).named(&title).values.push((node, value));
                } else {
                    let (title, value) = self.value(Class::Edge, id, &text)?;
                    self.listed
                        .describe_edge(if title == "networkx_key" { "key" } else { &title }, value);
                }
                Element::Other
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
        if let (Element::Default, Some(Element::Attribute(class, id))) =
            (element, open.last().cloned())
        {
            let (title, value) = self.value(class, id, &text?)?;
            self.columns(class).named(&title).default = value;
        }
        Ok(())
    }
}
