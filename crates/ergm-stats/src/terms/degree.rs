//! Functions of the degrees.

use super::{Count, Definition, Term, geometric};
use crate::{Error, Network};

/// `kstar(k)`: for each `k`, the number of sets of `k` ties that share a node.
#[derive(Clone, Debug)]
pub struct KStar {
    sizes: Vec<usize>,
}

impl KStar {
    /// Stars of these sizes, each at least 1.
    pub fn new(sizes: impl IntoIterator<Item = usize>) -> Self {
        Self { sizes: sizes.into_iter().collect() }
    }
}

impl Term for KStar {
    fn define(&self, _: &Network) -> Result<Definition, Error> {
        if self.sizes.contains(&0) {
            return Err(Error::term("kstar", "a star has at least 1 tie"));
        }
        Ok(one_for_each("kstar", &self.sizes, Count::Degree, |size, degree| choose(degree, size)))
    }
}

/// `degree(d)`: for each `d`, the number of nodes with exactly `d` ties.
#[derive(Clone, Debug)]
pub struct Degree {
    degrees: Vec<usize>,
}

impl Degree {
    /// Counts the nodes of these degrees.
    pub fn new(degrees: impl IntoIterator<Item = usize>) -> Self {
        Self { degrees: degrees.into_iter().collect() }
    }
}

impl Term for Degree {
    fn define(&self, _: &Network) -> Result<Definition, Error> {
        Ok(one_for_each("degree", &self.degrees, Count::Degree, |d, degree| f64::from(d == degree)))
    }
}

/// `gwdegree(decay, fixed=TRUE)`: the sum over nodes of `e^decay (1 - (1 - e^-decay)^degree)`.
#[derive(Clone, Debug)]
pub struct GwDegree {
    decay: f64,
}

impl GwDegree {
    /// With a fixed decay, which is 0 or more.
    pub fn fixed(decay: f64) -> Self {
        Self { decay }
    }
}

impl Term for GwDegree {
    fn define(&self, _: &Network) -> Result<Definition, Error> {
        geometric::define("gwdegree", "gwdeg", Count::Degree, self.decay)
    }
}

/// A statistic `{prefix}{k}` for each `k`: the sum of `function(k, count)`.
pub(super) fn one_for_each(
    prefix: &str,
    values: &[usize],
    count: Count,
    function: fn(usize, usize) -> f64,
) -> Definition {
    let definition = Definition::new(values.iter().map(|k| format!("{prefix}{k}")));
    values.iter().enumerate().fold(definition, |definition, (statistic, &k)| {
        definition.sum(statistic, count, move |count| function(k, count))
    })
}

/// The binomial coefficient, exact while it is below 2^53 or so.
pub(super) fn choose(n: usize, k: usize) -> f64 {
    let Some(rest) = n.checked_sub(k) else { return 0.0 };
    (0..k.min(rest)).fold(1.0, |product, step| product * (n - step) as f64 / (step + 1) as f64)
}
