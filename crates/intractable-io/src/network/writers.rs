//! Networks as CSV and as GraphML.
//!
//! Each public function hands over to one that takes `dyn Write`, so that the work is compiled once, here.

use std::borrow::Cow;
use std::io::{self, Write};

use ergm_stats::{Attribute, Mode, Network};
use rustc_hash::FxHashSet;

use super::columns::{MODE, tidy};
use super::listed::MISSING;
use super::roster::id;
use crate::output::{exact, write_csv, xml_safe};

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

fn value(attribute: &Attribute, node: usize) -> Option<String> {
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

/// Writes the nodes as CSV: their labels in the first column, and then their attributes.
///
/// # Errors
/// If two nodes have one label, or `out` fails.
pub fn write_node_table(network: &Network, mut out: impl Write) -> io::Result<()> {
    node_table(network, &mut out)
}

fn node_table(network: &Network, out: &mut dyn Write) -> io::Result<()> {
    let first = ["id", "node", "vertex"].into_iter().find(|name| network.attribute(name).is_none());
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
    graphml(network, &mut out)
}

fn graphml(network: &Network, out: &mut dyn Write) -> io::Result<()> {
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
    let missing = network.missing().map(|dyad| (dyad, r#"><data key="na">true</data></edge>"#));
    for ((i, j), end) in network.ties().map(|tie| (tie, "/>")).chain(missing) {
        writeln!(out, r#"    <edge source="{}" target="{}"{end}"#, ids[i], ids[j])?;
    }
    writeln!(out, "  </graph>\n</graphml>")?;
    out.flush()
}
