//! All the diagnostics of all the variables.

use std::fmt;

use ndarray::ArrayView2;
use rayon::prelude::*;

use super::ranks::Ranks;
use super::sample::Sample;
use super::{RHAT_LIMIT, ess, mean, quantiles, rhat, standard_deviation};
use crate::Draws;

/// A table of diagnostics, with a row for each variable.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Summary {
    /// The rows.
    pub variables: Vec<VariableSummary>,
}

/// The diagnostics of one variable, as the functions of the same names give them.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct VariableSummary {
    /// The variable's name.
    pub name: String,
    /// The mean.
    #[cfg_attr(feature = "serde", serde(with = "crate::lossless"))]
    pub mean: Option<f64>,
    /// The standard deviation.
    #[cfg_attr(feature = "serde", serde(with = "crate::lossless"))]
    pub sd: Option<f64>,
    /// The Monte Carlo standard error of the mean.
    #[cfg_attr(feature = "serde", serde(with = "crate::lossless"))]
    pub mcse_mean: Option<f64>,
    /// The quantiles at [`Summary::PROBABILITIES`].
    #[cfg_attr(feature = "serde", serde(with = "crate::lossless"))]
    pub quantiles: Option<[f64; 5]>,
    /// The rank-normalized split R-hat.
    #[cfg_attr(feature = "serde", serde(with = "crate::lossless"))]
    pub rhat: Option<f64>,
    /// The classic split R-hat.
    #[cfg_attr(feature = "serde", serde(with = "crate::lossless"))]
    pub rhat_basic: Option<f64>,
    /// The bulk effective sample size.
    #[cfg_attr(feature = "serde", serde(with = "crate::lossless"))]
    pub ess_bulk: Option<f64>,
    /// The tail effective sample size.
    #[cfg_attr(feature = "serde", serde(with = "crate::lossless"))]
    pub ess_tail: Option<f64>,
}

impl Summary {
    /// The probabilities of the quantiles in a summary.
    pub const PROBABILITIES: [f64; 5] = [0.025, 0.25, 0.5, 0.75, 0.975];

    /// Summarizes the variables in parallel.
    pub fn new(draws: &Draws) -> Self {
        let variables: Vec<_> = draws.names().iter().zip(draws.variables()).collect();
        Self {
            variables: variables
                .into_par_iter()
                .map(|(name, values)| VariableSummary::new(name, values))
                .collect(),
        }
    }
}

impl VariableSummary {
    fn new(name: &str, draws: ArrayView2<'_, f64>) -> Self {
        let draws = draws.as_standard_layout();
        let (draws, sample) = (draws.view(), Sample::split(draws.view()));
        let all = quantiles(draws, &[&Summary::PROBABILITIES[..], &ess::TAILS].concat());
        let (quantiles, tails) = all.as_deref().and_then(<[f64]>::split_first_chunk::<5>).unzip();
        let ranked = sample.as_ref().map(Ranks::new).map(|ranks| (ranks.scores(), ranks));
        let sd = standard_deviation(draws);
        Self {
            name: name.into(),
            mean: mean(draws),
            sd,
            mcse_mean: sd
                .zip(sample.as_ref().and_then(ess::effective_size))
                .map(|(sd, size)| sd / size.sqrt()),
            quantiles: quantiles.copied(),
            rhat: ranked
                .as_ref()
                .zip(quantiles)
                .and_then(|((scores, ranks), at)| rhat::rank_normalized(ranks, scores, at[2])),
            rhat_basic: sample.as_ref().and_then(rhat::ratio),
            ess_bulk: ranked.as_ref().and_then(|(scores, _)| ess::effective_size(scores)),
            ess_tail: sample
                .as_ref()
                .zip(tails)
                .and_then(|(sample, tails)| ess::at_quantiles(sample, tails)),
        }
    }

    /// Whether R-hat is defined and below [`RHAT_LIMIT`].
    pub fn has_mixed(&self) -> bool {
        self.rhat.is_some_and(|rhat| rhat < RHAT_LIMIT)
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut table = crate::table::Table::new([
            "", "Mean", "SD", "MC Error", "2.5%", "50%", "97.5%", "R-hat", "Bulk ESS", "Tail ESS",
        ]);
        for row in &self.variables {
            let [low, median, high] =
                [0, 2, 4].map(|at| row.quantiles.map(|quantiles| quantiles[at]));
            let numbers =
                [row.mean, row.sd, row.mcse_mean, low, median, high].map(crate::table::number);
            let rounded = [(row.rhat, 3), (row.ess_bulk, 0), (row.ess_tail, 0)]
                .map(|(value, decimals)| crate::table::rounded(value, decimals));
            table.push([row.name.clone()].into_iter().chain(numbers).chain(rounded));
        }
        table.fmt(f)
    }
}
