//! One network that is modelled: a member of a sample, or a wave given those before.

use rustc_hash::FxHashMap;

use super::lagged;
use crate::{DyadValues, Error, Network};

#[derive(Clone, Debug)]
pub(super) struct Unit {
    /// Its place among the networks.
    pub(super) index: usize,
    pub(super) network: Network,
    /// The wave before, on the same nodes. In a sample it has no ties.
    pub(super) previous: Network,
    /// The dyads that were observed, and are left out since their past was not.
    pub(super) left_out: usize,
}

impl Unit {
    pub(super) fn alone(index: usize, network: &Network) -> Self {
        Self {
            index,
            network: network.clone(),
            previous: network.with_valid_ties(Vec::new()),
            left_out: 0,
        }
    }

    /// The last of these waves, given that many before it.
    ///
    /// A dyad that is missing in one of those stands there as it was last seen, or else untied. What became of it
    /// then says nothing sure about change, so it counts as missing too.
    pub(super) fn transition(waves: &[Network], lags: usize) -> Result<Self, Error> {
        let (index, current) = (waves.len() - 1, &waves[waves.len() - 1]);
        let places = |wave: &Network| -> FxHashMap<String, usize> {
            (0..wave.node_count()).map(|node| (wave.label(node).into_owned(), node)).collect()
        };
        let earlier: Vec<_> = waves[index - lags..index].iter().map(places).collect();
        let is_in_all =
            |&node: &usize| earlier.iter().all(|places| places.contains_key(&*current.label(node)));
        let mut network =
            current.induced(&(0..current.node_count()).filter(is_in_all).collect::<Vec<_>>())?;
        let (own, mut missing) = (places(&network), Vec::from_iter(network.missing()));
        let carried = |wave: &Network, (i, j): (usize, usize)| {
            Some((*own.get(&*wave.label(i))?, *own.get(&*wave.label(j))?))
        };
        let mut previous = None;
        for lag in (1..=lags).rev() {
            let wave = &waves[index - lag];
            let mut ties: Vec<_> = wave.ties().filter_map(|tie| carried(wave, tie)).collect();
            let mut unknown: Vec<_> =
                wave.missing().filter_map(|dyad| carried(wave, dyad)).collect();
            missing.extend(&unknown);
            for older in waves[..index - lag].iter().rev() {
                if unknown.is_empty() {
                    break;
                }
                let there = places(older);
                unknown.retain(|&(i, j)| {
                    match [i, j].map(|node| there.get(&*network.label(node))) {
                        [Some(&a), Some(&b)] if !older.is_missing(a, b) => {
                            ties.extend(older.has_tie(a, b).then_some((i, j)));
                            false
                        }
                        _ => true,
                    }
                });
            }
            let values = DyadValues::List(ties.iter().map(|&(i, j)| (i, j, 1.0)).collect());
            network = network.with_dyad_attribute(lagged::attribute(lag), values)?;
            previous = Some(ties);
        }
        let (previous, before) =
            (network.with_ties(previous.unwrap_or_default())?, network.missing().len());
        let network = network.with_missing(missing)?;
        let left_out = network.missing().len() - before;
        Ok(Self { index, left_out, network, previous })
    }
}
