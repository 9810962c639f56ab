//! More of the slow, obvious twin: terms by groups, on expressions and in interactions.

use super::recount::{Recount, count, geometric};
use super::{Shape, is_first, size, team, trade, year};

impl Recount {
    /// The same network with only the ties that pass.
    fn keeping(&self, keep: impl Fn(usize, usize) -> bool) -> Self {
        let row = |i: usize| (0..self.nodes).map(|j| self.tied[i][j] && keep(i, j)).collect();
        let ties = self.ties.iter().copied().filter(|&(i, j)| keep(i, j)).collect();
        Self { ties, tied: (0..self.nodes).map(row).collect(), counted: Vec::new(), ..*self }
    }

    /// The nodes on the side that a term's prefix names, with their degrees there.
    fn degrees(&self, tag: &str) -> Vec<(usize, f64)> {
        let degree = |node: usize| {
            count(0..self.nodes, |&other| {
                if tag == "i" { self.tied[other][node] } else { self.tied[node][other] }
            })
        };
        let is_on_side = |&node: &usize| !tag.starts_with('b') || is_first(node) == (tag == "b1");
        (0..self.nodes).filter(is_on_side).map(|node| (node, degree(node))).collect()
    }

    pub(super) fn degrees_by_group(&mut self) {
        let within = self.keeping(|i, j| team(i) == team(j));
        let tags: &[&str] = match self.shape {
            Shape::Undirected => &[""],
            Shape::Directed => &["o", "i"],
            Shape::Bipartite => &["", "b1", "b2"],
        };
        for &tag in tags {
            let (all, inner) = (self.degrees(tag), within.degrees(tag));
            let sum =
                |degrees: &[(usize, f64)], teams: &[usize], value: &dyn Fn(f64) -> f64| -> f64 {
                    degrees
                        .iter()
                        .filter(|own| teams.contains(&team(own.0)))
                        .map(|own| value(own.1))
                        .sum()
                };
            let by = |value: &dyn Fn(f64) -> f64| [0, 1, 2].map(|own| sum(&all, &[own], value));
            let exactly =
                |own: usize| [0.0, 2.0].map(|k| sum(&all, &[own], &|d| f64::from(d == k)));
            self.add(
                format!("{tag}degree(c(0, 2), by='team', levels=c(3, 1))"),
                [exactly(2), exactly(0)].concat(),
            );
            self.add(
                format!("{tag}degrange(1, 3, by='team')"),
                by(&|d| f64::from((1.0..3.0).contains(&d))),
            );
            self.add(format!("gw{tag}degree(0.7, TRUE, 'team')"), by(&|d| geometric(0.7, d)));
            self.add(
                format!("{tag}degrange(0, 2, 'team', TRUE)"),
                [sum(&inner, &[0, 1, 2], &|d| f64::from(d < 2.0))],
            );
            let stars = format!(
                "{}star(2, attr='team', levels=-1)",
                if tag.is_empty() { "k" } else { tag }
            );
            self.add(stars, [sum(&inner, &[1, 2], &|d| d * (d - 1.0) / 2.0)]);
            if tag.starts_with('b') {
                self.add(
                    format!("{tag}mindegree(2)"),
                    [sum(&all, &[0, 1, 2], &|d| f64::from(d >= 2.0))],
                );
            } else {
                self.add(
                    format!("{tag}degree(1, 'team', homophily=TRUE)"),
                    [sum(&inner, &[0, 1, 2], &|d| f64::from(d == 1.0))],
                );
            }
            if self.shape != Shape::Directed {
                self.add(format!("{tag}concurrent('team')"), by(&|d| f64::from(d >= 2.0)));
            }
        }
    }

    /// The transitive triples, the cycles, and the ties that have a two-path along them and against them.
    fn closure(&self) -> [f64; 4] {
        let (paths, y) = (self.simple_paths(3), &self.tied);
        [
            count(&paths, |path| y[path[0]][path[2]]),
            count(&paths, |path| y[path[2]][path[0]]) / 3.0,
            self.over_ties(|i, j| self.from(i).any(|k| y[k][j])),
            self.over_ties(|i, j| self.from(j).any(|k| y[k][i])),
        ]
    }

    pub(super) fn triads_by_group(&mut self) {
        let teams = [0, 1, 2].map(|own| self.keeping(|i, j| team(i) == own && team(j) == own));
        let each = teams.each_ref().map(Self::closure);
        let total = |at: usize| each.iter().map(|own| own[at]).sum::<f64>();
        let y = self.tied.clone();
        let triads = (0..self.nodes)
            .flat_map(|i| (0..i).flat_map(move |j| (0..j).map(move |k| [(i, j), (i, k), (j, k)])));
        let is_balanced = |pairs: &[(usize, usize); 3]| {
            pairs.iter().all(|&(i, j)| y[i][j] == y[j][i])
                && count(pairs, |&&(i, j)| y[i][j]) % 2.0 == 1.0
        };
        self.add("balance", [count(triads, is_balanced)]);
        if self.shape != Shape::Bipartite {
            self.add("transitiveties('team') + cyclicalties('team')", [total(2), total(3)]);
        }
        if self.shape == Shape::Undirected {
            self.add("triangle('team', diff=TRUE)", each.map(|own| own[0] / 6.0));
        }
        if self.shape == Shape::Directed {
            let (paths, transitive) = (self.simple_paths(3).len() as f64, self.closure()[0]);
            self.add("transitive + intransitive + m2star", [transitive, paths - transitive, paths]);
            self.add("triangle('team') + ttriple('team')", [total(0) + total(1), total(0)]);
            self.add("ctriple('team', TRUE)", each.map(|own| own[1]));
            self.add(
                "asymmetric('team', diff=TRUE)",
                teams.each_ref().map(|own| own.over_ties(|i, j| !y[j][i])),
            );
            self.add(
                "mutual(by='team')",
                [0, 1, 2].map(|own| self.over_ties(|i, j| y[j][i] && team(i) == own)),
            );
        }
    }

    pub(super) fn assortativity(&mut self) {
        let degree: Vec<f64> = self.degrees("").into_iter().map(|own| own.1).collect();
        let mean = |value: &dyn Fn(f64, f64) -> f64| {
            self.over_ties(|i, j| value(degree[i], degree[j]) + value(degree[j], degree[i]))
                / (2 * self.ties.len().max(1)) as f64
        };
        let centre = mean(&|a, _| a);
        let (variance, product) = (mean(&|a, _| (a - centre).powi(2)), mean(&|a, b| a * b));
        let correlation = if variance < 1e-12 {
            0.0
        } else {
            mean(&|a, b| (a - centre) * (b - centre)) / variance
        };
        self.add("degcor", [correlation]);
        self.add("degcrossprod", [product / 2.0]);
    }

    pub(super) fn two_stars(&mut self) {
        let paths = self.simple_paths(3);
        for (term, first) in [("b1twostar('team', 'team')", true), ("b2twostar('team')", false)] {
            let kinds = (0..3)
                .flat_map(|b| (0..=b).flat_map(move |a| (0..3).map(move |centre| [a, centre, b])));
            let stars = |kind: [usize; 3]| {
                let fits = |path: &&Vec<usize>| {
                    is_first(path[1]) == first && path.iter().map(|&node| team(node)).eq(kind)
                };
                count(&paths, fits) / if kind[0] == kind[2] { 2.0 } else { 1.0 }
            };
            self.add(term, kinds.map(stars));
        }
    }

    pub(super) fn expressions(&mut self) {
        let (is_unordered, y) = (self.shape == Shape::Undirected, self.tied.clone());
        let sum = |value: &dyn Fn(usize, usize) -> f64| self.over_ties(value);
        let cell = |holds: &dyn Fn(usize, usize) -> bool| {
            sum(&|i, j| f64::from(holds(i, j)) + f64::from(is_unordered && holds(j, i)))
        };
        let ends = |level: usize, i: usize, j: usize| {
            f64::from(team(i) == level) + f64::from(team(j) == level)
        };
        let mut terms = vec![
            (
                "nodecov(~log(year + 1) * size)",
                vec![sum(&|i, j| year(i).ln_1p() * size(i) + year(j).ln_1p() * size(j))],
            ),
            (
                "nodematch(~year >= 2 & team != 'a')",
                vec![sum(&|i, j| {
                    f64::from((year(i) >= 2.0 && team(i) > 0) == (year(j) >= 2.0 && team(j) > 0))
                })],
            ),
            ("edgecov(exp(-trade^2))", vec![sum(&|i, j| (-trade(i, j).powi(2)).exp())]),
            (
                "edgecov(trade):absdiff('size')",
                vec![sum(&|i, j| trade(i, j) * (size(i) - size(j)).abs())],
            ),
            (
                "nodefactor('team'):(nodecov('size') + nodematch('year'))",
                [
                    [1, 2].map(|level| sum(&|i, j| ends(level, i, j) * (size(i) + size(j)))),
                    [1, 2].map(|level| {
                        sum(&|i, j| ends(level, i, j) * f64::from(year(i) == year(j)))
                    }),
                ]
                .concat(),
            ),
            (
                "mm(team ~ year > 1)",
                (1..6)
                    .map(|at| cell(&|i, j| team(i) == at % 3 && (year(j) > 1.0) == (at > 2)))
                    .collect(),
            ),
            ("mm(. ~ team)", [1, 2].map(|level| cell(&|_, j| team(j) == level)).into()),
            (
                "diff('size', 0.5, sign.action='abs')",
                vec![sum(&|i, j| (size(i) - size(j)).abs().sqrt())],
            ),
        ];
        if !is_unordered {
            terms.push((
                "diff('year', 3, 'h-t', 'negonly')",
                vec![sum(&|i, j| (year(j) - year(i)).min(0.0).powi(3))],
            ));
            terms.push((
                "diff('year', pow=0)",
                vec![sum(&|i, j| f64::from(year(i) > year(j)) - f64::from(year(i) < year(j)))],
            ));
        }
        if self.shape == Shape::Directed {
            let pairs = |holds: &dyn Fn(usize, usize) -> bool| {
                sum(&|i, j| f64::from(holds(i, j)) * trade(i.min(j), i.max(j)))
            };
            terms.push((
                "dyadcov(trade)",
                vec![
                    pairs(&|i, j| i < j && y[j][i]),
                    pairs(&|i, j| i > j && !y[j][i]),
                    pairs(&|i, j| i < j && !y[j][i]),
                ],
            ));
            terms.push((
                "edgecov(trade - 2 * t(trade))",
                vec![sum(&|i, j| trade(i, j) - 2.0 * trade(j, i))],
            ));
        } else {
            terms.push(("dyadcov(trade)", vec![sum(&trade)]));
        }
        terms.into_iter().for_each(|(term, values)| self.add(term, values));
    }
}
