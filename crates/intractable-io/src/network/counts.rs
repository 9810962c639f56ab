//! The weights of a file as counts.

use std::collections::hash_map::Entry;

use ergm_stats::Network;
use ergm_stats::valued::{Reference, ValuedNetwork};
use rustc_hash::FxHashMap;

use super::format::Format;
use super::outcome::{ReadNetwork, ReadValued};
use super::relation::{Link, Relation};
use crate::{Error, Source, WarningCode};

pub(super) fn read(
    source: &Source,
    ReadNetwork { network, read_as, mut warnings }: ReadNetwork,
    relation: &Relation,
    reference: Reference,
) -> Result<ReadValued, Error> {
    let has_values = match read_as.format {
        Format::Neighbours | Format::Sif => false,
        Format::Konect => read_as.columns.len() > 2,
        Format::Matrix | Format::TwoMode | Format::MatrixMarket | Format::Pajek | Format::Dl => {
            true
        }
        _ => relation.weight_column.is_some(),
    };
    if !has_values {
        return Err(source.fail(
            None,
            "the ties have no values; if a column holds them, name it with --response",
        ));
    }
    if !network.is_directed() && !network.is_bipartite() && !relation.is_symmetric() {
        return Err(source.fail(
            None,
            "the matrix has different counts for the two directions; leave out --undirected",
        ));
    }
    let mut links: Vec<Link> =
        relation.dyads(network.is_bipartite(), network.is_directed()).collect();
    links.extend(&relation.dropped);
    links.retain(|link| link.from != link.to);
    links.sort_by_key(Link::line);
    let (mut first, mut counts) = (FxHashMap::default(), Vec::new());
    for link in links {
        let Link { from, to, weight, .. } = link;
        let fail = |problem: String| {
            let (from, to) = (network.label(from), network.label(to));
            source.fail(link.line(), format!("{problem}, for `{from}` and `{to}`"))
        };
        if !weight.is_nan() {
            counts.push((
                from,
                to,
                reference.count(weight).map_err(|error| fail(error.to_string()))?,
            ));
        }
        let Entry::Vacant(entry) = first.entry((from, to)) else {
            return Err(repeated(source, &network, first[&(from, to)], link));
        };
        entry.insert(link);
        let is_other =
            |back: &&Link| back.weight != weight && !(back.weight.is_nan() && weight.is_nan());
        if let Some(&back) =
            first.get(&(to, from)).filter(is_other).filter(|_| !network.is_directed())
        {
            return Err(repeated(source, &network, back, link));
        }
    }
    warnings.retain(|warning| warning.code != WarningCode::WeightsIgnored);
    let network = ValuedNetwork::new(&network, counts).map_err(|error| source.fail(None, error))?;
    Ok(ReadValued { network, read_as, warnings })
}

/// Two rows may be one count said twice or two to be added, and only the user knows.
fn repeated(source: &Source, network: &Network, first: Link, second: Link) -> Error {
    let (from, to) = (network.label(second.from), network.label(second.to));
    let place = first.line().map(|line| format!(" on line {line}")).unwrap_or_default();
    let advice = match first.from == second.from {
        true => "give each dyad one row, with its total",
        false => "give each dyad one count, or use --directed if ties have a direction",
    };
    source.fail(second.line(), format!("`{from}` and `{to}` already have a count{place}; {advice}"))
}
