//! The edge lists of KONECT (Kunegis 2013). The first comment has the kind of network, and the second may have its
//! sizes. Each row has two nodes, and perhaps a weight and a time.

use super::claims::{Claims, allow_direction};
use super::graph::{Graph, Ids, node_count};
use super::relation::{Direction, Relation};
use super::roster::Roster;
use super::settings::Settings;
use super::words::{numbered, weight};
use crate::warning::ignored;
use crate::{Error, Source, limits};

/// How the nodes are tied, and what the weights are.
fn kinds(source: &Source) -> Option<(&str, &str)> {
    const WEIGHTS: &str = "unweighted positive posweighted signed multisigned weighted multiweighted multiposweighted dynamic";
    let mut words = source.preamble().next()?.split_whitespace();
    let (shape, weights) = words.next().zip(words.next())?;
    (["sym", "asym", "bip"].contains(&shape) && WEIGHTS.split(' ').any(|known| known == weights))
        .then_some((shape, weights))
}

pub(super) fn is_announced(source: &Source) -> bool {
    kinds(source).is_some()
}

pub(super) fn read(source: &Source, settings: &Settings) -> Result<(Graph, Relation), Error> {
    let fail = |problem: String| source.fail(None, problem);
    let (shape, weights) = kinds(source)
        .ok_or_else(|| fail("a KONECT file starts with a line like `% sym unweighted`".into()))?;
    if weights == "dynamic" {
        return Err(fail(
            "the rows add and remove ties over time, so they are not one network".into(),
        ));
    }
    let sizes: Vec<&str> =
        source.preamble().nth(1).unwrap_or_default().split_whitespace().collect();
    let (ties, sizes) = match sizes[..] {
        [ties, first, second] if sizes.iter().all(|size| size.parse::<u64>().is_ok()) => (
            ties.parse().ok(),
            Some([node_count(first).map_err(fail)?, node_count(second).map_err(fail)?]),
        ),
        _ => (None, None),
    };
    let direction = if shape == "asym" { Direction::Directed } else { Direction::Undirected };
    let claims = Claims { direction, nodes: sizes.map(|[first, _]| first), ties };
    // On a scale of ratings, 0 is a value like any other.
    let is_rated = matches!(weights, "weighted" | "multiweighted");
    let (rows, mut relation) = rows(source, is_rated && !settings.is_valued)?;
    relation.declared = direction;
    if shape == "bip" {
        claims.check_ties(source, rows.len(), &mut relation);
        return two_modes(source, &rows, sizes, relation);
    }
    let mut roster = Roster::new(source, settings);
    for &(line, [from, to], value) in &rows {
        relation.on_line(line).add_row(
            roster.node(from, line)?,
            roster.node(to, line)?,
            value,
            direction,
        );
    }
    allow_direction(source, settings, &mut relation);
    claims.settle(source, rows.len(), &mut roster, &mut relation);
    Ok(roster.finish(relation))
}

/// Its line, its ends and its weight.
type Row<'a> = (usize, [&'a str; 2], f64);

/// Also an empty relation that says which columns were used.
fn rows(source: &Source, is_zero_a_tie: bool) -> Result<(Vec<Row<'_>>, Relation), Error> {
    let (mut rows, mut width) = (Vec::new(), 2);
    let lines = (1..).zip(source.text().lines().map(str::trim));
    for (line, text) in lines.filter(|(_, text)| !text.is_empty() && !text.starts_with(['%', '#']))
    {
        let mut cells = text.split_whitespace();
        let (from, to) = cells
            .next()
            .zip(cells.next())
            .ok_or_else(|| source.fail(line, "a tie needs two nodes"))?;
        let value = match cells.next() {
            Some(cell) => weight(cell)
                .ok_or_else(|| source.fail(line, format!("the weight `{cell}` is not a number")))?,
            None => 1.0,
        };
        width = width.max(text.split_whitespace().count());
        rows.push((line, [from, to], if is_zero_a_tie && value == 0.0 { 1.0 } else { value }));
    }
    let (mut names, mut relation) =
        ((1..=width).map(|column| format!("V{column}")), Relation::default());
    relation.columns = names.by_ref().take(3).collect();
    relation.warnings.extend(ignored(source, &names.collect::<Vec<_>>(), ""));
    Ok((rows, relation))
}

/// Each mode numbers its nodes from 1.
fn two_modes(
    source: &Source,
    rows: &[Row<'_>],
    sizes: Option<[usize; 2]>,
    mut relation: Relation,
) -> Result<(Graph, Relation), Error> {
    let largest = |mode: usize| {
        rows.iter().filter_map(|row| row.1[mode].parse().ok()).max().unwrap_or(0).min(limits::NODES)
    };
    let [first, second] = sizes.unwrap_or_else(|| [largest(0), largest(1)]);
    node_count(&(first + second).to_string()).map_err(|problem| source.fail(None, problem))?;
    for &(line, [from, to], value) in rows {
        let node =
            |cell, count| numbered(cell, count).map_err(|problem| source.fail(line, problem));
        relation.on_line(line).add_row(
            node(from, first)?,
            first + node(to, second)?,
            value,
            Direction::Undirected,
        );
    }
    Ok((Graph { ids: Ids::Numbers, ..Graph::two_mode(first, second) }, relation))
}
