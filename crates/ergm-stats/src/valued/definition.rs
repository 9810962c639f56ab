//! The forms that a statistic of counts can take.

use std::fmt;
use std::sync::Arc;

use super::Counts;
use crate::terms::DyadCovariate;
use crate::{Error, FormulaWarning, Network};

/// One or more statistics of a valued network.
///
/// ```
/// use ergm_stats::valued::{Growth, ValuedDefinition, ValuedErgm, ValuedFormula, ValuedNetwork, ValuedTerm};
/// use ergm_stats::{Error, Network};
///
/// /// The dyads whose count is odd.
/// #[derive(Debug)]
/// struct Odd;
///
/// impl ValuedTerm for Odd {
///     fn define(&self, _: &Network) -> Result<ValuedDefinition, Error> {
///         Ok(ValuedDefinition::sum("odd", Growth::BOUNDED, |count| f64::from(count % 2)))
///     }
/// }
///
/// let counts = ValuedNetwork::new(&Network::undirected(3, [])?, [(0, 1, 3), (1, 2, 2)])?;
/// let formula = "sum".parse::<ValuedFormula>()?.with(Odd);
/// assert_eq!(ValuedErgm::builder(&counts, &formula).build()?.observed().statistics(), [5.0, 1.0]);
/// # Ok::<(), Error>(())
/// ```
pub trait ValuedTerm: fmt::Debug + Send + Sync {
    /// The term's statistics on the nodes of `network`.
    ///
    /// # Errors
    /// If an argument is bad, or the term does not suit the network.
    fn define(&self, network: &Network) -> Result<ValuedDefinition, Error>;
}

/// How fast a statistic grows when the counts are multiplied by a large number. It decides at which coefficients the
/// model exists.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Growth {
    power: f64,
    has_logarithm: bool,
}

impl Growth {
    /// Not at all.
    pub const BOUNDED: Self = Self::power(0.0);
    /// As that number times its logarithm, as the log of a factorial does.
    pub const FACTORIAL: Self = Self { power: 1.0, has_logarithm: true };

    /// As that number to this power.
    pub const fn power(power: f64) -> Self {
        Self { power, has_logarithm: false }
    }

    /// What it makes of a count.
    pub(super) fn at(self, count: f64) -> f64 {
        count.powf(self.power) * if self.has_logarithm { count.ln() - 1.0 } else { 1.0 }
    }
}

/// Statistics through which one dyad's count affects another's. Each chain has its own copy, which may keep a cache.
///
/// The value given to [`ValuedDefinition::changes`] stands for the network whose counts are all 0.
pub trait CountChanges: fmt::Debug + Send + Sync {
    /// Adds to `rises`, which has a place for each statistic, what they would gain if the dyad from `i` to `j` had this
    /// count in place of its present one.
    fn change(&self, counts: &Counts, dyad: (usize, usize), count: u32, rises: &mut [f64]);

    /// Brings a cache up to date: the dyad is about to get this count.
    fn update(&mut self, counts: &Counts, dyad: (usize, usize), count: u32) {
        let _ = (counts, dyad, count);
    }

    /// Writes the statistics where all counts are 0. By default they are 0 too.
    fn empty(&self, statistics: &mut [f64]) {
        let _ = statistics;
    }
}

/// The statistics of a [`ValuedTerm`].
#[derive(Clone, Debug)]
pub struct ValuedDefinition {
    pub(super) names: Vec<String>,
    pub(super) form: Form,
    pub(super) growth: Growth,
    pub(super) non_negative: bool,
    pub(crate) is_offset: bool,
    pub(crate) warnings: Vec<FormulaWarning>,
}

#[derive(Clone, Debug)]
pub(super) enum Form {
    /// The sum over dyads of a function of the count, times the sum of these covariates if there are any.
    Dyadwise(Function, Option<Vec<Arc<dyn DyadCovariate>>>),
    Changes(BoxedChanges),
}

impl ValuedDefinition {
    fn new(names: Vec<String>, growth: Growth, form: Form) -> Self {
        Self { names, form, growth, non_negative: false, is_offset: false, warnings: Vec::new() }
    }

    /// The sum over all dyads of a function of their count.
    pub fn sum(
        name: impl Into<String>,
        growth: Growth,
        function: impl Fn(u32) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self::new(vec![name.into()], growth, Form::Dyadwise(Function::new(function), None))
    }

    /// The same with each dyad weighed by a covariate, which has a value for each of these statistics.
    pub fn weighted_sum(
        names: impl IntoIterator<Item = impl Into<String>>,
        covariate: impl DyadCovariate + 'static,
        growth: Growth,
        function: impl Fn(u32) -> f64 + Send + Sync + 'static,
    ) -> Self {
        let form = Form::Dyadwise(Function::new(function), Some(vec![Arc::new(covariate)]));
        Self::new(names.into_iter().map(Into::into).collect(), growth, form)
    }

    /// Statistics of any form, which compute their own change.
    pub fn changes(
        names: impl IntoIterator<Item = impl Into<String>>,
        growth: Growth,
        changes: impl CountChanges + Clone + 'static,
    ) -> Self {
        Self::new(
            names.into_iter().map(Into::into).collect(),
            growth,
            Form::Changes(BoxedChanges(Box::new(changes))),
        )
    }

    /// Declares that statistics which compute their own change are never below 0, so that data in which one is 0 get an
    /// infinite coefficient for it. For a sum that is found out without help.
    #[must_use]
    pub fn non_negative(self) -> Self {
        Self { non_negative: true, ..self }
    }

    pub(super) fn of_covariates(
        names: Vec<String>,
        covariates: Vec<Arc<dyn DyadCovariate>>,
        growth: Growth,
        function: Function,
    ) -> Self {
        Self::new(names, growth, Form::Dyadwise(function, Some(covariates)))
    }

    pub(crate) fn into_offset(self) -> Self {
        Self {
            names: self.names.iter().map(|name| format!("offset({name})")).collect(),
            is_offset: true,
            ..self
        }
    }
}

/// A function of a count, with its first values tabulated.
#[derive(Clone)]
pub(super) struct Function {
    pub(super) table: Arc<[f64]>,
    function: Arc<dyn Fn(u32) -> f64 + Send + Sync>,
}

impl Function {
    pub(super) fn new(function: impl Fn(u32) -> f64 + Send + Sync + 'static) -> Self {
        Self { table: Arc::new([]), function: Arc::new(function) }
    }

    pub(super) fn tabulated(self, most: u32) -> Self {
        Self { table: (0..=most).map(&*self.function).collect(), ..self }
    }

    #[inline]
    pub(super) fn at(&self, count: u32) -> f64 {
        self.table.get(count as usize).copied().unwrap_or_else(|| (self.function)(count))
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries((0..4).map(|count| self.at(count))).finish_non_exhaustive()
    }
}

#[derive(Debug)]
pub(super) struct BoxedChanges(pub(super) Box<dyn ClonedChanges>);

pub(super) trait ClonedChanges: CountChanges {
    fn boxed(&self) -> Box<dyn ClonedChanges>;
}

impl<T: CountChanges + Clone + 'static> ClonedChanges for T {
    fn boxed(&self) -> Box<dyn ClonedChanges> {
        Box::new(self.clone())
    }
}

impl Clone for BoxedChanges {
    fn clone(&self) -> Self {
        Self(self.0.boxed())
    }
}
