//! Classes of nodes that the dyad covariates cannot tell apart.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::network::encode;
use crate::terms::DyadCovariate;

/// A term's covariate, and the model's statistics that belong to the term.
#[derive(Clone, Debug)]
pub(super) struct Covariate {
    pub(super) statistics: Range<usize>,
    pub(super) values: Arc<dyn DyadCovariate>,
}

impl Covariate {
    /// As [`DyadCovariate::values`], with the model's numbers for the statistics.
    #[inline]
    pub(super) fn for_each(&self, i: usize, j: usize, mut add: impl FnMut(usize, f64)) {
        self.values.values(i, j, &mut |statistic, value| {
            if statistic < self.statistics.len() {
                add(self.statistics.start + statistic, value);
            }
        });
    }
}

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
    pub(super) patterns: Vec<Box<[(usize, f64)]>>,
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
    pub(super) fn fold(nodes: usize, covariates: Vec<Covariate>) -> Folded {
        let (codes, tabulated, direct) = partition(nodes, covariates);
        let mut order: Vec<u32> = (0..nodes as u32).collect();
        order.sort_by_key(|&node| codes[node as usize]);
        let of_node: Vec<u32> = order.iter().map(|&node| codes[node as usize]).collect();
        let is_start = |&node: &usize| node == 0 || of_node[node - 1] != of_node[node];
        let starts = (0..nodes).filter(is_start).chain([nodes]).collect();
        let mut classes =
            Self { of_node, starts, pattern_of_pair: Vec::new(), patterns: Vec::new() };
        classes.tabulate(&order, &tabulated);
        Folded { classes, order, direct }
    }

    fn tabulate(&mut self, order: &[u32], covariates: &[Covariate]) {
        let mut known: FxHashMap<Vec<(usize, u64)>, u32> = FxHashMap::default();
        let mut key = Vec::new();
        for pair in 0..self.count().pow(2) {
            let (a, b) = (pair / self.count(), pair % self.count());
            if b < a {
                self.pattern_of_pair.push(self.pattern_of_pair[b * self.count() + a]);
                continue;
            }
            // The first node of one class and the last of the other differ if any two do.
            let (i, j) = (order[self.starts[a]] as usize, order[self.starts[b + 1] - 1] as usize);
            key.clear();
            for covariate in covariates.iter().filter(|_| i != j) {
                covariate.for_each(i, j, |statistic, value| key.push((statistic, value.to_bits())));
            }
            let pattern = known.get(&key).copied().unwrap_or_else(|| {
                self.patterns
                    .push(key.iter().map(|&(at, bits)| (at, f64::from_bits(bits))).collect());
                known.insert(key.clone(), known.len() as u32);
                known.len() as u32 - 1
            });
            self.pattern_of_pair.push(pattern);
        }
    }

    #[inline(always)]
    pub(super) fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// Whether two different nodes can come from these classes.
    pub(super) fn have_dyads(&self, a: usize, b: usize) -> bool {
        a != b || self.starts[a + 1] - self.starts[a] > 1
    }

    /// The patterns of a node's dyads, by the class of their other end.
    #[inline(always)]
    pub(super) fn patterns_from(&self, node: usize) -> &[u32] {
        &self.pattern_of_pair[self.of_node[node] as usize * self.count()..][..self.count()]
    }

    #[inline(always)]
    pub(super) fn pattern(&self, i: usize, j: usize) -> usize {
        self.patterns_from(i)[self.of_node[j] as usize] as usize
    }
}

/// Crosses the covariates' classes, coarsest first, while a table over pairs of classes stays
/// cheaper to fill than a sweep is to run. Returns each node's class, the covariates that went
/// into it, and the others.
fn partition(
    nodes: usize,
    mut covariates: Vec<Covariate>,
) -> (Vec<u32>, Vec<Covariate>, Vec<Covariate>) {
    let most_classes = (8 * nodes).isqrt().clamp(64, 1024);
    let own_classes = |covariate: &Covariate| -> Option<Vec<u32>> {
        covariate.values.classes().filter(|classes| classes.len() == nodes).map(Vec::from)
    };
    covariates.sort_by_cached_key(|covariate| {
        own_classes(covariate).map_or(usize::MAX, |classes| encode(&classes, u32::cmp).1.len())
    });
    let mut codes = vec![0; nodes];
    let (tabulated, direct) = covariates.into_iter().partition(|covariate| {
        let Some(own) = own_classes(covariate) else { return false };
        let pairs: Vec<(u32, u32)> = codes.iter().copied().zip(own).collect();
        let (crossed, levels) = encode(&pairs, Ord::cmp);
        let fits = levels.len() <= most_classes;
        if fits {
            codes = crossed;
        }
        fits
    });
    (codes, tabulated, direct)
}
