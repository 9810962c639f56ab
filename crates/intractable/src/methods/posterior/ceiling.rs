//! A bound on the likelihood that chains at the data cannot see.
//!
//! The normalizing constant is at least the density of any one state, so the log-likelihood is at most the data's log
//! density less that state's. Past a phase transition this falls steeply, while chains stay in the data's phase and
//! show a likelihood that goes on rising.

use crate::methods::phases::probe::FarStates;
use crate::numeric::matrix::{self, Matrix};
use crate::simulation::chains::Chains;
use crate::simulation::problem::Problem;
use crate::tuning::locate::LOSS_PER_PARAMETER;
use crate::tuning::posterior_phases::NEGLIGIBLE_TAIL;

pub(super) struct Ceiling<'a> {
    problem: &'a Problem<'a>,
    far: FarStates<'a>,
    /// A log-likelihood that the model is known to reach.
    reached: f64,
}

impl<'a> Ceiling<'a> {
    /// `None` unless the posterior across the phases is affordable. Otherwise that within the data's is sought.
    pub(super) fn of(chains: &Chains<'a>) -> Option<Self> {
        let problem = chains.problem;
        let (_, reached) = problem.model.anchor(&problem.whole_finite(&problem.safe))?;
        let far = FarStates::of(problem);
        let applies = reached.is_finite()
            && !problem.abilities.is_partly_observed
            && far.can_span(chains, far.orders);
        applies.then_some(Self { problem, far, reached })
    }

    /// Whether a share of these parameters that matters is further beyond it than a posterior's tail reaches.
    pub(super) fn cuts(&self, draws: &Matrix) -> bool {
        let tail = LOSS_PER_PARAMETER * (draws.ncols() + 1) as f64;
        let beyond = matrix::rows(draws).filter(|theta| self.least_loss(theta) > tail).count();
        beyond as f64 > NEGLIGIBLE_TAIL * draws.nrows() as f64
    }

    /// How far the log-likelihood at `theta` must lie below that which is reached elsewhere.
    pub(super) fn least_loss(&self, theta: &[f64]) -> f64 {
        let whole = self.problem.whole_finite(theta);
        let level = self.problem.model.observed_log_density(&whole) - self.reached;
        self.far
            .states
            .iter()
            .map(|(_, state)| state.log_density(&whole) - level)
            .fold(0.0, f64::max)
    }
}
