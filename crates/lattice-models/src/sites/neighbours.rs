//! The neighbours of each site, and the couplings to them.

use std::ops::Range;

use crate::Error;

/// Each site's neighbours in ascending order, end to end.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Neighbours {
    starts: Vec<usize>,
    sites: Vec<u32>,
    /// One for each of those, or none if all are 1. Any sum of them is exact.
    pub(crate) couplings: Vec<f64>,
    /// The largest sum of the sizes of one site's couplings.
    pub(crate) most: f64,
    pub(super) branching: f64,
}

/// Visits each pair once.
type Pairs<'a> = &'a dyn Fn(&mut dyn FnMut(usize, usize));

impl Neighbours {
    pub(super) fn new(count: usize, pairs: Pairs<'_>) -> Self {
        let mut starts = vec![0; count + 1];
        pairs(&mut |a, b| [a, b].into_iter().for_each(|site| starts[site + 1] += 1));
        let most = starts.iter().copied().max().unwrap_or(0) as f64;
        let squares: f64 = starts.iter().map(|&degree| (degree as f64).powi(2)).sum();
        (0..count).for_each(|site| starts[site + 1] += starts[site]);
        let (mut sites, mut next) = (vec![0; starts[count]], starts.clone());
        pairs(&mut |a, b| {
            for (site, other) in [(a, b), (b, a)] {
                sites[next[site]] = other as u32;
                next[site] += 1;
            }
        });
        starts.windows(2).for_each(|ends| sites[ends[0]..ends[1]].sort_unstable());
        let branching = squares / sites.len().max(1) as f64 - 1.0;
        Self { starts, sites, couplings: Vec::new(), most, branching }
    }

    pub(super) fn with_couplings(
        &self,
        coupling: &mut dyn FnMut(usize, usize) -> f64,
    ) -> Result<Self, Error> {
        let mut couplings = vec![0.0; self.sites.len()];
        // The lists ascend, so a site meets its lower neighbours in their order.
        let mut next = self.starts.clone();
        for a in 0..self.site_count() {
            for (at, b) in self.entries(a).zip(self.of(a)).filter(|&(_, b)| b > a) {
                let value = coupling(a, b);
                if value.is_nan() || value.abs() >= 1e30 {
                    let (place, allowed) = (
                        format!("sites {} and {}", a + 1, b + 1),
                        "a number below 1e30 in size".into(),
                    );
                    return Err(Error::Value {
                        name: "the coupling".into(),
                        place,
                        value,
                        allowed,
                    });
                }
                (couplings[at], couplings[next[b]]) = (value, value);
                next[b] += 1;
            }
        }
        let total: f64 = couplings.iter().map(|value| value.abs()).sum();
        let shift = 3.0 * f64::from_bits(total.to_bits() & f64::INFINITY.to_bits());
        couplings.iter_mut().for_each(|value| *value = (*value + shift) - shift);
        let strength = |site| couplings[self.entries(site)].iter().map(|value| value.abs()).sum();
        let most = (0..self.site_count()).map(strength).fold(0.0, f64::max);
        Ok(Self { couplings, most, ..self.clone() })
    }

    /// The sum over pairs of their couplings, and of the sizes of those, if they have any.
    pub(super) fn coupling_sums(&self) -> Option<(f64, f64)> {
        let add =
            |(sum, sizes): (f64, f64), value: &f64| (sum + value / 2.0, sizes + value.abs() / 2.0);
        (!self.couplings.is_empty()).then(|| self.couplings.iter().fold((0.0, 0.0), add))
    }

    pub(crate) fn site_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// Where a site's neighbours stand in the list of all.
    #[inline]
    pub(crate) fn entries(&self, site: usize) -> Range<usize> {
        self.starts[site]..self.starts[site + 1]
    }

    #[inline]
    pub(crate) fn of(&self, site: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.sites[self.entries(site)].iter().map(|&other| other as usize)
    }

    /// Each neighbour with its coupling.
    #[inline]
    pub(crate) fn coupled(&self, site: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.of(site)
            .zip(self.entries(site).map(|at| self.couplings.get(at).copied().unwrap_or(1.0)))
    }

    /// The sum of the couplings of the pairs that have one colour.
    pub(crate) fn agreement(&self, colours: &[u8]) -> f64 {
        let sites = colours.iter().copied().enumerate();
        if self.couplings.is_empty() {
            let alike = |(site, own)| self.of(site).filter(|&other| colours[other] == own).count();
            return sites.map(alike).sum::<usize>() as f64 / 2.0;
        }
        let alike = |(site, own): (usize, u8)| {
            self.coupled(site)
                .map(|(other, coupling)| coupling * f64::from(colours[other] == own))
                .sum::<f64>()
        };
        sites.map(alike).sum::<f64>() / 2.0
    }
}
