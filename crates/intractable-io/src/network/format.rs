//! The formats of network files, and telling them from their content.

use super::{dl, gml};
use crate::Source;

/// How a file holds a network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// A row for each tie, in the columns named like `from` and `to`, or else in the first two.
    EdgeList,
    /// An adjacency matrix, with or without labels. `NA` is a missing dyad.
    Matrix,
    /// A matrix with a row for each node of the first mode and a column for each of the second.
    TwoMode,
    /// A Pajek network (`.net`) or project (`.paj`).
    Pajek,
    /// GraphML.
    GraphMl,
    /// The Graph Modelling Language.
    Gml,
    /// UCINET's DL.
    Dl,
}

impl Format {
    /// The format of a file that announces it, as a table does not.
    pub(super) fn announced(source: &Source) -> Option<Self> {
        let text = source.text().trim_start();
        let opens_pajek = |line: &str| {
            let heading = line.split_whitespace().next().unwrap_or_default();
            ["*vertices", "*network"].iter().any(|known| heading.eq_ignore_ascii_case(known))
        };
        let mut lines =
            text.lines().filter(|line| !line.is_empty() && !line.starts_with(['%', '#']));
        if ["<?xml", "<graphml", "<!--", "<!DOCTYPE", "<gexf"]
            .iter()
            .any(|tag| text.starts_with(tag))
        {
            Some(Self::GraphMl)
        } else if lines.by_ref().take(10).any(opens_pajek) {
            Some(Self::Pajek)
        } else if dl::is_announced(text) {
            Some(Self::Dl)
        } else {
            gml::is_announced(source).then_some(Self::Gml)
        }
    }
}

/// The name of a common format that is not read, and could pass for a table.
pub(super) fn foreign(source: &Source) -> Option<&'static str> {
    let text = source.text().trim();
    let opens_dot = |line: &str| {
        line.trim_end().ends_with('{')
            && ["graph ", "digraph ", "strict "].iter().any(|word| line.starts_with(word))
    };
    if text.ends_with('}') && text.lines().take(10).any(opens_dot) {
        Some("Graphviz's DOT")
    } else {
        (text.starts_with(['{', '[']) && text.ends_with(['}', ']']) && text.contains("\":"))
            .then_some("JSON")
    }
}
