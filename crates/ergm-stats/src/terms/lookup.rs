//! Finding the attributes that a term names.

use crate::network::Factor;
use crate::text::nearest;
use crate::{Attribute, Error, Mode, Network};

/// For a term of your own: each node's value of a numeric attribute.
///
/// # Errors
/// In the name of `term`, if there is no such attribute, it is not numeric, or a value is missing.
pub fn node_numbers(network: &Network, term: &str, attribute: &str) -> Result<Vec<f64>, Error> {
    let (codes, numbers) = numeric(network, term, attribute, None)?;
    Ok(codes.into_iter().map(|code| numbers[code as usize]).collect())
}

/// An attribute as categories, from [`node_levels`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NodeLevels {
    /// The names of the levels, in ergm's order.
    pub names: Vec<String>,
    /// For each node, the place of its value among the `names`.
    pub of_node: Vec<usize>,
}

/// For a term of your own: the levels of an attribute, and each node's.
///
/// # Errors
/// In the name of `term`, if there is no such attribute or a value is missing.
pub fn node_levels(network: &Network, term: &str, attribute: &str) -> Result<NodeLevels, Error> {
    let Factor { codes, names, .. } = factor(network, term, &[attribute.into()], None)?;
    Ok(NodeLevels { names, of_node: codes.into_iter().map(|code| code as usize).collect() })
}

/// The levels of one attribute, or the combinations of several.
///
/// With a mode, only its nodes need values, and the others get the first level.
pub(crate) fn factor(
    network: &Network,
    term: &str,
    names: &[String],
    mode: Option<Mode>,
) -> Result<Factor, Error> {
    let members: Vec<usize> = network.members(mode).collect();
    let factors: Vec<Factor> =
        names.iter().map(|name| single(network, term, name, &members)).collect::<Result<_, _>>()?;
    let factor = (factors.into_iter().reduce(|all, next| all.crossed(&next)))
        .ok_or_else(|| Error::term(term, "no attribute is named"))?;
    if mode.is_some() && members.is_empty() {
        return Err(Error::term(term, "its mode has no nodes"));
    }
    let mut codes = vec![0; network.node_count()];
    members.iter().zip(&factor.codes).for_each(|(&node, &code)| codes[node] = code);
    Ok(Factor { codes, ..factor })
}

/// Each node's level of a numeric attribute, and the levels' values in ascending order.
pub(super) fn numeric(
    network: &Network,
    term: &str,
    name: &str,
    mode: Option<Mode>,
) -> Result<(Vec<u32>, Vec<f64>), Error> {
    let Factor { codes, names, numbers, .. } = factor(network, term, &[name.into()], mode)?;
    numbers.map(|numbers| (codes, numbers)).ok_or_else(|| {
        let example = names.iter().find(|level| level.parse::<f64>().is_err());
        let example = example.map_or_else(String::new, |text| format!(": it holds `{text}`"));
        Error::term(term, format!("`{name}` is not numeric{example}"))
    })
}

/// A header saved in other capitals still serves, if only one fits.
pub(crate) fn attribute<'a>(
    network: &'a Network,
    term: &str,
    name: &str,
) -> Result<&'a Attribute, Error> {
    let folded = name.to_lowercase();
    let mut alike = network.attributes().filter(|(known, _)| known.to_lowercase() == folded);
    let only_alike = || alike.next().filter(|_| alike.next().is_none()).map(|(_, values)| values);
    network.attribute(name).or_else(only_alike).ok_or_else(|| Error::UnknownAttribute {
        term: term.into(),
        name: name.into(),
        suggestion: nearest(name, network.attributes().map(|(known, _)| known)),
    })
}

fn single(network: &Network, term: &str, name: &str, members: &[usize]) -> Result<Factor, Error> {
    let values = attribute(network, term, name)?.select(members);
    let nodes: Vec<String> = values.missing().map(|at| network.label(members[at]).into()).collect();
    if !nodes.is_empty() {
        return Err(Error::MissingValues { term: term.into(), attribute: name.into(), nodes });
    }
    Ok(values.factor())
}
