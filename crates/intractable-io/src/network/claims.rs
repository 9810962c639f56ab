//! What a list of ties says of itself: its direction, and its numbers of nodes and ties.

use super::graph::node_count;
use super::relation::{Direction, Relation};
use super::roster::Roster;
use super::settings::Settings;
use crate::warning::counted;
use crate::{Error, Source, WarningCode};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Claims {
    pub(super) direction: Direction,
    pub(super) nodes: Option<usize>,
    pub(super) ties: Option<usize>,
}

impl Claims {
    /// Those in the comments at the top, as the SNAP collection has them: `Directed graph`, `Nodes: 4 Edges: 5`.
    pub(super) fn in_comments(source: &Source) -> Result<Self, Error> {
        let mut claims = Self::default();
        for line in source.preamble().map(str::to_lowercase) {
            match line
                .split([' ', '\t', ':', ',', '.'])
                .filter(|word| !word.is_empty())
                .collect::<Vec<_>>()[..]
            {
                ["directed"] | ["directed", "graph" | "network", ..] => {
                    claims.direction = Direction::Directed
                }
                ["undirected"] | ["undirected", "graph" | "network", ..] => {
                    claims.direction = Direction::Undirected
                }
                ["nodes", nodes, "edges", ties] if nodes.parse::<u64>().is_ok() => {
                    claims.nodes =
                        Some(node_count(nodes).map_err(|problem| source.fail(None, problem))?);
                    claims.ties = ties.parse().ok();
                }
                _ => {}
            }
        }
        Ok(claims)
    }

    /// Whether a list of that many `rows` is whole. It may give each tie both ways.
    pub(super) fn check_ties(&self, source: &Source, rows: usize, relation: &mut Relation) -> bool {
        let Some(ties) = self.ties.filter(|&ties| rows != ties && rows != ties.saturating_mul(2))
        else {
            return true;
        };
        let message = format!(
            "the file declares {} and lists {rows}. It was taken as it stands, but may be cut short.",
            counted(ties, "tie")
        );
        relation.warnings.push(source.warning(WarningCode::Assumed, message));
        false
    }

    /// Adds the nodes that no tie names, if the list is whole.
    pub(super) fn settle(
        &self,
        source: &Source,
        rows: usize,
        roster: &mut Roster<'_>,
        relation: &mut Relation,
    ) {
        match (self.check_ties(source, rows, relation), self.nodes) {
            (true, Some(nodes)) if nodes >= roster.len() => roster.fill_up(nodes),
            (true, Some(nodes)) => {
                let message = format!(
                    "the file declares {} and names {}, which were all kept.",
                    counted(nodes, "node"),
                    roster.len()
                );
                relation.warnings.push(source.warning(WarningCode::Assumed, message));
            }
            _ => {}
        }
    }
}

/// Lets the user read each row of a list as one directed tie, though the list calls itself undirected.
pub(super) fn allow_direction(source: &Source, settings: &Settings, relation: &mut Relation) {
    if settings.directed == Some(true) && relation.is_declared_undirected() {
        relation.forget_directions();
        let message = "the file says that its ties have no direction. With --directed, each row is a tie one way.";
        relation.warnings.push(source.warning(WarningCode::Assumed, message));
    }
}
