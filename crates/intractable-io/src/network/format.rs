//! The formats of network files.

/// How a file holds a network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// A row for each tie, in the columns named like `from` and `to`, or else in the first two.
    EdgeList,
    /// An adjacency matrix, with or without labels. `NA` is a missing dyad.
    Matrix,
    /// A matrix with a row for each node of the first mode and a column for each of the second.
    TwoMode,
    /// A Pajek network (`.net`) or project (`.paj`).
    Pajek,
    /// GraphML.
    GraphMl,
    /// The Graph Modelling Language.
    Gml,
    /// UCINET's DL.
    Dl,
    /// A row for each node, and then the nodes that it names.
    Neighbours,
    /// A matrix in the Matrix Market exchange format (`.mtx`).
    MatrixMarket,
    /// The edge lists of the KONECT collection.
    Konect,
    /// Cytoscape's simple interaction format.
    Sif,
    /// Gephi's GEXF.
    Gexf,
    /// JSON with a list of nodes and one of links, as networkx, D3 and Cytoscape write it.
    NodeLink,
}

impl Format {
    /// The name that the command has for it, such as `edge-list`.
    pub fn as_str(self) -> &'static str {
        self.names().0
    }

    /// The name within a sentence, such as "an edge list".
    pub(super) fn in_words(self) -> &'static str {
        self.names().1
    }

    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::EdgeList => ("edge-list", "an edge list"),
            Self::Matrix => ("matrix", "an adjacency matrix"),
            Self::TwoMode => ("two-mode", "a two-mode matrix"),
            Self::Pajek => ("pajek", "a Pajek file"),
            Self::GraphMl => ("graphml", "a GraphML file"),
            Self::Gml => ("gml", "a GML file"),
            Self::Dl => ("dl", "a DL file"),
            Self::Neighbours => ("neighbours", "a list of neighbours"),
            Self::MatrixMarket => ("matrix-market", "a Matrix Market file"),
            Self::Konect => ("konect", "a KONECT file"),
            Self::Sif => ("sif", "a SIF file"),
            Self::Gexf => ("gexf", "a GEXF file"),
            Self::NodeLink => ("node-link", "a node-link file"),
        }
    }
}
