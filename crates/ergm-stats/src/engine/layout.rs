//! All that the states of one model share.

use std::ops::Range;

use super::census::Census;
use super::classes::{Classes, Covariate, Folded};
use super::forms::{CUSTOM, DEPENDENT, DIRECT, DIRECTED, Forms, MUTUAL, RESTRICTED};
use super::merge::Merged;
use super::space::Space;
use crate::parameters::Parameters;
use crate::terms::{BoxedChanges, Surroundings};
use crate::{Constraints, Error, Formula, Network};

#[derive(Debug)]
pub(crate) struct Layout {
    /// The nodes, without ties.
    pub(crate) nodes: Network,
    /// Of the statistics.
    pub(crate) names: Vec<String>,
    pub(crate) parameters: Parameters,
    pub(crate) space: Space,
    /// The caller's number for each of the engine's nodes.
    pub(crate) outer: Vec<u32>,
    /// The engine's number for each of the caller's nodes.
    pub(crate) inner: Vec<u32>,
    /// The set of [forms](super::forms) that the model has.
    pub(crate) forms: u32,
    /// The statistics that are rounded when read.
    pub(super) whole_numbers: Vec<usize>,
    pub(super) non_negative: Vec<usize>,
    /// What each statistic has that no census or tie accounts for.
    pub(super) constants: Vec<f64>,
    pub(super) classes: Classes,
    /// The statistics that the patterns name, in order.
    pub(super) tabulated: Vec<usize>,
    pub(super) direct: Vec<Covariate>,
    /// In the order of their bits among the forms.
    pub(super) censuses: Vec<Census>,
    /// As they are for the empty network.
    pub(super) custom: Vec<Custom>,
    /// For each statistic, whether one tie affects the odds of another through it.
    is_dependent: Vec<bool>,
}

/// A term that computes its own change, and the model's statistics that belong to it.
#[derive(Clone, Debug)]
pub(super) struct Custom {
    pub(super) statistics: Range<usize>,
    pub(super) changes: BoxedChanges,
}

impl Custom {
    /// Calls `add` with the change, under the model's numbers for the statistics.
    pub(super) fn for_each(&self, dyad: &Surroundings<'_>, mut add: impl FnMut(usize, f64)) {
        self.changes.change(dyad, &mut |statistic, value| {
            if statistic < self.statistics.len() {
                add(self.statistics.start + statistic, value);
            }
        });
    }
}

impl Layout {
    pub(crate) fn new(
        network: &Network,
        formula: &Formula,
        constraints: &Constraints,
        offsets: Option<&[f64]>,
    ) -> Result<Self, Error> {
        let (mut merged, rules) = (Merged::new(network, formula)?, constraints.resolve(network)?);
        offsets.map(|offsets| merged.parameters.set_offsets(offsets)).transpose()?;
        let has_mutual = merged.covariates.iter().any(|covariate| covariate.is_mutual);
        let Folded { classes, order: outer, direct } =
            Classes::fold(network, &rules.blocks, merged.covariates);
        let mut inner = vec![0; outer.len()];
        outer.iter().zip(0..).for_each(|(&node, position)| inner[node as usize] = position);
        let space = Space::new(network, rules, &outer, &inner);
        let mut tabulated: Vec<usize> =
            classes.patterns.iter().flatten().map(|entry| entry.0).collect();
        tabulated.sort_unstable();
        tabulated.dedup();
        let flags = [
            (DIRECTED, network.is_directed() || network.is_bipartite()),
            (MUTUAL, has_mutual),
            (DIRECT, !direct.is_empty()),
            (CUSTOM, !merged.custom.is_empty()),
            (RESTRICTED, space.is_restricted()),
        ];
        let flags = flags.into_iter().filter_map(|(form, has)| has.then_some(form));
        Ok(Self {
            nodes: network.with_valid_ties(Vec::new()),
            names: merged.names,
            parameters: merged.parameters,
            space,
            outer,
            inner,
            forms: flags.chain(merged.censuses.iter().map(|census| census.kind.bit())).sum(),
            whole_numbers: merged.whole_numbers,
            non_negative: merged.non_negative,
            constants: merged.constants,
            tabulated,
            classes,
            direct,
            censuses: merged.censuses,
            custom: merged.custom,
            is_dependent: merged.is_dependent,
        })
    }

    #[inline(always)]
    pub(crate) fn node_count(&self) -> usize {
        self.outer.len()
    }

    /// Whether the engine holds the ties with a direction.
    pub(crate) fn has_arcs(&self) -> bool {
        self.forms.has(DIRECTED)
    }

    #[inline(always)]
    pub(super) fn has_mutual(&self) -> bool {
        self.forms.has(MUTUAL)
    }

    pub(crate) fn has_custom_terms(&self) -> bool {
        self.forms.has(CUSTOM)
    }

    /// Whether no tie affects the odds of another.
    pub(crate) fn is_dyad_independent(&self) -> bool {
        !self.forms.has(DEPENDENT) && !self.space.couples()
    }

    /// Whether one tie affects the odds of another through this statistic.
    pub(crate) fn is_dependent(&self, statistic: usize) -> bool {
        self.is_dependent[statistic]
    }

    /// Whether a covariate of this statistic is evaluated dyad by dyad.
    pub(crate) fn is_direct(&self, statistic: usize) -> bool {
        self.direct.iter().any(|covariate| covariate.statistics.contains(&statistic))
    }

    /// A dyad in the caller's numbering, in the order in which a network stores it.
    #[inline(always)]
    pub(crate) fn outer_dyad(&self, i: usize, j: usize) -> (usize, usize) {
        let (i, j) = (self.outer[i] as usize, self.outer[j] as usize);
        if self.has_arcs() { (i, j) } else { (i.min(j), i.max(j)) }
    }

    /// Calls `add` with the values at a dyad of the covariates that are not tabulated.
    #[inline(always)]
    pub(super) fn for_each_direct(
        &self,
        i: usize,
        j: usize,
        returned: bool,
        mut add: impl FnMut(usize, f64),
    ) {
        for covariate in self.direct.iter().filter(|covariate| returned || !covariate.is_mutual) {
            let (i, j) = self.outer_dyad(i, j);
            covariate.for_each(i, j, &mut add);
        }
    }

    /// The statistics to which every tie adds the same value, such as `edges`, with those values.
    pub(crate) fn intercepts(&self) -> Vec<(usize, f64)> {
        let patterns =
            self.classes.used_patterns().map(|(pattern, _)| &self.classes.patterns[pattern]);
        let total = |pattern: &[(usize, f64)], statistic: usize| -> f64 {
            pattern.iter().filter(|entry| entry.0 == statistic).map(|entry| entry.1).sum()
        };
        let Some(first) = patterns.clone().next() else { return Vec::new() };
        let is_intercept = |&(at, value): &(usize, f64)| {
            value != 0.0
                && !self.is_dependent(at)
                && patterns.clone().all(|pattern| total(pattern, at) == value)
        };
        first.iter().map(|&(at, _)| (at, total(first, at))).filter(is_intercept).collect()
    }
}
