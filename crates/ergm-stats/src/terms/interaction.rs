//! Products of dyad-independent terms.

use std::sync::Arc;

use super::{Definition, DyadCovariate, Part, Term};
use crate::ranks::{pair, ranks};
use crate::{Error, FormulaWarning, Network};

/// `a:b`: the sum over ties of what a tie adds to a statistic of `a`, times what it adds to one of `b`.
///
/// There is one statistic for each such pair, and those of `a` vary fastest. Both terms must be dyad-independent.
/// `a*b` in a formula is `a + b + a:b`.
#[derive(Clone, Debug)]
pub struct Interaction {
    /// Each is a sum of terms.
    sides: [Vec<Arc<dyn Term>>; 2],
}

impl Interaction {
    const MOST_STATISTICS: usize = 10_000;

    /// The interaction of these two terms.
    pub fn new(a: impl Term + 'static, b: impl Term + 'static) -> Self {
        Self::of_sums([vec![Arc::new(a)], vec![Arc::new(b)]])
    }

    pub(crate) fn of_sums(sides: [Vec<Arc<dyn Term>>; 2]) -> Self {
        Self { sides }
    }
}

impl Term for Interaction {
    fn define(&self, network: &Network) -> Result<Definition, Error> {
        let (a, b) = (Sum::new(&self.sides[0], network)?, Sum::new(&self.sides[1], network)?);
        let counts = [a.names.len(), b.names.len()];
        if counts[0] * counts[1] > Self::MOST_STATISTICS {
            let problem = format!("{} x {} statistics are too many", counts[0], counts[1]);
            return Err(Error::term("an interaction", problem));
        }
        let names = b
            .names
            .iter()
            .flat_map(|second| a.names.iter().map(move |first| format!("{first}:{second}")));
        let mut definition = Definition::new(names);
        definition.warnings = [&a.warnings[..], &b.warnings].concat();
        Ok(definition
            .covariate(Product::new([(Arc::new(a), counts[0]), (Arc::new(b), counts[1])], network)))
    }
}

/// The statistics of several dyad-independent terms, one after another.
#[derive(Debug)]
struct Sum {
    names: Vec<String>,
    /// Each with its statistics.
    covariates: Vec<(Arc<dyn DyadCovariate>, std::ops::Range<usize>)>,
    classes: Option<Vec<u32>>,
    warnings: Vec<FormulaWarning>,
}

impl Sum {
    fn new(terms: &[Arc<dyn Term>], network: &Network) -> Result<Self, Error> {
        let (mut names, mut covariates, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
        for term in terms {
            let own = term.define(network)?;
            let name = own.decay.as_ref().map(|decay| &decay.0).or(own.names.first());
            let fail = |problem| Err(Error::term(name.map_or("a term", |name| name), problem));
            if own.names.is_empty() {
                return fail("it has no statistics, and so cannot interact");
            }
            if own.is_offset {
                return fail("an offset goes around a whole interaction, as in offset(a:b)");
            }
            for part in &own.parts {
                let Part::Covariate { values, is_mutual: false } = part else {
                    return fail("only dyad-independent terms can interact, and this one is not");
                };
                covariates.push((Arc::clone(values), names.len()..names.len() + own.names.len()));
            }
            names.extend(own.names);
            warnings.extend(own.warnings);
        }
        let classes = crossed_classes(covariates.iter().map(|own| &*own.0), network);
        Ok(Self { names, covariates, classes, warnings })
    }
}

impl DyadCovariate for Sum {
    fn values(&self, i: usize, j: usize, add: &mut dyn FnMut(usize, f64)) {
        for (covariate, own) in &self.covariates {
            covariate.values(i, j, &mut |at, value| {
                if at < own.len() {
                    add(own.start + at, value);
                }
            });
        }
    }

    fn classes(&self) -> Option<&[u32]> {
        self.classes.as_deref()
    }

    fn upper_bounds(&self, coefficients: &[f64], bounds: &mut [f64]) {
        let mut part = vec![0.0; bounds.len()];
        bounds.fill(0.0);
        for (covariate, own) in &self.covariates {
            let coefficients = &coefficients[own.clone()];
            if coefficients.iter().any(|&value| value != 0.0) {
                covariate.upper_bounds(coefficients, &mut part);
                bounds.iter_mut().zip(&part).for_each(|(bound, part)| *bound += part);
            }
        }
    }
}

fn crossed_classes<'a>(
    covariates: impl Iterator<Item = &'a dyn DyadCovariate>,
    network: &Network,
) -> Option<Vec<u32>> {
    let mut classes = vec![0; network.node_count()];
    for covariate in covariates {
        let own = covariate.classes().filter(|own| own.len() == classes.len())?;
        classes = ranks(&classes.iter().zip(own).map(|(&a, &b)| pair(a, b)).collect::<Vec<_>>()).0;
    }
    Some(classes)
}

/// Each statistic of one covariate times each of another.
#[derive(Debug)]
pub(super) struct Product {
    factors: [Arc<dyn DyadCovariate>; 2],
    /// For each factor, the least and the most that a tie adds to each of its statistics.
    ranges: [Vec<[f64; 2]>; 2],
    classes: Option<Vec<u32>>,
}

impl Product {
    /// Each factor comes with the number of its statistics.
    pub(super) fn new(factors: [(Arc<dyn DyadCovariate>, usize); 2], network: &Network) -> Self {
        let mut bounds = vec![0.0; network.node_count()];
        let ranges = factors.each_ref().map(|(factor, count)| {
            let mut end = |statistic: usize, sign: f64| {
                let alone: Vec<f64> =
                    (0..*count).map(|at| if at == statistic { sign } else { 0.0 }).collect();
                factor.upper_bounds(&alone, &mut bounds);
                sign * bounds.iter().copied().fold(0.0, f64::max)
            };
            (0..*count).map(|statistic| [end(statistic, -1.0), end(statistic, 1.0)]).collect()
        });
        let factors = factors.map(|(factor, _)| factor);
        Self {
            classes: crossed_classes(factors.iter().map(|own| &**own), network),
            factors,
            ranges,
        }
    }
}

impl DyadCovariate for Product {
    fn values(&self, i: usize, j: usize, add: &mut dyn FnMut(usize, f64)) {
        let stride = self.ranges[0].len();
        self.factors[1].values(i, j, &mut |b, second| {
            self.factors[0].values(i, j, &mut |a, first| add(b * stride + a, first * second));
        });
    }

    fn classes(&self) -> Option<&[u32]> {
        self.classes.as_deref()
    }

    fn upper_bounds(&self, coefficients: &[f64], bounds: &mut [f64]) {
        let [firsts, seconds] = &self.ranges;
        let boxes = seconds.iter().flat_map(|b| firsts.iter().map(move |a| (a, b)));
        // A product is largest at a corner. `max` passes over the NaN of 0 times infinity.
        let most = |((a, b), coefficient): ((&[f64; 2], &[f64; 2]), &f64)| {
            a.iter().flat_map(|x| b.map(|y| coefficient * x * y)).fold(0.0, f64::max)
        };
        bounds.fill(boxes.zip(coefficients).map(most).sum());
    }
}
