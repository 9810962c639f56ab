//! Constraints in the notation of R's `ergm`.

use std::str::FromStr;
use std::sync::Arc;

use super::arguments::TermArguments;
use super::parser::as_call;
use super::signature::Signature;
use super::{builders, conversions};
use crate::constraints::{Dyads, Rule};
use crate::expression::{Expression, Variables, parse_sum};
use crate::terms::Side;
use crate::text::{hint, nearest};
use crate::{Constraints, Error, Mode};

type Build = fn(&TermArguments<'_>) -> Result<Vec<Rule>, Error>;

#[rustfmt::skip]
const KNOWN: [(&str, &str, Build); 12] = [
    ("edges", "", |_| Ok(vec![Rule::TieCount])),
    ("degrees", "", |_| Ok(vec![Rule::ObservedDegrees(Side::Both)])),
    ("nodedegrees", "", |_| Ok(vec![Rule::ObservedDegrees(Side::Both)])),
    ("odegrees", "", |_| Ok(vec![Rule::ObservedDegrees(Side::Out)])),
    ("idegrees", "", |_| Ok(vec![Rule::ObservedDegrees(Side::In)])),
    ("b1degrees", "", |_| Ok(vec![Rule::ObservedDegrees(Side::Mode(Mode::First))])),
    ("b2degrees", "", |_| Ok(vec![Rule::ObservedDegrees(Side::Mode(Mode::Second))])),
    ("bd", "maxout, maxin, minout, minin", degree_bounds),
    ("blockdiag", "attr", |a| Ok(a.attributes("attr")?.into_iter().map(Rule::Blocks).collect())),
    ("blocks", "attr, levels, levels2, b1levels, b2levels", held_mixing),
    ("fixedas", "present, absent", held_dyads),
    ("fixallbut", "free.dyads", |a| Ok(vec![Rule::FreeOnly(Dyads::Attribute(a.dyad_attribute("free.dyads", None)?))])),
];

impl FromStr for Constraints {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        parse(text, &Arc::default())
    }
}

pub(super) fn parse(text: &str, variables: &Arc<Variables>) -> Result<Constraints, Error> {
    // `~.` is how ergm says that there are none.
    if text.chars().all(|c| c.is_whitespace() || "~.".contains(c)) {
        return Ok(Constraints::new());
    }
    let summands =
        parse_sum(text).map_err(|error| Error::constraint(&format!("`{text}`"), error))?;
    let mut constraints = Constraints::new();
    for summand in summands.iter().filter(|&own| *own != Expression::Name(".".into())) {
        let call = as_call(summand);
        let name = call.as_ref().map_or_else(|| summand.to_string(), |call| call.name.clone());
        let (Some(call), Some(&(_, parameters, build))) =
            (call, KNOWN.iter().find(|known| known.0 == name))
        else {
            let names = KNOWN.map(|known| known.0);
            let problem =
                format!("it is not one of {}{}", names.join(", "), hint(&nearest(&name, names)));
            return Err(Error::constraint(&format!("`{name}`"), problem));
        };
        let arguments = TermArguments::bind(&call, Signature(parameters), variables)?;
        if !parameters.is_empty() && !arguments.given.iter().any(|(own, _)| arguments.has(own)) {
            return Err(Error::constraint(
                &name,
                format!("it needs {}", parameters.replace(", ", " or ")),
            ));
        }
        constraints.rules.extend(build(&arguments)?);
        constraints.derived.extend(Some(arguments.finish()?).filter(|own| !own.is_empty()));
    }
    Ok(constraints)
}

fn degree_bounds(arguments: &TermArguments<'_>) -> Result<Vec<Rule>, Error> {
    let rule = |parameter: &str| {
        let side = if parameter.ends_with("out") { Side::Out } else { Side::In };
        let limits = arguments.required(parameter, conversions::limits)?.into_iter();
        let range =
            |limit| if parameter.starts_with("max") { 0..=limit } else { limit..=usize::MAX };
        Ok(Rule::Degrees(side, limits.map(|limit| range(limit.unwrap_or(usize::MAX))).collect()))
    };
    ["maxout", "maxin", "minout", "minin"]
        .into_iter()
        .filter(|own| arguments.has(own))
        .map(rule)
        .collect()
}

fn held_mixing(arguments: &TermArguments<'_>) -> Result<Vec<Rule>, Error> {
    if arguments.expression("levels2").is_none() {
        return Err(Error::constraint(
            "blocks",
            "it needs `levels2`, the pairs of levels whose dyads are held",
        ));
    }
    Ok(vec![Rule::HeldMixing(builders::node_mix(arguments)?)])
}

fn held_dyads(arguments: &TermArguments<'_>) -> Result<Vec<Rule>, Error> {
    let rule = |own| {
        Ok(Rule::Held(Dyads::Attribute(arguments.dyad_attribute(own, None)?), own == "present"))
    };
    ["present", "absent"].into_iter().filter(|own| arguments.has(own)).map(rule).collect()
}
