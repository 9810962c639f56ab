//! The covariates that have too many distinct values for [classes](super::classes) of nodes.

use super::classes::Covariate;
use super::space::Space;
use crate::numbering::Numbering;

/// Their values at every dyad, computed once.
#[derive(Debug)]
pub(super) struct DirectTable {
    /// The statistic of each column. Those of mutual covariates come last.
    pub(super) statistics: Vec<usize>,
    /// The columns before those.
    plain: usize,
    /// For each ordered pair of nodes, row by row.
    values: Vec<f64>,
    nodes: usize,
}

impl DirectTable {
    /// They take 32 MB, which all chains share.
    const MOST_VALUES: usize = 1 << 22;

    /// `None` if there are no covariates, or too many values.
    pub(super) fn new(
        covariates: &[Covariate],
        numbering: &Numbering,
        space: &Space,
    ) -> Option<Self> {
        let of_kind = |is_mutual: bool| {
            covariates
                .iter()
                .filter(move |own| own.is_mutual == is_mutual)
                .flat_map(|own| own.statistics.clone())
        };
        let (plain, nodes) = (of_kind(false).count(), numbering.outer.len());
        let statistics: Vec<usize> = of_kind(false).chain(of_kind(true)).collect();
        let size = nodes.checked_mul(nodes)?.checked_mul(statistics.len());
        let mut values = vec![0.0; size.filter(|size| (1..=Self::MOST_VALUES).contains(size))?];
        let mut next = [0, plain];
        for covariate in covariates {
            let first = next[usize::from(covariate.is_mutual)];
            next[usize::from(covariate.is_mutual)] += covariate.statistics.len();
            for (i, j) in space.dyads() {
                let (tail, head) = numbering.outer_dyad(i, j);
                covariate.for_each(tail, head, |at, value| {
                    let column = first + at - covariate.statistics.start;
                    values[(i * nodes + j) * statistics.len() + column] += value;
                    if !numbering.has_arcs {
                        values[(j * nodes + i) * statistics.len() + column] += value;
                    }
                });
            }
        }
        Some(Self { statistics, plain, values, nodes })
    }

    /// The first columns: those that count for a tie that is `returned`, or is not.
    #[inline(always)]
    pub(super) fn at(&self, i: usize, j: usize, returned: bool) -> &[f64] {
        let width = self.statistics.len();
        &self.values[(i * self.nodes + j) * width..][..if returned { width } else { self.plain }]
    }
}
