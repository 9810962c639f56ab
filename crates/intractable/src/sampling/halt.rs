//! The ways in which a stage of a run can end early.

use super::Budget;
use crate::status::Verdict;
use crate::{Error, Status};

#[derive(Debug)]
pub(crate) enum Halt {
    /// The budget ran out.
    Exhausted,
    /// A chain went far from the data. All chains are back at the data.
    Runaway,
    /// There is no point in going on, for this reason.
    Decided(Verdict),
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        if matches!(error.root(), Error::Limit(_)) { Self::Runaway } else { Self::Failed(error) }
    }
}

impl Halt {
    /// A limit that stops a chain on the parameters leaves the draws so far of some use.
    pub(crate) fn from_posterior_chain(error: Error) -> Self {
        match error.root() {
            Error::Limit(reason) => Self::Decided(Verdict::new(
                Status::NotConverged,
                format!("The run stopped early: {reason}."),
            )),
            _ => Self::Failed(error),
        }
    }

    /// What to say about a run that ended with `outcome`. `advice` is the model's.
    pub(crate) fn verdict(
        outcome: Result<(), Self>,
        budget: &Budget,
        advice: Option<String>,
    ) -> Result<Verdict, Error> {
        match outcome {
            Ok(()) => Ok(Verdict::CONVERGED),
            Err(Self::Exhausted) => Ok(budget.verdict()),
            Err(Self::Runaway) => Ok(Verdict::degenerate(
                "The model is degenerate: at the coefficients that suit the data, its chains run away to \
                 states far from them. Any coefficients shown are a local solution, not an estimate.",
                advice,
            )),
            Err(Self::Decided(verdict)) => Ok(verdict),
            Err(Self::Failed(error)) => Err(error),
        }
    }
}
