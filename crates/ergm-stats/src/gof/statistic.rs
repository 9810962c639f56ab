//! What goodness of fit can compare.

use std::fmt;
use std::str::FromStr;

use crate::terms::Needs;
use crate::text::{hint, nearest};
use crate::{Error, Network};

/// A distribution to compare. It parses from its [name](Self::as_str), which is that of ergm's `gof`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Statistic {
    /// `degree`: the nodes by their ties, in a network without direction.
    Degree,
    /// `idegree`: by their ties in.
    InDegree,
    /// `odegree`: by their ties out.
    OutDegree,
    /// `b1degree`: the nodes of the first mode by their ties.
    FirstModeDegree,
    /// `b2degree`: those of the second.
    SecondModeDegree,
    /// `espartners`: the ties by their shared partners, which with direction are outgoing two-paths.
    EdgewisePartners,
    /// `dspartners`: the same for all pairs of nodes.
    DyadwisePartners,
    /// `distance`: the pairs by the length of their shortest path.
    Distance,
    /// `triadcensus`: the triads by their type, the empty one first.
    TriadCensus,
    /// `model`: the model's own statistics.
    Model,
    /// `counts`: the dyads of a valued network by their count.
    Counts,
}

const ALL: [(Statistic, &str, Needs); 11] = [
    (Statistic::Degree, "degree", Needs::NoDirection),
    (Statistic::InDegree, "idegree", Needs::Directed),
    (Statistic::OutDegree, "odegree", Needs::Directed),
    (Statistic::FirstModeDegree, "b1degree", Needs::Bipartite),
    (Statistic::SecondModeDegree, "b2degree", Needs::Bipartite),
    (Statistic::EdgewisePartners, "espartners", Needs::OneMode),
    (Statistic::DyadwisePartners, "dspartners", Needs::Nothing),
    (Statistic::Distance, "distance", Needs::Nothing),
    (Statistic::TriadCensus, "triadcensus", Needs::OneMode),
    (Statistic::Model, "model", Needs::Nothing),
    (Statistic::Counts, "counts", Needs::Nothing),
];

impl Statistic {
    /// The name of its [`Comparison`](super::Comparison).
    pub fn as_str(self) -> &'static str {
        ALL[self as usize].1
    }

    /// Whether it suits this network.
    ///
    /// # Errors
    /// With the kind of network that it needs.
    pub fn check(self, network: &Network) -> Result<(), Error> {
        ALL[self as usize].2.check(self.as_str(), network)
    }

    pub(super) fn defaults(network: &Network, is_valued: bool) -> Vec<Self> {
        let own: &[Self] = match (network.is_directed(), network.is_bipartite()) {
            (true, _) => &[Self::InDegree, Self::OutDegree, Self::EdgewisePartners],
            (_, true) => &[Self::FirstModeDegree, Self::SecondModeDegree],
            _ => &[Self::Degree, Self::EdgewisePartners],
        };
        [&[Self::Counts][..is_valued.into()], own, &[Self::Distance, Self::Model]].concat()
    }
}

impl fmt::Display for Statistic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl FromStr for Statistic {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let name = match name {
            "esp" => "espartners",
            "dsp" => "dspartners",
            other => other,
        };
        ALL.iter().find(|own| own.1 == name).map(|own| own.0).ok_or_else(|| {
            let names = ALL.map(|own| own.1);
            Error::term(
                format!("`{name}`"),
                format!("it is not one of {}{}", names.join(", "), hint(&nearest(name, names))),
            )
        })
    }
}
