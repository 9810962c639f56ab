//! Functions of the degrees. A [`Side`] gives each term's directed and bipartite forms.

use super::counts::sided;
use super::geometric::{Decay, Names, geometric_constructors};
use super::{Count, Definition, Needs, Side, Term};
use crate::text::r_number;
use crate::{Error, Mode, Network};

sided!(KStar, Degree, DegreeRange, DegreePower, Concurrent, GwDegree);
geometric_constructors!(GwDegree: side);

/// The degree on one side. That on both is for networks without direction.
fn count(term: &str, side: Side, network: &Network) -> Result<Count, Error> {
    let needs = if side == Side::Both { Needs::NoDirection } else { side.needs() };
    needs.check(term, network).map(|()| Count::Degree(side))
}

/// `kstar(k)`, `ostar`, `istar`, `b1star`, `b2star`: for each `k`, the number of sets of `k` ties that
/// share a node.
#[derive(Clone, Debug)]
pub struct KStar {
    sizes: Vec<usize>,
    side: Side,
}

impl KStar {
    /// Stars of these sizes, each at least 1.
    pub fn new(sizes: impl IntoIterator<Item = usize>) -> Self {
        Self { sizes: sizes.into_iter().collect(), side: Side::Both }
    }
}

impl Term for KStar {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let term = format!("{}star", if self.side == Side::Both { "k" } else { self.side.tag() });
        if self.sizes.contains(&0) {
            return Err(Error::term(term, "a star has at least 1 tie"));
        }
        let counts = [(count(&term, self.side, network)?, 1.0)];
        Ok(one_for_each(&term, &self.sizes, &counts, |size, degree| choose(degree, size)))
    }
}

/// `degree(d)`, `odegree`, `idegree`, `b1degree`, `b2degree`: for each `d`, the number of nodes with
/// exactly `d` ties.
#[derive(Clone, Debug)]
pub struct Degree {
    degrees: Vec<usize>,
    side: Side,
}

impl Degree {
    /// Counts the nodes of these degrees.
    pub fn new(degrees: impl IntoIterator<Item = usize>) -> Self {
        Self { degrees: degrees.into_iter().collect(), side: Side::Both }
    }
}

impl Term for Degree {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let term = format!("{}degree", self.side.tag());
        let counts = [(count(&term, self.side, network)?, 1.0)];
        Ok(one_for_each(&term, &self.degrees, &counts, |d, degree| f64::from(d == degree)))
    }
}

/// `degrange(from, to)`, `odegrange` and so on: for each range, the number of nodes with at least
/// `from` ties and fewer than `to`.
#[derive(Clone, Debug)]
pub struct DegreeRange {
    ranges: Vec<(usize, Option<usize>)>,
    side: Side,
}

impl DegreeRange {
    /// With these pairs of `from` and `to`. `None` is no upper end.
    pub fn new(ranges: impl IntoIterator<Item = (usize, Option<usize>)>) -> Self {
        Self { ranges: ranges.into_iter().collect(), side: Side::Both }
    }
}

impl Term for DegreeRange {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let tag = self.side.tag();
        let term = format!("{tag}degrange");
        let count = count(&term, self.side, network)?;
        let name = |&(from, to): &(usize, Option<usize>)| match to {
            None => Ok(format!("{tag}deg{from}+")),
            Some(to) if to > from => Ok(format!("{tag}deg{from}to{to}")),
            Some(to) => Err(Error::term(&term, format!("no degree is from {from} to below {to}"))),
        };
        let definition =
            Definition::new(self.ranges.iter().map(name).collect::<Result<Vec<_>, _>>()?);
        Ok(self.ranges.iter().enumerate().fold(definition, |definition, (at, &(from, to))| {
            definition.sum(at, count, move |degree| {
                f64::from(degree >= from && to.is_none_or(|to| degree < to))
            })
        }))
    }
}

/// `b1mindegree(d)`, `b2mindegree`: for each `d`, the number of nodes of that mode with at least `d` ties.
#[derive(Clone, Debug)]
pub struct MinDegree {
    mode: Mode,
    degrees: Vec<usize>,
}

impl MinDegree {
    /// Counts the nodes of this mode that reach these degrees.
    pub fn new(mode: Mode, degrees: impl IntoIterator<Item = usize>) -> Self {
        Self { mode, degrees: degrees.into_iter().collect() }
    }
}

impl Term for MinDegree {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let side = Side::Mode(self.mode);
        let prefix = format!("{}mindeg", side.tag());
        let counts = [(count(&format!("{prefix}ree"), side, network)?, 1.0)];
        Ok(one_for_each(&prefix, &self.degrees, &counts, |d, degree| f64::from(degree >= d)))
    }
}

/// `degree1.5`, `odegree1.5`, `idegree1.5`: the sum of the degrees to the power 1.5.
#[derive(Clone, Debug, Default)]
pub struct DegreePower {
    side: Side,
}

impl Term for DegreePower {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let term = format!("{}degree1.5", self.side.tag());
        let count = count(&term, self.side, network)?;
        Ok(Definition::new([term]).sum(0, count, |degree| degree as f64 * (degree as f64).sqrt()))
    }
}

/// `concurrent`, `b1concurrent`, `b2concurrent`: the number of nodes with at least 2 ties.
#[derive(Clone, Debug, Default)]
pub struct Concurrent {
    side: Side,
}

impl Term for Concurrent {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let term = format!("{}concurrent", self.side.tag());
        let count = count(&term, self.side, network)?;
        Ok(Definition::new([term]).sum(0, count, |degree| f64::from(degree >= 2)))
    }
}

/// `isolates`: the number of nodes without a tie in either direction.
#[derive(Clone, Copy, Debug, Default)]
pub struct Isolates;

impl Term for Isolates {
    fn define(&self, _: &Network) -> Result<Definition, Error> {
        Ok(Definition::new(["isolates"])
            .sum(0, Count::Degree(Side::Both), |degree| f64::from(degree == 0)))
    }
}

/// `gwdegree(decay)`, `gwodegree`, `gwidegree`, `gwb1degree`, `gwb2degree`: the sum over nodes of
/// `e^decay (1 - (1 - e^-decay)^degree)`.
#[derive(Clone, Debug)]
pub struct GwDegree {
    decay: Decay,
    side: Side,
}

impl Term for GwDegree {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let (term, fixed) =
            (format!("gw{}degree", self.side.tag()), format!("gw{}deg", self.side.tag()));
        let counts = [(count(&term, self.side, network)?, 1.0)];
        self.decay.define(Names { bars: term.clone(), term, fixed }, &counts, network)
    }
}

/// `altkstar(lambda, fixed=TRUE)`: the sum over `k` from 2 of the `k`-stars times `(-1 / lambda)^(k - 2)`.
#[derive(Clone, Debug)]
pub struct AltKStar {
    lambda: f64,
}

impl AltKStar {
    /// With this positive `lambda`. To estimate it, use [`GwDegree::curved`], which with `edges` is the
    /// same model.
    pub fn fixed(lambda: f64) -> Self {
        Self { lambda }
    }
}

impl Term for AltKStar {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let (lambda, count) = (self.lambda, count("altkstar", Side::Both, network)?);
        if !(lambda.is_finite() && lambda > 0.0) {
            return Err(Error::term("altkstar", format!("lambda must be positive, not {lambda}")));
        }
        let value = move |degree: usize| match degree {
            // The closed form cancels where the series is short.
            _ if (degree as f64) < lambda => {
                (2..=degree.min(20)).map(|k| choose(degree, k) * (-lambda).powi(2 - k as i32)).sum()
            }
            0 | 1 => 0.0,
            _ => {
                lambda
                    * lambda
                    * ((1.0 - 1.0 / lambda).powi(degree as i32) - 1.0 + degree as f64 / lambda)
            }
        };
        Ok(Definition::new([format!("altkstar.{}", r_number(lambda))]).sum(0, count, value))
    }
}

/// A statistic `{prefix}{k}` for each `k`: the signed sums of `function(k, count)`.
pub(super) fn one_for_each(
    prefix: &str,
    values: &[usize],
    counts: &[(Count, f64)],
    function: fn(usize, usize) -> f64,
) -> Definition {
    let definition = Definition::new(values.iter().map(|k| format!("{prefix}{k}")));
    values.iter().enumerate().fold(definition, |definition, (statistic, &k)| {
        definition.signed_sums(statistic, counts, move |count| function(k, count))
    })
}

/// The binomial coefficient, exact while it is below 2^53 or so.
pub(super) fn choose(n: usize, k: usize) -> f64 {
    let Some(rest) = n.checked_sub(k) else { return 0.0 };
    (0..k.min(rest)).fold(1.0, |product, step| product * (n - step) as f64 / (step + 1) as f64)
}
