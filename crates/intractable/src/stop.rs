//! Why a run ended without an answer, and what that means for its status.

use mcmc_core::Error;
use mcmc_core::table::number;

use crate::degeneracy::{Degeneracy, OtherPhase};
use crate::status::{Status, Verdict};

/// The cause of a stop. Only measured evidence says that a model is degenerate.
#[derive(Debug)]
pub(crate) enum Stop {
    /// The budget ran out.
    Exhausted(Limit),
    /// A chain went past its divergence guard.
    Divergence,
    /// There is a hint of a second phase, which the caller asked to hear of.
    Suspicion,
    /// The model refused to go on, for this reason.
    ModelLimit(String),
    /// The draws do not vary in every direction.
    SingularCovariance,
    /// Draws from different distributions have too little in common to be reweighted together.
    PoorOverlap,
    /// This search took all the steps that it may.
    IterationCap(&'static str),
    /// Newton's method could not go on, and was not at a maximum.
    NoMaximum,
    /// The search ended at a maximum, or on a ridge, that is not the highest.
    SeveralMaxima,
    /// Fixed settings did not give the precision.
    Imprecise,
    /// The likelihood is too flat in this parameter to have a maximum that can be found.
    Flat(usize),
    /// This combination of the statistics never varies.
    Collinear(Vec<f64>),
    /// The likelihood rises without end in this direction.
    NoFiniteMle(Vec<f64>),
    Degenerate(Box<Degeneracy>),
    /// Bad input, or a fault of the model.
    Failed(Error),
}

/// What a budget ran into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    Cancellation,
    Time,
    Work,
    /// The share of the budget that one task was given.
    Share,
}

/// What a kernel returns when its chain passes the divergence guard.
#[derive(Debug, thiserror::Error)]
#[error("a chain left the data")]
pub(crate) struct Diverged;

/// What a kernel returns when its run is cancelled, or out of time, within a long step.
#[derive(Debug, thiserror::Error)]
#[error("the run was interrupted")]
pub(crate) struct Interrupted;

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        match error.root() {
            Error::Limit(reason) => Self::ModelLimit(reason.clone()),
            Error::Other(cause) if cause.is::<Diverged>() => Self::Divergence,
            _ => Self::Failed(error),
        }
    }
}

impl From<Degeneracy> for Stop {
    fn from(evidence: Degeneracy) -> Self {
        Self::Degenerate(Box::new(evidence))
    }
}

impl Stop {
    /// Whether chains went so far from the data that they had to be stopped.
    pub(crate) fn is_departure(&self) -> bool {
        matches!(self, Self::Divergence | Self::ModelLimit(_))
    }

    /// Whether the search went astray, so that another way to the answer may yet succeed.
    pub(crate) fn is_setback(&self) -> bool {
        self.is_departure()
            || matches!(
                self,
                Self::Suspicion
                    | Self::SingularCovariance
                    | Self::PoorOverlap
                    | Self::IterationCap(_)
                    | Self::Exhausted(Limit::Share)
            )
    }

    /// Whether it is a setback, or the end of the work that was allowed.
    pub(crate) fn is_out_of_ways(&self) -> bool {
        self.is_setback() || matches!(self, Self::Exhausted(Limit::Work))
    }

    /// The status and its message, given the parameters' names and the model's advice on degeneracy.
    pub(crate) fn verdict(
        self,
        names: &[String],
        advice: Option<String>,
    ) -> Result<Verdict, Error> {
        let status = match self {
            Self::Collinear(_) => Status::Collinear,
            Self::NoFiniteMle(_) => Status::NoFiniteMle,
            Self::Degenerate(_) => Status::Degenerate,
            _ => Status::NotConverged,
        };
        let evidence =
            if let Self::Degenerate(evidence) = &self { Some((**evidence).clone()) } else { None };
        let message = match self {
            Self::Failed(error) => return Err(error),
            Self::Exhausted(limit) => limit.message().into(),
            Self::Divergence | Self::Suspicion => "The chains kept leaving the data, though no second phase was found. \
                                 Try another start, or a simpler model."
                .into(),
            Self::ModelLimit(reason) => format!("The run stopped early: {reason}."),
            Self::SingularCovariance => "Some combination of the statistics hardly varies in the draws, so \
                                         its coefficient cannot be found. The data may lie near a boundary."
                .into(),
            Self::PoorOverlap => {
                "The draws at different parameters overlap too little to give one likelihood.".into()
            }
            Self::IterationCap(search) => format!("The {search} did not settle."),
            Self::NoMaximum => "Newton's method found no maximum.".into(),
            Self::SeveralMaxima => "With so much missing, the likelihood has several maxima, and the search did not \
                                    reach the highest. That lies roughly at the coefficients shown, or beyond them. \
                                    Drop a term, or use a posterior."
                .into(),
            Self::Imprecise => "With these fixed settings, the average lacks the precision or a fresh \
                                simulation contradicts it."
                .into(),
            Self::Flat(at) => format!(
                "The data do not determine {}: the likelihood is flat in it, and may have no maximum. Fix \
                 its value.",
                names[at]
            ),
            Self::Collinear(direction) => format!(
                "The statistics are collinear: {} never varies. Drop a term of it.",
                describe(&direction, names)
            ),
            Self::NoFiniteMle(direction) => format!(
                "There is no finite estimate: the data have the {}, so the fit improves without end in \
                 that direction. Drop a term of it, or use a posterior.",
                extreme(&direction, names)
            ),
            Self::Degenerate(evidence) => {
                let constraint = match &*evidence {
                    Degeneracy::OtherPhase(OtherPhase { constraint: Some(words), .. }) => {
                        format!("The constraint {words} removes that phase, and leaves this estimate as the maximum. ")
                    }
                    _ => String::new(),
                };
                format!("The model is degenerate. {evidence} {constraint}{}", advice.unwrap_or_default())
            }
        };
        Ok(Verdict { evidence, ..Verdict::new(status, message.trim_end()) })
    }
}

impl Limit {
    pub(crate) fn message(self) -> &'static str {
        match self {
            Self::Cancellation => "The run was cancelled before it reached its precision.",
            Self::Time => {
                "The time limit was reached before the precision. Allow more time, or ask for less precision."
            }
            Self::Work | Self::Share => {
                "The chains mix too slowly to reach the precision within the default budget. Set a time \
                 limit to run for longer, or ask for less precision."
            }
        }
    }
}

/// The end of a combination's range in words, such as `smallest possible edges`.
fn extreme(direction: &[f64], names: &[String]) -> String {
    if direction.iter().any(|&weight| weight > 0.0) {
        return format!("largest possible {}", describe(direction, names));
    }
    let opposite: Vec<f64> = direction.iter().map(|weight| -weight).collect();
    format!("smallest possible {}", describe(&opposite, names))
}

/// A combination of parameters in words, such as `kstar1 - 2 edges`.
fn describe(direction: &[f64], names: &[String]) -> String {
    let sizes = direction.iter().filter(|&&x| x != 0.0).map(|x| x.abs());
    let smallest = sizes.fold(f64::INFINITY, f64::min);
    let mut words = String::new();
    for (sign, symbol) in [(1.0, '+'), (-1.0, '-')] {
        for (weight, name) in direction.iter().zip(names).filter(|&(weight, _)| sign * weight > 0.0)
        {
            let size = number(weight.abs() / smallest);
            let size = match size.contains('e') {
                true => &size,
                false => size.trim_end_matches('0').trim_end_matches('.'),
            };
            let factor = if size == "1" { String::new() } else { format!("{size} ") };
            words += &format!(" {symbol} {factor}{name}");
        }
    }
    words.trim_start().trim_start_matches("+ ").into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_evidence_is_called_degenerate() {
        let names = ["edges".to_owned(), "kstar1".to_owned()];
        let status = |stop: Stop| stop.verdict(&names, None).unwrap().status;
        let valley = crate::Valley {
            variance_ratio: 3.0,
            mcse: 0.1,
            direction: Default::default(),
            beside: None,
        };
        assert_eq!(status(Degeneracy::Valley(valley).into()), Status::Degenerate);
        let setbacks = [
            Error::other(Diverged).into(),
            Error::Limit("too many ties".into()).into(),
            Stop::SingularCovariance,
            Stop::PoorOverlap,
            Stop::IterationCap("search"),
        ];
        for stop in setbacks {
            assert!(stop.is_setback());
            assert_eq!(status(stop), Status::NotConverged);
        }
        assert_eq!(describe(&[-1.0, 0.5], &names), "kstar1 - 2 edges");
        assert_eq!(extreme(&[-1.0, 0.0], &names), "smallest possible edges");
    }
}
