//! The forms that a statistic can take.

use std::fmt;
use std::sync::Arc;

/// The statistics of a [`Term`](super::Term). Each is the sum of the parts that name it.
#[derive(Clone, Debug)]
pub struct Definition {
    pub(crate) names: Vec<String>,
    pub(crate) parts: Vec<Part>,
    pub(crate) whole_numbers: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Part {
    Covariate(Arc<dyn DyadCovariate>),
    Sum { statistic: usize, count: Count, function: CountFunction },
}

impl Definition {
    /// Statistics with these names, counted from 0, all still equal to 0.
    pub fn new(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let names = names.into_iter().map(Into::into).collect();
        Self { names, parts: Vec::new(), whole_numbers: false }
    }

    /// Adds to the statistics the values of `covariate` at every tie.
    #[must_use]
    pub fn covariate(mut self, covariate: impl DyadCovariate + 'static) -> Self {
        self.parts.push(Part::Covariate(Arc::new(covariate)));
        self
    }

    /// Adds to one statistic the sum of `function` over all the counts of one kind.
    #[must_use]
    pub fn sum(
        mut self,
        statistic: usize,
        count: Count,
        function: impl Fn(usize) -> f64 + Send + Sync + 'static,
    ) -> Self {
        self.parts.push(Part::Sum { statistic, count, function: CountFunction::new(function) });
        self
    }

    /// Declares that the statistics are whole numbers, so that the rounding error of parts that are
    /// fractions can be removed.
    #[must_use]
    pub fn whole_numbers(mut self) -> Self {
        self.whole_numbers = true;
        self
    }
}

/// A number that every node, tie or dyad has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Count {
    /// For each node, its ties.
    Degree,
    /// For each tie, the nodes tied to both its ends.
    EdgewisePartners,
    /// For each dyad, tied or not, the nodes tied to both its ends.
    DyadwisePartners,
}

/// Values that belong to a dyad whatever the rest of the network is.
pub trait DyadCovariate: fmt::Debug + Send + Sync {
    /// Calls `add(statistic, value)` for what a tie between `i` and `j` adds. Zeros can be left out.
    fn values(&self, i: usize, j: usize, add: &mut dyn FnMut(usize, f64));

    /// A number for each node, such that nodes with equal numbers have equal values. With few
    /// distinct numbers, the values are computed once for each pair of them.
    fn classes(&self) -> Option<&[u32]> {
        None
    }

    /// Sets each node's place in `bounds` to at least the largest `coefficients · values` among its
    /// dyads. The sampler skips more dyads the tighter this is; the default skips none.
    fn upper_bounds(&self, coefficients: &[f64], bounds: &mut [f64]) {
        let _ = coefficients;
        bounds.fill(f64::INFINITY);
    }
}

/// A function of a count, with its first values tabulated.
#[derive(Clone)]
pub(crate) struct CountFunction {
    table: Arc<[f64]>,
    function: Arc<dyn Fn(usize) -> f64 + Send + Sync>,
}

impl CountFunction {
    const TABULATED: usize = 128;

    fn new(function: impl Fn(usize) -> f64 + Send + Sync + 'static) -> Self {
        Self { table: (0..Self::TABULATED).map(&function).collect(), function: Arc::new(function) }
    }

    #[inline]
    pub(crate) fn at(&self, count: usize) -> f64 {
        self.table.get(count).copied().unwrap_or_else(|| (self.function)(count))
    }

    /// What the function gains when a count rises from `count`.
    #[inline]
    pub(crate) fn step(&self, count: usize) -> f64 {
        self.at(count + 1) - self.at(count)
    }
}

impl fmt::Debug for CountFunction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(&self.table[..4]).finish_non_exhaustive()
    }
}
