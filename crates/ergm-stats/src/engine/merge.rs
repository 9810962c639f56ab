//! The terms of a formula, merged by form.

use std::ops::Range;

use super::census::{Census, Kind, Legs};
use super::classes::Covariate;
use super::custom::Custom;
use crate::parameters::Parameters;
use crate::terms::{Count, Needs, Part, Partners, Side};
use crate::{Error, Formula, FormulaWarning, Mode, Network};

#[derive(Default)]
pub(super) struct Merged {
    pub(super) names: Vec<String>,
    pub(super) parameters: Parameters,
    pub(super) is_whole: Vec<bool>,
    pub(super) non_negative: Vec<usize>,
    pub(super) is_dependent: Vec<bool>,
    pub(super) constants: Vec<f64>,
    pub(super) covariates: Vec<Covariate>,
    pub(super) censuses: Vec<Census>,
    pub(super) custom: Vec<Custom>,
    pub(super) warnings: Vec<FormulaWarning>,
}

impl Merged {
    pub(super) fn new(network: &Network, formula: &Formula) -> Result<Self, Error> {
        let mut merged = Self::default();
        for term in formula.terms() {
            let definition = term.define(network)?;
            let statistics = merged.names.len()..merged.names.len() + definition.names.len();
            merged.parameters.push(&definition);
            merged.constants.resize(statistics.end, 0.0);
            merged.is_dependent.resize(statistics.end, false);
            let name = definition.names.first().cloned().unwrap_or_else(|| format!("{term:?}"));
            for part in definition.parts {
                merged.add(network, &name, statistics.clone(), part)?;
            }
            merged.is_whole.resize(statistics.end, definition.whole_numbers);
            merged.non_negative.extend(statistics.filter(|_| definition.non_negative));
            merged.names.extend(definition.names);
            for warning in definition.warnings {
                if !merged.warnings.contains(&warning) {
                    merged.warnings.push(warning);
                }
            }
        }
        if merged.names.is_empty() { Err(Error::EmptyFormula) } else { Ok(merged) }
    }

    fn add(
        &mut self,
        network: &Network,
        name: &str,
        statistics: Range<usize>,
        part: Part,
    ) -> Result<(), Error> {
        let mut dependent = statistics.clone();
        match part {
            Part::Covariate { values, is_mutual } => {
                self.covariates.push(Covariate { statistics, values, is_mutual });
                if !is_mutual {
                    return Ok(());
                }
                Needs::Directed.check(name, network)?;
            }
            Part::Sum { statistic, .. } if statistic >= statistics.len() => {
                return Err(Error::term(name, format!("it has no statistic number {statistic}")));
            }
            Part::Sum { statistic, count, function } => {
                count.needs().check(name, network)?;
                let at = statistics.start + statistic;
                for (kind, factor) in kinds(count, network) {
                    self.census(kind, network).sums.push((at, factor, function.clone()));
                }
                if network.is_bipartite() && count == Count::DyadwisePartners(Partners::Undirected)
                {
                    // Nodes of different modes share no partner.
                    self.constants[at] += network.dyad_count() as f64 * function.at(0);
                }
                dependent = at..at + 1;
            }
            Part::Histogram { count, sign } => {
                for (kind, factor) in kinds(count, network) {
                    self.census(kind, network).histograms.push((statistics.clone(), sign * factor));
                }
            }
            Part::Changes(changes) => {
                let own = &mut self.constants[statistics.clone()];
                changes.empty(&mut |at, value| {
                    own.get_mut(at).into_iter().for_each(|sum| *sum += value)
                });
                self.custom.push(Custom { statistics, changes });
            }
        }
        self.is_dependent[dependent].fill(true);
        Ok(())
    }

    fn census(&mut self, kind: Kind, network: &Network) -> &mut Census {
        let at = self.censuses.partition_point(|census| census.kind.bit() < kind.bit());
        if self.censuses.get(at).is_none_or(|census| census.kind != kind) {
            let (things, highest) = extent(kind, network);
            let (sums, histograms) = (Vec::new(), Vec::new());
            self.censuses.insert(at, Census { kind, things, highest, sums, histograms });
        }
        &mut self.censuses[at]
    }
}

/// The censuses that make up a count, each with the multiplicity of its nodes or dyads.
fn kinds(count: Count, network: &Network) -> Vec<(Kind, f64)> {
    let legs = |partners| match partners {
        Partners::Undirected => Legs::Undirected,
        Partners::Otp => Legs::Otp,
        Partners::Itp => Legs::Itp,
        Partners::Rtp => Legs::Rtp,
        Partners::Osp | Partners::OfMode(Mode::First) => Legs::Osp,
        Partners::Isp | Partners::OfMode(Mode::Second) => Legs::Isp,
    };
    vec![match count {
        Count::Degree(Side::Both) => (Kind::Degree, 1.0),
        Count::Degree(Side::Out | Side::Mode(Mode::First)) => (Kind::OutDegree, 1.0),
        Count::Degree(Side::In | Side::Mode(Mode::Second)) => (Kind::InDegree, 1.0),
        Count::EdgewisePartners(partners) => (Kind::Edgewise(legs(partners)), 1.0),
        Count::DyadwisePartners(Partners::Undirected) if network.is_bipartite() => {
            return vec![(Kind::Dyadwise(Legs::Osp), 1.0), (Kind::Dyadwise(Legs::Isp), 1.0)];
        }
        Count::DyadwisePartners(Partners::Otp | Partners::Itp) => (Kind::Dyadwise(Legs::Otp), 1.0),
        Count::DyadwisePartners(partners) => {
            (Kind::Dyadwise(legs(partners)), if network.is_directed() { 2.0 } else { 1.0 })
        }
    }]
}

/// The things that a census counts, and the highest count that one can have.
fn extent(kind: Kind, network: &Network) -> (u64, usize) {
    let nodes = network.node_count();
    let (others, thirds) = (nodes.saturating_sub(1), nodes.saturating_sub(2));
    let pairs = |nodes: usize| nodes as u64 * nodes.saturating_sub(1) as u64 / 2;
    match (kind, network.mode_sizes()) {
        (Kind::Degree, Some([first, second])) => (nodes as u64, first.max(second)),
        (Kind::OutDegree, Some([first, second])) => (first as u64, second),
        (Kind::InDegree, Some([first, second])) => (second as u64, first),
        (Kind::Dyadwise(Legs::Osp), Some([first, second])) => (pairs(first), second),
        (Kind::Dyadwise(_), Some([first, second])) => (pairs(second), first),
        (Kind::Degree, None) if network.is_directed() => (nodes as u64, 2 * others),
        (Kind::Degree | Kind::OutDegree | Kind::InDegree, None) => (nodes as u64, others),
        (Kind::Dyadwise(legs), None) if legs.is_symmetric() => (pairs(nodes), thirds),
        (Kind::Dyadwise(_) | Kind::Edgewise(_), _) => (network.dyad_count(), thirds),
    }
}
