//! What goodness of fit counts in a network.

use mcmc_core::Stream;
use ndarray::{Array2, Axis};

use super::assessment::Comparison;
use super::statistic::Statistic;
use super::subject::Seen;
use crate::terms::{Levels, TriadCensus};
use crate::{Ergm, Error, Formula, Mode, Network};

/// The nodes and ties that the searches for distances may visit in one network.
const SEARCH_BUDGET: usize = 20_000_000;
const FEWEST_SOURCES: usize = 16;

/// The counts of one network, for each statistic.
pub(super) type Tallies = Vec<Vec<f64>>;

/// Counts in one network of a model.
pub(super) struct Counter {
    statistics: Vec<Statistic>,
    nodes: usize,
    /// The nodes from which distances are measured, the same in every network.
    sources: Vec<usize>,
    /// The model that counts the triads, if they are wanted.
    triads: Option<Ergm>,
}

/// Adds those of another network.
pub(super) fn pool(mut sums: Tallies, more: Tallies) -> Tallies {
    for (sums, more) in sums.iter_mut().zip(more) {
        sums.resize(sums.len().max(more.len()), 0.0);
        sums.iter_mut().zip(more).for_each(|(sum, count)| *sum += count);
    }
    sums
}

impl Counter {
    pub(super) fn new(
        data: &Seen,
        chosen: Option<&[Statistic]>,
        mut rng: Stream,
    ) -> Result<Self, Error> {
        let (network, is_valued, mut statistics) =
            (&data.network, data.counts.is_some(), Vec::new());
        for statistic in chosen.map_or_else(|| Statistic::defaults(network, is_valued), Vec::from) {
            statistic.check(network)?;
            if statistic == Statistic::Counts && !is_valued {
                return Err(Error::term("counts", "it needs a valued network"));
            }
            statistics.extend((!statistics.contains(&statistic)).then_some(statistic));
        }
        if statistics.is_empty() {
            return Err(Error::term("goodness of fit", "there is nothing to compare"));
        }
        let census = Formula::new().with(TriadCensus::default().levels(Levels::All));
        let triads = statistics
            .contains(&Statistic::TriadCensus)
            .then(|| Ergm::new(&network.with_valid_ties(Vec::new()), &census))
            .transpose()?;
        let nodes = network.node_count();
        let affordable = SEARCH_BUDGET / (1 + nodes + 2 * network.tie_count());
        let count = affordable.max(FEWEST_SOURCES).min(nodes);
        let mut sources: Vec<usize> = (0..nodes).collect();
        for at in 0..count {
            sources.swap(at, rand::RngExt::random_range(&mut rng, at..nodes));
        }
        sources.truncate(count);
        Ok(Self { statistics, nodes, sources, triads })
    }

    pub(super) fn sampled_sources(&self) -> Option<usize> {
        let is_sample = self.sources.len() < self.nodes;
        (is_sample && self.statistics.contains(&Statistic::Distance)).then_some(self.sources.len())
    }

    pub(super) fn tally(&self, Seen { network, statistics, counts }: &Seen) -> Tallies {
        let (out, into) = (neighbours(network, false), neighbours(network, true));
        let degrees = |lists: &[Vec<u32>], mode| {
            histogram(network.members(mode).map(|node| lists[node].len()))
        };
        let orders = if network.is_directed() { 1.0 } else { 2.0 };
        let times = |counts: Vec<f64>, factor: f64| {
            counts.into_iter().map(|pairs| pairs * factor).collect()
        };
        let tally = |statistic: &Statistic| match statistic {
            Statistic::Degree | Statistic::OutDegree => degrees(&out, None),
            Statistic::InDegree => degrees(&into, None),
            Statistic::FirstModeDegree => degrees(&out, Some(Mode::First)),
            Statistic::SecondModeDegree => degrees(&out, Some(Mode::Second)),
            Statistic::EdgewisePartners => {
                histogram(network.ties().map(|(i, j)| shared(&out[i], &into[j])))
            }
            Statistic::DyadwisePartners => times(two_paths(&out), 1.0 / orders),
            Statistic::Distance => times(
                distances(&out, &self.sources),
                out.len() as f64 / (orders * self.sources.len() as f64),
            ),
            Statistic::TriadCensus => self
                .triads
                .iter()
                .flat_map(|own| own.observed().with_network(network).statistics())
                .collect(),
            Statistic::Model => statistics.clone(),
            Statistic::Counts => {
                let mut dyads = histogram(counts.iter().flatten().map(|&count| count as usize));
                dyads.resize(dyads.len().max(1), 0.0);
                dyads[0] = network.dyad_count() as f64 - network.tie_count() as f64;
                dyads
            }
        };
        self.statistics.iter().map(tally).collect()
    }

    /// There is one `observed` tally, or if that `is_imputed` one for each simulated network. The `names` are those of the
    /// model's statistics.
    pub(super) fn compare(
        &self,
        names: &[String],
        (observed, is_imputed): (&[Tallies], bool),
        simulated: &[Tallies],
    ) -> Vec<Comparison> {
        let compare = |(group, &statistic): (usize, &Statistic)| {
            let count =
                |tallies: &Tallies, at: usize| tallies[group].get(at).copied().unwrap_or(0.0);
            let all = || observed.iter().chain(simulated);
            let mut places: Vec<usize> =
                (0..all().map(|tallies| tallies[group].len()).max().unwrap_or(0)).collect();
            match statistic {
                Statistic::Distance => places.rotate_left(1),
                // A curved term has a statistic for every count that is possible.
                Statistic::Model => places.retain(|&at| {
                    !names[at].contains('#') || all().any(|tallies| count(tallies, at) != 0.0)
                }),
                _ => {}
            }
            let label = |&at: &usize| match (statistic, &self.triads) {
                (Statistic::Model, _) => names[at].clone(),
                (Statistic::TriadCensus, Some(own)) => {
                    own.layout().names[at].replace("triadcensus.", "")
                }
                (Statistic::Distance, _) if at == 0 => "Inf".into(),
                _ => at.to_string(),
            };
            let table = |rows: &[Tallies]| {
                Array2::from_shape_fn((rows.len(), places.len()), |(row, at)| {
                    count(&rows[row], places[at])
                })
            };
            let data = table(observed);
            Comparison {
                name: statistic.as_str(),
                labels: places.iter().map(label).collect(),
                observed: data.mean_axis(Axis(0)).unwrap_or_default(),
                simulated: table(simulated),
                imputed: is_imputed.then_some(data),
            }
        };
        self.statistics.iter().enumerate().map(compare).collect()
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

/// The ordered pairs by the number of two-paths from the first to the second.
fn two_paths(neighbours: &[Vec<u32>]) -> Vec<f64> {
    let (mut pairs, mut paths, mut reached) = (vec![0.0], vec![0; neighbours.len()], Vec::new());
    for (source, middles) in neighbours.iter().enumerate() {
        let ends = middles.iter().flat_map(|&middle| &neighbours[middle as usize]);
        for end in ends.map(|&end| end as usize).filter(|&end| end != source) {
            reached.extend((paths[end] == 0).then_some(end));
            paths[end] += 1;
        }
        pairs[0] += (neighbours.len() - 1 - reached.len()) as f64;
        for count in reached.drain(..).map(|end| std::mem::take(&mut paths[end])) {
            pairs.resize(pairs.len().max(count + 1), 0.0);
            pairs[count] += 1.0;
        }
    }
    pairs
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
