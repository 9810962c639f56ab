//! The evidence that a model is degenerate.

use std::fmt;

use mcmc_core::lossless;
use ndarray::Array1;
use serde::{Deserialize, Serialize};

use crate::numeric::values::rounded;

/// Why a result is [`Degenerate`](crate::Status::Degenerate). Its `Display` says so in plain words.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Degeneracy {
    /// No coefficients make the data typical.
    Valley(Valley),
    /// Coefficients that suit the data also favour something far from them.
    OtherPhase(OtherPhase),
}

/// The data lie between phases, where the density of the statistics curves upwards.
///
/// If that density were log-concave, chains under a quadratic potential would vary no more than the potential alone
/// allows (Brascamp and Lieb 1976). These vary more.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Valley {
    /// Their variance across the valley, over that limit.
    #[serde(with = "lossless")]
    pub variance_ratio: f64,
    /// The Monte Carlo standard error of that ratio.
    #[serde(with = "lossless")]
    pub mcse: f64,
    /// The change of each of the model's statistics over one standard deviation across the valley.
    #[serde(with = "lossless")]
    pub direction: Array1<f64>,
    /// A phase beside it, in words, if one was found.
    pub beside: Option<String>,
}

/// A region far from the data that holds enough mass to move the estimate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OtherPhase {
    /// Where it lies, such as "a hub tied to 194 of 260 nodes".
    pub description: String,
    /// The log of its mass over that of the data's phase.
    #[serde(with = "lossless")]
    pub log_odds: f64,
    /// Whether that is only a lower bound. Otherwise it is good to about 1.
    pub is_lower_bound: bool,
    /// The mean of each of the model's statistics there. It is empty for a model that has none.
    #[serde(with = "lossless")]
    pub statistics: Array1<f64>,
    /// A constraint that removes every other phase, and leaves the local solution as the true maximum.
    pub constraint: Option<String>,
}

impl Degeneracy {
    /// The name of its kind in snake case: `valley` or `other_phase`.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Valley(_) => "valley",
            Self::OtherPhase(_) => "other_phase",
        }
    }
}

impl fmt::Display for Degeneracy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OtherPhase(phase) => phase.fmt(f),
            Self::Valley(Valley { beside, .. }) => {
                f.write_str("The data lie in a valley between phases, and no coefficients make them typical.")?;
                beside.iter().try_for_each(|words| write!(f, " One phase is {words}."))
            }
        }
    }
}

impl fmt::Display for OtherPhase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "A second phase lies far from the data: {}. ", self.description)?;
        let bound = if self.is_lower_bound { "at least" } else { "about" };
        match self.log_odds {
            // A bound this weak says nothing.
            ..-30.0 => f.write_str("Chains stay there, and its mass could not be measured."),
            log_odds @ ..12.0 => {
                write!(
                    f,
                    "It has {bound} {} times the mass of the data's phase.",
                    rounded(log_odds.exp())
                )
            }
            log_odds => {
                write!(
                    f,
                    "It outweighs the data's phase by a factor of {bound} e^{}.",
                    rounded(log_odds)
                )
            }
        }
    }
}
