//! The command line.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::BoolishValueParser;
use clap::{Args, Parser, Subcommand, ValueEnum};
use intractable::posterior::Prior;

/// Fit and simulate exponential random graph models and lattice models, with nothing to tune.
#[derive(Debug, Parser)]
#[command(name = "intractable", version, after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
    #[command(flatten)]
    pub(crate) shared: Shared,
}

const EXAMPLES: &str = "\
Examples:
  intractable fit example:karate \"edges + nodematch('club') + gwesp(0.5, fixed=TRUE)\"
  intractable posterior example:wheat autonormal --draws-out draws.csv
  intractable stats ties.csv \"edges + triangle\" --nodes people.csv
  intractable gof nominations.csv \"edges + mutual + gwesp(0.5)\" --directed --constraints \"bd(maxout=5)\"
  intractable simulate example:karate edges --coef=-2 --out drawn.csv

Exit codes: 0 for a usable result, 1 for any status but `converged`, 2 for bad input.";

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Print a model's statistics of the data
    Stats(Input),
    /// Estimate a model's coefficients by maximum likelihood
    Fit(Fit),
    /// Sample the posterior of a model's coefficients
    Posterior(Posterior),
    /// Draw from a model at given coefficients
    Simulate(Simulate),
    /// Compare a network with simulations from a model of it
    Gof(Gof),
    /// Check draws from any sampler for convergence
    Diagnose(Diagnose),
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Options for every command")]
pub(crate) struct Shared {
    /// Print one JSON object
    #[arg(long, global = true)]
    pub(crate) json: bool,
    /// The seed; without it, one is drawn and printed
    #[arg(long, global = true, value_name = "N")]
    pub(crate) seed: Option<u64>,
    /// The most threads to use; they never change the result [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub(crate) threads: Option<u16>,
    /// Print the result only: no progress and no warnings
    #[arg(long, short, global = true)]
    pub(crate) quiet: bool,
    /// Stop after this long and report what there is
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    pub(crate) time_limit: Option<Duration>,
    /// The largest Monte Carlo error, as a share of the standard error [default: 0.025; 0.04 for a posterior]
    #[arg(long, global = true, value_name = "X", allow_negative_numbers = true)]
    pub(crate) precision: Option<f64>,
}

#[derive(Debug, Args)]
pub(crate) struct Input {
    /// A network or lattice file, or `example:karate`, `example:florentine` or `example:wheat`
    pub(crate) data: String,
    /// A formula such as "edges + triangle", or ising, autologistic, autonormal or potts
    pub(crate) model: String,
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
    /// Whether the first row of DATA is a header, where that is unclear
    #[arg(long, value_name = "yes|no", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub(crate) header: Option<bool>,
    /// What DATA is, where that is unclear
    #[arg(long, value_enum, value_name = "NAME")]
    pub(crate) format: Option<Format>,
    /// Ties have a direction; an asymmetric matrix says so itself
    #[arg(long, conflicts_with = "bipartite")]
    pub(crate) directed: bool,
    /// The attribute that holds the two modes; its lower value is the first
    #[arg(long, value_name = "COLUMN")]
    pub(crate) bipartite: Option<String>,
    /// A matrix or a list of dyads, for edgecov('NAME'), fixedas or fixallbut; it may be repeated
    #[arg(long, alias = "edgecov", value_name = "NAME=FILE", value_parser = named_file)]
    pub(crate) dyads: Vec<(String, PathBuf)>,
    /// Any of edges, bd(maxout=6), blockdiag('attr'), fixedas(present='NAME', absent='NAME') and
    /// fixallbut('NAME'), joined by +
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
}

impl NetworkOptions {
    pub(crate) fn given_for_files(&self) -> Vec<(&'static str, bool)> {
        vec![
            ("nodes", self.nodes.is_some()),
            ("format", self.format.is_some()),
            ("directed", self.directed),
        ]
    }

    pub(crate) fn given(&self) -> Vec<(&'static str, bool)> {
        let others = [
            ("header", self.header.is_some()),
            ("bipartite", self.bipartite.is_some()),
            ("dyads", !self.dyads.is_empty()),
            ("constraints", self.constraints.is_some()),
            ("offset-coef", self.offset_coef.is_some()),
        ];
        [&self.given_for_files()[..], &others].concat()
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Lattices")]
pub(crate) struct LatticeOptions {
    /// The column of values in a row/col table
    #[arg(long, value_name = "COLUMN")]
    pub(crate) response: Option<String>,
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
            ("response", self.response.is_some()),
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

#[derive(Debug, Args)]
pub(crate) struct Fit {
    /// The estimator
    #[arg(long, value_enum, default_value_t = FitMethod::Auto)]
    pub(crate) method: FitMethod,
    /// Coefficients to start from
    #[arg(long, value_name = "A,B", value_delimiter = ',', allow_hyphen_values = true, value_parser = number)]
    pub(crate) start: Option<Vec<f64>>,
    /// Also report the log-likelihood, AIC and BIC
    #[arg(long)]
    pub(crate) loglik: bool,
    #[command(flatten)]
    pub(crate) input: Input,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum FitMethod {
    /// Maximum likelihood, by whatever suits the model
    Auto,
    /// Maximum pseudo-likelihood: quick, and exact only for independent data
    Mple,
    /// Iterated Monte Carlo maximum likelihood
    Mcmle,
    /// Snijders' stochastic approximation
    Ssa,
    /// Varying-truncation stochastic approximation
    Samcmc,
    /// The exact likelihood, for lattices that allow it
    Exact,
}

#[derive(Debug, Args)]
pub(crate) struct Posterior {
    /// The sampler
    #[arg(long, value_enum, default_value_t = PosteriorMethod::Auto)]
    pub(crate) method: PosteriorMethod,
    /// Coefficients to start from; for bsamc, also the trial parameter
    #[arg(long, value_name = "A,B", value_delimiter = ',', allow_hyphen_values = true, value_parser = number)]
    pub(crate) start: Option<Vec<f64>>,
    /// "normal(MEAN, SD)" or "uniform(LOWER, UPPER)", each value a number or a list such as c(-3, 0)
    /// [default: the model's]
    #[arg(long, value_parser = crate::prior::parse)]
    pub(crate) prior: Option<Prior>,
    /// The sweeps for each auxiliary draw of dmh and mcmh [default: from the measured mixing]
    #[arg(long, value_name = "N")]
    pub(crate) aux_sweeps: Option<usize>,
    /// The auxiliary draws for each step of mcmh [default: 50]
    #[arg(long, value_name = "N")]
    pub(crate) aux_draws: Option<usize>,
    /// Write the draws to this CSV file
    #[arg(long, value_name = "FILE")]
    pub(crate) draws_out: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) input: Input,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum PosteriorMethod {
    /// Whatever suits the model
    Auto,
    /// The exchange algorithm on perfect draws, for lattices: exact
    Exchange,
    /// Moller's auxiliary variable method, for lattices: exact
    Moller,
    /// Double Metropolis-Hastings
    Dmh,
    /// Monte Carlo Metropolis-Hastings, which keeps its draws until it moves
    #[value(name = "mcmh-1")]
    Mcmh1,
    /// The same, with new draws at every step
    #[value(name = "mcmh-2")]
    Mcmh2,
    /// The same, with draws at the proposal
    #[value(name = "mcmh-3")]
    Mcmh3,
    /// The same, with bridge sampling
    McmhBridge,
    /// The same, with ratio importance sampling
    McmhRatio,
    /// Bayesian stochastic approximation Monte Carlo
    Bsamc,
    /// Its grid form, for more than three or four coefficients
    BsamcGrid,
}

#[derive(Debug, Args)]
pub(crate) struct Simulate {
    /// The coefficients, in the model's order
    #[arg(long, required = true, value_name = "A,B", value_delimiter = ',', allow_hyphen_values = true, value_parser = number)]
    pub(crate) coef: Vec<f64>,
    /// The number of draws [default: 1600]
    #[arg(long, value_name = "N")]
    pub(crate) draws: Option<usize>,
    /// Write the last draw to this file, as DATA
    #[arg(long, value_name = "FILE")]
    pub(crate) out: Option<PathBuf>,
    /// Write the statistics of every draw to this CSV file
    #[arg(long, value_name = "FILE")]
    pub(crate) draws_out: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) input: Input,
}

#[derive(Debug, Args)]
pub(crate) struct Gof {
    /// The coefficients, in the model's order [default: the model is fitted first]
    #[arg(long, value_name = "A,B", value_delimiter = ',', allow_hyphen_values = true, value_parser = number)]
    pub(crate) coef: Option<Vec<f64>>,
    /// Simulate over these draws, from `posterior --draws-out`
    #[arg(long, value_name = "FILE", conflicts_with = "coef")]
    pub(crate) posterior: Option<PathBuf>,
    /// The number of simulated networks [default: 200]
    #[arg(long, value_name = "N")]
    pub(crate) draws: Option<usize>,
    #[command(flatten)]
    pub(crate) input: Input,
}

#[derive(Debug, Args)]
pub(crate) struct Diagnose {
    /// A CSV file with `.chain`, `.iteration` and a column for each variable
    pub(crate) draws: PathBuf,
}

pub(crate) fn number(text: &str) -> Result<f64, String> {
    text.trim().parse().map_err(|_| "it is not a number".into())
}

/// Without a name, a file goes by its own.
fn named_file(text: &str) -> Result<(String, PathBuf), String> {
    let stem = || Some((Path::new(text).file_stem()?.to_str()?, text));
    let (name, path) = text.split_once('=').or_else(stem).ok_or("it names no file")?;
    Ok((name.into(), path.into()))
}

fn seconds(text: &str) -> Result<Duration, String> {
    let limit = Duration::try_from_secs_f64(number(text)?).ok().filter(|limit| !limit.is_zero());
    limit.ok_or_else(|| "it must be a positive number of seconds".into())
}
