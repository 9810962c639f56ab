//! Which row of a node table belongs to each node of a file.

use rustc_hash::FxHashSet;

use super::graph::{Graph, Ids};
use super::matrix::are_distinct;
use super::node_table::NodeTable;
use super::roster::id;
use super::ties::Nodes;
use crate::table::Table;
use crate::warning::quoted;
use crate::{Error, Source};

/// The table's nodes, and the index among them of each of the file's. No indices mean the same order.
pub(super) type Matched = (Nodes, Vec<usize>);

/// By label, by id, or else by order if the file has neither.
pub(super) fn by_name(
    graph: &Graph,
    source: &Source,
    rows: &Table<'_>,
    labels: Option<&[String]>,
) -> Result<Matched, Error> {
    let ids: Vec<String> = (0..graph.count).map(|node| graph.id(node)).collect();
    let keys: Vec<&[String]> = match graph.ids {
        Ids::None => labels.into_iter().collect(),
        Ids::Names(_) => [&ids[..]].into_iter().chain(labels).collect(),
        _ => labels.into_iter().chain([&ids[..]]).collect(),
    };
    let known = ids.iter().chain(labels.into_iter().flatten()).map(|key| id(key)).collect();
    let NodeTable { positions, nodes } = NodeTable::new(rows, &known)?;
    let find = |keys: &[String]| -> Result<Vec<usize>, (usize, String)> {
        let find = |(node, key): (usize, &String)| {
            positions.get(id(key)).copied().ok_or_else(|| (node, key.clone()))
        };
        keys.iter().enumerate().map(find).collect()
    };
    let mut found = keys.iter().map(|keys| find(keys));
    if let Some(places) = found.clone().flatten().find(|places| are_distinct(places)) {
        return Ok((nodes, places));
    }
    let has_names = labels.is_some() || matches!(graph.ids, Ids::Generated(_) | Ids::Names(_));
    let (table, is_as_long) = (rows.source.name(), nodes.count == graph.count);
    Err(match found.find_map(Result::err) {
        _ if !has_names && is_as_long => return Ok((nodes, Vec::new())),
        _ if !has_names => source.fail(
            None,
            format!(
                "the file has {} nodes without labels, and {table} has {}",
                graph.count, nodes.count
            ),
        ),
        Some((node, key)) => {
            let advice = if is_as_long && has_order(graph) {
                "; if that has the same nodes in the same order, use --by-order"
            } else {
                ""
            };
            let own = keys
                .iter()
                .find(|keys| keys[node] == key)
                .map_or(&[][..], |keys| &keys[node + 1..]);
            let more: Vec<&String> =
                own.iter().filter(|key| !positions.contains_key(id(key))).collect();
            let others = match more.len() {
                0 => String::new(),
                1 => format!(", nor is {}", quoted(&more)),
                _ => format!(", nor are {}", quoted(&more)),
            };
            source.fail(
                graph.lines.as_ref().map(|lines| lines[node]),
                format!("the node `{key}` is not in {table}{others}{advice}"),
            )
        }
        None => source.fail(None, "two nodes have one id"),
    })
}

/// The order in which ties happen to name their nodes means nothing.
fn has_order(graph: &Graph) -> bool {
    graph.lines.is_none() || (0..graph.count).all(|node| graph.id(node).parse::<i64>().is_ok())
}

/// The nodes keep the file's `labels`, and every column of the table is an attribute.
pub(super) fn by_order(
    graph: &Graph,
    source: &Source,
    rows: &Table<'_>,
    labels: Vec<String>,
) -> Result<Matched, Error> {
    if !has_order(graph) {
        return Err(source.fail(
            None,
            "a list of ties gives its nodes no order unless they are numbers; leave out --by-order",
        ));
    }
    let known: FxHashSet<&str> = labels.iter().map(|label| id(label)).collect();
    let nodes = NodeTable::without_ids(rows, &known, graph.count)?;
    if nodes.count != graph.count {
        let problem = format!(
            "the file has {} nodes and {} has {}, so they cannot be matched by order",
            graph.count,
            rows.source.name(),
            nodes.count
        );
        return Err(source.fail(None, problem));
    }
    Ok((Nodes { labels, ..nodes }, Vec::new()))
}
