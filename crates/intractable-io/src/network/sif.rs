//! Cytoscape's simple interaction format: a node, a kind of tie, and the nodes at the other end.

use rustc_hash::FxHashMap;

use super::choice::{check_room, choose};
use super::graph::Graph;
use super::relation::{Direction, Relation};
use super::roster::Roster;
use super::settings::Settings;
use crate::warning::quoted;
use crate::{Error, Source};

pub(super) fn read(source: &Source, settings: &Settings) -> Result<(Graph, Relation), Error> {
    // A single tab anywhere makes spaces part of the names.
    let delimiter = if source.text().contains('\t') { '\t' } else { ' ' };
    let (mut roster, mut relations, mut places) =
        (Roster::new(source, settings), Vec::new(), FxHashMap::default());
    for (line, text) in (1..).zip(source.text().lines()).filter(|(_, text)| !text.starts_with("# "))
    {
        let mut cells =
            text.split(delimiter).map(str::trim).filter(|cell| !cell.is_empty()).peekable();
        let Some(from) = cells.next().map(|cell| roster.node(cell, line)).transpose()? else {
            continue;
        };
        let Some(kind) = cells.next() else { continue };
        if cells.peek().is_none() {
            let problem = "a tie needs a node, a kind and another node; if the file has no kinds, use --format=edge-list";
            return Err(source.fail(line, problem));
        }
        let place = *places.entry(kind).or_insert(relations.len());
        if place == relations.len() {
            check_room(place).map_err(|problem| source.fail(line, problem))?;
            relations.push(Relation::named(kind));
        }
        for cell in cells {
            relations[place].add(from, roster.node(cell, line)?, 1.0, Direction::Unstated);
        }
    }
    if relations.len() > 1 && settings.relation.is_none() {
        let kinds: Vec<_> = relations.iter().map(|own| &own.name).collect();
        let problem = format!(
            "the file holds the kinds of tie {}; choose one with --relation, or take all with --columns 1,3",
            quoted(&kinds)
        );
        return Err(source.fail(None, problem));
    }
    relations.resize_with(relations.len().max(1), Relation::default);
    let (_, relation) = choose(source, vec![(Graph::default(), relations)], settings)?;
    roster.is_complete = true;
    Ok(roster.finish(relation))
}
