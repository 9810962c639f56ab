//! DATA, MODEL and the options for reading them.

use std::path::{Path, PathBuf};

use clap::builder::BoolishValueParser;
use clap::{Args, ValueEnum};
use ergm_stats::valued::Reference;

use super::number;

#[derive(Debug, Args)]
pub(crate) struct Input {
    /// A network or lattice file, `-` for the standard input, or `example:karate`, `example:florentine` or `example:wheat`
    pub(crate) data: String,
    /// A formula such as "edges + triangle", or ising, autologistic, autonormal, potts or hidden-potts(K)
    pub(crate) model: String,
    /// Whether the first row of DATA is a header, where that is unclear
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub(crate) header: Option<bool>,
    /// The column that holds the data: the counts of an edge list, or the values of a lattice's table
    #[arg(long, value_name = "COLUMN")]
    pub(crate) response: Option<String>,
    #[command(flatten)]
    pub(crate) network: NetworkOptions,
    #[command(flatten)]
    pub(crate) lattice: LatticeOptions,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Networks")]
pub(crate) struct NetworkOptions {
    /// A node table: ids in the first column, attributes in the others
    #[arg(long, value_name = "FILE")]
    pub(crate) nodes: Option<PathBuf>,
    /// Match the node table's rows with the nodes by order, and not by label
    #[arg(long, requires = "nodes")]
    pub(crate) by_order: bool,
    /// What DATA is, where that is unclear
    #[arg(long, value_enum, value_name = "NAME", ignore_case = true)]
    pub(crate) format: Option<Format>,
    /// The columns of an edge list, by name or place
    #[arg(long, value_name = "FROM,TO[,WEIGHT]", value_delimiter = ',')]
    pub(crate) columns: Vec<String>,
    /// Codes that stand for a missing dyad
    #[arg(long, value_name = "9,10", value_delimiter = ',', allow_hyphen_values = true, value_parser = number)]
    pub(crate) missing: Vec<f64>,
    /// One of the file's networks, relations or columns of ties, by its name or its place
    #[arg(long, value_name = "NAME")]
    pub(crate) relation: Option<String>,
    /// The ties of an edge list have a direction; other files say so themselves
    #[arg(long, conflicts_with = "bipartite")]
    pub(crate) directed: bool,
    /// The ties have no direction, whatever the file says
    #[arg(long, conflicts_with = "directed")]
    pub(crate) undirected: bool,
    /// The attribute that holds the two modes; its lower value is the first
    #[arg(long, value_name = "COLUMN")]
    pub(crate) bipartite: Option<String>,
    /// The column of an edge list that orders the waves of one network; each is modelled given the one before
    #[arg(long, value_name = "COLUMN", conflicts_with_all = ["by", "response", "reference"])]
    pub(crate) time: Option<String>,
    /// The column of the node table that parts the nodes into independent networks
    #[arg(long, value_name = "COLUMN", conflicts_with_all = ["response", "reference"])]
    pub(crate) by: Option<String>,
    /// For counts on the ties: poisson, geometric, binomial(N) or discunif(A, B) [default: poisson]
    #[arg(long, value_name = "NAME")]
    pub(crate) reference: Option<Reference>,
    /// A matrix or a list of dyads, for edgecov(NAME), dyadcov, fixedas or fixallbut; it may be repeated
    #[arg(long, alias = "edgecov", value_name = "NAME=FILE", value_parser = named_file)]
    pub(crate) dyads: Vec<(String, PathBuf)>,
    /// The value of a variable in the formula or the constraints, such as decay=0.25 or low=0:2; it may be repeated
    #[arg(long = "let", value_name = "NAME=VALUE", value_parser = variable)]
    pub(crate) variables: Vec<(String, String)>,
    /// Any of edges, degrees, odegrees, idegrees, bd(maxout=6), blockdiag('attr'), blocks('attr', levels2=1),
    /// fixedas(present=NAME, absent=NAME) and fixallbut(NAME), joined by +
    #[arg(long, value_name = "TEXT")]
    pub(crate) constraints: Option<String>,
    /// The coefficients of the offset terms; -inf forbids what a term counts
    #[arg(long, value_name = "A,B", value_delimiter = ',', allow_hyphen_values = true, value_parser = number)]
    pub(crate) offset_coef: Option<Vec<f64>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    /// A row for each tie
    #[value(aliases = ["edgelist", "edges"])]
    EdgeList,
    /// An adjacency matrix
    #[value(alias = "adjacency")]
    Matrix,
    /// A matrix of the first mode by the second
    #[value(aliases = ["twomode", "incidence", "bipartite"])]
    TwoMode,
    /// A Pajek network or project
    #[value(aliases = ["net", "paj"])]
    Pajek,
    /// GraphML
    Graphml,
    /// GML
    Gml,
    /// UCINET DL
    #[value(alias = "ucinet")]
    Dl,
    /// A row for each node, and then the nodes that it names
    #[value(aliases = ["neighbors", "adjlist", "nodelist"])]
    Neighbours,
    /// Matrix Market
    #[value(alias = "mtx")]
    MatrixMarket,
    /// An edge list of the KONECT collection
    Konect,
    /// Cytoscape's SIF
    Sif,
    /// Gephi's GEXF
    Gexf,
    /// JSON with nodes and links
    #[value(alias = "json")]
    NodeLink,
}

impl NetworkOptions {
    pub(crate) fn given_for_files(&self) -> Vec<(&'static str, bool)> {
        vec![
            ("nodes", self.nodes.is_some()),
            ("format", self.format.is_some()),
            ("relation", self.relation.is_some()),
            ("directed", self.directed),
            ("columns", !self.columns.is_empty()),
            ("missing", !self.missing.is_empty()),
            ("time", self.time.is_some()),
            ("reference", self.reference.is_some()),
        ]
    }

    pub(crate) fn given(&self) -> Vec<(&'static str, bool)> {
        let others = [
            ("undirected", self.undirected),
            ("by", self.by.is_some()),
            ("bipartite", self.bipartite.is_some()),
            ("dyads", !self.dyads.is_empty()),
            ("let", !self.variables.is_empty()),
            ("constraints", self.constraints.is_some()),
            ("offset-coef", self.offset_coef.is_some()),
        ];
        [&self.given_for_files()[..], &others].concat()
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Lattices")]
pub(crate) struct LatticeOptions {
    /// The neighbours, as any network file; DATA is then a table with the sites' ids first
    #[arg(long, value_name = "FILE", conflicts_with_all = ["boundary", "neighbours"])]
    pub(crate) graph: Option<PathBuf>,
    /// What lies past the grid's edge [default: free]
    #[arg(long, value_enum)]
    pub(crate) boundary: Option<Boundary>,
    /// The neighbours of a site [default: 4]
    #[arg(long, alias = "neighbors", value_enum)]
    pub(crate) neighbours: Option<Neighbours>,
}

impl LatticeOptions {
    pub(crate) fn given(&self) -> [(&'static str, bool); 3] {
        [
            ("graph", self.graph.is_some()),
            ("boundary", self.boundary.is_some()),
            ("neighbours", self.neighbours.is_some()),
        ]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Boundary {
    Free,
    Periodic,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Neighbours {
    #[value(name = "4")]
    Four,
    #[value(name = "8")]
    Eight,
}

fn variable(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    Ok((name.into(), value.into()))
}

/// Without a name, a file goes by its own.
fn named_file(text: &str) -> Result<(String, PathBuf), String> {
    let stem = || Some((Path::new(text).file_stem()?.to_str()?, text));
    let (name, path) = text.split_once('=').or_else(stem).ok_or("it names no file")?;
    Ok((name.into(), path.into()))
}
