//! All that the states of one valued model share.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::definition::{BoxedChanges, Form, Function};
use super::{Growth, Reference, ValuedFormula, ValuedNetwork};
use crate::parameters::Parameters;
use crate::terms::{Definition, DyadCovariate};
use crate::{Error, FormulaWarning, Network};

/// Every dyad is held, and visited by a sweep.
const MOST_NODES: usize = 1 << 13;

#[derive(Debug)]
pub(super) struct Layout {
    /// The nodes and the missing dyads, without ties.
    pub(super) nodes: Network,
    pub(super) reference: Reference,
    /// The log of its weights.
    pub(super) base: Function,
    pub(super) parameters: Parameters,
    pub(super) warnings: Vec<FormulaWarning>,
    /// That of each statistic.
    pub(super) growths: Vec<Growth>,
    pub(super) non_negative: Vec<bool>,
    /// The different functions of the dyad-independent terms.
    pub(super) functions: Vec<Function>,
    pub(super) patterns: Vec<Pattern>,
    /// Every dyad with its pattern, in the order of a network's ties. The missing ones come again.
    pub(super) dyads: Vec<Dyad>,
    pub(super) missing: Vec<Dyad>,
    /// The dependent terms with their statistics, as they are where all counts are 0.
    pub(super) dependent: Vec<(Range<usize>, BoxedChanges)>,
    /// A little past the largest count in the data. The functions are tabulated that far.
    pub(super) horizon: u32,
    /// The share of the observed dyads whose count is not 0.
    pub(super) density: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Dyad {
    pub(super) i: u16,
    pub(super) j: u16,
    pub(super) pattern: u32,
}

impl Dyad {
    #[inline]
    pub(super) fn ends(self) -> (usize, usize) {
        (self.i.into(), self.j.into())
    }
}

/// Dyads that the dyad-independent terms cannot tell apart.
#[derive(Debug)]
pub(super) struct Pattern {
    pub(super) entries: Vec<Entry>,
    /// One of them.
    pub(super) example: Dyad,
    /// Those that were observed.
    pub(super) observed: f64,
}

/// A dyad adds `weight` times a function of its count to a statistic. No statistic has two entries.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) statistic: usize,
    pub(super) function: usize,
    pub(super) weight: f64,
}

/// A dyad-independent term.
struct Summand {
    statistics: Range<usize>,
    function: usize,
    covariates: Option<Vec<Arc<dyn DyadCovariate>>>,
}

impl Layout {
    pub(super) fn new(
        data: &ValuedNetwork,
        formula: &ValuedFormula,
        reference: Reference,
    ) -> Result<Self, Error> {
        let network = data.support();
        if network.node_count() > MOST_NODES {
            return Err(Error::TooLarge { nodes: network.node_count(), limit: MOST_NODES });
        }
        let largest = data.counts().map(|own| own.2).max().unwrap_or(0);
        let horizon = (2 * largest + 32).min(*reference.range().end());
        let observed = network.dyad_count() as f64 - network.missing().len() as f64;
        let mut layout = Self {
            nodes: network.with_valid_ties(Vec::new()).with_missing(network.missing())?,
            reference,
            base: Function::new(move |count| reference.log_weight(count)).tabulated(horizon),
            parameters: Parameters::default(),
            warnings: Vec::new(),
            growths: Vec::new(),
            non_negative: Vec::new(),
            functions: Vec::new(),
            patterns: Vec::new(),
            dyads: Vec::new(),
            missing: Vec::new(),
            dependent: Vec::new(),
            horizon,
            density: network.tie_count() as f64 / observed.max(1.0),
        };
        let summands = layout.add_terms(formula)?;
        if layout.growths.is_empty() {
            return Err(Error::EmptyFormula);
        }
        layout.sort_dyads(&summands)?;
        Ok(layout)
    }

    fn add_terms(&mut self, formula: &ValuedFormula) -> Result<Vec<Summand>, Error> {
        let mut summands = Vec::new();
        for term in &formula.terms {
            let definition = term.define(&self.nodes)?;
            let statistics = self.growths.len()..self.growths.len() + definition.names.len();
            self.growths.resize(statistics.end, definition.growth);
            self.parameters.push(&Definition {
                is_offset: definition.is_offset,
                ..Definition::new(&definition.names)
            });
            self.warnings.extend(definition.warnings);
            let non_negative = match definition.form {
                Form::Changes(changes) => {
                    self.dependent.push((statistics.clone(), changes));
                    definition.non_negative
                }
                Form::Dyadwise(function, covariates) => {
                    let own = function.tabulated(self.horizon);
                    if let Some((count, name)) = own
                        .table
                        .iter()
                        .position(|value| !value.is_finite())
                        .zip(definition.names.first())
                    {
                        return Err(Error::term(
                            name,
                            format!("it is not finite at the count {count}"),
                        ));
                    }
                    // Those that differ only at counts far beyond the data's would be alike here.
                    let far = |own: &Function| {
                        (0..=20).map(|power| own.at(1 << power)).collect::<Vec<_>>()
                    };
                    let known = self
                        .functions
                        .iter()
                        .position(|known| known.table == own.table && far(known) == far(&own));
                    let non_negative = own.table.iter().all(|&value| value >= 0.0);
                    self.functions.extend(known.is_none().then_some(own));
                    summands.push(Summand {
                        statistics: statistics.clone(),
                        function: known.unwrap_or(self.functions.len() - 1),
                        covariates,
                    });
                    non_negative
                }
            };
            self.non_negative.resize(statistics.end, non_negative);
        }
        Ok(summands)
    }

    fn sort_dyads(&mut self, summands: &[Summand]) -> Result<(), Error> {
        let (mut known, mut entries, mut key) =
            (FxHashMap::<Vec<(usize, u64)>, u32>::default(), Vec::<Entry>::new(), Vec::new());
        for (i, j) in self.nodes.all_dyads() {
            entries.clear();
            for Summand { statistics, function, covariates } in summands {
                let mut add = |own: usize, weight: f64| match entries
                    .iter_mut()
                    .find(|entry| entry.statistic == statistics.start + own)
                {
                    _ if own >= statistics.len() || weight == 0.0 => {}
                    Some(entry) => entry.weight += weight,
                    None => entries.push(Entry {
                        statistic: statistics.start + own,
                        function: *function,
                        weight,
                    }),
                };
                match covariates {
                    Some(covariates) => {
                        covariates.iter().for_each(|own| own.values(i, j, &mut add))
                    }
                    None => add(0, 1.0),
                }
            }
            entries.retain(|entry| entry.weight != 0.0);
            key.clear();
            key.extend(entries.iter().map(|entry| (entry.statistic, entry.weight.to_bits())));
            let dyad = Dyad {
                i: i as u16,
                j: j as u16,
                pattern: known.get(&key).copied().unwrap_or(self.patterns.len() as u32),
            };
            if dyad.pattern as usize == self.patterns.len() {
                known.insert(key.clone(), dyad.pattern);
                self.patterns.push(Pattern {
                    entries: entries.clone(),
                    example: dyad,
                    observed: 0.0,
                });
            }
            self.dyads.push(dyad);
            match self.nodes.is_missing(i, j) {
                true => self.missing.push(dyad),
                false => self.patterns[dyad.pattern as usize].observed += 1.0,
            }
        }
        for entry in self.patterns.iter().flat_map(|pattern| &pattern.entries) {
            self.non_negative[entry.statistic] &= entry.weight > 0.0;
            if !entry.weight.is_finite() {
                return Err(Error::term(
                    &self.parameters.names[entry.statistic],
                    "the statistic is not finite",
                ));
            }
        }
        Ok(())
    }

    /// The dyad of two nodes that can be tied.
    pub(super) fn dyad(&self, i: usize, j: usize) -> Result<Dyad, Error> {
        let (i, j) = self.nodes.dyad(i, j)?;
        Ok(self.dyads[self.dyads.partition_point(|own| (own.i.into(), own.j.into()) < (i, j))])
    }

    pub(super) fn is_dependent(&self, statistic: usize) -> bool {
        self.dependent.iter().any(|(own, _)| own.contains(&statistic))
    }
}
