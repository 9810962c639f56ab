//! Classes of nodes that the dyad covariates cannot tell apart.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::constraints::Resolved;
use crate::ranks::{pair, ranks, sorted};
use crate::terms::DyadCovariate;
use crate::{Mode, Network};

/// A term's covariate, and the model's statistics that belong to the term.
#[derive(Clone, Debug)]
pub(super) struct Covariate {
    pub(super) statistics: Range<usize>,
    pub(super) values: Arc<dyn DyadCovariate>,
    /// Whether it counts once for a returned pair of ties, and not for each tie.
    pub(super) is_mutual: bool,
}

impl Covariate {
    /// As [`DyadCovariate::values`], with the model's numbers for the statistics.
    #[inline]
    pub(super) fn for_each(&self, i: usize, j: usize, mut add: impl FnMut(usize, f64)) {
        let (i, j) = if self.is_mutual { (i.min(j), i.max(j)) } else { (i, j) };
        self.values.values(i, j, &mut |statistic, value| {
            if statistic < self.statistics.len() {
                add(self.statistics.start + statistic, value);
            }
        });
    }
}

type Pattern = Box<[(usize, f64)]>;

/// The covariates with few enough classes, folded into one *pattern* of values for each pair of
/// classes. Pairs with equal values share a pattern.
#[derive(Debug)]
pub(super) struct Classes {
    /// The class of each node, in the engine's numbering.
    pub(super) of_node: Vec<u32>,
    /// The first node of each class, and then the number of nodes.
    pub(super) starts: Vec<usize>,
    /// The pattern of each pair of classes, row by row.
    pub(super) pattern_of_pair: Vec<u32>,
    /// For each pair, whether its ties can change. One that is not open has none, unless a constraint holds them.
    pub(super) is_open: Vec<bool>,
    /// With mutual covariates, each is followed by the pattern that a returned tie adds to it.
    pub(super) patterns: Vec<Pattern>,
    /// The dyads of each pattern, held ones too.
    pub(super) dyads: Vec<f64>,
    /// Whether no class spans two blocks, or two kinds of node whose dyads are held.
    pub(super) knows_blocks: bool,
}

/// The covariates of a model, sorted by how they are evaluated.
pub(super) struct Folded {
    pub(super) classes: Classes,
    /// The caller's number for each of the engine's nodes.
    pub(super) order: Vec<u32>,
    /// The covariates that are evaluated dyad by dyad.
    pub(super) direct: Vec<Covariate>,
}

impl Classes {
    /// Partitions the nodes by mode, by block, and then by each covariate, the coarsest first. A covariate
    /// is left out if it would make the table over pairs of classes cost more to fill than a sweep.
    pub(super) fn fold(network: &Network, rules: &Resolved, covariates: Vec<Covariate>) -> Folded {
        let (nodes, blocks, held) =
            (network.node_count(), &rules.blocks, rules.held_cells.as_ref());
        let mut codes = vec![0; nodes];
        let mut cross = |own: &[u32]| {
            let keys: Vec<u64> = codes.iter().zip(own).map(|(&a, &b)| pair(a, b)).collect();
            let (crossed, levels) = ranks(&keys);
            let fits = own.len() == nodes && levels.len() <= (8 * nodes).isqrt().clamp(64, 1024);
            if fits {
                codes = crossed;
            }
            fits
        };
        let is_second = |node| u32::from(network.mode(node) == Some(Mode::Second));
        cross(&(0..nodes).map(is_second).collect::<Vec<_>>());
        let knows_blocks =
            (blocks.is_empty() || cross(blocks)) && held.is_none_or(|own| cross(&own.kind_of));
        let covariates = sorted(&covariates, |covariate| {
            let Some(own) = covariate.values.classes() else { return u64::MAX };
            ranks(&own.iter().map(|&code| code.into()).collect::<Vec<_>>()).1.len() as u64
        });
        let has_mutual = covariates.iter().any(|covariate| covariate.is_mutual);
        let (tabulated, direct): (Vec<_>, _) = (covariates.into_iter())
            .partition(|covariate| covariate.values.classes().is_some_and(&mut cross));

        let order =
            sorted(&(0..nodes as u32).collect::<Vec<_>>(), |&node| codes[node as usize].into());
        let of_node: Vec<u32> = order.iter().map(|&node| codes[node as usize]).collect();
        let is_start = |&node: &usize| node == 0 || of_node[node - 1] != of_node[node];
        let mut classes = Self {
            starts: (0..nodes).filter(is_start).chain([nodes]).collect(),
            of_node,
            pattern_of_pair: Vec::new(),
            is_open: Vec::new(),
            patterns: Vec::new(),
            dyads: Vec::new(),
            knows_blocks,
        };
        let dyad = |i: usize, j: usize| {
            let (tail, head) = network.stored(i, j)?;
            let is_backwards = network.is_bipartite() && tail != i;
            let is_apart = knows_blocks && blocks.get(i) != blocks.get(j);
            (!is_backwards && !is_apart).then_some((tail, head))
        };
        classes.tabulate(&order, &tabulated, has_mutual, dyad);
        let (mut dyads, is_ordered) =
            (vec![0.0; classes.patterns.len()], network.is_directed() || network.is_bipartite());
        classes.open_pairs().for_each(|(pattern, pairs)| {
            dyads[pattern] += if is_ordered { pairs } else { pairs / 2.0 }
        });
        if let Some(held) = held.filter(|_| knows_blocks) {
            let (count, first) =
                (classes.count(), |class: usize| order[classes.starts[class]] as usize);
            for (pair, is_open) in classes.is_open.iter_mut().enumerate() {
                *is_open &= !held.holds(first(pair / count), first(pair % count));
            }
        }
        Folded { classes: Self { dyads, ..classes }, order, direct }
    }

    fn tabulate(
        &mut self,
        order: &[u32],
        covariates: &[Covariate],
        has_mutual: bool,
        dyad: impl Fn(usize, usize) -> Option<(usize, usize)>,
    ) {
        let mut known: FxHashMap<Vec<(bool, usize, u64)>, u32> = FxHashMap::default();
        let mut key = Vec::new();
        for pair in 0..self.count().pow(2) {
            let (a, b) = (pair / self.count(), pair % self.count());
            // Taking the first of `a` and the last of `b` gives two different nodes even if a = b.
            let ends = dyad(order[self.starts[a]] as usize, order[self.starts[b + 1] - 1] as usize);
            key.clear();
            for (covariate, (i, j)) in covariates.iter().filter_map(|each| Some((each, ends?))) {
                covariate.for_each(i, j, |at, value| {
                    key.push((covariate.is_mutual, at, value.to_bits()))
                });
            }
            let pattern = known.get(&key).copied().unwrap_or_else(|| {
                let pattern = self.patterns.len() as u32;
                for is_mutual in [false, true].into_iter().take(1 + usize::from(has_mutual)) {
                    let entries = key.iter().filter(|entry| entry.0 == is_mutual);
                    self.patterns
                        .push(entries.map(|&(_, at, bits)| (at, f64::from_bits(bits))).collect());
                }
                known.insert(key.clone(), pattern);
                pattern
            });
            self.pattern_of_pair.push(pattern);
            self.is_open.push(ends.is_some());
        }
    }

    #[inline(always)]
    pub(super) fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The pattern of each pair of classes that can have ties, and its ordered pairs of nodes.
    fn open_pairs(&self) -> impl Iterator<Item = (usize, f64)> {
        let size = |class: usize| (self.starts[class + 1] - self.starts[class]) as f64;
        (0..self.is_open.len()).filter(|&pair| self.is_open[pair]).map(move |pair| {
            let (a, b) = (pair / self.count(), pair % self.count());
            (self.pattern_of_pair[pair] as usize, size(a) * (size(b) - f64::from(a == b)))
        })
    }

    /// Each pattern that some dyads have, with their number.
    pub(super) fn used_patterns(&self) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.dyads.iter().copied().enumerate().filter(|&(_, dyads)| dyads > 0.0)
    }

    /// The patterns of a node's dyads, by the class of their other end.
    #[inline(always)]
    pub(super) fn patterns_from(&self, node: usize) -> &[u32] {
        self.patterns_of_class(self.of_node[node] as usize)
    }

    #[inline(always)]
    pub(super) fn patterns_of_class(&self, class: usize) -> &[u32] {
        &self.pattern_of_pair[class * self.count()..][..self.count()]
    }

    #[inline(always)]
    pub(super) fn pattern(&self, i: usize, j: usize) -> usize {
        self.patterns_from(i)[self.of_node[j] as usize] as usize
    }

    /// The pattern that a tie of this pattern also adds if the reverse tie is present.
    #[inline(always)]
    pub(super) fn returned(&self, pattern: usize) -> usize {
        pattern + 1
    }
}
