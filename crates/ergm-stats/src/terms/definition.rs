//! The forms that a statistic can take.

use std::fmt;
use std::sync::Arc;

use super::{BoxedChanges, ChangeStatistics, Count};
use crate::FormulaWarning;

/// The statistics of a [`Term`](super::Term). Each is the sum of the parts that name it.
#[derive(Clone, Debug)]
pub struct Definition {
    pub(crate) names: Vec<String>,
    pub(crate) parts: Vec<Part>,
    pub(crate) whole_numbers: bool,
    pub(crate) non_negative: bool,
    pub(crate) is_offset: bool,
    /// In a curved term, the name of its coefficient and the decay to start from.
    pub(crate) decay: Option<(String, f64)>,
    pub(crate) warnings: Vec<FormulaWarning>,
}

#[derive(Clone, Debug)]
pub(crate) enum Part {
    Covariate {
        values: Arc<dyn DyadCovariate>,
        is_mutual: bool,
    },
    Sum {
        statistic: usize,
        count: Count,
        function: CountFunction,
    },
    /// The statistics are the things with the counts 1, 2 and so on.
    Histogram {
        count: Count,
        sign: f64,
    },
    Changes(BoxedChanges),
}

impl Definition {
    /// Statistics with these names, counted from 0, all still equal to 0.
    pub fn new(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let names = names.into_iter().map(Into::into).collect();
        Self {
            names,
            parts: Vec::new(),
            whole_numbers: false,
            non_negative: false,
            is_offset: false,
            decay: None,
            warnings: Vec::new(),
        }
    }

    /// Adds to the statistics the values of `covariate` at every tie.
    #[must_use]
    pub fn covariate(mut self, covariate: impl DyadCovariate + 'static) -> Self {
        self.parts.push(Part::Covariate { values: Arc::new(covariate), is_mutual: false });
        self
    }

    /// Adds to the statistics the values of `covariate` once for every pair with a tie in both
    /// directions. They must not depend on the order of the two nodes.
    #[must_use]
    pub fn mutual_covariate(mut self, covariate: impl DyadCovariate + 'static) -> Self {
        self.parts.push(Part::Covariate { values: Arc::new(covariate), is_mutual: true });
        self
    }

    /// Adds to the statistics whatever `changes` computes. This takes any form, and is slower than
    /// the others.
    #[must_use]
    pub fn changes(mut self, changes: impl ChangeStatistics + Clone + 'static) -> Self {
        self.parts.push(Part::Changes(BoxedChanges::new(changes)));
        self
    }

    /// Its parts, if all are dyad-independent.
    pub(crate) fn covariates(&self) -> Option<Vec<Arc<dyn DyadCovariate>>> {
        let covariate = |part: &Part| match part {
            Part::Covariate { values, is_mutual: false } => Some(Arc::clone(values)),
            _ => None,
        };
        self.parts.iter().map(covariate).collect()
    }

    /// The same statistics under other names.
    pub(super) fn renamed(mut self, rename: impl Fn(&str) -> String) -> Self {
        self.names.iter_mut().for_each(|name| *name = rename(name));
        self
    }

    /// A sum over each count, times its sign.
    pub(super) fn signed_sums(
        self,
        statistic: usize,
        counts: &[(Count, f64)],
        function: impl Fn(usize) -> f64 + Copy + Send + Sync + 'static,
    ) -> Self {
        counts.iter().fold(self, |definition, &(count, sign)| {
            definition.sum(statistic, count, move |count| sign * function(count))
        })
    }

    /// Declares that the statistics are never below 0, so that data in which one is 0 get an
    /// infinite coefficient for it. That is found out without help for a single covariate or sum.
    #[must_use]
    pub fn non_negative(mut self) -> Self {
        self.non_negative = true;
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

/// Values that belong to a dyad whatever the rest of the network is.
pub trait DyadCovariate: fmt::Debug + Send + Sync {
    /// Calls `add(statistic, value)` for what the tie `(i, j)` adds. Zeros can be left out. The nodes
    /// are in the order of [`Network::ties`](crate::Network::ties).
    fn values(&self, i: usize, j: usize, add: &mut dyn FnMut(usize, f64));

    /// A number for each node, such that nodes with equal numbers have equal values. With few
    /// distinct numbers, the values are computed once for each pair of them. In an undirected network
    /// they must then be the same for both orders of a pair.
    fn classes(&self) -> Option<&[u32]> {
        None
    }

    /// Sets each node's place in `bounds` to at least the largest `coefficients · values` among its
    /// dyads: those of which it is the tail, if there are tails. The sampler skips more dyads the tighter this is; the default skips none.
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
