//! Telling a file's format from its content.

use super::format::Format;
use super::{dl, gml, konect, matrix_market, xml};
use crate::Source;
use crate::table::TOP_ROWS;

/// The format of a file that announces it, as a table does not.
pub(super) fn announced(source: &Source) -> Option<Format> {
    let text = source.text().trim_start();
    let opens_pajek = |line: &str| {
        let heading = line.split_whitespace().next().unwrap_or_default();
        ["*vertices", "*network"].iter().any(|known| heading.eq_ignore_ascii_case(known))
    };
    let is_xml =
        ["<?xml", "<graphml", "<!--", "<!DOCTYPE", "<gexf"].iter().any(|tag| text.starts_with(tag));
    Some(match () {
        () if is_xml && xml::root(source).as_deref() == Some("gexf") => Format::Gexf,
        () if is_xml => Format::GraphMl,
        () if text.starts_with('{') && text.contains("\":") => Format::NodeLink,
        () if matrix_market::is_announced(source) => Format::MatrixMarket,
        () if konect::is_announced(source) => Format::Konect,
        () if data_lines(source).take(TOP_ROWS).any(opens_pajek) => Format::Pajek,
        () if dl::is_announced(text) => Format::Dl,
        () if gml::is_announced(source) => Format::Gml,
        () if is_from_networkx(source) => Format::Neighbours,
        () => return None,
    })
}

/// The name of a common format that is not read, and could pass for a table.
pub(super) fn foreign(source: &Source) -> Option<&'static str> {
    let (text, top) = (source.text().trim(), || data_lines(source).take(TOP_ROWS));
    let opens_dot = |line: &str| {
        line.trim_end().ends_with('{')
            && ["graph ", "digraph ", "strict "].iter().any(|word| line.starts_with(word))
    };
    let states_problem =
        |line: &str| line.starts_with("p ") && line.split_whitespace().count() == 4;
    let is_dimacs = || {
        let mut lines = data_lines(source).filter(|line| line.split(' ').next() != Some("c"));
        lines.next().is_some_and(states_problem)
            && lines.all(|line| ["e ", "a ", "n "].iter().any(|kind| line.starts_with(kind)))
    };
    let is_lgl = || {
        source.has_extension("lgl")
            || (text.contains("\n# ")
                && top().all(|line| !line.contains([' ', '\t', ',', ';', '|'])))
    };
    Some(match () {
        () if text.ends_with('}') && top().any(opens_dot) => "Graphviz's DOT",
        () if text.starts_with('[') && text.ends_with(']') && text.contains("\":") => {
            "JSON without a list of nodes"
        }
        () if top().next() == Some("LEDA.GRAPH") => "LEDA's format",
        () if is_dimacs() => "DIMACS",
        () if text.starts_with("# ") && top().next().is_some() && is_lgl() => "LGL",
        () if is_from_networkx(source) && top().any(|line| line.ends_with('}')) => {
            "networkx's multiline adjacency list"
        }
        () => return None,
    })
}

fn data_lines(source: &Source) -> impl Iterator<Item = &str> {
    source
        .text()
        .trim_start()
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with(['%', '#']))
}

/// Its adjacency lists, and no other of its files, start with the command and the time.
pub(super) fn is_from_networkx(source: &Source) -> bool {
    source.preamble().nth(1).is_some_and(|line| line.starts_with("GMT "))
}
