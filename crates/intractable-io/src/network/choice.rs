//! Choosing one of the networks and relations that a file holds.

use super::graph::Graph;
use super::relation::Relation;
use super::settings::Settings;
use crate::{Error, Source, limits};

/// Refuses to add a relation or a network to as many as the limit.
pub(super) fn check_room(count: usize) -> Result<(), String> {
    let problem = || format!("there are more relations than the limit of {}", limits::RELATIONS);
    (count < limits::RELATIONS).then_some(()).ok_or_else(problem)
}

/// The relation that the user wants, or else the only one. Each graph has at least one.
pub(super) fn choose(
    source: &Source,
    graphs: Vec<(Graph, Vec<Relation>)>,
    settings: &Settings,
) -> Result<(Graph, Relation), Error> {
    choose_placed(source, graphs, settings).map(|(_, chosen)| chosen)
}

/// Also the index of its graph.
pub(super) fn choose_placed(
    source: &Source,
    mut graphs: Vec<(Graph, Vec<Relation>)>,
    settings: &Settings,
) -> Result<(usize, (Graph, Relation)), Error> {
    let wanted = settings.relation.as_deref();
    let mut choices = Vec::new();
    for (index, (graph, relations)) in graphs.iter().enumerate() {
        for (at, relation) in relations.iter().enumerate() {
            let name = match (graph.name.as_str(), relation.name.as_str()) {
                (network, "") if relations.len() == 1 && !network.is_empty() => network.into(),
                (_, "") => (choices.len() + 1).to_string(),
                (network, own) if graphs.len() > 1 => format!("{network:.100}/{own}"),
                (_, own) => own.into(),
            };
            choices.push((name, index, at));
        }
    }
    let only = |fits: &dyn Fn(&str) -> bool| {
        let mut found = choices.iter().filter(|(name, ..)| fits(name));
        found.next().filter(|_| found.next().is_none())
    };
    let chosen = match wanted {
        None => only(&|_| true),
        Some(wanted) => only(&|name| name == wanted)
            .or_else(|| only(&|name| name.to_lowercase() == wanted.to_lowercase()))
            .or_else(|| choices.get(wanted.parse::<usize>().ok()?.checked_sub(1)?)),
    };
    let Some(&(_, index, at)) = chosen else {
        let names = choices.iter().map(|(name, ..)| name.as_str()).collect::<Vec<_>>().join(", ");
        let problem = match wanted {
            _ if choices.is_empty() => "the file holds no network".into(),
            None => format!("the file holds the relations {names}; choose one with --relation"),
            Some(wanted) => format!(
                "`{wanted}` is not just one of the relations {names}; give --relation a name, or a place \
                 in that list"
            ),
        };
        return Err(source.fail(None, problem));
    };
    let (graph, mut relations) = graphs.swap_remove(index);
    Ok((index, (graph, relations.swap_remove(at))))
}
