//! The terms of a model, merged by form.

use super::classes::{Classes, Covariate, Folded};
use super::forms::{DEGREE, DIRECT, DYADWISE, EDGEWISE, Forms};
use crate::terms::{Count, CountFunction, Part};
use crate::{Error, Formula, Network};

/// All that the states of one model share.
#[derive(Debug)]
pub(crate) struct Layout {
    /// The nodes, without ties.
    pub(crate) nodes: Network,
    pub(crate) names: Vec<String>,
    /// The statistics that are rounded when read.
    pub(super) whole_numbers: Vec<usize>,
    /// The caller's number for each of the engine's nodes.
    pub(crate) outer: Vec<u32>,
    /// The engine's number for each of the caller's nodes.
    pub(crate) inner: Vec<u32>,
    /// The set of the forms below that the model has.
    pub(crate) forms: u8,
    pub(super) classes: Classes,
    pub(super) direct: Vec<Covariate>,
    pub(super) degree: Sums,
    pub(super) edgewise: Sums,
    pub(super) dyadwise: Sums,
}

/// The functions that are summed over one kind of count, each with its statistic.
pub(super) type Sums = Vec<(usize, CountFunction)>;

impl Layout {
    pub(crate) fn new(network: &Network, formula: &Formula) -> Result<Self, Error> {
        let (mut names, mut whole_numbers, mut covariates) = (Vec::new(), Vec::new(), Vec::new());
        let (mut degree, mut edgewise, mut dyadwise) = (Vec::new(), Vec::new(), Vec::new());
        for term in formula.terms() {
            let definition = term.define(network)?;
            let statistics = names.len()..names.len() + definition.names.len();
            for part in definition.parts {
                match part {
                    Part::Covariate(values) => {
                        covariates.push(Covariate { statistics: statistics.clone(), values });
                    }
                    Part::Sum { statistic, .. } if statistic >= statistics.len() => {
                        let problem = format!("it has no statistic number {statistic}");
                        return Err(Error::term(format!("{term:?}"), problem));
                    }
                    Part::Sum { statistic, count, function } => match count {
                        Count::Degree => &mut degree,
                        Count::EdgewisePartners => &mut edgewise,
                        Count::DyadwisePartners => &mut dyadwise,
                    }
                    .push((statistics.start + statistic, function)),
                }
            }
            whole_numbers.extend(statistics.filter(|_| definition.whole_numbers));
            names.extend(definition.names);
        }
        if names.is_empty() {
            return Err(Error::EmptyFormula);
        }
        let Folded { classes, order: outer, direct } =
            Classes::fold(network.node_count(), covariates);
        let mut inner = vec![0; outer.len()];
        outer.iter().zip(0..).for_each(|(&node, position)| inner[node as usize] = position);
        let nodes = network.with_valid_ties(Vec::new());
        let counts = [
            (DEGREE, degree.len()),
            (EDGEWISE, edgewise.len()),
            (DYADWISE, dyadwise.len()),
            (DIRECT, direct.len()),
        ];
        let forms = counts.into_iter().filter(|&(_, count)| count > 0).map(|(form, _)| form).sum();
        Ok(Self {
            nodes,
            names,
            whole_numbers,
            outer,
            inner,
            forms,
            classes,
            direct,
            degree,
            edgewise,
            dyadwise,
        })
    }

    #[inline(always)]
    pub(crate) fn node_count(&self) -> usize {
        self.outer.len()
    }

    /// Whether no tie affects the odds of another.
    pub(crate) fn is_dyad_independent(&self) -> bool {
        !self.forms.has(DEGREE | EDGEWISE | DYADWISE)
    }

    /// The statistics through which one tie affects the odds of another.
    pub(crate) fn dependent_statistics(&self) -> impl Iterator<Item = usize> {
        [&self.degree, &self.edgewise, &self.dyadwise].into_iter().flatten().map(|sum| sum.0)
    }

    /// Calls `add` with the values at a dyad of the covariates that are not tabulated.
    #[inline(always)]
    pub(super) fn for_each_direct(&self, i: usize, j: usize, mut add: impl FnMut(usize, f64)) {
        for covariate in &self.direct {
            let (i, j) = (self.outer[i] as usize, self.outer[j] as usize);
            covariate.for_each(i.min(j), i.max(j), &mut add);
        }
    }

    /// A statistic to which every tie adds the same value, such as `edges`, and that value.
    pub(crate) fn intercept(&self) -> Option<(usize, f64)> {
        let mut patterns = self.classes.patterns.iter().filter(|pattern| !pattern.is_empty());
        let first = patterns.next()?;
        let total = |pattern: &[(usize, f64)], statistic: usize| -> f64 {
            pattern.iter().filter(|entry| entry.0 == statistic).map(|entry| entry.1).sum()
        };
        first.iter().map(|&(statistic, _)| (statistic, total(first, statistic))).find(
            |&(at, value)| {
                value != 0.0 && patterns.clone().all(|pattern| total(pattern, at) == value)
            },
        )
    }
}
