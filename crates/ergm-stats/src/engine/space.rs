//! The sample space: which dyads there are, and what the constraints leave free.

use std::ops::RangeInclusive;

use rand::{Rng, RngExt};
use rustc_hash::FxHashSet;

use crate::Network;
use crate::constraints::{HeldCells, Resolved};
use crate::dyad::Lookup;
use crate::ranks::{pair, ranks, sort_dyads};

/// Two nodes in the engine's numbering.
pub(crate) type Pair = (u32, u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Shape {
    Undirected,
    Directed,
    /// That many nodes of the first mode, and then the second.
    Bipartite(usize),
}

#[derive(Debug)]
pub(crate) struct Space {
    nodes: usize,
    shape: Shape,
    /// Each node's block. Empty without blocks.
    pub(super) blocks: Vec<u32>,
    pub(super) held: FxHashSet<Pair>,
    pub(super) held_cells: Option<HeldCells>,
    /// The free dyads in ascending order, if the constraints list them.
    pub(super) listed: Option<Vec<Pair>>,
    /// The free dyads that were not observed, in ascending order.
    pub(crate) missing: Vec<Pair>,
    /// Each node's limits on its ties out and in. Without direction, both are on its degree. Empty
    /// without limits.
    limits: Vec<[RangeInclusive<usize>; 2]>,
    pub(crate) keeps_tie_count: bool,
    /// For the tails and the heads, as in [`Resolved`]. The limits say so too.
    pub(crate) keeps_degrees: [bool; 2],
    has_lower_limits: bool,
    free_count: u64,
}

impl Space {
    pub(super) fn new(network: &Network, rules: Resolved, outer: &[u32], inner: &[u32]) -> Self {
        fn renumbered<T: Clone>(values: &[T], outer: &[u32]) -> Vec<T> {
            outer.iter().filter_map(|&node| values.get(node as usize).cloned()).collect()
        }
        let mut space = Self {
            nodes: outer.len(),
            shape: match network.mode_sizes() {
                Some([first, _]) => Shape::Bipartite(first),
                None if network.is_directed() => Shape::Directed,
                None => Shape::Undirected,
            },
            blocks: renumbered(&rules.blocks, outer),
            held: FxHashSet::default(),
            held_cells: rules.held_cells.map(|cells| cells.renumbered(outer)),
            listed: None,
            free_count: 0,
            missing: Vec::new(),
            limits: renumbered(&rules.limits, outer),
            keeps_tie_count: rules.keeps_tie_count,
            keeps_degrees: rules.keeps_degrees,
            has_lower_limits: rules.limits.iter().flatten().any(|limit| *limit.start() > 0),
        };
        let free = |space: &Self, dyads: &mut dyn Iterator<Item = (usize, usize)>| {
            let dyads = dyads.map(|(i, j)| (inner[i] as usize, inner[j] as usize));
            let mut pairs: Vec<Pair> = dyads
                .filter(|&(i, j)| space.is_free(i, j))
                .map(|(i, j)| space.pair(i, j))
                .collect();
            sort_dyads(&mut pairs);
            pairs.dedup();
            pairs
        };
        space.held = free(&space, &mut rules.held.into_iter()).into_iter().collect();
        space.listed = rules.listed.map(|listed| free(&space, &mut listed.into_iter()));
        space.missing = free(&space, &mut network.missing());
        space.free_count = space.count_free();
        space
    }

    /// A dyad as it is stored.
    #[inline]
    pub(super) fn pair(&self, i: usize, j: usize) -> Pair {
        let is_reversed = self.shape == Shape::Undirected && i > j;
        if is_reversed { (j as u32, i as u32) } else { (i as u32, j as u32) }
    }

    /// The number of rows that hold dyads.
    pub(crate) fn rows(&self) -> usize {
        match self.shape {
            Shape::Undirected => self.nodes.saturating_sub(1),
            Shape::Directed => self.nodes,
            Shape::Bipartite(first) => first,
        }
    }

    /// Where a row starts. That of a directed network passes over its own node.
    #[inline(always)]
    pub(super) fn first_column(&self, row: usize) -> usize {
        match self.shape {
            Shape::Undirected => row + 1,
            Shape::Directed => 0,
            Shape::Bipartite(first) => first,
        }
    }

    /// Whether a tie from `i` to `j` makes sense, constraints aside.
    pub(crate) fn is_dyad(&self, i: usize, j: usize) -> bool {
        match self.shape {
            Shape::Bipartite(first) => i < first && j >= first,
            _ => i != j,
        }
    }

    /// Every dyad once, free or not.
    pub(crate) fn dyads(&self) -> impl Iterator<Item = (usize, usize)> {
        let row = move |i| (self.first_column(i)..self.nodes).map(move |j| (i, j));
        (0..self.rows()).flat_map(row).filter(|(i, j)| i != j)
    }

    /// Whether any toggle is forbidden.
    pub(crate) fn is_restricted(&self) -> bool {
        self.holds_dyads() || self.couples()
    }

    fn holds_dyads(&self) -> bool {
        !self.blocks.is_empty()
            || !self.held.is_empty()
            || self.held_cells.is_some()
            || self.listed.is_some()
    }

    /// Whether the constraints make the dyads depend on one another.
    pub(crate) fn couples(&self) -> bool {
        self.keeps_tie_count || self.has_degree_limits()
    }

    pub(crate) fn is_listed(&self) -> bool {
        self.listed.is_some()
    }

    pub(crate) fn has_degree_limits(&self) -> bool {
        !self.limits.is_empty()
    }

    /// Whether a chain of single toggles may be reducible.
    pub(crate) fn needs_rewiring(&self) -> bool {
        self.keeps_tie_count || self.has_lower_limits
    }

    #[inline]
    pub(crate) fn is_free(&self, i: usize, j: usize) -> bool {
        let pair = self.pair(i, j);
        self.blocks.get(i) == self.blocks.get(j)
            && self.held_cells.as_ref().is_none_or(|cells| !cells.holds(i, j))
            && !self.held.contains(&pair)
            && self.listed.as_ref().is_none_or(|listed| listed.binary_search(&pair).is_ok())
    }

    pub(crate) fn is_missing(&self, i: usize, j: usize) -> bool {
        self.missing.binary_search(&self.pair(i, j)).is_ok()
    }

    /// The number of free dyads.
    pub(crate) fn free_count(&self) -> u64 {
        self.free_count
    }

    fn count_free(&self) -> u64 {
        if let Some(listed) = &self.listed {
            return listed.len() as u64;
        }
        // Groups of nodes that are alike in block, in kind and in mode. Those of one block are consecutive.
        let block = |node: usize| self.blocks.get(node).copied().unwrap_or(0);
        let kind = |node: usize| self.held_cells.as_ref().map_or(0, |cells| cells.kind_of[node]);
        let is_second =
            |node: usize| matches!(self.shape, Shape::Bipartite(first) if node >= first);
        let key = |node: usize| pair(block(node), 2 * kind(node) + u32::from(is_second(node)));
        let (group_of, firsts) = ranks(&(0..self.nodes).map(key).collect::<Vec<_>>());
        let mut groups: Vec<(usize, u64)> = firsts.into_iter().map(|first| (first, 0)).collect();
        group_of.into_iter().for_each(|group| groups[group as usize].1 += 1);
        let mut ordered = 0;
        for own in groups.chunk_by(|a, b| block(a.0) == block(b.0)) {
            for (&(i, tails), &(j, heads)) in
                own.iter().flat_map(|a| own.iter().map(move |b| (a, b)))
            {
                let is_dyad = !matches!(self.shape, Shape::Bipartite(_)) || self.is_dyad(i, j);
                if is_dyad && self.held_cells.as_ref().is_none_or(|cells| !cells.holds(i, j)) {
                    ordered += tails * (heads - u64::from(i == j));
                }
            }
        }
        ordered / if self.shape == Shape::Undirected { 2 } else { 1 } - self.held.len() as u64
    }

    /// Whether the ties are fixed in number, and the sums of the least and the most ties out, and in.
    pub(crate) fn totals(&self) -> Vec<u64> {
        let sum = |end: &dyn Fn(&[RangeInclusive<usize>; 2]) -> usize| {
            self.limits.iter().map(|limits| end(limits).min(self.nodes) as u64).sum()
        };
        let sums =
            [0, 1].map(|side| [sum(&|own| *own[side].start()), sum(&|own| *own[side].end())]);
        [&[self.keeps_tie_count.into()], sums.as_flattened()].concat()
    }

    /// The log of the number of networks, if the only limits are that each tail, or each head, keeps its degree.
    /// Each of those nodes then chooses its partners by itself.
    pub(crate) fn log_count_at_fixed_degrees(&self, ties: &[(usize, usize)]) -> Option<f64> {
        let end =
            [[true, false], [false, true]].iter().position(|&own| own == self.keeps_degrees)?;
        let is_loose = |own: &RangeInclusive<usize>| *own.start() == 0 && *own.end() >= self.nodes;
        let others_are_loose =
            self.limits.iter().enumerate().all(|(node, limits)| match self.shape {
                Shape::Bipartite(first) => {
                    usize::from(node >= first) == end || is_loose(&limits[0])
                }
                _ => is_loose(&limits[1 - end]),
            });
        let all = match self.shape {
            Shape::Bipartite(first) => [self.nodes - first, first][end],
            _ => self.nodes.saturating_sub(1),
        };
        let mut choices = vec![if self.holds_dyads() { 0 } else { all }; self.nodes];
        if self.holds_dyads() {
            self.for_each_free(&mut |i, j| choices[[i, j][end]] += 1);
        }
        let (mut made, mut log_count) = (vec![0; self.nodes], 0.0);
        for node in ties.iter().filter(|&&(i, j)| self.is_free(i, j)).map(|&(i, j)| [i, j][end]) {
            log_count += ((choices[node] - made[node]) as f64 / (made[node] + 1) as f64).ln();
            made[node] += 1;
        }
        others_are_loose.then_some(log_count)
    }

    /// Whether the ends of a tie from `i` to `j` are within their limits with `step` more ties.
    #[inline]
    pub(super) fn fits(&self, ties: &impl Lookup, i: usize, j: usize, step: isize) -> bool {
        let (Some([out, _]), Some([_, into])) = (self.limits.get(i), self.limits.get(j)) else {
            return true;
        };
        let (tail, head) = match self.shape {
            Shape::Directed => (ties.out_degree(i), ties.degree(j) - ties.out_degree(j)),
            _ => (ties.degree(i), ties.degree(j)),
        };
        out.contains(&tail.wrapping_add_signed(step))
            && into.contains(&head.wrapping_add_signed(step))
    }

    /// Whether the constraints hold after each of these dyads has gained a tie, at 1, or lost one, at -1.
    pub(crate) fn admits_move(
        &self,
        ties: &dyn Lookup,
        steps: impl Iterator<Item = (usize, usize, isize)> + Clone,
    ) -> bool {
        let is_directed = self.shape == Shape::Directed;
        let fits = |node: usize| {
            let Some([out, into]) = self.limits.get(node) else { return true };
            let sent: isize = steps.clone().filter(|step| step.0 == node).map(|step| step.2).sum();
            let received: isize =
                steps.clone().filter(|step| step.1 == node).map(|step| step.2).sum();
            if !is_directed {
                return out.contains(&ties.degree(node).wrapping_add_signed(sent + received));
            }
            out.contains(&ties.out_degree(node).wrapping_add_signed(sent))
                && into.contains(
                    &(ties.degree(node) - ties.out_degree(node)).wrapping_add_signed(received),
                )
        };
        (!self.keeps_tie_count || steps.clone().map(|step| step.2).sum::<isize>() == 0)
            && steps.clone().all(|(i, j, _)| self.is_free(i, j) && fits(i) && fits(j))
    }

    /// Whether every degree is within its limits.
    pub(crate) fn admits_degrees(&self, ties: &dyn Lookup) -> bool {
        self.limits.iter().enumerate().all(|(node, [out, into])| match self.shape {
            Shape::Directed => {
                let sent = ties.out_degree(node);
                out.contains(&sent) && into.contains(&(ties.degree(node) - sent))
            }
            _ => out.contains(&ties.degree(node)),
        })
    }

    /// About the log of the chance that independent ties keep every degree within its limits, if the members of
    /// `core`, and the other nodes, have their mean degrees in `ties`. It takes the nodes to be independent.
    pub(crate) fn log_share_within_limits(&self, ties: &dyn Lookup, core: &[usize]) -> f64 {
        let degrees = |node: usize| match self.shape {
            Shape::Directed => [ties.out_degree(node), ties.degree(node) - ties.out_degree(node)],
            _ => [ties.degree(node), 0],
        };
        let first_mode = if let Shape::Bipartite(first) = self.shape { first } else { 0 };
        let kind =
            |node: usize| 2 * usize::from(node < first_mode) + usize::from(core.contains(&node));
        let mut sums = [(0.0, [0.0; 2]); 4];
        for node in 0..self.limits.len() {
            let (count, sums) = &mut sums[kind(node)];
            *count += 1.0;
            sums.iter_mut().zip(degrees(node)).for_each(|(sum, degree)| *sum += degree as f64);
        }
        let of_node = |(node, limits): (usize, &[RangeInclusive<usize>; 2])| {
            let (count, sums) = sums[kind(node)];
            let others = match self.shape {
                Shape::Bipartite(first) if node < first => self.nodes - first,
                Shape::Bipartite(first) => first,
                _ => self.nodes - 1,
            };
            let sides =
                limits.iter().zip(sums).take(1 + usize::from(self.shape == Shape::Directed));
            sides.map(|(limit, sum)| binomial_share(others, sum / count, limit).ln()).sum::<f64>()
        };
        self.limits.iter().enumerate().map(of_node).sum()
    }

    /// The free dyads, in a time that is quadratic in the nodes unless they are listed.
    pub(crate) fn for_each_free(&self, visit: &mut dyn FnMut(usize, usize)) {
        match &self.listed {
            Some(listed) => listed.iter().for_each(|&(i, j)| visit(i as usize, j as usize)),
            None => {
                self.dyads().filter(|&(i, j)| self.is_free(i, j)).for_each(|(i, j)| visit(i, j))
            }
        }
    }

    /// The number of dyads among which `random_dyad` chooses.
    pub(crate) fn proposals(&self) -> f64 {
        let nodes = self.nodes as f64;
        match (&self.listed, self.shape) {
            (Some(listed), _) => listed.len() as f64,
            (None, Shape::Undirected) => nodes * (nodes - 1.0) / 2.0,
            (None, Shape::Directed) => nodes * (nodes - 1.0),
            (None, Shape::Bipartite(first)) => first as f64 * (nodes - first as f64),
        }
    }

    /// A uniform draw from the listed dyads, or else from all dyads, free or not.
    pub(crate) fn random_dyad(&self, rng: &mut impl Rng) -> Option<(usize, usize)> {
        (self.proposals() > 0.0).then(|| match (&self.listed, self.shape) {
            (Some(listed), _) => {
                let (i, j) = listed[rng.random_range(0..listed.len())];
                (i as usize, j as usize)
            }
            (None, Shape::Bipartite(first)) => {
                (rng.random_range(0..first), rng.random_range(first..self.nodes))
            }
            (None, _) => {
                let i = rng.random_range(0..self.nodes);
                (i, (i + rng.random_range(1..self.nodes)) % self.nodes)
            }
        })
    }
}

/// The chance that a binomial count with this mean lies within `range`.
fn binomial_share(trials: usize, mean: f64, range: &RangeInclusive<usize>) -> f64 {
    let chance = (mean / trials as f64).clamp(1e-12, 1.0 - 1e-12);
    let last =
        trials.min(*range.end()).min((mean + 10.0 * mean.sqrt()) as usize + range.start() + 10);
    let (mut log_term, mut sum) = (trials as f64 * (-chance).ln_1p(), 0.0);
    for count in 0..=last {
        sum += if range.contains(&count) { log_term.exp() } else { 0.0 };
        log_term += ((trials - count) as f64 / (count + 1) as f64 * chance / (1.0 - chance)).ln();
    }
    sum
}
