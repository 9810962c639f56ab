//! The command line.

mod input;
mod subcommands;

use std::path::Path;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};
pub(crate) use input::{Boundary, Format, Input, Neighbours, NetworkOptions};
pub(crate) use subcommands::{
    Compare, Diagnose, Fit, FitMethod, Gof, Posterior, PosteriorMethod, Predict, Simulate, Stats,
};

use crate::help;

/// Fit and simulate exponential random graph models and lattice models, with nothing to tune.
#[derive(Debug, Parser)]
#[command(name = "intractable", version, after_help = help::GENERAL)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
    #[command(flatten)]
    pub(crate) shared: Shared,
}

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Print a model's statistics of the data
    #[command(after_help = help::STATS)]
    Stats(Stats),
    /// Estimate a model's coefficients by maximum likelihood
    #[command(after_help = help::FIT)]
    Fit(Fit),
    /// Sample the posterior of a model's coefficients
    #[command(after_help = help::POSTERIOR)]
    Posterior(Posterior),
    /// Draw from a model at given coefficients
    #[command(after_help = help::SIMULATE)]
    Simulate(Simulate),
    /// Compare a network with simulations from a model of it
    #[command(after_help = help::GOF)]
    Gof(Gof),
    /// Give each dyad's probability of a tie, given the rest of the network
    #[command(after_help = help::PREDICT)]
    Predict(Predict),
    /// Set saved fits side by side, with AIC, BIC and likelihood-ratio tests
    #[command(after_help = help::COMPARE)]
    Compare(Compare),
    /// Check draws from any sampler for convergence
    #[command(after_help = help::DIAGNOSE)]
    Diagnose(Diagnose),
}

impl Command {
    /// DATA, MODEL and the options for reading them.
    pub(crate) fn input(&self) -> Option<&Input> {
        match self {
            Self::Stats(options) => Some(&options.input),
            Self::Fit(options) => Some(&options.input),
            Self::Posterior(options) => Some(&options.input),
            Self::Simulate(options) => Some(&options.input),
            Self::Gof(options) => Some(&options.input),
            Self::Predict(options) => Some(&options.input),
            Self::Compare(_) | Self::Diagnose(_) => None,
        }
    }

    /// The file of `--fit`.
    pub(crate) fn saved_fit(&self) -> Option<&Path> {
        match self {
            Self::Simulate(Simulate { fit, .. })
            | Self::Gof(Gof { fit, .. })
            | Self::Predict(Predict { fit, .. }) => fit.as_deref(),
            _ => None,
        }
    }

    /// The files that are read, besides a checkpoint.
    pub(crate) fn inputs(&self) -> Vec<&Path> {
        let mut paths: Vec<&Path> = match self {
            Self::Gof(options) => options.posterior.as_deref().into_iter().collect(),
            Self::Compare(options) => options.fits.iter().map(AsRef::as_ref).collect(),
            Self::Diagnose(options) => vec![&options.draws],
            _ => Vec::new(),
        };
        if let Some(Input { data, network, lattice, .. }) = self.input() {
            paths.extend(network.dyads.iter().map(|(_, path)| path.as_path()));
            paths.extend(
                [
                    Some(Path::new(data)),
                    network.nodes.as_deref(),
                    lattice.graph.as_deref(),
                    self.saved_fit(),
                ]
                .into_iter()
                .flatten(),
            );
        }
        paths
    }

    /// The files that are written, besides a checkpoint.
    pub(crate) fn outputs(&self) -> Vec<&Path> {
        let paths = match self {
            Self::Stats(options) => vec![&options.plot],
            Self::Fit(options) => vec![&options.plot, &options.save, &options.labels_out],
            Self::Posterior(options) => vec![&options.plot, &options.draws_out],
            Self::Simulate(options) => {
                vec![
                    &options.plot,
                    &options.draws_out,
                    &options.out,
                    &options.nodes_out,
                    &options.networks_out,
                ]
            }
            Self::Gof(options) => vec![&options.plot],
            Self::Predict(options) => return vec![&options.out],
            Self::Compare(options) => vec![&options.out],
            Self::Diagnose(options) => vec![&options.plot],
        };
        paths.into_iter().filter_map(Option::as_deref).collect()
    }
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

pub(crate) fn number(text: &str) -> Result<f64, String> {
    text.trim().parse().map_err(|_| "it is not a number".into())
}

fn seconds(text: &str) -> Result<Duration, String> {
    let limit = Duration::try_from_secs_f64(number(text)?).ok().filter(|limit| !limit.is_zero());
    limit.ok_or_else(|| "it must be a positive number of seconds".into())
}
