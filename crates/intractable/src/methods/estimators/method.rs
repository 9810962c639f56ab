//! What an estimator is given, and what it returns.

use crate::control::Control;
use crate::methods::log_likelihood::Spanned;
use crate::methods::stages::estimate::{Estimate, Log, Staged, Stopped};
use crate::methods::stages::pilot::Pilot;
use crate::simulation::chains::Chains;
use crate::simulation::problem::{Family, Problem};
use crate::status::Warning;
use crate::stop::Stop;
use crate::stopping::goal::Goal;
use crate::trajectory::Trajectory;

/// The settings that every estimator has.
#[derive(Clone, Debug, Default)]
pub(super) struct Settings {
    pub(super) control: Control,
    pub(super) start: Option<Vec<f64>>,
    pub(super) log_likelihood: bool,
}

/// The builder methods of an estimator with a `settings` field.
macro_rules! estimator_methods {
    () => {
        /// Where to start. The default is the pseudo-likelihood estimate, if the model has one.
        pub fn start(mut self, theta: impl IntoIterator<Item: std::borrow::Borrow<f64>>) -> Self {
            self.settings.start = Some(crate::numeric::values::to_vec(theta));
            self
        }

        /// Whether to report the log-likelihood too. Unless it is known exactly, it is found by
        /// bridge sampling to a Monte Carlo error of twice the precision, 0.05 by default.
        pub fn log_likelihood(mut self, log_likelihood: bool) -> Self {
            self.settings.log_likelihood = log_likelihood;
            self
        }

        crate::control::control_methods!(settings.control);
    };
}
pub(super) use estimator_methods;

/// The settings, in the free parameters of one problem.
pub(super) struct Task {
    pub(super) start: Option<Vec<f64>>,
    pub(super) goal: Goal,
}

impl Task {
    /// For an exact maximization. A linear family has one maximum, which a far start could only hide in
    /// rounding error.
    pub(super) fn start_if_it_matters(&self, problem: &Problem<'_>) -> Option<&[f64]> {
        self.start.as_deref().filter(|_| problem.family != Family::Linear)
    }
}

/// The part of an estimator that is its own.
pub(super) trait Method {
    fn name(&self) -> &'static str;

    /// The problem has at least one free parameter.
    fn solve<'a>(&self, chains: &mut Chains<'a>, task: &Task, log: &mut Log) -> Outcome<'a>;
}

pub(super) struct Outcome<'a> {
    /// The method that gave the estimate, which need not be the one that was asked.
    pub(super) method: &'static str,
    pub(super) estimate: Staged<Estimate>,
    /// Whether it maximizes a likelihood that is computed exactly.
    pub(super) is_exact: bool,
    pub(super) trajectory: Option<Trajectory>,
    pub(super) warnings: Vec<Warning>,
    pub(super) checked_from: Vec<String>,
    pub(super) spanned: Option<Spanned<'a>>,
    /// That of the run, if its chains are still settled at the data.
    pub(super) pilot: Option<Pilot>,
}

impl Outcome<'_> {
    pub(super) fn new(method: &'static str, estimate: Staged<Estimate>) -> Self {
        let (warnings, checked_from) = (Vec::new(), Vec::new());
        Self {
            method,
            estimate,
            is_exact: false,
            trajectory: None,
            warnings,
            checked_from,
            spanned: None,
            pilot: None,
        }
    }

    /// With the same estimate, which is no longer good enough.
    pub(super) fn stopped_by(self, cause: Stop) -> Self {
        let best =
            self.estimate.map_or_else(|stopped| stopped.best, |estimate| Some(Box::new(estimate)));
        Self { estimate: Err(Stopped { cause, best }), ..self }
    }

    /// The parameter at which it ended, if there is one.
    pub(super) fn theta(&self) -> Option<&[f64]> {
        self.estimate
            .as_ref()
            .map_or_else(|stopped| stopped.theta(), |estimate| Some(&estimate.theta))
    }
}
