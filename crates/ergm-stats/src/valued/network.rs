//! An observed network of counts.

use crate::{Error, Network};

/// Nodes with attributes, and a count for each dyad.
#[derive(Clone, Debug, PartialEq)]
pub struct ValuedNetwork {
    /// Its ties are the dyads whose count is not 0.
    support: Network,
    /// One for each of those.
    counts: Vec<u32>,
}

impl ValuedNetwork {
    /// The largest count.
    pub const MAX_COUNT: u32 = 1 << 20;

    /// These counts, each after its two nodes, on the nodes of `network`. Other dyads have 0, whatever its ties are, and
    /// its missing dyads stay missing.
    ///
    /// # Errors
    /// If two nodes cannot be tied, a dyad is missing or is given two counts, or a count is above [`Self::MAX_COUNT`].
    pub fn new(
        network: &Network,
        counts: impl IntoIterator<Item = (usize, usize, u32)>,
    ) -> Result<Self, Error> {
        let stored = counts.into_iter().map(|(i, j, count)| Ok((network.dyad(i, j)?, count)));
        Self::of(network, stored.collect::<Result<_, Error>>()?)
    }

    fn of(network: &Network, mut counts: Vec<((u32, u32), u32)>) -> Result<Self, Error> {
        counts.sort_unstable();
        counts.dedup();
        for (at, &((i, j), count)) in counts.iter().enumerate() {
            let (i, j) = (i as usize, j as usize);
            let problem = match counts.get(at + 1).filter(|next| next.0 == counts[at].0) {
                Some((_, other)) => format!("is both {count} and {other}"),
                None if count > Self::MAX_COUNT => {
                    format!("is {count}, above the limit of {}", Self::MAX_COUNT)
                }
                None if network.is_missing(i, j) => format!("is both {count} and missing"),
                None => continue,
            };
            return Err(Error::Count { dyad: network.describe(i, j), problem });
        }
        let (ties, counts) = counts.into_iter().filter(|own| own.1 > 0).unzip();
        let missing = network.missing().map(|(i, j)| (i as u32, j as u32)).collect();
        Ok(Self { support: network.with_valid_ties(ties).with_valid_missing(missing), counts })
    }

    /// The dyads come in the order of [`Network::ties`], and none has the count 0.
    pub(super) fn of_valid(
        nodes: &Network,
        counts: impl Iterator<Item = (usize, usize, u32)>,
    ) -> Self {
        let (ties, counts) = counts.map(|(i, j, count)| ((i as u32, j as u32), count)).unzip();
        Self { support: nodes.with_valid_ties(ties), counts }
    }

    /// The nodes with their attributes, a tie wherever the count is not 0, and the missing dyads.
    pub fn support(&self) -> &Network {
        &self.support
    }

    /// The counts that are not 0, each after its two nodes, in the order of [`Network::ties`].
    pub fn counts(&self) -> impl ExactSizeIterator<Item = (usize, usize, u32)> + Clone {
        self.support.ties().zip(&self.counts).map(|((i, j), &count)| (i, j, count))
    }

    /// The same counts after a change to the nodes, such as a further attribute.
    ///
    /// # Errors
    /// That of `change`, or as [`new`](Self::new).
    pub fn try_map<E: From<Error>>(
        &self,
        change: impl FnOnce(Network) -> Result<Network, E>,
    ) -> Result<Self, E> {
        Ok(Self::new(&change(self.support.clone())?, self.counts())?)
    }
}
