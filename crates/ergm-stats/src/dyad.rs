//! A dyad and the ties around it, as both the engine and the terms see them.

/// Two nodes in the engine's numbering, the tail first, and whether they are tied now.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Dyad {
    pub(crate) i: usize,
    pub(crate) j: usize,
    pub(crate) tied: bool,
    /// Whether the graph is directed and has the tie from `j` to `i`.
    pub(crate) returned: bool,
    /// The index of the values of its tabulated covariates.
    pub(crate) pattern: usize,
}

/// How a neighbour is tied to a node. An undirected graph has `Out` alone, in both directions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Out,
    In,
    Mutual,
}

impl Relation {
    /// The inverse relation, in a directed graph.
    #[inline(always)]
    pub(crate) fn back(self) -> Self {
        match self {
            Self::Out => Self::In,
            Self::In => Self::Out,
            Self::Mutual => Self::Mutual,
        }
    }
}

/// Read access to the ties, whatever their storage.
pub(crate) trait Lookup {
    fn contains(&self, relation: Relation, node: usize, other: usize) -> bool;

    /// The first neighbour from `from` on, or `usize::MAX`.
    fn next(&self, relation: Relation, node: usize, from: usize) -> usize;

    fn degree(&self, node: usize) -> usize;

    fn out_degree(&self, node: usize) -> usize;
}
