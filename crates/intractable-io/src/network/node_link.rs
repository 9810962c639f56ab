//! JSON with a list of nodes and one of links: networkx's node-link, adjacency and Cytoscape data, and those of D3
//! and graphology.

use serde_json::{Map, Value as Json};

use super::columns::{Value, tidy};
use super::graph::{Graph, Ids};
use super::listed::{Edge, Listed};
use super::relation::{Direction, Relation};
use super::roster::id;
use super::settings::Settings;
use crate::{Error, Source};

type Object = Map<String, Json>;

pub(super) fn read(source: &Source, settings: &Settings) -> Result<(Graph, Relation), Error> {
    let document: Json = serde_json::from_str(&without_nan(source.text()))
        .map_err(|cause| source.fail(cause.line(), format!("this is not valid JSON: {cause}")))?;
    let (listed, has_ids) = list(document).map_err(|problem| source.fail(None, problem))?;
    let (graph, ids, relation) = listed.resolve(source, settings)?;
    Ok((
        Graph { ids: if has_ids { Ids::Names(ids) } else { Ids::Generated(ids) }, ..graph },
        relation,
    ))
}

/// Python writes `NaN` and `Infinity`, which JSON lacks.
fn without_nan(text: &str) -> String {
    let (mut valid, mut rest) = (String::with_capacity(text.len()), text);
    while !rest.is_empty() {
        let (bare, after) = rest.split_at(rest.find('"').unwrap_or(rest.len()));
        valid.push_str(
            &["-Infinity", "Infinity", "NaN"]
                .iter()
                .fold(bare.to_owned(), |bare, word| bare.replace(word, "null")),
        );
        let mut is_escaped = false;
        let closes = |own: char| {
            let closes = own == '"' && !is_escaped;
            is_escaped = own == '\\' && !is_escaped;
            closes
        };
        let length =
            after.get(1..).and_then(|inner| inner.find(closes)).map_or(after.len(), |at| at + 2);
        valid.push_str(&after[..length]);
        rest = &after[length..];
    }
    valid
}

/// The objects of a list, each with the fields of its `data` or `attributes` as its own.
fn objects(list: Json, what: &str) -> Result<Vec<Object>, String> {
    let Json::Array(list) = list else { return Err(format!("the {what} are not a list")) };
    let flatten = |item: Json| match item {
        Json::Object(mut own) => {
            for key in ["data", "attributes"] {
                if own.get(key).is_some_and(Json::is_object)
                    && let Some(Json::Object(inner)) = own.remove(key)
                {
                    own = inner.into_iter().chain(own).collect();
                }
            }
            Ok(own)
        }
        other => Err(format!("`{other}` among the {what} is not an object")),
    };
    list.into_iter().map(flatten).collect()
}

/// The value of the first of these keys that is there, as an id.
fn take_id(object: &mut Object, keys: &[&str]) -> Option<String> {
    match keys.iter().find_map(|key| object.remove(*key))? {
        Json::String(text) => Some(tidy(&text)),
        Json::Null => None,
        other => Some(id(&other.to_string()).into()),
    }
}

fn value(json: Json) -> Value {
    match json {
        Json::Null => Value::Missing,
        Json::Bool(truth) => Value::Logical(truth),
        Json::Number(number) => number.as_f64().map_or(Value::Missing, Value::Number),
        Json::String(text) => Value::text(&text),
        nested => Value::Text(nested.to_string()),
    }
}

fn direction(document: &Json) -> Direction {
    match (document["directed"].as_bool(), document["options"]["type"].as_str()) {
        (Some(true), _) | (_, Some("directed" | "mixed")) => Direction::Directed,
        (Some(false), _) | (_, Some("undirected")) => Direction::Undirected,
        _ => Direction::Unstated,
    }
}

/// Also whether the nodes have ids. D3's may go by their places, counted from 0.
fn list(mut document: Json) -> Result<(Listed, bool), String> {
    let mut listed = Listed::default();
    listed.direction = direction(&document);
    if let Some(elements) = document.get_mut("elements") {
        document = elements.take();
    }
    let mut take = |key: &str| document.get_mut(key).map(Json::take);
    let nodes =
        objects(take("nodes").ok_or("this is JSON, but it has no list of `nodes`")?, "nodes")?;
    let has_ids = nodes.iter().any(|node| node.contains_key("id") || node.contains_key("key"));
    let (mut ids, mut names) = (Vec::new(), rustc_hash::FxHashMap::default());
    for (place, mut fields) in nodes.into_iter().enumerate() {
        let own = if has_ids {
            take_id(&mut fields, &["id", "key"]).ok_or("a node has no `id`")?
        } else {
            place.to_string()
        };
        let node = listed.add_node(own.clone())?;
        names.extend(
            fields
                .get("name")
                .and_then(Json::as_str)
                .filter(|_| !has_ids)
                .map(|name| (tidy(name), own.clone())),
        );
        ids.push(own);
        fields.into_iter().for_each(|(name, json)| {
            listed.graph.columns.named(&name).values.push((node, value(json)))
        });
    }
    match (take("links").or_else(|| take("edges")), take("adjacency")) {
        (Some(links), _) => {
            for mut fields in objects(links, "links")? {
                let mut end = |keys: [&str; 2]| {
                    let is_name =
                        keys.iter().any(|key| fields.get(*key).is_some_and(Json::is_string));
                    let own = take_id(&mut fields, &keys)
                        .ok_or(format!("a link has no `{}`", keys[0]))?;
                    Ok::<_, String>(names.get(&own).filter(|_| is_name).cloned().unwrap_or(own))
                };
                let ends = [end(["source", "from"])?, end(["target", "to"])?];
                add_link(&mut listed, ends, fields);
            }
        }
        (None, Some(Json::Array(rows))) if rows.len() == ids.len() => {
            for (node, row) in rows.into_iter().enumerate() {
                for mut fields in objects(row, "neighbours")? {
                    let to = take_id(&mut fields, &["id"]).ok_or("a neighbour has no `id`")?;
                    // Both ends list an undirected tie.
                    if listed.direction != Direction::Undirected
                        || listed.place(&to).is_none_or(|other| other >= node)
                    {
                        add_link(&mut listed, [ids[node].clone(), to], fields);
                    }
                }
            }
        }
        _ => return Err("this is JSON, but it has no list of `links` or `edges`".into()),
    }
    Ok((listed, has_ids))
}

fn add_link(listed: &mut Listed, ends: [String; 2], mut fields: Object) {
    let is_undirected = fields.remove("undirected") == Some(Json::Bool(true));
    listed.edges.push(Edge {
        ends,
        direction: is_undirected.then_some(Direction::Undirected),
        offset: None,
    });
    fields.into_iter().for_each(|(name, json)| listed.describe_edge(&name, value(json)));
}
