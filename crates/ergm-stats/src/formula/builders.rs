//! From the arguments of a call to typed terms.

use std::sync::Arc;

use super::arguments::{TermArguments, crossed};
use super::conversions;
use crate::expression::{Expression, Value};
use crate::terms::*;
use crate::{Error, Mode};

/// Nearly always one term.
pub(super) type Built = Result<Vec<Arc<dyn Term>>, Error>;

pub(super) fn built(term: impl Term + 'static) -> Built {
    Ok(vec![Arc::new(term)])
}

fn with<T, V>(term: T, value: Option<V>, method: fn(T, V) -> T) -> T {
    value.into_iter().fold(term, method)
}

/// That of a term which has only bipartite forms.
pub(super) fn mode(side: Side) -> Mode {
    side.mode().unwrap_or(Mode::First)
}

/// The plain term, or if the attribute `parameter` is given its `grouped` form.
pub(super) fn grouped<T: Term + 'static>(
    arguments: &TermArguments<'_>,
    parameter: &str,
    term: T,
    grouped: fn(T, Groups) -> Grouped,
) -> Built {
    if !arguments.has(parameter) {
        return built(term);
    }
    built(grouped(term, arguments.groups(parameter, arguments.choice("levels", None)?)?))
}

/// As [`grouped`], where a flag chooses the second of two forms.
pub(super) fn grouped_by_flag<T: Term + 'static>(
    arguments: &TermArguments<'_>,
    (parameter, flag): (&str, &str),
    term: T,
    forms: [fn(T, Groups) -> Grouped; 2],
) -> Built {
    let is_set = arguments.is_set(flag)?;
    if is_set && !arguments.has(parameter) {
        return Err(arguments.fail(format!("`{flag}=TRUE` needs `{parameter}`")));
    }
    grouped(arguments, parameter, term, forms[usize::from(is_set)])
}

pub(super) fn decay<T>(
    arguments: &TermArguments<'_>,
    fixed: fn(f64) -> T,
    curved: fn(f64) -> T,
) -> Result<T, Error> {
    Ok(if arguments.is_set("fixed")? {
        fixed(arguments.number("decay")?)
    } else {
        curved(arguments.optional("decay", Value::number)?.unwrap_or(0.5))
    })
}

pub(super) fn partnered<T: Term + 'static>(
    arguments: &TermArguments<'_>,
    side: Side,
    term: T,
    method: fn(T, Partners) -> T,
) -> Built {
    let partners = arguments.optional("type", conversions::partners)?;
    built(with(term, side.mode().map(Partners::OfMode).or(partners), method))
}

pub(super) fn mutual(arguments: &TermArguments<'_>, _: Side) -> Built {
    if arguments.has("same") {
        return built(Mutual::same(matching(arguments, "same")?));
    }
    let by_level = arguments.is_set("diff")?;
    match arguments.has("by") {
        true => built(Mutual::by(arguments.groups("by", arguments.choice("levels", None)?)?)),
        false if by_level => Err(arguments.fail("`diff=TRUE` needs `same`")),
        false => built(Mutual::default()),
    }
}

pub(super) fn degree_range(arguments: &TermArguments<'_>, side: Side) -> Built {
    let from = arguments.counts("from")?;
    let to = arguments.optional("to", conversions::limits)?.unwrap_or(vec![None]);
    let count = from.len().max(to.len());
    if [from.len(), to.len()].iter().any(|&length| length != 1 && length != count) {
        return Err(arguments.fail("`from` and `to` differ in length"));
    }
    let term = DegreeRange::new(from.into_iter().cycle().zip(to.into_iter().cycle()).take(count));
    grouped_by_flag(
        arguments,
        ("by", "homophily"),
        term.side(side),
        [DegreeRange::by, DegreeRange::within],
    )
}

pub(super) fn alternating_stars(arguments: &TermArguments<'_>, _: Side) -> Built {
    if !arguments.is_set("fixed")? {
        return Err(arguments
            .fail("add fixed=TRUE, or estimate the decay of gwdegree, which is the same model"));
    }
    built(AltKStar::fixed(arguments.number("lambda")?))
}

pub(super) fn sociality(arguments: &TermArguments<'_>, side: Side) -> Built {
    if arguments.has("attr") {
        return Err(arguments.fail("ergm has given up `attr`; write sociality:nodematch('attr')"));
    }
    let nodes = arguments.choice("nodes", Some(Levels::All))?;
    if matches!(&nodes, Some(Levels::Named(names)) if names.iter().any(|name| name.parse::<usize>().is_err()))
    {
        return Err(arguments.fail("`nodes` takes the numbers of nodes"));
    }
    built(with(Sociality::default(), nodes, Sociality::nodes).side(side))
}

pub(super) fn triad_census(arguments: &TermArguments<'_>, _: Side) -> Built {
    // Unlike any other term's, its numbers count from 0.
    let codes = |value: &Value| {
        if value.is_literal { Err(String::new()) } else { conversions::counts(value) }
    };
    let levels = match arguments.optional("levels", codes) {
        Ok(Some(codes)) => Some(Levels::At(codes)),
        _ => arguments.levels("levels")?,
    };
    built(with(TriadCensus::default(), levels, TriadCensus::levels))
}

pub(super) fn node_covariates(arguments: &TermArguments<'_>, side: Side) -> Built {
    Ok(arguments
        .attributes("attr")?
        .into_iter()
        .map(|name| Arc::new(NodeCov::new(name).side(side)) as _)
        .collect())
}

pub(super) fn node_factor(arguments: &TermArguments<'_>, side: Side) -> Built {
    let term = crossed(arguments.attributes("attr")?, NodeFactor::new, NodeFactor::and).side(side);
    built(with(term, arguments.choice("levels", Some(Levels::All))?, NodeFactor::levels))
}

pub(super) fn matching(arguments: &TermArguments<'_>, parameter: &str) -> Result<NodeMatch, Error> {
    let term = crossed(arguments.attributes(parameter)?, NodeMatch::new, NodeMatch::and);
    Ok(with(
        term.by_level(arguments.is_set("diff")?),
        arguments.choice("levels", None)?,
        NodeMatch::levels,
    ))
}

pub(super) fn mode_match(arguments: &TermArguments<'_>, side: Side) -> Built {
    let term = ModeMatch::new(mode(side), arguments.attribute("attr")?)
        .by_level(arguments.is_set("diff")?);
    built(with(term, arguments.choice("levels", None)?, ModeMatch::levels))
}

pub(super) fn node_mix(arguments: &TermArguments<'_>) -> Result<NodeMix, Error> {
    let mut term = crossed(arguments.attributes("attr")?, NodeMix::new, NodeMix::and);
    for (parameter, mode) in [("b1levels", Mode::First), ("b2levels", Mode::Second)] {
        if arguments.has(parameter) {
            term = term.mode_levels(mode, arguments.levels(parameter)?.unwrap_or(Levels::All));
        }
    }
    term = with(term, arguments.levels("levels")?, NodeMix::levels);
    Ok(with(term, arguments.choice("levels2", None)?, NodeMix::pairs))
}

/// The two sides of `rows ~ columns`.
fn two_sided(expression: &Expression) -> Option<[&Expression; 2]> {
    expression.as_operation().filter(|(name, _)| *name == "~")?.1.try_into().ok()
}

pub(super) fn mixing_matrix(arguments: &TermArguments<'_>, _: Side) -> Built {
    let attributes = match arguments.expression("attrs").and_then(two_sided) {
        Some(sides) => sides.map(|own| {
            (*own != Expression::Name(".".into())).then(|| vec![arguments.derive(None, own)])
        }),
        None => [Some(arguments.attributes("attrs")?), Some(arguments.attributes("attrs")?)],
    };
    let levels = arguments.expression("levels").map(|own| two_sided(own).unwrap_or([own; 2]));
    let side = |at: usize| {
        let levels = levels.map(|own| arguments.levels_in("levels", own[at])).transpose()?;
        let groups = attributes[at].clone().map(|own| crossed(own, Groups::new, Groups::and));
        Ok::<_, Error>(groups.map(|own| with(own, levels, Groups::levels)))
    };
    built(with(
        MixingMatrix::new(side(0)?, side(1)?),
        arguments.levels("levels2")?,
        MixingMatrix::cells,
    ))
}

pub(super) fn two_stars(arguments: &TermArguments<'_>, side: Side) -> Built {
    let first = arguments.groups("b1attr", arguments.levels("b1levels")?)?;
    let second = arguments.groups(
        if arguments.has("b2attr") { "b2attr" } else { "b1attr" },
        arguments.levels("b2levels")?,
    )?;
    let term = match mode(side) {
        Mode::First => TwoStarMix::new(Mode::First, first, second),
        Mode::Second => TwoStarMix::new(Mode::Second, second, first),
    };
    built(with(term, arguments.choice("levels2", None)?, TwoStarMix::kinds))
}

pub(super) fn distance(arguments: &TermArguments<'_>, _: Side) -> Built {
    built(with(
        AbsDiff::new(arguments.attribute("attr")?),
        arguments.optional("pow", Value::number)?,
        AbsDiff::power,
    ))
}

pub(super) fn distance_categories(arguments: &TermArguments<'_>, _: Side) -> Built {
    built(with(
        AbsDiffCat::new(arguments.attribute("attr")?),
        arguments.choice("levels", None)?,
        AbsDiffCat::levels,
    ))
}

pub(super) fn difference(arguments: &TermArguments<'_>, _: Side) -> Built {
    let term = with(
        Diff::new(arguments.attribute("attr")?),
        arguments.optional("pow", Value::number)?,
        Diff::power,
    );
    let term = with(term, arguments.optional("dir", conversions::is_reversed)?, Diff::reversed);
    built(with(
        term,
        arguments.optional("sign.action", conversions::sign_action)?,
        Diff::sign_action,
    ))
}

pub(super) fn dyad_attribute(arguments: &TermArguments<'_>) -> Result<String, Error> {
    arguments.dyad_attribute("x", arguments.optional("attrname", conversions::text)?)
}
