//! What goodness of fit counts in a network.

use mcmc_core::Stream;
use ndarray::{Array1, Array2};

use super::assessment::Comparison;
use crate::{Ergm, Mode, Network, NetworkState};

/// The nodes and ties that the searches for distances may visit in one network.
const SEARCH_BUDGET: usize = 20_000_000;
const FEWEST_SOURCES: usize = 16;

/// The counts of one network, by the name of their comparison.
pub(super) type Tallies = Vec<(&'static str, Vec<f64>)>;

pub(super) struct Counter<'a> {
    model: &'a Ergm,
    /// The nodes from which distances are measured, the same in every network.
    sources: Vec<usize>,
}

impl<'a> Counter<'a> {
    pub(super) fn new(model: &'a Ergm, mut rng: Stream) -> Self {
        let nodes = model.layout().node_count();
        let affordable = SEARCH_BUDGET / (1 + nodes + 2 * model.observed().tie_count());
        let count = affordable.max(FEWEST_SOURCES).min(nodes);
        let mut sources: Vec<usize> = (0..nodes).collect();
        for at in 0..count {
            sources.swap(at, rand::RngExt::random_range(&mut rng, at..nodes));
        }
        sources.truncate(count);
        Self { model, sources }
    }

    pub(super) fn sampled_sources(&self) -> Option<usize> {
        Some(self.sources.len()).filter(|&count| count < self.model.layout().node_count())
    }

    pub(super) fn tally(&self, state: &NetworkState) -> Tallies {
        let network = state.to_network();
        let (out, into) = (neighbours(&network, false), neighbours(&network, true));
        let degrees = |lists: &[Vec<u32>], mode| {
            histogram(network.members(mode).map(|node| lists[node].len()))
        };
        let mut tallies = match (network.is_directed(), network.is_bipartite()) {
            (true, _) => vec![("idegree", degrees(&into, None)), ("odegree", degrees(&out, None))],
            (_, true) => vec![
                ("b1degree", degrees(&out, Some(Mode::First))),
                ("b2degree", degrees(&out, Some(Mode::Second))),
            ],
            _ => vec![("degree", degrees(&out, None))],
        };
        if !network.is_bipartite() {
            tallies.push((
                "espartners",
                histogram(network.ties().map(|(i, j)| shared(&out[i], &into[j]))),
            ));
        }
        let orders = if network.is_directed() { 1.0 } else { 2.0 };
        let scale = out.len() as f64 / (orders * self.sources.len() as f64);
        tallies.push((
            "distance",
            distances(&out, &self.sources).into_iter().map(|pairs| pairs * scale).collect(),
        ));
        tallies.push(("model", state.statistics()));
        tallies
    }

    /// The observed counts are the mean of those given.
    pub(super) fn compare(&self, observed: &[Tallies], simulated: &[Tallies]) -> Vec<Comparison> {
        let compare = |(group, &(name, _)): (usize, &(&'static str, Vec<f64>))| {
            let count =
                |tallies: &Tallies, at: usize| tallies[group].1.get(at).copied().unwrap_or(0.0);
            let all = || observed.iter().chain(simulated);
            let mut places: Vec<usize> =
                (0..all().map(|tallies| tallies[group].1.len()).max().unwrap_or(0)).collect();
            let names = &self.model.layout().names;
            match name {
                "distance" => places.rotate_left(1),
                // A curved term has a statistic for every count that is possible.
                "model" => places.retain(|&at| {
                    !names[at].contains('#') || all().any(|tallies| count(tallies, at) != 0.0)
                }),
                _ => {}
            }
            let label = |&at: &usize| match (name, at) {
                ("model", _) => names[at].clone(),
                ("distance", 0) => "Inf".into(),
                _ => at.to_string(),
            };
            let mean = |&at: &usize| {
                observed.iter().map(|tallies| count(tallies, at)).sum::<f64>()
                    / observed.len() as f64
            };
            Comparison {
                name,
                labels: places.iter().map(label).collect(),
                observed: Array1::from_iter(places.iter().map(mean)),
                simulated: Array2::from_shape_fn((simulated.len(), places.len()), |(row, at)| {
                    count(&simulated[row], places[at])
                }),
            }
        };
        observed
            .iter()
            .take(1)
            .flat_map(|tallies| tallies.iter().enumerate())
            .map(compare)
            .collect()
    }
}

/// For each node in ascending order, those to which it has a tie, or with `reversed` those from which.
fn neighbours(network: &Network, reversed: bool) -> Vec<Vec<u32>> {
    // The ties are sorted, so the lists fill in order. Without direction, a node is the head of its ties to
    // lower nodes before it is the tail of any, and in a bipartite network it is only one of the two.
    let mut lists = vec![Vec::new(); network.node_count()];
    for (i, j) in network.ties().map(|(i, j)| if reversed { (j, i) } else { (i, j) }) {
        lists[i].push(j as u32);
        if !network.is_directed() {
            lists[j].push(i as u32);
        }
    }
    lists
}

fn shared(a: &[u32], b: &[u32]) -> usize {
    let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    short.iter().filter(|node| long.binary_search(node).is_ok()).count()
}

fn histogram(counts: impl Iterator<Item = usize>) -> Vec<f64> {
    counts.fold(vec![0.0], |mut bars, count| {
        bars.resize(bars.len().max(count + 1), 0.0);
        bars[count] += 1.0;
        bars
    })
}

/// The pairs from a source by their distance. Those without a path are at 0.
fn distances(neighbours: &[Vec<u32>], sources: &[usize]) -> Vec<f64> {
    let (mut pairs, mut reached_from, mut queue) =
        (vec![0.0], vec![usize::MAX; neighbours.len()], Vec::new());
    for &source in sources {
        reached_from[source] = source;
        queue.clear();
        queue.push(source as u32);
        let (mut level, mut distance) = (0..1, 0);
        while !level.is_empty() {
            for at in level.clone() {
                for &next in &neighbours[queue[at] as usize] {
                    if std::mem::replace(&mut reached_from[next as usize], source) != source {
                        queue.push(next);
                    }
                }
            }
            (level, distance) = (level.end..queue.len(), distance + 1);
            if !level.is_empty() {
                pairs.resize(pairs.len().max(distance + 1), 0.0);
                pairs[distance] += level.len() as f64;
            }
        }
        pairs[0] += (neighbours.len() - queue.len()) as f64;
    }
    pairs
}
