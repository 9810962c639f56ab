//! All that the states of one model share.

use std::ops::Range;
use std::sync::OnceLock;

use super::census::Census;
use super::classes::{Classes, Covariate, Folded};
use super::custom::Custom;
use super::direct::DirectTable;
use super::effects::Effects;
use super::forms::{
    CUSTOM, DEGREE, DEPENDENT, DIRECT, DIRECTED, Forms, MUTUAL, OUT_DEGREE, PARTNERS, RESTRICTED,
};
use super::merge::Merged;
use super::paths::Paths;
use super::space::Space;
use crate::numbering::Numbering;
use crate::parameters::Parameters;
use crate::{Constraints, Error, Formula, FormulaWarning, Network};

#[derive(Debug)]
pub(crate) struct Layout {
    /// The nodes, without ties.
    pub(crate) nodes: Network,
    /// The names of the statistics.
    pub(crate) names: Vec<String>,
    pub(crate) parameters: Parameters,
    pub(crate) warnings: Vec<FormulaWarning>,
    pub(crate) space: Space,
    pub(crate) numbering: Numbering,
    /// The set of [forms](super::forms) that the model has.
    pub(crate) forms: u32,
    is_whole: Vec<bool>,
    pub(super) non_negative: Vec<usize>,
    /// The part of each statistic that is the same in every network.
    pub(super) constants: Vec<f64>,
    pub(super) classes: Classes,
    /// The statistics that the patterns name, in order.
    pub(super) tabulated: Vec<usize>,
    /// The covariates that have too many distinct values for a table, and are evaluated dyad by dyad.
    pub(super) direct: Vec<Covariate>,
    pub(super) direct_table: Option<DirectTable>,
    /// In the order of their bits among the forms.
    pub(super) censuses: Vec<Census>,
    /// How many of those count shared partners.
    pub(super) partner_censuses: usize,
    pub(super) paths: Vec<Paths>,
    /// As they are for the empty network.
    pub(super) custom: Vec<Custom>,
    /// For each statistic, whether one tie affects the odds of another through it.
    is_dependent: Vec<bool>,
    effects: OnceLock<Vec<Effects>>,
}

impl Layout {
    /// Whether it has the same statistics, nodes and limits, as a model of another network on those nodes does.
    pub(crate) fn is_alike(&self, other: &Self) -> bool {
        self.names == other.names
            && self.nodes == other.nodes
            && self.space.free_count() == other.space.free_count()
            && self.space.totals() == other.space.totals()
    }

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
            Classes::fold(network, &rules, merged.covariates);
        let numbering = Numbering::new(network, outer);
        let space = Space::new(network, rules, &numbering.outer, &numbering.inner);
        let mut is_tabulated = vec![false; merged.names.len()];
        for &(statistic, _) in classes.patterns.iter().flatten() {
            is_tabulated[statistic] = true;
        }
        let tabulated = (0..is_tabulated.len()).filter(|&at| is_tabulated[at]).collect();
        let flags = [
            (DIRECTED, numbering.has_arcs),
            (MUTUAL, has_mutual),
            (DIRECT, !direct.is_empty()),
            (CUSTOM, !merged.custom.is_empty()),
            (RESTRICTED, space.is_restricted()),
        ];
        let flags = flags.into_iter().filter_map(|(form, has)| has.then_some(form));
        Ok(Self {
            nodes: network.with_valid_ties(Vec::new()),
            direct_table: DirectTable::new(&direct, &numbering, &space),
            partner_censuses: merged
                .censuses
                .partition_point(|census| PARTNERS.has(census.kind.bit())),
            paths: Paths::of(&merged.censuses),
            names: merged.names,
            parameters: merged.parameters,
            warnings: merged.warnings,
            space,
            numbering,
            forms: flags.chain(merged.censuses.iter().map(|census| census.kind.bit())).sum(),
            is_whole: merged.is_whole,
            non_negative: merged.non_negative,
            constants: merged.constants,
            tabulated,
            classes,
            direct,
            censuses: merged.censuses,
            custom: merged.custom,
            is_dependent: merged.is_dependent,
            effects: OnceLock::new(),
        })
    }

    #[inline(always)]
    pub(crate) fn node_count(&self) -> usize {
        self.numbering.outer.len()
    }

    /// Whether the engine holds the ties with a direction.
    pub(crate) fn has_arcs(&self) -> bool {
        self.forms.has(DIRECTED)
    }

    #[inline(always)]
    pub(super) fn has_mutual(&self) -> bool {
        self.forms.has(MUTUAL)
    }

    /// The place of the census of one kind of degree, which the model must have among these `forms`.
    #[inline(always)]
    pub(super) fn degree_census(&self, forms: impl Forms, form: u32) -> usize {
        let earlier = |other: u32| usize::from(other < form && forms.has(other));
        self.partner_censuses + earlier(DEGREE) + earlier(OUT_DEGREE)
    }

    /// Whether a term computes its own change statistics.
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

    /// Whether the statistic is a whole number, and so is rounded when read.
    pub(crate) fn is_whole(&self, statistic: usize) -> bool {
        self.is_whole[statistic]
    }

    /// How a new tie can move this statistic.
    pub(crate) fn effects(&self, statistic: usize) -> Effects {
        let Self { names, classes, direct, censuses, custom, .. } = self;
        self.effects.get_or_init(|| Effects::of(names.len(), classes, direct, censuses, custom))
            [statistic]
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
        if let Some(table) = &self.direct_table {
            let values = table.statistics.iter().zip(table.at(i, j, returned));
            return values
                .filter(|&(_, &value)| value != 0.0)
                .for_each(|(&at, &value)| add(at, value));
        }
        for covariate in self.direct.iter().filter(|covariate| returned || !covariate.is_mutual) {
            let (i, j) = self.numbering.outer_dyad(i, j);
            covariate.for_each(i, j, &mut add);
        }
    }

    /// Ranges of nodes that the model surely cannot tell apart.
    pub(crate) fn alike_nodes(&self) -> impl Iterator<Item = Range<usize>> {
        let is_known = !self.forms.has(DIRECT | CUSTOM)
            && self.space.held.is_empty()
            && self.space.held_cells.is_none()
            && !self.space.is_listed();
        self.classes.starts.windows(2).filter(move |_| is_known).map(|ends| ends[0]..ends[1])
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
