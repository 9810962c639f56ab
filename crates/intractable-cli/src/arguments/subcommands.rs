//! The options that each subcommand has of its own.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};
use ergm_stats::gof::Statistic;
use intractable::posterior::Prior;

use super::{Input, number, seconds};
use crate::outputs;

#[derive(Debug, Args)]
pub(crate) struct Stats {
    /// Draw a lattice to this SVG file
    #[arg(long, value_name = "FILE", value_parser = outputs::plot)]
    pub(crate) plot: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) input: Input,
}

#[derive(Debug, Args)]
pub(crate) struct Fit {
    /// The estimator
    #[arg(long, value_enum, default_value_t = FitMethod::Auto)]
    pub(crate) method: FitMethod,
    /// Coefficients to start from
    #[arg(long, value_name = "A,B", value_delimiter = ',', allow_hyphen_values = true, value_parser = number)]
    pub(crate) start: Option<Vec<f64>>,
    /// Fit the tapered model, which has one phase; the larger R is, the less it is tapered [default: 2]
    #[arg(long, value_name = "R", num_args = 0..=1, require_equals = true, default_missing_value = "2", value_parser = number, conflicts_with_all = ["method", "loglik"])]
    pub(crate) taper: Option<f64>,
    /// Fit to these statistics; DATA then gives only the nodes
    #[arg(long, value_name = "A,B", value_delimiter = ',', allow_hyphen_values = true, value_parser = number)]
    pub(crate) target_stats: Option<Vec<f64>>,
    /// Also report the log-likelihood, AIC and BIC
    #[arg(long)]
    pub(crate) loglik: bool,
    /// Also list the rounds of simulation, and what the fit decided after each
    #[arg(long)]
    pub(crate) rounds: bool,
    /// Save the fit to this JSON file, for simulate, gof, predict and compare
    #[arg(long, value_name = "FILE", value_parser = outputs::saved_fit)]
    pub(crate) save: Option<PathBuf>,
    /// Write each site's likeliest class in a hidden field, with its probability, to this CSV file
    #[arg(long, value_name = "FILE", value_parser = outputs::table)]
    pub(crate) labels_out: Option<PathBuf>,
    /// Draw statistics simulated at the estimate, the trajectory of samcmc or ssa, or hidden classes, to this SVG file
    #[arg(long, value_name = "FILE", value_parser = outputs::plot)]
    pub(crate) plot: Option<PathBuf>,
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
    /// Find the log of the model evidence too, for Bayes factors; the prior must be proper
    #[arg(long)]
    pub(crate) evidence: bool,
    /// The sweeps for each auxiliary draw of dmh and mcmh [default: from the measured mixing]
    #[arg(long, value_name = "N")]
    pub(crate) aux_sweeps: Option<usize>,
    /// The auxiliary draws for each step of mcmh [default: 50]
    #[arg(long, value_name = "N")]
    pub(crate) aux_draws: Option<usize>,
    /// Write the draws to this CSV file
    #[arg(long, value_name = "FILE", value_parser = outputs::table)]
    pub(crate) draws_out: Option<PathBuf>,
    /// Draw the traces, densities and autocorrelations to this SVG file
    #[arg(long, value_name = "FILE", value_parser = outputs::plot)]
    pub(crate) plot: Option<PathBuf>,
    /// Save the run to this new file now and then, and when it ends or is stopped
    #[arg(long, value_name = "FILE", value_parser = outputs::checkpoint)]
    pub(crate) checkpoint: Option<PathBuf>,
    /// The time between two checkpoints
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "60")]
    pub(crate) checkpoint_every: Duration,
    /// Go on from this checkpoint, and keep saving to it; give the same DATA, MODEL, prior and method
    #[arg(long, value_name = "FILE")]
    pub(crate) resume: Option<PathBuf>,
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
    /// Double Metropolis-Hastings: approximate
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
    #[arg(long, required_unless_present = "fit", value_name = "A,B", value_delimiter = ',', allow_hyphen_values = true, value_parser = number)]
    pub(crate) coef: Vec<f64>,
    /// Take the coefficients, and any taper, from this file of `fit --save`
    #[arg(long, value_name = "FILE", conflicts_with_all = ["coef", "taper"])]
    pub(crate) fit: Option<PathBuf>,
    /// Draw from the tapered model [default: 2]
    #[arg(long, value_name = "R", num_args = 0..=1, require_equals = true, default_missing_value = "2", value_parser = number)]
    pub(crate) taper: Option<f64>,
    /// The number of draws [default: 1600]
    #[arg(long, value_name = "N")]
    pub(crate) draws: Option<usize>,
    /// Write the last draw to this file, as DATA: CSV, or GraphML if the name ends with .graphml
    #[arg(long, value_name = "FILE", value_parser = outputs::data)]
    pub(crate) out: Option<PathBuf>,
    /// With --time, draw that many waves after the last, each given the one before; --out gets them
    #[arg(long, value_name = "N", requires = "time", conflicts_with_all = ["draws", "taper", "networks_out", "draws_out", "plot"])]
    pub(crate) forward: Option<usize>,
    /// Write every network to this CSV file, with the columns .draw,from,to
    #[arg(long, value_name = "FILE", value_parser = outputs::table)]
    pub(crate) networks_out: Option<PathBuf>,
    /// Write a network's node table to this CSV file
    #[arg(long, value_name = "FILE", value_parser = outputs::table)]
    pub(crate) nodes_out: Option<PathBuf>,
    /// Write the statistics of every draw to this CSV file
    #[arg(long, value_name = "FILE", value_parser = outputs::table)]
    pub(crate) draws_out: Option<PathBuf>,
    /// Draw the last lattice, or the traces of a network's statistics, to this SVG file
    #[arg(long, value_name = "FILE", value_parser = outputs::plot)]
    pub(crate) plot: Option<PathBuf>,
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
    /// Take the coefficients, and any taper, from this file of `fit --save`
    #[arg(long, value_name = "FILE", conflicts_with_all = ["coef", "posterior", "taper"])]
    pub(crate) fit: Option<PathBuf>,
    /// What to compare, among degree, idegree, odegree, b1degree, b2degree, espartners, dspartners, distance,
    /// triadcensus, counts and model [default: the degrees, espartners, distance and model]
    #[arg(long, value_name = "A,B", value_delimiter = ',', value_parser = statistics)]
    pub(crate) stats: Option<Vec<Statistics>>,
    /// Assess the tapered model [default: 2]
    #[arg(long, value_name = "R", num_args = 0..=1, require_equals = true, default_missing_value = "2", value_parser = number, conflicts_with = "posterior")]
    pub(crate) taper: Option<f64>,
    /// The number of simulated networks [default: 200]
    #[arg(long, value_name = "N")]
    pub(crate) draws: Option<usize>,
    /// With --time or --by, assess each network on its own, and not all of them pooled
    #[arg(long, conflicts_with_all = ["posterior", "plot"])]
    pub(crate) each: bool,
    /// Draw the box plots to this SVG file
    #[arg(long, value_name = "FILE", value_parser = outputs::plot)]
    pub(crate) plot: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) input: Input,
}

/// One name, or several as in R: `~degree + distance`.
#[derive(Clone, Debug)]
pub(crate) struct Statistics(pub(crate) Vec<Statistic>);

fn statistics(text: &str) -> Result<Statistics, ergm_stats::Error> {
    let names = text.trim().trim_start_matches('~').split('+');
    names.map(|name| name.trim().parse()).collect::<Result<_, _>>().map(Statistics)
}

#[derive(Debug, Args)]
pub(crate) struct Predict {
    /// The coefficients, in the model's order
    #[arg(long, required_unless_present = "fit", value_name = "A,B", value_delimiter = ',', allow_hyphen_values = true, value_parser = number)]
    pub(crate) coef: Vec<f64>,
    /// Take the coefficients from this file of `fit --save`
    #[arg(long, value_name = "FILE", conflicts_with = "coef")]
    pub(crate) fit: Option<PathBuf>,
    /// Write a row for each dyad to this CSV file, with the columns from,to,probability,tie
    #[arg(long, value_name = "FILE", value_parser = outputs::table, default_value = "-")]
    pub(crate) out: PathBuf,
    #[command(flatten)]
    pub(crate) input: Input,
}

#[derive(Debug, Args)]
pub(crate) struct Compare {
    /// Files of `fit --save`
    #[arg(required = true)]
    pub(crate) fits: Vec<PathBuf>,
    /// The headings of the columns [default: the files' names]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub(crate) labels: Vec<String>,
    /// Write the table to this file, whose name ends with .txt, .md, .tex, .html or .csv
    #[arg(long, value_name = "FILE", value_parser = outputs::model_table)]
    pub(crate) out: Option<PathBuf>,
}

#[derive(Debug, Args)]
pub(crate) struct Diagnose {
    /// A CSV file with `.chain`, `.iteration` and a column for each variable
    pub(crate) draws: PathBuf,
    /// Draw the traces, densities and autocorrelations to this SVG file
    #[arg(long, value_name = "FILE", value_parser = outputs::plot)]
    pub(crate) plot: Option<PathBuf>,
}
