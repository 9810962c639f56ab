//! A series or a sample of networks in one file.
//!
//! They are read as one network that has a node for each node of each, and that is then split.

use ergm_stats::multi::Networks;
use ergm_stats::{Attribute, DyadValues, Network};
use ndarray::Axis;
use rustc_hash::{FxHashMap, FxHashSet};

use super::format::Format;
use super::gathered::Gathered;
use super::graph::Graph;
use super::node_table::NodeTable;
use super::outcome::{ReadNetwork, ReadNetworks};
use super::relation::{Link, Relation};
use super::settings::Settings;
use super::ties::Nodes;
use super::writers::value;
use crate::table::Table;
use crate::warning::quoted;
use crate::{Error, Source, WarningCode, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Several {
    Series,
    Sample,
}

pub(super) struct File<'a> {
    pub(super) source: &'a Source,
    pub(super) format: Format,
    pub(super) node_rows: Option<&'a Table<'a>>,
    pub(super) settings: &'a Settings,
    /// That which tells the networks apart. Its values are the keys.
    pub(super) column: &'a str,
}

/// The nodes of all the networks.
struct Union {
    gathered: Gathered,
    /// That of each node's network.
    keys: Vec<String>,
    /// Each label once, in the order of the node table.
    labels: Vec<String>,
}

/// The key of the row that a link came from.
fn key_of<'a>(rows: &'a [(usize, String)], link: &Link) -> &'a str {
    let at = rows.partition_point(|row| Some(row.0) < link.line());
    rows.get(at).map_or("", |row| &row.1)
}

fn distinct<T: Clone + Eq + std::hash::Hash>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut seen = FxHashSet::default();
    items.filter(|item| seen.insert(item.clone())).collect()
}

/// Orders `wave 9` before `wave 10`.
fn natural_order(name: &str) -> Vec<(Option<usize>, &[u8])> {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let ranked = |run| match run {
        _ if !<[u8]>::first(run).is_some_and(u8::is_ascii_digit) => (None, run),
        _ => {
            let digits = &run[run.iter().take_while(|&&digit| digit == b'0').count()..];
            (Some(digits.len()), digits)
        }
    };
    runs.map(ranked).collect()
}

impl File<'_> {
    pub(super) fn read(
        &self,
        (graph, mut relation): (Graph, Relation),
        kind: Several,
    ) -> Result<ReadNetworks, Error> {
        let Self { source, column, .. } = *self;
        let Union { mut gathered, keys, labels } = match (relation.keys.take(), kind) {
            (Some(rows), _) => self.by_rows(graph, relation, &rows, kind)?,
            (None, Several::Sample) => self.by_nodes(graph, relation)?,
            (None, Several::Series) => {
                let problem = format!(
                    "waves are read from an edge list with a column `{column}` besides its ends, and this file has none"
                );
                return Err(source.fail(None, problem));
            }
        };
        let names = distinct(keys.iter());
        let number = |key: &String| key.parse::<f64>().ok().filter(|number| number.is_finite());
        let mut numbers: Vec<f64> = names.iter().copied().filter_map(number).collect();
        numbers.sort_by(f64::total_cmp);
        numbers.dedup();
        let are_numbers = numbers.len() == names.len();
        if let Some(odd) = names.iter().find(|name| number(name).is_none())
            && kind == Several::Series
            && !numbers.is_empty()
        {
            return Err(source.fail(
                None,
                format!("`{column}` holds numbers and also `{odd}`, so the waves have no order"),
            ));
        }
        let values = match are_numbers {
            true => Attribute::Numeric(keys.iter().map(number).collect()),
            false => Attribute::Text(keys.into_iter().map(Some).collect()),
        };
        // Nodes may have a `year` of their own, beside that of the waves.
        let attributes = &mut gathered.nodes.attributes;
        let is_taken = attributes.iter().any(|own| own.0 == column);
        let attribute = if is_taken { ".wave" } else { column };
        attributes.push((attribute.into(), values));
        let (ReadNetwork { network, mut read_as, mut warnings }, _) =
            gathered.finish((source, self.format), self.settings)?;
        let build = || {
            let (count, sample) = (labels.len(), Networks::split(&network, attribute)?);
            let nodes = if network.is_directed() {
                Network::directed(count, [])
            } else {
                Network::undirected(count, [])
            };
            let networks = match kind {
                Several::Sample => sample,
                Several::Series => series(&sample, are_numbers.then_some(numbers))?,
            };
            Ok((networks, nodes?.with_labels(labels)?))
        };
        let (networks, nodes) = build().map_err(|error: ergm_stats::Error| {
            source.fail(None, format!("by `{column}`, {error}"))
        })?;
        if kind == Several::Series {
            read_as.nodes = nodes.node_count();
            if !are_numbers {
                let message = format!(
                    "the waves were put in the order {}. If that is not their order in time, number them.",
                    quoted(networks.names())
                );
                warnings.push(source.warning(WarningCode::Assumed, message));
            }
        }
        Ok(ReadNetworks { networks, nodes, read_as, warnings })
    }

    /// The nodes say which network they are in.
    fn by_nodes(&self, graph: Graph, relation: Relation) -> Result<Union, Error> {
        let Self { source, column, .. } = *self;
        let mut gathered = graph.gather(source, relation, self.node_rows, self.settings)?;
        let (nodes, table) =
            (&mut gathered.nodes, self.node_rows.map_or(source, |rows| rows.source));
        let find = |same: fn(&str, &str) -> bool| {
            nodes.attributes.iter().position(|own| same(&own.0, column))
        };
        let Some(at) = find(str::eq).or_else(|| find(str::eq_ignore_ascii_case)) else {
            let names: Vec<_> = nodes.attributes.iter().map(|own| &own.0).collect();
            let known = if names.is_empty() {
                "; give a node table (--nodes)".into()
            } else {
                format!(" among {}", quoted(&names))
            };
            return Err(table.fail(None, format!("the nodes have no attribute `{column}`{known}")));
        };
        let (_, values) = nodes.attributes.remove(at);
        let key = |node| {
            value(&values, node).ok_or_else(|| {
                table.fail(None, format!("the node `{}` has no `{column}`", nodes.label(node)))
            })
        };
        let keys: Vec<String> = (0..nodes.count).map(key).collect::<Result<_, _>>()?;
        let is_across = |link: &&Link| keys[link.from] != keys[link.to];
        // A matrix may well say NA of the dyads between two networks.
        let is_tie =
            |link: &&Link| !link.weight.is_nan() && !self.settings.missing.contains(&link.weight);
        if let Some(link) = gathered.relation.links.iter().filter(is_tie).find(is_across) {
            let [from, to] = [link.from, link.to]
                .map(|node| format!("`{}` has `{column}` {}", nodes.label(node), keys[node]));
            return Err(
                source.fail(link.line(), format!("this tie joins two networks: {from}, and {to}"))
            );
        }
        gathered.relation.links.retain(|link| !is_across(&link));
        let labels = distinct((0..nodes.count).map(|node| nodes.label(node)));
        Ok(Union { gathered, keys, labels })
    }

    /// The `rows` of the ties say which network they are in.
    fn by_rows(
        &self,
        graph: Graph,
        mut relation: Relation,
        rows: &[(usize, String)],
        kind: Several,
    ) -> Result<Union, Error> {
        let Self { source, column, .. } = *self;
        let ids: Vec<String> = (0..graph.count).map(|node| graph.id(node)).collect();
        let tied = ids.iter().map(String::as_str).collect();
        let keyed = self
            .node_rows
            .filter(|_| !self.settings.by_order)
            .map(|table| NodeTable::keyed(table, &tied, column));
        // If no node is in two waves, the column is an attribute that happens to have that name.
        let is_keyed = |own: &(Nodes, _)| {
            kind == Several::Sample || distinct(own.0.labels.iter()).len() < own.0.count
        };
        let (nodes, keys, ids) =
            match (keyed.transpose()?.flatten().filter(is_keyed), self.node_rows) {
                (Some((mut nodes, keys)), _) => {
                    nodes.attributes.retain(|own| own.0 != column);
                    (nodes, keys, ids)
                }
                (None, Some(table)) if kind == Several::Sample => {
                    let problem = format!(
                        "there is no column `{column}` to say which network each node is in"
                    );
                    return Err(table.source.fail(None, problem));
                }
                (None, _) => {
                    let gathered = graph.gather(source, relation, self.node_rows, self.settings)?;
                    let nodes = gathered.nodes;
                    relation = gathered.relation;
                    let (keys, members): (Vec<_>, Vec<_>) =
                        self.members(nodes.count, &relation, rows, kind)?.into_iter().unzip();
                    let ids = (0..nodes.count).map(|node| nodes.label(node)).collect();
                    (nodes.select(&members), keys, ids)
                }
            };
        let places: FxHashMap<(&str, &str), usize> =
            keys.iter().copied().zip(nodes.labels.iter().map(String::as_str)).zip(0..).collect();
        for link in &mut relation.links {
            let (key, ends) = (key_of(rows, link), [&ids[link.from], &ids[link.to]]);
            let [from, to] = ends.map(|id| {
                places.get(&(key, id.as_str())).copied().ok_or_else(|| {
                    let [from, to] = ends;
                    let problem = format!("the tie of `{from}` and `{to}` has `{column}` {key}, and the node table has no row for `{id}` with that");
                    source.fail(link.line(), problem)
                })
            });
            (link.from, link.to) = (from?, to?);
        }
        let labels = distinct(nodes.labels.iter().cloned());
        let keys = keys.into_iter().map(String::from).collect();
        Ok(Union { gathered: Gathered { nodes, modes: None, relation }, keys, labels })
    }

    /// The key and the node of each member, where no table lists them. A wave has all the nodes, and a network of a
    /// sample those that its rows name.
    fn members<'a>(
        &self,
        count: usize,
        relation: &Relation,
        rows: &'a [(usize, String)],
        kind: Several,
    ) -> Result<Vec<(&'a str, usize)>, Error> {
        if kind == Several::Sample {
            let links = relation.links.iter().chain(&relation.dropped);
            let mut members = distinct(
                links.flat_map(|link| [link.from, link.to].map(|node| (key_of(rows, link), node))),
            );
            members.sort_by_key(|member| member.1);
            return Ok(members);
        }
        let waves = distinct(rows.iter().map(|row| row.1.as_str()));
        if waves.len().saturating_mul(count) > limits::NODES {
            let problem = format!(
                "{} waves of {count} nodes are more than the limit of {} in all",
                waves.len(),
                limits::NODES
            );
            return Err(self.source.fail(None, problem));
        }
        Ok(waves.into_iter().flat_map(|wave| (0..count).map(move |node| (wave, node))).collect())
    }
}

/// The networks as waves. With `times` they are in order already.
fn series(sample: &Networks, times: Option<Vec<f64>>) -> Result<Networks, ergm_stats::Error> {
    let mut waves: Vec<_> = sample.names().iter().zip(sample.networks()).collect();
    if times.is_none() {
        waves.sort_by_key(|wave| natural_order(wave.0));
    }
    let series = Networks::series(waves.iter().map(|wave| wave.1.clone()))?
        .with_names(waves.iter().map(|wave| wave.0))?;
    times.into_iter().try_fold(series, Networks::with_times)
}

impl ReadNetworks {
    /// Gives each network its part of some values of the dyads of [`nodes`](Self::nodes).
    ///
    /// # Errors
    /// As [`Network::with_dyad_attribute`], on those nodes.
    pub fn with_dyad_attribute(
        mut self,
        name: &str,
        values: DyadValues,
    ) -> Result<Self, ergm_stats::Error> {
        self.nodes.clone().with_dyad_attribute(name, values.clone())?;
        let places: FxHashMap<_, usize> =
            (0..self.nodes.node_count()).map(|node| (self.nodes.label(node), node)).collect();
        let mut listed = vec![Vec::new(); self.nodes.node_count()];
        if let DyadValues::List(entries) = &values {
            entries.iter().for_each(|&(i, j, value)| listed[i].push((j, value)));
        }
        self.networks = self.networks.try_map(|network| {
            let nodes: Vec<usize> = (0..network.node_count())
                .filter_map(|node| places.get(&network.label(node)).copied())
                .collect();
            let own = if let DyadValues::Matrix(all) = &values {
                DyadValues::Matrix(all.select(Axis(0), &nodes).select(Axis(1), &nodes))
            } else {
                let within: FxHashMap<usize, usize> = nodes.iter().copied().zip(0..).collect();
                let entries = nodes.iter().enumerate().flat_map(|(i, &node)| {
                    listed[node].iter().map(move |&(j, value)| (i, j, value))
                });
                DyadValues::List(
                    entries
                        .filter_map(|(i, j, value)| Some((i, *within.get(&j)?, value)))
                        .collect(),
                )
            };
            network.with_dyad_attribute(name, own)
        })?;
        Ok(self)
    }
}
