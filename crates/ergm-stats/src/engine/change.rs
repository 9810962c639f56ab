//! Change statistics: what a tie adds, given the rest of the network.

use super::Layout;

/// Two nodes in the engine's numbering, the tail first, and whether they are tied now.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Dyad {
    pub(crate) i: usize,
    pub(crate) j: usize,
    pub(crate) tied: bool,
    /// Whether the graph is directed and has the tie from `j` to `i`.
    pub(crate) returned: bool,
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

    /// This census has a new tie with this count.
    fn new_tie(&mut self, census: usize, count: usize);

    /// In this census, a thing with this count gains one.
    fn gain(&mut self, census: usize, count: usize);
}

/// Adds the change to a vector of statistics.
pub(crate) struct ChangeVector<'a> {
    pub(crate) layout: &'a Layout,
    pub(crate) values: &'a mut [f64],
}

impl ChangeVector<'_> {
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

    fn new_tie(&mut self, census: usize, count: usize) {
        self.layout.censuses[census].for_each_value(count, |at, value| self.values[at] += value);
    }

    fn gain(&mut self, census: usize, count: usize) {
        self.layout.censuses[census].for_each_step(count, |at, value| self.values[at] += value);
    }
}
