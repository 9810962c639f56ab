//! The one error type of this crate.

use std::fmt::Display;

use crate::text::{hint, some_of};

/// Why a network or a model could not be built.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A node's index is not below the number of nodes.
    #[error("there is no node {node} among {nodes} nodes counted from 0")]
    NoSuchNode {
        /// The index given.
        node: usize,
        /// The number of nodes.
        nodes: usize,
    },
    /// A tie joins a node to itself.
    #[error("node {node} is tied to itself")]
    Loop {
        /// The node's index.
        node: usize,
    },
    /// A tie of a bipartite network joins two nodes of one mode.
    #[error("{} and {} are of the same mode, so they cannot be tied in a bipartite network", .nodes[0], .nodes[1])]
    WithinMode {
        /// Their labels.
        nodes: [String; 2],
    },
    /// The data break a constraint, or it does not suit the network.
    #[error("the constraint {constraint}: {problem}")]
    Constraint {
        /// The constraint, such as `bd`.
        constraint: String,
        /// What is wrong, and at which nodes.
        problem: String,
    },
    /// A matrix is not one of a network.
    #[error("the matrix {problem}")]
    Matrix {
        /// What is wrong.
        problem: String,
    },
    /// The network has more nodes than can be held.
    #[error("{nodes} nodes are too many: the limit is {limit}")]
    TooLarge {
        /// The number of nodes.
        nodes: usize,
        /// The most that is possible.
        limit: usize,
    },
    /// An attribute or the labels do not give one value a node.
    #[error("{name} has {found} values for {nodes} nodes")]
    Length {
        /// The attribute's name, or `labels`.
        name: String,
        /// The number of nodes.
        nodes: usize,
        /// The number of values.
        found: usize,
    },
    /// The formula cannot be read.
    #[error("in the formula, at character {position}: {problem}")]
    Syntax {
        /// The place, counted from 1.
        position: usize,
        /// What is wrong there.
        problem: String,
    },
    /// The formula names a term that does not exist.
    #[error("unknown term `{name}`{}", hint(.suggestion))]
    UnknownTerm {
        /// The name given.
        name: String,
        /// The nearest known name.
        suggestion: Option<String>,
    },
    /// A term names an attribute that the network lacks.
    #[error("{term}: the nodes have no attribute `{name}`{}", hint(.suggestion))]
    UnknownAttribute {
        /// The term.
        term: String,
        /// The name given.
        name: String,
        /// The nearest known name.
        suggestion: Option<String>,
    },
    /// A term uses an attribute that some nodes lack.
    #[error("{term}: `{attribute}` is missing for {}", some_of(.nodes))]
    MissingValues {
        /// The term.
        term: String,
        /// The attribute.
        attribute: String,
        /// The labels of those nodes.
        nodes: Vec<String>,
    },
    /// A term has a bad argument, or does not suit the network.
    #[error("{term}: {problem}")]
    Term {
        /// The term.
        term: String,
        /// What is wrong.
        problem: String,
    },
    /// The formula has no terms.
    #[error("the formula has no terms")]
    EmptyFormula,
    /// Target statistics that cannot be fitted, and why.
    #[error("target statistics: {0}")]
    TargetStatistics(String),
    /// Several networks that do not go together, and why.
    #[error("the networks: {0}")]
    Networks(String),
    /// A count that a valued network or its reference does not allow.
    #[error("the count {dyad} {problem}")]
    Count {
        /// Its dyad in words, or its value.
        dyad: String,
        /// What is wrong.
        problem: String,
    },
}

impl Error {
    /// An [`Error::Term`].
    pub fn term(term: impl Into<String>, problem: impl Display) -> Self {
        Self::Term { term: term.into(), problem: problem.to_string() }
    }

    pub(crate) fn constraint(constraint: &str, problem: impl Display) -> Self {
        Self::Constraint { constraint: constraint.into(), problem: problem.to_string() }
    }
}

/// So that `?` works in a function that also samples or fits. It becomes [`mcmc_core::Error::Other`].
impl From<Error> for mcmc_core::Error {
    fn from(error: Error) -> Self {
        Self::other(error)
    }
}
