//! Change statistics: what a tie adds, given the rest of the network.

use super::Layout;
use super::layout::Sums;

/// Two nodes, in the engine's numbering, and whether they are tied now.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Dyad {
    pub(crate) i: usize,
    pub(crate) j: usize,
    pub(crate) tied: bool,
    /// The values of its tabulated covariates.
    pub(crate) pattern: usize,
}

/// Hears what a tie adds. Every count is the one without that tie.
///
/// The graph tells the change once, in these words. One listener turns it into a vector of
/// statistics and another into log-odds.
pub(crate) trait Change {
    fn pattern(&mut self, pattern: usize);

    fn value(&mut self, statistic: usize, value: f64);

    /// A node of this degree gains a tie.
    fn node_gains_tie(&mut self, degree: usize);

    /// There is a new tie with this many shared partners.
    fn new_tie(&mut self, partners: usize);

    /// A tie with this many shared partners gains one.
    fn tie_gains_partner(&mut self, partners: usize);

    /// A dyad with this many shared partners gains one.
    fn dyad_gains_partner(&mut self, partners: usize);
}

/// Adds the change to a vector of statistics.
pub(crate) struct ChangeVector<'a> {
    pub(crate) layout: &'a Layout,
    pub(crate) values: &'a mut [f64],
}

impl ChangeVector<'_> {
    fn step(&mut self, sums: &Sums, count: usize) {
        sums.iter()
            .for_each(|(statistic, function)| self.values[*statistic] += function.step(count));
    }

    /// Removes the rounding error from statistics that are whole numbers.
    pub(crate) fn finish(self) {
        for &statistic in &self.layout.whole_numbers {
            self.values[statistic] = self.values[statistic].round();
        }
    }
}

impl Change for ChangeVector<'_> {
    fn pattern(&mut self, pattern: usize) {
        for &(statistic, value) in &self.layout.classes.patterns[pattern] {
            self.values[statistic] += value;
        }
    }

    fn value(&mut self, statistic: usize, value: f64) {
        self.values[statistic] += value;
    }

    fn node_gains_tie(&mut self, degree: usize) {
        self.step(&self.layout.degree, degree);
    }

    fn new_tie(&mut self, partners: usize) {
        for (statistic, function) in &self.layout.edgewise {
            self.values[*statistic] += function.at(partners);
        }
    }

    fn tie_gains_partner(&mut self, partners: usize) {
        self.step(&self.layout.edgewise, partners);
    }

    fn dyad_gains_partner(&mut self, partners: usize) {
        self.step(&self.layout.dyadwise, partners);
    }
}
