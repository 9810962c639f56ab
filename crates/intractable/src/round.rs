//! The record of a fit's rounds of simulation.

use std::fmt;

use mcmc_core::lossless;
use mcmc_core::table::number;
use ndarray::Array1;
use serde::{Deserialize, Serialize};

/// One round of a fit: draws at one parameter, and what followed from them. Its `Display` is one line.
///
/// ```
/// use intractable::{Decision, MaximumLikelihood};
/// # let network = ergm_stats::Network::undirected(6, [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (1, 3), (4, 5)])?;
/// # let model = ergm_stats::Ergm::parse(&network, "edges + gwesp(0.5, fixed=TRUE)")?;
///
/// let fit = MaximumLikelihood::default().fit(&model)?;
/// fit.rounds.iter().for_each(|round| println!("{round}"));
/// assert_eq!(fit.rounds.last().map(|round| round.decision), Some(Decision::Accept));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Round {
    /// Where the draws were made: a value for each of the fit's names.
    #[serde(with = "lossless")]
    pub parameters: Array1<f64>,
    /// The effective size of the round's own draws, for the statistic that mixes slowest.
    #[serde(with = "lossless")]
    pub effective_size: f64,
    /// The Pareto `k` of the importance weights at the estimate that followed (Vehtari and others 2024). Above
    /// 0.7 their tail is heavy. It is `None` if no draws were reweighted, or the weights have no tail.
    #[serde(with = "lossless")]
    pub pareto_k: Option<f64>,
    /// What the fit did next.
    pub decision: Decision,
}

/// What a fit did after a [`Round`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Decision {
    /// The maximum lay beyond the reach of the draws, so it moved towards it.
    Move,
    /// It asked for more draws, since the estimate was not yet precise or not yet confirmed.
    Extend,
    /// The draws contradicted the earlier ones, so it went on without those.
    Restart,
    /// The draws were made to compare the estimate with another value of a parameter, such as a decay.
    Compare,
    /// The estimate had its precision, and the draws confirmed it.
    Accept,
    /// It gave up this way to the maximum. Another may follow.
    Abandon,
}

impl Decision {
    /// The name in snake case, such as `extend`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Move => "move",
            Self::Extend => "extend",
            Self::Restart => "restart",
            Self::Compare => "compare",
            Self::Accept => "accept",
            Self::Abandon => "abandon",
        }
    }
}

impl fmt::Display for Decision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Display for Round {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parameters: Vec<String> = self.parameters.iter().map(|&value| number(value)).collect();
        write!(f, "At ({}): effective size {:.0}", parameters.join(", "), self.effective_size)?;
        self.pareto_k.iter().try_for_each(|shape| write!(f, ", Pareto k {shape:.2}"))?;
        write!(f, "; {}", self.decision)
    }
}
