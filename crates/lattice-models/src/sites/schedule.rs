//! The order of a sweep, which makes any graph a checkerboard.
//!
//! A greedy colouring parts the sites into sets without neighbours among them. Within a set no update waits for
//! the one before, so the processor overlaps them. Sites of equal degree come together, so that loops over
//! neighbours have a length that it can predict.

use std::collections::BTreeMap;

use super::Neighbours;

#[derive(Debug)]
pub(crate) struct Schedule(pub(crate) Vec<Run>);

/// Sites of one set and one degree.
#[derive(Debug)]
pub(crate) struct Run {
    pub(crate) degree: usize,
    /// Each site, followed by its neighbours.
    pub(crate) rows: Vec<u32>,
}

impl Schedule {
    pub(super) fn new(neighbours: &Neighbours) -> Self {
        let (mut sets, mut is_taken) = (Vec::<usize>::new(), Vec::new());
        let mut runs = BTreeMap::<_, Vec<u32>>::new();
        for site in 0..neighbours.site_count() {
            let degree = neighbours.of(site).len();
            is_taken.clear();
            is_taken.resize(degree + 1, false);
            let taken = neighbours.of(site).filter_map(|other| sets.get(other));
            taken.for_each(|&set| is_taken[set.min(degree)] = true);
            sets.push(is_taken.iter().position(|taken| !taken).unwrap_or(degree));
            let row = [site].into_iter().chain(neighbours.of(site)).map(|site| site as u32);
            runs.entry((sets[site], degree)).or_default().extend(row);
        }
        Self(runs.into_iter().map(|((_, degree), rows)| Run { degree, rows }).collect())
    }
}
