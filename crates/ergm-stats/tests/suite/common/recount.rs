//! The slow, obvious twin: every term counted from its definition.

use ergm_stats::Network;

use super::{Shape, is_first, size, team, trade, year};

/// Terms, each with its statistics.
pub(crate) type Counted = Vec<(String, Vec<f64>)>;

pub(super) struct Recount {
    pub(super) shape: Shape,
    pub(super) nodes: usize,
    pub(super) ties: Vec<(usize, usize)>,
    pub(super) tied: Vec<Vec<bool>>,
    pub(super) counted: Counted,
}

/// Every term that suits the network, which has at least 12 nodes.
pub(crate) fn every_term(shape: Shape, network: &Network) -> Counted {
    let nodes = network.node_count();
    let tied = (0..nodes).map(|i| (0..nodes).map(|j| network.has_tie(i, j)).collect()).collect();
    let mut recount =
        Recount { shape, nodes, ties: network.ties().collect(), tied, counted: Vec::new() };
    recount.covariates();
    recount.sides();
    recount.partners();
    recount.paths();
    if shape != Shape::Bipartite {
        recount.triads();
    }
    recount.degrees_by_group();
    recount.triads_by_group();
    recount.expressions();
    if shape != Shape::Directed {
        recount.assortativity();
    }
    if shape == Shape::Bipartite {
        recount.two_stars();
    }
    recount.counted
}

pub(super) fn geometric(decay: f64, count: f64) -> f64 {
    decay.exp() * (1.0 - (1.0 - (-decay).exp()).powf(count))
}

pub(super) fn count<T>(things: impl IntoIterator<Item = T>, holds: impl Fn(&T) -> bool) -> f64 {
    things.into_iter().filter(holds).count() as f64
}

impl Recount {
    pub(super) fn add(&mut self, term: impl Into<String>, values: impl IntoIterator<Item = f64>) {
        self.counted.push((term.into(), values.into_iter().collect()));
    }

    pub(super) fn over_ties<T: Into<f64>>(&self, value: impl Fn(usize, usize) -> T) -> f64 {
        self.ties.iter().map(|&(i, j)| value(i, j).into()).sum()
    }

    pub(super) fn from(&self, i: usize) -> impl Iterator<Item = usize> {
        (0..self.nodes).filter(move |&j| self.tied[i][j])
    }

    fn covariates(&mut self) {
        let (ties, nodes, is_directed) =
            (self.ties.len() as f64, self.nodes as f64, self.shape == Shape::Directed);
        let is_mutual = |i: usize, j: usize| i < j && self.tied[j][i];
        let mixing = |a, b| {
            self.over_ties(|i, j| {
                (team(i), team(j)) == (a, b)
                    || (self.shape == Shape::Undirected && (team(j), team(i)) == (a, b))
            })
        };
        let cells = (0..3).flat_map(|b| {
            (0..if self.shape == Shape::Undirected { b + 1 } else { 3 }).map(move |a| (a, b))
        });
        let mut terms = vec![
            ("edges", vec![ties]),
            ("offset(edges)", vec![ties]),
            ("density", vec![ties / self.shape.dyads(self.nodes).len() as f64]),
            ("meandeg", vec![ties * if is_directed { 1.0 } else { 2.0 } / nodes]),
            ("edgecov('trade')", vec![self.over_ties(trade)]),
            ("nodematch('team')", vec![self.over_ties(|i, j| team(i) == team(j))]),
            ("nodematch('team', diff=TRUE, levels=c(3, 1))", vec![mixing(2, 2), mixing(0, 0)]),
            (
                "nodematch(c('team', 'year'))",
                vec![self.over_ties(|i, j| (team(i), year(i)) == (team(j), year(j)))],
            ),
            ("nodemix('team')", cells.skip(1).map(|(a, b)| mixing(a, b)).collect()),
            ("absdiff('size')", vec![self.over_ties(|i, j| (size(i) - size(j)).abs())]),
            ("absdiff('year', pow=2)", vec![self.over_ties(|i, j| (year(i) - year(j)).powi(2))]),
            (
                "absdiffcat('year', levels=-1)",
                [2.0, 3.0]
                    .map(|gap| self.over_ties(|i, j| (year(i) - year(j)).abs() == gap))
                    .into(),
            ),
        ];
        if self.shape != Shape::Undirected {
            terms.push(("diff('year')", vec![self.over_ties(|i, j| year(i) - year(j))]));
            terms.push(("diff('size', dir='h-t')", vec![self.over_ties(|i, j| size(j) - size(i))]));
        }
        if is_directed {
            terms.extend([
                ("mutual", vec![self.over_ties(is_mutual)]),
                (
                    "mutual(same='team')",
                    vec![self.over_ties(|i, j| is_mutual(i, j) && team(i) == team(j))],
                ),
                ("mutual(same='size')", vec![0.0]),
                ("asymmetric", vec![self.over_ties(|i, j| !self.tied[j][i])]),
            ]);
        }
        terms.into_iter().for_each(|(term, values)| self.add(term, values));
    }

    fn sides(&mut self) {
        let degrees = |ends: [bool; 2]| -> Vec<f64> {
            let is_end =
                |node, (i, j): (usize, usize)| (ends[0] && i == node) || (ends[1] && j == node);
            (0..self.nodes).map(|node| count(&self.ties, |&&tie| is_end(node, tie))).collect()
        };
        let all = |ends| degrees(ends).into_iter().enumerate().collect::<Vec<_>>();
        let of_mode = |first| {
            all([true; 2])
                .into_iter()
                .filter(|&(node, _)| is_first(node) == first)
                .collect::<Vec<_>>()
        };
        let both = all([true; 2]);
        let sides = match self.shape {
            Shape::Undirected => vec![("", "node", "sociality", both.clone())],
            Shape::Directed => vec![
                ("o", "nodeo", "sender", all([true, false])),
                ("i", "nodei", "receiver", all([false, true])),
            ],
            Shape::Bipartite => vec![
                ("", "node", "sociality", both.clone()),
                ("b1", "b1", "b1sociality", of_mode(true)),
                ("b2", "b2", "b2sociality", of_mode(false)),
            ],
        };
        self.add("isolates", [count(&both, |(_, degree)| *degree == 0.0)]);
        self.add("nodecov('year')", [both.iter().map(|&(node, degree)| year(node) * degree).sum()]);
        for (tag, prefix, own, degrees) in sides {
            let sum = |value: &dyn Fn(usize, f64) -> f64| {
                degrees.iter().map(|&(node, degree)| value(node, degree)).sum::<f64>()
            };
            let within = |low: f64, high: f64| sum(&|_, d| f64::from(low <= d && d < high));
            let stars = [
                sum(&|_, d| d),
                sum(&|_, d| d * (d - 1.0) / 2.0),
                sum(&|_, d| d * (d - 1.0) * (d - 2.0) / 6.0),
            ];
            self.add(format!("{}star(1:3)", if tag.is_empty() { "k" } else { tag }), stars);
            self.add(
                format!("{tag}degree(c(0, 1, 3))"),
                [0.0, 1.0, 3.0].map(|d| within(d, d + 1.0)),
            );
            self.add(
                format!("{tag}degrange(c(0, 4), c(3, Inf))"),
                [within(0.0, 3.0), within(4.0, 1e9)],
            );
            self.add(format!("gw{tag}degree(0.7, fixed=TRUE)"), [sum(&|_, d| geometric(0.7, d))]);
            self.add(format!("{prefix}cov('size')"), [sum(&|node, d| size(node) * d)]);
            self.add(
                format!("{prefix}factor('team')"),
                [1, 2].map(|level| sum(&|node, d| f64::from(team(node) == level) * d)),
            );
            self.add(format!("{own}(nodes=2:4)"), degrees[1..4].iter().map(|&(_, degree)| degree));
            if !tag.starts_with('b') {
                self.add(format!("{tag}degree1.5"), [sum(&|_, d| d.powf(1.5))]);
            }
            if self.shape != Shape::Directed {
                self.add(format!("{tag}concurrent"), [within(2.0, 1e9)]);
            }
            if tag.is_empty() {
                let alternating = |d: f64| {
                    (2..=d as i32)
                        .map(|k| {
                            (0..k).map(|m| (d - f64::from(m)) / f64::from(m + 1)).product::<f64>()
                                * (-0.5_f64).powi(k - 2)
                        })
                        .sum()
                };
                self.add("altkstar(1e15, fixed=TRUE)", [stars[1]]);
                self.add("altkstar(2, fixed=TRUE)", [sum(&|_, d| alternating(d))]);
            }
        }
    }

    fn partners(&mut self) {
        type Legs = fn(&[Vec<bool>], usize, usize, usize) -> bool;
        let types: [(&str, Legs); 5] = [
            ("OTP", |y, i, j, k| y[i][k] && y[k][j]),
            ("ITP", |y, i, j, k| y[j][k] && y[k][i]),
            ("RTP", |y, i, j, k| y[i][k] && y[k][i] && y[j][k] && y[k][j]),
            ("OSP", |y, i, j, k| y[i][k] && y[j][k]),
            ("ISP", |y, i, j, k| y[k][i] && y[k][j]),
        ];
        let is_directed = self.shape == Shape::Directed;
        let pairs = if is_directed { Shape::Directed } else { Shape::Undirected }.dyads(self.nodes);
        for (name, legs) in types.into_iter().take(if is_directed { 5 } else { 1 }) {
            let shared: Vec<_> = pairs
                .iter()
                .map(|&(i, j)| {
                    (i, j, self.tied[i][j], count(0..self.nodes, |&k| legs(&self.tied, i, j, k)))
                })
                .collect();
            type Among = fn(usize, usize, bool) -> bool;
            let families: [(&str, Among); 3] = match self.shape {
                Shape::Bipartite => [
                    ("dsp", |_, _, _| true),
                    ("b1dsp", |i, j, _| is_first(i) && is_first(j)),
                    ("b2dsp", |i, j, _| !is_first(i) && !is_first(j)),
                ],
                _ => [
                    ("dsp", |_, _, _| true),
                    ("esp", |_, _, tied| tied),
                    ("nsp", |_, _, tied| !tied),
                ],
            };
            for (family, among) in families {
                let counts = || {
                    shared.iter().filter(|&&(i, j, tied, _)| among(i, j, tied)).map(|pair| pair.3)
                };
                self.add(
                    format!("{family}(0:2, type='{name}')"),
                    [0.0, 1.0, 2.0].map(|d| count(counts(), |&shared| shared == d)),
                );
                for decay in [0.0, 1.5] {
                    self.add(
                        format!("gw{family}({decay}, fixed=TRUE, type='{name}')"),
                        [counts().map(|shared| geometric(decay, shared)).sum()],
                    );
                }
            }
            for (term, first) in [("b1nodematch('team')", true), ("b2nodematch('team')", false)]
                .into_iter()
                .filter(|_| self.shape == Shape::Bipartite)
                .collect::<Vec<_>>()
            {
                let matches = shared.iter().filter(|&&(i, j, ..)| {
                    [is_first(i), is_first(j)] == [first; 2] && team(i) == team(j)
                });
                self.add(term, [matches.map(|pair| pair.3).sum()]);
            }
        }
    }

    /// Every path on that many different nodes.
    pub(super) fn simple_paths(&self, nodes: usize) -> Vec<Vec<usize>> {
        let longer = |path: &Vec<usize>| {
            self.from(path[path.len() - 1])
                .filter(|next| !path.contains(next))
                .map(|next| [&path[..], &[next]].concat())
                .collect::<Vec<_>>()
        };
        (1..nodes).fold((0..self.nodes).map(|node| vec![node]).collect(), |paths: Vec<_>, _| {
            paths.iter().flat_map(longer).collect()
        })
    }

    fn paths(&mut self) {
        let ways = if self.shape == Shape::Directed { 1.0 } else { 2.0 };
        self.add("twopath", [self.simple_paths(3).len() as f64 / ways]);
        for length in match self.shape {
            Shape::Undirected => 3..6,
            Shape::Directed => 2..6,
            Shape::Bipartite => 4..5,
        } {
            let closed =
                count(self.simple_paths(length), |path| self.tied[path[length - 1]][path[0]]);
            self.add(format!("cycle({length})"), [closed / ways / length as f64]);
        }
        // The other ties at a node, each with whether it leaves the node.
        let at = |node: usize, but: (usize, usize)| {
            self.ties
                .iter()
                .filter(move |&&tie| tie != but && (tie.0 == node || tie.1 == node))
                .map(move |&tie| (tie, tie.0 == node))
        };
        let mut trails = [0.0; 4];
        for &middle in &self.ties {
            for (first, is_left) in at(middle.0, middle) {
                for (_, is_right) in at(middle.1, middle).filter(|&(last, _)| last != first) {
                    trails[2 * usize::from(is_left) + usize::from(!is_right)] += 1.0;
                }
            }
        }
        self.add(
            "threetrail",
            if self.shape == Shape::Directed { trails.to_vec() } else { vec![trails.iter().sum()] },
        );
    }

    fn triads(&mut self) {
        // One triad of each of the types of Davis and Leinhardt (1972), by its ties.
        const TYPES: [&str; 16] = [
            "",
            "ab",
            "ab ba",
            "ba bc",
            "ab cb",
            "ab bc",
            "ab ba cb",
            "ab ba bc",
            "ab cb ac",
            "ba cb ac",
            "ab ba bc cb",
            "ba bc ac ca",
            "ab cb ac ca",
            "ab bc ac ca",
            "ab bc cb ac ca",
            "ab ba bc cb ac ca",
        ];
        let (paths, y) = (self.simple_paths(3), &self.tied);
        let transitive = count(&paths, |path| y[path[0]][path[2]]);
        let cyclic = count(&paths, |path| y[path[2]][path[0]]) / 3.0;
        let supported = [
            self.over_ties(|i, j| self.from(i).any(|k| y[k][j])),
            self.over_ties(|i, j| self.from(j).any(|k| y[k][i])),
        ];
        let mut type_of = [0; 512];
        for (at, ties) in TYPES.into_iter().enumerate() {
            for order in ["abc", "acb", "bac", "bca", "cab", "cba"] {
                let bit = |tie: &str| {
                    1 << tie.chars().fold(0, |cell, node| 3 * cell + order.find(node).unwrap_or(0))
                };
                type_of[ties.split_whitespace().map(bit).sum::<usize>()] = at;
            }
        }
        let mut census = [0.0; 16];
        for triad in
            (0..self.nodes).flat_map(|i| (0..i).flat_map(move |j| (0..j).map(move |k| [i, j, k])))
        {
            census[type_of[(0..9)
                .map(|cell| usize::from(y[triad[cell / 3]][triad[cell % 3]]) << cell)
                .sum::<usize>()]] += 1.0;
        }
        self.add("transitiveties + cyclicalties", supported);
        if self.shape == Shape::Directed {
            self.add("triangle + ttriple + ctriple", [transitive + cyclic, transitive, cyclic]);
            self.add("triadcensus(0:15)", census);
        } else {
            self.add("triangle", [transitive / 6.0]);
            self.add("triadcensus", [2, 10, 15].map(|at| census[at]));
        }
    }
}
