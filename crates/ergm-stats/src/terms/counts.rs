//! What terms count, and the networks in which each count makes sense.

use crate::{Error, Mode, Network};

/// A number that every node, tie or dyad has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Count {
    /// For each node, its ties.
    Degree(Side),
    /// For each tie, its shared partners.
    EdgewisePartners(Partners),
    /// For each pair of nodes, tied or not, its shared partners. A directed network has each pair
    /// in both orders.
    DyadwisePartners(Partners),
}

/// Which ends of the ties a term looks at.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Side {
    /// Both: `degree`, `nodecov`.
    #[default]
    Both,
    /// The tail of a directed tie: `odegree`, `nodeocov`.
    Out,
    /// The head: `idegree`, `nodeicov`.
    In,
    /// The end of one mode: `b1degree`, `b2cov`.
    Mode(Mode),
}

/// What makes `k` a shared partner of `(i, j)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Partners {
    /// `i - k - j`, in a network without direction.
    Undirected,
    /// An outgoing two-path, `i → k → j`.
    Otp,
    /// An incoming two-path, `j → k → i`.
    Itp,
    /// A reciprocated two-path, `i ↔ k ↔ j`.
    Rtp,
    /// An outgoing shared partner, `i → k ← j`.
    Osp,
    /// An incoming shared partner, `i ← k → j`.
    Isp,
    /// `i - k - j`, for the pairs within one mode only.
    OfMode(Mode),
}

/// What a term asks of a network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Needs {
    Nothing,
    Directed,
    NoDirection,
    Bipartite,
    OneMode,
    /// One mode, and no direction.
    Undirected,
}

impl Needs {
    pub(crate) fn check(self, term: &str, network: &Network) -> Result<(), Error> {
        let needed = match self {
            Self::Directed if !network.is_directed() => "a directed network",
            Self::NoDirection | Self::Undirected if network.is_directed() => {
                "an undirected network"
            }
            Self::Bipartite if !network.is_bipartite() => "a bipartite network",
            Self::OneMode | Self::Undirected if network.is_bipartite() => "a network of one mode",
            _ => return Ok(()),
        };
        let actual = match (network.is_directed(), network.is_bipartite()) {
            (true, _) => "directed",
            (_, true) => "bipartite",
            _ => "undirected, with one mode",
        };
        Err(Error::term(term, format!("it needs {needed}, and this one is {actual}")))
    }
}

impl Count {
    /// The highest value that it can have.
    pub(super) fn highest(self, network: &Network) -> usize {
        let nodes = network.node_count();
        let Some([first, second]) = network.mode_sizes() else {
            return match self {
                Self::Degree(Side::Both) if network.is_directed() => 2 * nodes.saturating_sub(1),
                Self::Degree(_) => nodes.saturating_sub(1),
                _ => nodes.saturating_sub(2),
            };
        };
        match self {
            Self::Degree(Side::Mode(mode)) | Self::DyadwisePartners(Partners::OfMode(mode)) => {
                if mode == Mode::First {
                    second
                } else {
                    first
                }
            }
            _ => first.max(second),
        }
    }

    pub(crate) fn needs(self) -> Needs {
        match self {
            Self::Degree(side) => side.needs(),
            Self::EdgewisePartners(Partners::Undirected | Partners::OfMode(_)) => Needs::Undirected,
            Self::DyadwisePartners(Partners::Undirected) => Needs::NoDirection,
            Self::DyadwisePartners(Partners::OfMode(_)) => Needs::Bipartite,
            Self::EdgewisePartners(_) | Self::DyadwisePartners(_) => Needs::Directed,
        }
    }
}

impl Side {
    pub(crate) fn needs(self) -> Needs {
        match self {
            Self::Both => Needs::Nothing,
            Self::Out | Self::In => Needs::Directed,
            Self::Mode(_) => Needs::Bipartite,
        }
    }

    pub(crate) fn mode(self) -> Option<Mode> {
        if let Self::Mode(mode) = self { Some(mode) } else { None }
    }

    /// The letters that mark it in a term's name.
    pub(crate) fn tag(self) -> &'static str {
        match self {
            Self::Both => "",
            Self::Out => "o",
            Self::In => "i",
            Self::Mode(Mode::First) => "b1",
            Self::Mode(Mode::Second) => "b2",
        }
    }

    /// Whether it takes in the tail of a tie, and the head.
    pub(crate) fn ends(self) -> [bool; 2] {
        match self {
            Self::Both => [true, true],
            Self::Out | Self::Mode(Mode::First) => [true, false],
            Self::In | Self::Mode(Mode::Second) => [false, true],
        }
    }
}

/// The builder method of terms that have a `side` field.
macro_rules! sided {
    ($($term:ty),*) => {$(
        impl $term {
            /// Looks at one side of the ties only.
            #[must_use]
            pub fn side(mut self, side: Side) -> Self {
                self.side = side;
                self
            }
        }
    )*};
}
pub(super) use sided;
