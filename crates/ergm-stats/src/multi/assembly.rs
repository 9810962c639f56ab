//! From networks and a formula to the components of their model.

use std::ops::Range;

use super::component::Component;
use super::definitions::Definer;
use super::linear_model::{self, Column};
use super::model::Parts;
use super::unit::Unit;
use super::view::{Defined, View};
use super::{MultiErgm, MultiFormula, Networks, Operator};
use crate::parameters::Parameters;
use crate::terms::{Definition, DyadCovariate, Edges};
use crate::{Constraints, Ergm, Error, Formula, FormulaWarning, FormulaWarningCode, Network};

/// The settings of a [`MultiErgm`], from [`MultiErgm::builder`].
#[derive(Clone, Debug)]
#[must_use]
pub struct MultiErgmBuilder<'a> {
    networks: &'a Networks,
    formula: &'a MultiFormula,
    constraints: Constraints,
    offsets: Option<Vec<f64>>,
}

/// All that it takes to assemble a model, also with a further wave.
#[derive(Clone, Debug)]
pub(super) struct Plan {
    pub(super) networks: Networks,
    pub(super) formula: MultiFormula,
    pub(super) units: Vec<Unit>,
    /// Those of each block.
    pub(super) columns: Vec<Vec<Column>>,
    pub(super) constraints: Constraints,
    pub(super) offsets: Option<Vec<f64>>,
}

impl<'a> MultiErgmBuilder<'a> {
    pub(super) fn new(networks: &'a Networks, formula: &'a MultiFormula) -> Self {
        Self { networks, formula, constraints: Constraints::default(), offsets: None }
    }

    /// Gives probability only to networks that each obey these.
    pub fn constraints(self, constraints: Constraints) -> Self {
        Self { constraints, ..self }
    }

    /// The coefficients of the offsets, one for each of their statistics, in order.
    pub fn offsets(self, coefficients: impl Into<Vec<f64>>) -> Self {
        Self { offsets: Some(coefficients.into()), ..self }
    }

    /// Builds the model.
    ///
    /// # Errors
    /// If an operator or a term does not suit the networks, a linear model has no value for one, or the data break a
    /// constraint or an infinite offset.
    pub fn build(self) -> Result<MultiErgm, Error> {
        let Self { networks, formula, constraints, offsets } = self;
        for operator in formula.blocks.iter().filter_map(|block| block.operator) {
            let problem = match (operator, networks.is_series()) {
                (Operator::N, true) => {
                    "it is for independent networks; for each wave of a series, use Cross"
                }
                (Operator::N, false) | (_, true) => continue,
                (_, false) => {
                    "it needs the waves of one network (--time); for independent networks, use N"
                }
            };
            return Err(Error::term(operator.as_str(), problem));
        }
        let (all, lags) = (networks.networks(), formula.lag.max(1));
        let units: Vec<Unit> = match networks.is_series() {
            true => (lags..all.len())
                .map(|wave| Unit::transition(&all[..=wave], lags))
                .collect::<Result<_, _>>()?,
            false => {
                all.iter().enumerate().map(|(index, network)| Unit::alone(index, network)).collect()
            }
        };
        if units.is_empty() {
            return Err(Error::Networks(format!(
                "a lag of {lags} needs more than {} waves",
                all.len()
            )));
        }
        if let Some(unit) = units.iter().find(|unit| unit.network.node_count() == 0) {
            let name = &networks.names()[unit.index];
            return Err(Error::Networks(format!(
                "{name} has no nodes, or none that the wave before has"
            )));
        }
        let table = networks
            .table(&units.iter().map(|unit| (unit.index, &unit.network)).collect::<Vec<_>>())?;
        let columns = formula
            .blocks
            .iter()
            .map(|block| linear_model::columns(block, &table, &formula.variables));
        let columns = columns.collect::<Result<_, _>>()?;
        let plan = Plan {
            networks: networks.clone(),
            formula: formula.clone(),
            units,
            columns,
            constraints,
            offsets,
        };
        Ok(MultiErgm::of(plan.assemble(0..plan.units.len())?, plan))
    }
}

/// A term of the formula, in every unit.
struct Placed<'a> {
    view: View,
    sign: f64,
    columns: &'a [Column],
    /// Its first statistic in the whole.
    first: usize,
    definitions: Vec<Option<Definition>>,
}

impl Placed<'_> {
    /// The statistics of the whole that one of its own adds to, in this unit.
    fn links(&self, statistic: usize, unit: usize, factor: f64) -> Vec<(usize, f64)> {
        let weights = self.columns.iter().map(|column| self.sign * factor * column.weights[unit]);
        (self.first + statistic * self.columns.len()..)
            .zip(weights)
            .filter(|link| link.1 != 0.0)
            .collect()
    }
}

impl Plan {
    /// With the components of these units.
    pub(super) fn assemble(&self, units: Range<usize>) -> Result<Parts, Error> {
        let mut parts = Parts { constants: vec![Vec::new(); self.units.len()], ..Parts::default() };
        let terms =
            self.place_terms(&mut parts.names, &mut parts.parameters, &mut parts.warnings)?;
        if parts.names.is_empty() {
            return Err(Error::EmptyFormula);
        }
        self.offsets.as_ref().map(|offsets| parts.parameters.set_offsets(offsets)).transpose()?;
        // Given the wave before, new ties and old ones are independent unless something looks at both.
        let looks_at_both = |term: &Placed<'_>| {
            matches!(term.view, View::Current | View::Difference)
                && term.definitions.iter().flatten().any(|own| own.covariates().is_none())
        };
        let is_separable = self.networks.is_series()
            && self.constraints.rules.is_empty()
            && !terms.iter().any(looks_at_both);
        let views: &[View] =
            if is_separable { &[View::Union, View::Intersection] } else { &[View::Current] };
        for unit in units {
            let name = &self.networks.names()[self.units[unit].index];
            let located = |error| Error::Networks(format!("in {name}, {error}"));
            for &view in views {
                let mut component = self
                    .component(&terms, (unit, view), &mut parts.constants[unit])
                    .map_err(located)?;
                check_offsets(&mut component, &parts.parameters).map_err(located)?;
                parts.components.push(component);
            }
            for term in &terms {
                let Some(covariates) =
                    term.definitions[unit].as_ref().and_then(Definition::covariates)
                else {
                    continue;
                };
                let Unit { previous, network, .. } = &self.units[unit];
                add_sums(
                    &covariates,
                    &term.view.network(previous, network),
                    &|at| term.links(at, unit, 1.0),
                    &mut parts.constants[unit],
                );
            }
        }
        if let count @ 1.. = self.units.iter().map(|unit| unit.left_out).sum::<usize>() {
            let message = format!(
                "{count} dyads are left out of a transition, because they are missing in the wave before. There they stand as they were last seen, or else untied."
            );
            parts.warnings.push(FormulaWarning { code: FormulaWarningCode::Assumed, message });
        }
        Ok(parts)
    }

    fn place_terms(
        &self,
        names: &mut Vec<String>,
        parameters: &mut Parameters,
        warnings: &mut Vec<FormulaWarning>,
    ) -> Result<Vec<Placed<'_>>, Error> {
        let definer = Definer::new(
            &self.units,
            self.units.iter().map(|unit| &*self.networks.names()[unit.index]).collect(),
        );
        let mut terms = Vec::new();
        for (block, columns) in self.formula.blocks.iter().zip(&self.columns) {
            for term in block.formula.terms() {
                let definitions = definer.define(&**term, &|unit| {
                    columns.iter().any(|column| column.weights[unit] != 0.0)
                })?;
                let longest = definitions.iter().flatten().max_by_key(|own| own.names.len());
                let longest = longest.ok_or_else(|| {
                    Error::term(
                        block.name(&columns[0].name, ""),
                        "its weight is 0 in every network",
                    )
                })?;
                let each = longest
                    .names
                    .iter()
                    .flat_map(|name| columns.iter().map(|column| block.name(&column.name, name)));
                let mut whole = Definition::new(each);
                whole.is_offset = block.is_offset || longest.is_offset;
                whole.decay = longest
                    .decay
                    .as_ref()
                    .map(|(name, start)| (block.name(&columns[0].name, name), *start));
                if let Some((name, _)) =
                    whole.decay.as_ref().filter(|_| columns.len() > 1 || whole.is_offset)
                {
                    return Err(Error::term(
                        name,
                        "an offset, or a linear model of several columns, needs a fixed decay",
                    ));
                }
                for warning in definitions.iter().flatten().flat_map(|own| &own.warnings) {
                    warnings.extend((!warnings.contains(warning)).then(|| warning.clone()));
                }
                let (view, sign) = View::of(block.operator);
                terms.push(Placed { view, sign, columns, first: names.len(), definitions });
                parameters.push(&whole);
                names.extend(whole.names);
            }
        }
        Ok(terms)
    }

    /// Takes from the `constants` what its dyad-independent terms count in the data.
    fn component(
        &self,
        terms: &[Placed<'_>],
        (at, view): (usize, View),
        constants: &mut Vec<(usize, f64)>,
    ) -> Result<Component, Error> {
        let unit = &self.units[at];
        let network = view.network(&unit.previous, &unit.network);
        let (mut formula, mut links) = (Formula::new(), Vec::new());
        for (term, definition) in
            terms.iter().filter_map(|term| Some((term, term.definitions[at].as_ref()?)))
        {
            let (definition, factor) = match view {
                _ if definition.names.is_empty() => continue,
                View::Current => (term.view.on_wave(definition, unit)?, 1.0),
                _ => (definition.clone(), term.view.response(view == View::Intersection)),
            };
            if factor == 0.0 {
                continue;
            }
            if let Some(covariates) = definition.covariates() {
                add_sums(&covariates, &network, &|own| term.links(own, at, -factor), constants);
            }
            links.extend((0..definition.names.len()).map(|own| term.links(own, at, factor)));
            formula = formula.with(Defined(definition));
        }
        if links.is_empty() {
            (formula, links) = (formula.with(Edges), vec![Vec::new()]);
        }
        let constraints = match view {
            View::Union => Constraints::new().present(unit.previous.ties()),
            View::Intersection => Constraints::new().free_only(unit.previous.ties()),
            _ => self.constraints.clone(),
        };
        Ok(Component {
            model: Ergm::builder(&network, &formula).constraints(constraints).build()?,
            unit: at,
            view,
            links,
        })
    }
}

/// Adds what these covariates count in a network to the sums of the statistics that they are linked to.
fn add_sums(
    covariates: &[std::sync::Arc<dyn DyadCovariate>],
    network: &Network,
    links: &dyn Fn(usize) -> Vec<(usize, f64)>,
    sums: &mut Vec<(usize, f64)>,
) {
    let mut totals = std::collections::BTreeMap::<usize, f64>::new();
    for (covariate, (i, j)) in
        covariates.iter().flat_map(|own| network.ties().map(move |tie| (own, tie)))
    {
        covariate.values(i, j, &mut |own, value| *totals.entry(own).or_default() += value);
    }
    for (at, value) in totals.into_iter().flat_map(|(own, total)| {
        links(own).into_iter().map(move |(at, weight)| (at, weight * total))
    }) {
        match sums.iter_mut().find(|known| known.0 == at) {
            Some(known) => known.1 += value,
            None => sums.push((at, value)),
        }
    }
}

fn check_offsets(component: &mut Component, parameters: &Parameters) -> Result<(), Error> {
    for (parameter, statistic) in parameters.plain() {
        let Some(offset) = parameters.fixed[parameter].filter(|value| value.is_infinite()) else {
            continue;
        };
        let linked: Vec<_> = component.each_link().filter(|link| link.1 == statistic).collect();
        linked
            .into_iter()
            .try_for_each(|(own, _, weight)| component.model.check_offset(own, weight * offset))?;
    }
    Ok(())
}
