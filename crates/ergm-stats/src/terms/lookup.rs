//! Finding the attributes that a term names.

use crate::network::Factor;
use crate::text::nearest;
use crate::{Error, Network};

/// The levels of one attribute, or the combinations of several.
pub(super) fn factor(network: &Network, term: &str, names: &[String]) -> Result<Factor, Error> {
    let factors: Vec<Factor> =
        names.iter().map(|name| single(network, term, name)).collect::<Result<_, _>>()?;
    (factors.into_iter().reduce(|all, next| all.crossed(&next)))
        .ok_or_else(|| Error::term(term, "no attribute is named"))
}

/// Each node's level of a numeric attribute, and the levels' values in ascending order.
pub(super) fn numeric(
    network: &Network,
    term: &str,
    name: &str,
) -> Result<(Vec<u32>, Vec<f64>), Error> {
    let Factor { codes, names, numbers } = single(network, term, name)?;
    numbers.map(|numbers| (codes, numbers)).ok_or_else(|| {
        let example = names.iter().find(|level| level.parse::<f64>().is_err());
        let example = example.map_or_else(String::new, |text| format!(": it holds `{text}`"));
        Error::term(term, format!("`{name}` is not numeric{example}"))
    })
}

fn single(network: &Network, term: &str, name: &str) -> Result<Factor, Error> {
    // A header saved in other capitals still serves, if only one fits.
    let folded = name.to_lowercase();
    let mut alike = network.attributes().filter(|(known, _)| known.to_lowercase() == folded);
    let only_alike = || alike.next().filter(|_| alike.next().is_none()).map(|(_, values)| values);
    let attribute =
        network.attribute(name).or_else(only_alike).ok_or_else(|| Error::UnknownAttribute {
            term: term.into(),
            name: name.into(),
            suggestion: nearest(name, network.attributes().map(|(known, _)| known)),
        })?;
    let nodes: Vec<String> = attribute.missing().map(|node| network.label(node).into()).collect();
    if !nodes.is_empty() {
        return Err(Error::MissingValues { term: term.into(), attribute: name.into(), nodes });
    }
    Ok(attribute.factor())
}
