//! Networks as CSV and as GraphML.
//!
//! Each public function hands over to one that takes `dyn Write`, so that the work is compiled once, here.

use std::borrow::Cow;
use std::io::{self, Write};

use ergm_stats::multi::Networks;
use ergm_stats::valued::ValuedNetwork;
use ergm_stats::{Attribute, Mode, Network};
use rustc_hash::FxHashSet;

use super::columns::{MODE, tidy};
use super::listed::MISSING;
use super::roster::id;
use crate::output::{exact, write_csv, xml_safe};

const ID_HEADINGS: [&str; 3] = ["id", "node", "vertex"];

/// A file names nodes by their labels, so no two may be alike.
pub(super) fn labels(network: &Network) -> io::Result<Vec<Cow<'_, str>>> {
    let labels: Vec<_> = (0..network.node_count()).map(|node| network.label(node)).collect();
    let mut seen = FxHashSet::default();
    let mut is_unclear = |label: &str| {
        let as_read = id(&tidy(&xml_safe(label))).to_owned();
        as_read.is_empty() || !seen.insert(as_read)
    };
    match labels.iter().find(|label| is_unclear(label)) {
        Some(label) => {
            let problem = format!("the label `{label}` does not tell its node from the others");
            Err(io::Error::new(io::ErrorKind::InvalidInput, problem))
        }
        None => Ok(labels),
    }
}

pub(super) fn value(attribute: &Attribute, node: usize) -> Option<String> {
    match attribute {
        Attribute::Numeric(values) => values[node].filter(|value| value.is_finite()).map(exact),
        Attribute::Logical(values) => values[node].map(|truth| truth.to_string()),
        Attribute::Text(values) => values[node].clone(),
        _ => None,
    }
}

/// Writes the ties as CSV, with the columns `from` and `to` holding the nodes' labels. Nodes without ties
/// and missing dyads do not show in it.
///
/// # Errors
/// If two nodes have one label, or `out` fails.
pub fn write_edge_list(network: &Network, mut out: impl Write) -> io::Result<()> {
    edge_list(network, &mut out)
}

fn edge_list(network: &Network, out: &mut dyn Write) -> io::Result<()> {
    let labels = labels(network)?;
    let ties = network.ties().map(|(i, j)| [&*labels[i], &*labels[j]]);
    write_csv(
        &mut [["from", "to"]].into_iter().chain(ties).map(|row| row.map(Into::into).into()),
        out,
    )
}

/// Writes the counts that are not 0 as CSV, with the columns `from`, `to` and `column`. A missing dyad has `NA`.
///
/// # Errors
/// If two nodes have one label, or `out` fails.
pub fn write_valued_edge_list(
    network: &ValuedNetwork,
    column: &str,
    mut out: impl Write,
) -> io::Result<()> {
    let header = ["from", "to", column].map(String::from).into();
    write_csv(&mut [header].into_iter().chain(rows_of_counts(network)?), &mut out)
}

pub(super) fn rows_of_counts(
    network: &ValuedNetwork,
) -> io::Result<impl Iterator<Item = Vec<String>>> {
    let labels = labels(network.support())?;
    let missing = network.support().missing().map(|(i, j)| (i, j, "NA".into()));
    let counts = network.counts().map(|(i, j, count)| (i, j, count.to_string())).chain(missing);
    Ok(counts.map(move |(i, j, count)| vec![labels[i].to_string(), labels[j].to_string(), count]))
}

/// Writes the ties of several networks as CSV, with the columns `from`, `to` and `column`, which holds their names. Nodes
/// without ties and missing dyads do not show in it.
///
/// # Errors
/// If two nodes of one network have one label, or `out` fails.
pub fn write_edge_lists(networks: &Networks, column: &str, mut out: impl Write) -> io::Result<()> {
    let header = ["from", "to", column].map(String::from).into();
    write_csv(&mut [header].into_iter().chain(rows_of_several(networks)?), &mut out)
}

pub(super) fn rows_of_several(
    networks: &Networks,
) -> io::Result<impl Iterator<Item = Vec<String>>> {
    let labels: Vec<_> = networks.networks().iter().map(labels).collect::<io::Result<_>>()?;
    let each = networks.networks().iter().zip(networks.names()).zip(labels);
    Ok(each.flat_map(|((network, name), labels)| {
        network
            .ties()
            .map(move |(i, j)| vec![labels[i].to_string(), labels[j].to_string(), name.clone()])
    }))
}

/// Writes a row of CSV for each node of each network: its label, the network's name under `column`, and its attributes.
///
/// # Errors
/// If two nodes of one network have one label, or `out` fails.
pub fn write_node_tables(networks: &Networks, column: &str, mut out: impl Write) -> io::Result<()> {
    node_tables(networks, column, &mut out)
}

fn node_tables(networks: &Networks, column: &str, out: &mut dyn Write) -> io::Result<()> {
    let mut names = vec![column];
    for (name, _) in networks.networks().iter().flat_map(Network::attributes) {
        names.extend((!names.contains(&name)).then_some(name));
    }
    let first = ID_HEADINGS.into_iter().find(|name| !names.contains(name)).unwrap_or("");
    let mut rows = vec![[first].iter().chain(&names).map(|&name| name.into()).collect()];
    for (network, key) in networks.networks().iter().zip(networks.names()) {
        for (node, label) in labels(network)?.into_iter().enumerate() {
            let cell = |name: &&str| {
                network
                    .attribute(name)
                    .and_then(|own| value(own, node))
                    .unwrap_or_else(|| "NA".into())
            };
            rows.push(
                [label.into(), key.clone()]
                    .into_iter()
                    .chain(names[1..].iter().map(cell))
                    .collect(),
            );
        }
    }
    write_csv(&mut rows.into_iter(), out)
}

/// Writes the nodes as CSV: their labels in the first column, and then their attributes.
///
/// # Errors
/// If two nodes have one label, or `out` fails.
pub fn write_node_table(network: &Network, mut out: impl Write) -> io::Result<()> {
    node_table(network, &mut out)
}

fn node_table(network: &Network, out: &mut dyn Write) -> io::Result<()> {
    let first = ID_HEADINGS.into_iter().find(|name| network.attribute(name).is_none());
    let header =
        [first.unwrap_or("")].into_iter().chain(network.attributes().map(|(name, _)| name));
    let row = |(node, label): (usize, Cow<'_, str>)| {
        let values =
            network.attributes().map(|(_, own)| value(own, node).unwrap_or_else(|| "NA".into()));
        [label.into_owned()].into_iter().chain(values).collect::<Vec<String>>()
    };
    let rows = labels(network)?.into_iter().enumerate().map(row);
    write_csv(&mut [header.map(Into::into).collect()].into_iter().chain(rows), out)
}

/// Writes the whole network as GraphML: its nodes, attributes, modes and ties.
///
/// A missing dyad is an edge whose attribute `na` is true, as in statnet. Attributes of dyads are left out.
///
/// # Errors
/// If two nodes have one label, or `out` fails.
pub fn write_graphml(network: &Network, mut out: impl Write) -> io::Result<()> {
    graphml(network, None, &mut out)
}

/// As [`write_graphml`], with the counts as the attribute `name` of the ties.
///
/// # Errors
/// If two nodes have one label, or `out` fails.
pub fn write_valued_graphml(
    network: &ValuedNetwork,
    name: &str,
    mut out: impl Write,
) -> io::Result<()> {
    graphml(network.support(), Some((network, name)), &mut out)
}

fn graphml(
    network: &Network,
    valued: Option<(&ValuedNetwork, &str)>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let escaped = |text: &str| quick_xml::escape::escape(xml_safe(text)).into_owned();
    let ids: Vec<String> = labels(network)?.iter().map(|label| escaped(label)).collect();
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns">"#)?;
    let mut declare = |id: &str, domain: &str, name: &str, kind: &str| {
        writeln!(
            out,
            r#"  <key id="{id}" for="{domain}" attr.name="{}" attr.type="{kind}"/>"#,
            escaped(name)
        )
    };
    for (at, (name, attribute)) in network.attributes().enumerate() {
        let kind = match attribute {
            Attribute::Numeric(_) => "double",
            Attribute::Logical(_) => "boolean",
            _ => "string",
        };
        declare(&format!("d{at}"), "node", name, kind)?;
    }
    if network.is_bipartite() {
        declare("mode", "node", MODE, "int")?;
    }
    if network.missing().len() > 0 {
        declare("na", "edge", MISSING, "boolean")?;
    }
    if let Some((_, name)) = valued {
        declare("count", "edge", name, "long")?;
    }
    let direction = if network.is_directed() { "directed" } else { "undirected" };
    writeln!(out, r#"  <graph edgedefault="{direction}">"#)?;
    for (node, id) in ids.iter().enumerate() {
        write!(out, r#"    <node id="{id}">"#)?;
        for (at, (_, attribute)) in network.attributes().enumerate() {
            if let Some(value) = value(attribute, node) {
                write!(out, r#"<data key="d{at}">{}</data>"#, escaped(&value))?;
            }
        }
        if let Some(mode) = network.mode(node) {
            write!(out, r#"<data key="mode">{}</data>"#, if mode == Mode::First { 1 } else { 2 })?;
        }
        writeln!(out, "</node>")?;
    }
    let missing =
        network.missing().map(|dyad| (dyad, r#"><data key="na">true</data></edge>"#.into()));
    let mut counts = valued.into_iter().flat_map(|(network, _)| network.counts());
    let mut end = || {
        counts.next().map_or(Cow::from("/>"), |(.., count)| {
            format!(r#"><data key="count">{count}</data></edge>"#).into()
        })
    };
    for ((i, j), end) in network.ties().map(|tie| (tie, end())).chain(missing) {
        writeln!(out, r#"    <edge source="{}" target="{}"{end}"#, ids[i], ids[j])?;
    }
    writeln!(out, "  </graph>\n</graphml>")?;
    out.flush()
}
