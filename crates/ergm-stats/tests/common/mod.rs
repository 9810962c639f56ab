//! The slow, obvious twin: every statistic counted from its definition.
#![allow(dead_code, reason = "each test program uses a part")]

use ergm_stats::{Error, Network};

pub(crate) const EVERY_TERM: &str = "edges + kstar(1:3) + triangle + degree(c(0, 1, 3)) \
    + gwdegree(0.7, fixed=TRUE) + gwesp(0.4, fixed=TRUE) + gwesp(0, fixed=TRUE) + gwdsp(1.5, fixed=TRUE) \
    + nodecov('size') + nodefactor('team') + nodematch('team') + nodematch('team', diff=TRUE, levels=c(3, 1)) \
    + nodematch(c('team', 'year')) + absdiff('size') + absdiff('year', pow=2) + absdiffcat('year', levels=-1)";

pub(crate) fn team(node: usize) -> usize {
    node * 5 % 3
}

pub(crate) fn year(node: usize) -> f64 {
    (node * 3 % 4) as f64
}

/// Different for every node, so that past 64 nodes it is too fine to tabulate.
pub(crate) fn size(node: usize) -> f64 {
    (node as f64).sin()
}

pub(crate) fn network(
    nodes: usize,
    ties: impl IntoIterator<Item = (usize, usize)>,
) -> Result<Network, Error> {
    Network::undirected(nodes, ties)?
        .with_attribute(
            "team",
            (0..nodes).map(|node| ["a", "b", "c"][team(node)]).collect::<Vec<_>>(),
        )?
        .with_attribute("year", (0..nodes).map(year).collect::<Vec<_>>())?
        .with_attribute("size", (0..nodes).map(size).collect::<Vec<_>>())
}

pub(crate) fn dyads(nodes: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..nodes).flat_map(move |i| (i + 1..nodes).map(move |j| (i, j)))
}

/// The statistics of [`EVERY_TERM`].
pub(crate) fn recount(network: &Network) -> Vec<f64> {
    let nodes = network.node_count();
    let mut tied = vec![vec![false; nodes]; nodes];
    network.ties().for_each(|(i, j)| (tied[i][j], tied[j][i]) = (true, true));
    let degree = |i: usize| tied[i].iter().filter(|&&tie| tie).count() as f64;
    let shared =
        |i: usize, j: usize| (0..nodes).filter(|&k| tied[i][k] && tied[j][k]).count() as f64;
    let geometric =
        |decay: f64, count: f64| decay.exp() * (1.0 - (1.0 - (-decay).exp()).powf(count));
    let over_nodes = |value: &dyn Fn(f64) -> f64| (0..nodes).map(|i| value(degree(i))).sum::<f64>();
    let over_ties =
        |value: &dyn Fn(usize, usize) -> f64| network.ties().map(|(i, j)| value(i, j)).sum::<f64>();
    let ties_with =
        |holds: &dyn Fn(usize, usize) -> bool| over_ties(&|i, j| f64::from(holds(i, j)));
    vec![
        ties_with(&|_, _| true),
        over_nodes(&|d| d),
        over_nodes(&|d| d * (d - 1.0) / 2.0),
        over_nodes(&|d| d * (d - 1.0) * (d - 2.0) / 6.0),
        over_ties(&|i, j| (j + 1..nodes).filter(|&k| tied[i][k] && tied[j][k]).count() as f64),
        over_nodes(&|d| f64::from(d == 0.0)),
        over_nodes(&|d| f64::from(d == 1.0)),
        over_nodes(&|d| f64::from(d == 3.0)),
        over_nodes(&|d| geometric(0.7, d)),
        over_ties(&|i, j| geometric(0.4, shared(i, j))),
        ties_with(&|i, j| shared(i, j) > 0.0),
        dyads(nodes).map(|(i, j)| geometric(1.5, shared(i, j))).sum(),
        over_ties(&|i, j| size(i) + size(j)),
        over_ties(&|i, j| f64::from(team(i) == 1) + f64::from(team(j) == 1)),
        over_ties(&|i, j| f64::from(team(i) == 2) + f64::from(team(j) == 2)),
        ties_with(&|i, j| team(i) == team(j)),
        ties_with(&|i, j| team(i) == 2 && team(j) == 2),
        ties_with(&|i, j| team(i) == 0 && team(j) == 0),
        ties_with(&|i, j| team(i) == team(j) && year(i) == year(j)),
        over_ties(&|i, j| (size(i) - size(j)).abs()),
        over_ties(&|i, j| (year(i) - year(j)).powi(2)),
        ties_with(&|i, j| (year(i) - year(j)).abs() == 2.0),
        ties_with(&|i, j| (year(i) - year(j)).abs() == 3.0),
    ]
}
